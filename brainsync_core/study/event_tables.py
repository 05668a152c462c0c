"""Tables with a row for each event: a BIDS events file, or a sheet for a whole study."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.cells import TEXT, Cells, is_comment, read_cells, starts_with
from brainsync_core.study.readers.annotations import is_event, label_of
from brainsync_core.study.readers.source import Event
from brainsync_core.wording import count, listing

_COLUMNS = {
    "file": r"file(name)?",
    "subject": r"(subject|participant)(id)?",
    "condition": r"condition",
    "onset": r"onset(s|sec|seconds)?",
    "duration": r"duration(s|sec|seconds)?",
    "label": r"label",
    "trial_type": r"trialtype",
    "value": r"value",
}
_LABELS = ("label", "trial_type", "value")
_MISSING = {"", "n/a", "#n/a", "na", "nan", "null", "-", "–", "—"}
_HEADER_WITHIN = 30
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    event: Event
    file: str
    subject: str
    condition: str
    value: str = ""
    """The code beside a BIDS trial type."""


def is_event_sheet(path: Path) -> bool:
    """Whether a table lists events and says whose they are."""
    try:
        if path.suffix.lower() in TEXT and not starts_with(path, "onset"):
            return False
        rows = read_events(path, [])
    except BrainSyncError:
        return False
    # A participants sheet may have an onset too, the illness's, but it names each person once.
    owners = [(row.file, row.subject) for row in rows if row.file or row.subject]
    return len(set(owners)) < len(owners)


def read_events(path: Path, warnings: list[str]) -> list[Row]:
    """The rows that can be used. `warnings` gains the lines that cannot."""
    return [row for row in _rows(path, warnings) if is_event(row.event[0])]


def read_marks(path: Path) -> list[Event]:
    """The bad spans and boundaries."""
    return [row.event for row in _rows(path, []) if not is_event(row.event[0])]


def _rows(path: Path, warnings: list[str]) -> list[Row]:
    confinement.require(path, path.name)
    tables = [(cells, *found) for cells in read_cells(path) if (found := _header(cells))]
    if not tables:
        raise BrainSyncError(
            f"{path.name} is not a table of events. Give it a header row with 'onset', in "
            "seconds, and 'label' (in BIDS, 'trial_type' or 'value')."
        )
    cells, header, names = tables[0]
    warnings += cells.warnings
    if len(tables) > 1:
        warnings.append(f"{path.name} has several worksheets of events, and the first is used.")
    lines = _lines(cells, header, names, path)
    times = [row.get(name, "") for row in lines.values() for name in ("onset", "duration")]
    mark = _decimal_mark(times, path, warnings)
    rows, faults = [], dict[str, list[int]]()
    # One column names every event. A code is no name for the rows that lack a trial type.
    column = next((name for name in _LABELS if any(name in row for row in lines.values())), "")
    for line, row in lines.items():
        onset = _seconds(row.get("onset", ""), mark)
        duration = _seconds(row.get("duration", "0"), mark)
        marks = [row[name] for name in _LABELS if name in row and not is_event(row[name])]
        label = label_of(marks[0] if marks else row.get(column, ""))
        if onset is None:
            fault = "the onset is not a plain number of seconds, like 12.5"
        elif duration is None or duration < 0:
            fault = "the duration is not a plain number of seconds, like 0.5"
        elif not label:
            fault = "there is no label"
        elif not is_event(label) and not path.name.endswith("_events.tsv"):
            fault = "a bad span or boundary is no event; give bad spans in bad_seconds"
        else:
            whose = (row.get(name, "") for name in ("file", "subject", "condition"))
            file, subject, condition = whose
            value = label_of(row.get("value", "")) if column == "trial_type" else ""
            rows.append(Row((label, onset, duration), file, subject, condition, value))
            continue
        faults.setdefault(fault, []).append(line)
    warnings += [
        f"{path.name}, line{'s' * (len(at) > 1)} {listing(map(str, at), most=3)}: {fault}. "
        f"Left out: {count(len(at), 'row')}."
        for fault, at in faults.items()
    ]
    return rows


def _column(cell: str) -> str:
    plain = re.sub(r"[\W_]", "", cell.lower())
    return next((name for name, spelt in _COLUMNS.items() if re.fullmatch(spelt, plain)), plain)


def _header(cells: Cells) -> tuple[int, list[str]] | None:
    for line, row in list(cells.rows.items())[:_HEADER_WITHIN]:
        names = list(map(_column, row))
        if "onset" in names and any(name in names for name in _LABELS):
            return line, names
    return None


def _lines(cells: Cells, header: int, names: list[str], path: Path) -> dict[int, dict[str, str]]:
    """Each row's cells that hold something, by column."""
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise BrainSyncError(f"{path.name} has two columns named '{twice[0]}'. Rename one.")
    if "duration" not in names and (odd := [n for n in names if n.startswith("duration")]):
        raise BrainSyncError(
            f"{path.name} has the column '{cells.rows[header][names.index(odd[0])]}'. Give "
            "durations in seconds, and name it 'duration'."
        )
    lines, numbered = {}, names[0] not in ("file", "subject", "onset")
    for line, row in cells.rows.items():
        if line <= header or row == cells.rows[header] or is_comment(row, numbered=numbered):
            continue
        if len(row) > len(names) and cells.separator:
            raise BrainSyncError(
                f"{path.name}, line {line}, has {len(row)} cells under a header of {len(names)}. "
                f"If a value holds a '{cells.separator}', put it in quotes."
            )
        pairs = zip(names, row, strict=False)
        lines[line] = {name: cell for name, cell in pairs if cell.lower() not in _MISSING}
    return lines


def _decimal_mark(cells: Sequence[str], path: Path, warnings: list[str]) -> str:
    unclear = [cell for cell in cells if _MAYBE_THOUSANDS.fullmatch(cell)]
    clear = (cell for cell in cells if not _MAYBE_THOUSANDS.fullmatch(cell))
    if marks := Counter(found[1] for cell in clear if (found := re.search(r"([.,])\d+$", cell))):
        return marks.most_common(1)[0][0]
    if unclear and all("," in cell for cell in unclear):
        warnings.append(
            f"{path.name}: {unclear[0]} could be a decimal or thousands, and was read as "
            f"{unclear[0].replace(',', '.')} s. If that is wrong, write it without the comma."
        )
        return ","
    return "."


def _seconds(cell: str, mark: str) -> float | None:
    text, thousands = cell.replace("−", "-"), "[, '’]" if mark == "." else "[. '’]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({thousands}\d{{3}})+(\{mark}\d*)?", text):
        if _MAYBE_THOUSANDS.fullmatch(text):
            return None
        text = re.sub(thousands, "", text)
    text = text.replace(",", ".")
    return float(text) if len(text) < 100 and _NUMBER.fullmatch(text) else None
