"""The participants table, as people save it: one row a subject, any columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import subjects as naming
from brainsync_core.study.cells import Cells, is_comment, read_cells
from brainsync_core.study.text import plain_number
from brainsync_core.wording import listing

_SUBJECT_HEADERS = [
    re.compile(each)
    for each in (
        r"(subject|participant|subj|sub)s?(id|code|no|number|name)?",
        r"(patient|child)?(id|code)|patient",
        r"(study|record|case|person|eeg|volunteer|proband|vp|pt|pat|p|s)(id|code|no|nr|number)|vp",
        r"(file|recording|eegfile|dataset)(name)?|name|case|proband",
    )
]
MAX_SUBJECTS = 20_000
_GROUP_HEADERS = re.compile(
    r"group|(study|subject|participant|clinical|diagnostic)? ?group.*|diagnos[ie]s|dx|cohort|arm"
    r"|condition|class|gruppe|groupe|grupo"
)
_MISSING = {
    "",
    "n/a",
    "#n/a",
    "n.a.",
    "na",
    "nan",
    "null",
    "-",
    "–",
    "—",
    "--",
    "?",
    ".",
    "missing",
    "#value!",
    "#div/0!",
    "#ref!",
    "#null!",
    "#num!",
}
_POINT = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?|[+-]?\d{1,3}(,\d{3})+(\.\d+)?")
_COMMA = re.compile(r"[+-]?(\d+,?\d*|,\d+)([eE][+-]?\d{1,2})?|[+-]?\d{1,3}(\.\d{3})+(,\d+)?")
_SUMMARY = re.compile(r"(grand )?total:?|sum|mean|average|median|sd", re.IGNORECASE)
_HEADER_WITHIN = 30
_MOST_TEXT = 0.15
"""The share of a column of numbers that may be words, which are then missing values."""


def one_spelling(labels: Iterable[str]) -> dict[str, str]:
    """Each label's usual spelling among those that differ only in letter case or spaces."""
    counts = Counter(labels)
    spellings: dict[str, Counter[str]] = {}
    for label, times in counts.items():
        spellings.setdefault(_folded(label), Counter())[" ".join(label.split())] += times
    return {label: spellings[_folded(label)].most_common(1)[0][0] for label in counts}


def _folded(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".")


def group_column(columns: Iterable[str]) -> str | None:
    """The column that holds the group, whatever the lab calls it."""
    found = [name for name in columns if _GROUP_HEADERS.fullmatch(name.replace("_", " "))]
    return "group" if "group" in found else next(iter(found), None)


def why_no_sheet(path: Path, subjects: Sequence[str]) -> str:
    """Empty if the table has a column of subjects, by its heading or by these names."""
    try:
        if any(find_header(cells, subjects) for cells in read_cells(path, MAX_SUBJECTS)):
            return ""
    except BrainSyncError as error:
        return str(error)
    return f"{path.name} has no column of subjects. Name that column 'subject' to use it."


def read_participants(path: Path, subjects: Sequence[str] = ()) -> tuple[pd.DataFrame, list[str]]:
    """The table and warnings about it. Rows that match one of `subjects` take that name."""
    sheets = read_cells(path, MAX_SUBJECTS)
    found = [(cells, at) for cells in sheets if (at := find_header(cells, subjects))]
    if not found:
        raise BrainSyncError(
            f"{path.name} has no column of subjects. Give it a header row, with that column named "
            "'subject'."
        )
    cells, (line, key) = found[0]
    warnings = list(cells.warnings)
    if len(found) > 1:
        warnings.append(f"{path.name} has several worksheets of subjects, and the first is used.")
    header = headings(cells.rows[line], key, path)
    rows = _one_each(subjects_rows(cells, line, key, path, warnings), key, path)
    names = naming.match(list(rows), list(subjects), path.name)
    table = typed(list(rows.values()), header, cells, path, warnings)
    return table.set_axis(pd.Index([names.get(n, n) for n in rows], name="subject")), warnings


def typed(
    rows: list[list[str]], header: dict[int, str], cells: Cells, path: Path, warnings: list[str]
) -> pd.DataFrame:
    """Each column as numbers or as labels."""
    texts = {name: [row[at] for row in rows] for at, name in header.items()}
    # A decimal comma in one column settles what 1,234 means in the others.
    comma = cells.separator == ";" or any(
        _COMMA.fullmatch(cell) and not _POINT.fullmatch(cell)
        for each in texts.values()
        for cell in each
    )
    columns = {
        name: _column(each, f"{path.name}, column {name}", warnings, comma=comma)
        for name, each in texts.items()
    }
    return pd.DataFrame(columns, range(len(rows)))


def find_header(cells: Cells, subjects: Sequence[str]) -> tuple[int, int] | None:
    """The header's line, and the place of the subjects' column in it."""
    named = list(_named_headers(cells))
    matches = _matches(cells, subjects)
    for line, column in named:
        # A cell like Patient in a row of data is no heading: it has no subjects beneath it.
        if any(at > line for at in matches.get(column, ())):
            return line, column
    column = max(matches, key=lambda each: len(matches[each]), default=0)
    if len(lines := matches.get(column, [])) >= max(len(subjects) / 2, 1):
        is_plain_count = all(cells.rows[line][column].isdigit() for line in lines)
        widest = max(len(cells.rows[line]) for line in lines)
        above = [at for at, row in cells.rows.items() if at < lines[0] and len(row) >= widest]
        # Any column of small numbers would match s01, s02 and so on, but the first is meant to.
        if above and not (is_plain_count and (column > 0 or named)):
            return above[0], column
    return next(iter(named), None)


