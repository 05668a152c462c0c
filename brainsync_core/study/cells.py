"""A CSV, TSV or xlsx file as rows of trimmed text."""

import csv
import re
import unicodedata
import zipfile
from collections import Counter
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import watching
from brainsync_core.study.text import MAX_BYTES, read_text

MAX_ROWS, MAX_COLUMNS = 100_000, 2_000
TEXT = (".csv", ".tsv", ".txt")
TABLES = (*TEXT, ".xlsx", ".xlsm", ".xls")
_SEPARATORS = "\t;,|"


@dataclass(frozen=True)
class Cells:
    rows: dict[int, list[str]]
    """The rows that hold anything, by line number, without their empty cells at the end."""
    separator: str
    """Empty for a workbook."""
    warnings: list[str]


def read_cells(path: Path, most_rows: int = 10**6) -> list[Cells]:
    """Each worksheet of a workbook, or the one table of a text file."""
    if path.suffix.lower() in (".ods", ".numbers", ".sav"):
        raise BrainSyncError(
            f"{path.name} is in a format that is not read. Save it as xlsx or CSV."
        )
    if path.suffix.lower() in (".xlsx", ".xlsm") or zipfile.is_zipfile(path):
        return _workbook(path, min(most_rows, MAX_ROWS))
    if _start(path).startswith(b"\xd0\xcf\x11\xe0"):
        return _old_workbook(path)
    text, warnings = read_text(path)
    if len(re.findall(r"^.*?\w", text, re.MULTILINE)) > most_rows:
        raise _too_long(path, most_rows)
    stated = re.match(r'\s*"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    text = "\n" * stated[0].count("\n") + text[stated.end() :] if stated else text
    try:
        tables = {each: _split(text, each) for each in (stated[1] if stated else _SEPARATORS)}
    except (csv.Error, ValueError) as error:
        raise BrainSyncError(f"{path.name} is not a table ({error}). Save it as CSV.") from error
    separator = max(tables, key=lambda each: _regularity(tables[each]))
    for line, row in tables[separator].items():
        if any(cell.count(separator) and "\n" in cell for cell in row) and text.count('"') % 2:
            raise BrainSyncError(
                f'{path.name}, line {line}: a quote (") is never closed. Close it.'
            )
    return [Cells(_tidy(tables[separator]), separator, warnings)]


def _start(path: Path) -> bytes:
    try:
        with confinement.require(path, path.name).open("rb") as file:
            return file.read(2**16)
    except OSError:
        return b""


def starts_with(path: Path, word: str) -> bool:
    """Whether a text file has this word near its top, which spares reading one that has not."""
    return word.encode() in _start(path).replace(b"\0", b"").lower()


def _too_long(path: Path, most_rows: int) -> BrainSyncError:
    return BrainSyncError(f"{path.name} has over {most_rows:,} rows. Keep only the table.")


def _old_workbook(path: Path) -> list[Cells]:
    import xlrd

    watching.look(watching.stamp, path)
    if path.stat().st_size > MAX_BYTES:
        raise BrainSyncError(f"{path.name} is too large for a sheet. Keep only the table.")
    try:
        sheets = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=StringIO()).sheets()
    except Exception as error:  # xlrd raises anything on a damaged workbook
        raise BrainSyncError(
            f"Could not read {path} (damaged, locked or not xls). Save it again as xlsx."
        ) from error

    def text(cell: Any) -> str:
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else _text(cell.value)

    tables = (
        {n: list(map(text, row)) for n, row in enumerate(each.get_rows(), 1)} for each in sheets
    )
    return [Cells(_tidy(rows), "", []) for rows in tables]


def is_comment(row: list[str], *, numbered: bool) -> bool:
    """`numbered` says that the first column may hold a value like #2, or a spreadsheet's #N/A."""
    return row[0].startswith("#") and not (numbered and re.fullmatch(r"#(\d+|N/A)", row[0]))


def _split(text: str, separator: str) -> dict[int, list[str]]:
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    rows, line = {}, 1
    for row in reader:
        rows[line], line = row, reader.line_num + 1
    return rows


def _regularity(rows: dict[int, list[str]]) -> int:
    """How many rows share one width above 1. A decimal comma misses the header, and so loses."""
    return max(Counter(len(row) for row in rows.values() if len(row) > 1).values(), default=0)


def _tidy(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    tidied = {}
    for line, row in rows.items():
        cells = [
            " ".join(unicodedata.normalize("NFC", c).replace("\u200b", "").split()) for c in row
        ]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not re.fullmatch(r"```\w*", cells[0]):  # as around a table from a chat
            tidied[line] = cells
    return tidied


def _workbook(path: Path, most_rows: int) -> list[Cells]:
    from openpyxl import load_workbook

    watching.look(watching.stamp, path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > 10 * MAX_BYTES:
                raise BrainSyncError(f"{path.name} is too large for a sheet. Keep only the table.")
        with path.open("rb") as file:
            sheets = []
            for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state the size wrongly
                rows = zip(range(1, most_rows + 2), sheet.iter_rows(values_only=True), strict=False)
                text = {line: [_text(value) for value in row[:MAX_COLUMNS]] for line, row in rows}
                if any(text.get(most_rows + 1, ())):
                    raise _too_long(path, most_rows)
                sheets.append(Cells(_tidy(text), "", []))
            return sheets
    except BrainSyncError:
        raise
    except Exception as error:  # openpyxl raises anything on a damaged workbook
        cause = error.strerror if isinstance(error, OSError) else "damaged, locked or not xlsx"
        raise BrainSyncError(f"Could not read {path} ({cause}). Save it again as xlsx.") from error


def _text(value: object) -> str:
    # Exponent form, so that no number from a workbook can look like 1.234 for a thousand.
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.17e}"
    return "" if value is None else str(value)