def _named_headers(cells: Cells) -> Iterator[tuple[int, int]]:
    top = list(cells.rows.items())[:_HEADER_WITHIN]
    widest = max((sum(map(bool, row)) for _, row in top), default=0)
    # A title is narrower than its table.
    wide = [(line, row) for line, row in top if sum(map(bool, row)) > widest / 2]
    for pattern in _SUBJECT_HEADERS:
        for line, row in wide:
            plain = (re.sub(r"[\W_]", "", cell.lower()) for cell in row)
            yield from ((line, at) for at, cell in enumerate(plain) if pattern.fullmatch(cell))


def _matches(cells: Cells, subjects: Sequence[str]) -> dict[int, list[int]]:
    """For each of the first columns, the lines at which it names a subject not named before."""
    found: dict[int, dict[str, int]] = {}
    known = set(map(naming.loosely, subjects))
    for line, row in cells.rows.items() if known else ():
        for column, cell in enumerate(row[:12]):
            if cell and (name := naming.loosely(cell)) in known:
                found.setdefault(column, {}).setdefault(name, line)
    return {column: list(lines.values()) for column, lines in sorted(found.items())}


def headings(row: list[str], key: int, path: Path) -> dict[int, str]:
    header = {at: cell.lower() for at, cell in enumerate(row) if cell and at != key}
    for name, times in Counter([*header.values(), "subject"]).items():
        if times > 1:
            raise BrainSyncError(f"{path.name} has two columns named '{name}'. Rename one.")
    return header


def subjects_rows(
    cells: Cells, header: int, key: int, path: Path, warnings: list[str]
) -> dict[int, list[str]]:
    """By line number."""
    width = len(cells.rows[header])
    rows: dict[int, list[str]] = {}
    for line, short in cells.rows.items():
        row = short + [""] * (width - len(short))
        if line <= header or row == cells.rows[header] or is_comment(row, numbered=key > 0):
            continue
        if len(row) > width and cells.separator:
            raise BrainSyncError(
                f"{path.name}, line {line}, has {len(row)} cells under a header of {width}. If a "
                f"value holds a '{cells.separator}', as a decimal comma does, put it in quotes."
            )
        if _SUMMARY.fullmatch(row[key]):
            warnings.append(
                f"{path.name}, line {line} ({row[key]}), is no subject and is left out."
            )
        elif not row[key]:
            warnings.append(f"{path.name}, line {line}, names no subject and is left out.")
        else:
            rows[line] = row
    if not rows:
        raise BrainSyncError(f"{path.name} has a header and no subjects. Add a row for each.")
    return rows


def _one_each(lines: dict[int, list[str]], key: int, path: Path) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = {}
    for line, row in lines.items():
        if rows.setdefault(row[key], row) != row:
            raise BrainSyncError(
                f"{path.name}, line {line}, lists {row[key]} a second time with other values. Keep "
                "one row a subject."
            )
    return rows


def _column(
    cells: list[str], where: str, warnings: list[str], *, comma: bool
) -> list[float] | list[str | None]:
    known = [cell for cell in cells if cell.lower() not in _MISSING]
    digits = {cell: re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", plain_number(cell)) for cell in known}
    if "89+" in digits:  # how BIDS hides the age of the very old
        digits["89+"] = "89"
        warnings.append(f"{where}: 89+ is read as 89.")
    by_point, by_comma = (_numbers(digits, *each) for each in ((_POINT, ","), (_COMMA, ".")))
    readings = [each for each in (by_point, by_comma) if len(each) == len(digits)]
    if readings:
        numbers = readings[-1] if comma else readings[0]
        unclear = [cell for cell in known if readings[0][cell] != readings[-1][cell]]
        if unclear and (comma or "," in unclear[0]):
            warnings.append(
                f"{where}: {unclear[0]} could be a decimal or thousands, and was read as "
                f"{numbers[unclear[0]]:g}. If that is wrong, write it without a thousands mark."
            )
        return [numbers.get(cell, np.nan) for cell in cells]

    numbers = max(by_point, by_comma, key=len)
    odd = [cell for cell in known if cell not in numbers]
    if len(set(numbers.values())) >= 3 and len(odd) <= max(1, _MOST_TEXT * len(known)):
        quoted = listing(f"'{cell}'" for cell in dict.fromkeys(odd))
        warnings.append(
            f"{where}: {quoted} is not a number like the others, and is taken as missing."
        )
        return _column(
            ["" if cell in odd else cell for cell in cells], where, warnings, comma=comma
        )
    if len(numbers) > len(digits) / 2:
        warnings.append(
            f"{where} is taken as text, since '{odd[0]}' is not a number like the others."
        )
    if "NA" in cells:
        warnings.append(f"{where}: NA is taken as missing. If it is a level, give it another name.")
    spelling = one_spelling(known)
    return [spelling.get(cell) for cell in cells]


def _numbers(digits: dict[str, str], pattern: re.Pattern[str], thousands: str) -> dict[str, float]:
    return {
        cell: float(text.replace(thousands, "").replace(",", "."))
        for cell, text in digits.items()
        if len(text) < 100
        and pattern.fullmatch(text)
        and not re.match(rf"[+-]?0\{thousands}", text)
    }
