"""Samples as text: plain tables, and the exports of OpenBCI, Emotiv and Muse."""

import csv
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels
from brainsync_core.study.readers.matrices import MIN_SAMPLES, Matrix
from brainsync_core.study.readers.source import MAX_CHANNELS, require_channels, unit_named
from brainsync_core.study.text import encoding_of, plain_number

_START_BYTES = 2**18
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bsfreq|\bsrate|\bfs)\W*(?:hz\W*)?(?:eeg_)?"
    r"((?:\d\d?[ '’]\d{3}\b|\d\d?,\d{3}(?=\.\d)|\d\d?\.\d{3}(?=,\d+ ?hz)|\d+)"
    r"(?:\.\d+|,\d+(?= ?k?hz|[\"; \t]*$))?(?:e[-+]?\d\b|e[-+]\d\d)?)\s*(khz)?",
    re.IGNORECASE | re.MULTILINE,
)
_TIME = re.compile(r"(time|t$|t[ _(\[]|sec|ms$)", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[_ ]\s*([uµμm]?V)\s*[)\]]?", re.IGNORECASE)
_SHEET_COLUMN = re.compile(
    r"(subj|participant|patient).*|id|group|age|sex|gender|onset|duration|latency|name", re.I
)


@dataclass(frozen=True)
class _Layout:
    encoding: str
    separator: str
    sample: list[str]
    """Some lines of numbers."""
    skip: int
    preamble: str
    header: list[str]
    n_columns: int
    many: bool
    """Whether there are enough numbers for a recording."""

    @cached_property
    def decimal(self) -> str:
        return _decimal_mark(self.sample, self.separator)


def _cells(line: str, separator: str) -> list[str]:
    if separator != " " and '"' in line and not line.count('"') % 2:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split() if separator == " " else line.split(separator)
    return [plain_number(cell.strip().strip('"')) for cell in cells]


def _numbers(cells: list[str]) -> int:
    """How many cells are numbers, if most of the filled ones are; else 0."""
    found = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells[: 2 * MAX_CHANNELS])
    return found if 2 * found >= sum(map(bool, cells[: 2 * MAX_CHANNELS])) else 0


def _decimal_mark(lines: list[str], separator: str) -> str:
    cells = [cell for line in lines for cell in _cells(line, separator)[: 2 * MAX_CHANNELS]]
    numbers = list(filter(_NUMBER.fullmatch, cells))
    marked = {mark: [cell for cell in numbers if mark in cell] for mark in ".,"}
    mark = max(marked, key=lambda each: len(marked[each]))
    # Decimals would leave few whole numbers, and some zeros before the mark.
    whole = sum(bool(re.fullmatch(r"[-+]?\d{3}", cell)) for cell in numbers)
    grouped = all(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked[mark])
    if marked[mark] and grouped and whole > 0.02 * len(numbers):
        raise BrainSyncError(
            f"Its numbers like {marked[mark][0]} could be decimals or thousands. Export it again "
            "without a thousands mark."
        )
    return mark


def _stated_rate(preamble: str) -> float | None:
    if not (said := _RATE.search(preamble)):
        return None
    text = re.sub(r"[ '’]|[.,](?=.*[.,])", "", said[1])
    if preamble[said.start(1) - 1] == "," and not preamble[said.end(1) :].strip()[:1].isalpha():
        text = text.partition(",")[0]  # in a row of cells, a comma begins the next
    rate = float(text.replace(",", "."))
    # No EEG is sampled at 1.024 Hz, so that mark is one of thousands.
    return rate * 1000 if said[2] or re.fullmatch(r"[12]?\d[.,]\d{3}", text) else rate


def _is_site(label: str) -> bool:
    return channels.is_standard(channels.standard_name(label))


def _layout(path: Path) -> _Layout | None:
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    encoding = encoding_of(start)
    lines = re.split(r"\r\n|\r|\n", start.decode(encoding, "replace"))
    whole = len(start) < _START_BYTES
    lines = lines if whole or len(lines) < 3 else lines[:-1]
    filled = [line for line in lines if line.strip()]
    body = filled[len(filled) // 2 :][:5]
    # A comma comes last, since beside another separator it is the decimal mark.
    for separator in ("\t", ";", " ", ","):
        rows = [_cells(line, separator) for line in body]
        if separator == " " and any(len(row) > 1 and row[0].endswith(",") for row in rows):
            continue
        if any(len(row) > 1 and _numbers(row) >= max(len(row) / 2, 1) for row in rows):
            break
    counts = [_numbers(_cells(line, separator)) for line in lines[:300]]
    if not any(counts):
        return None
    usual = float(np.median([n for n in counts if n]))
    skip = next(
        at
        for at, n in enumerate(counts)
        if n > 0.6 * usual and not re.match(r"\s*(%|#(?![A-Z/0]+[!?]|N/A))", lines[at])
    )
    first = _cells(lines[skip], separator)
    above = [line for line in lines[:skip] if line.strip()]
    sites = [sum(map(_is_site, _cells(line, separator))) for line in above[-2:]]
    if len(sites) == 2 and sites[0] >= 2 and not sites[1]:
        # The line under the channel names gives their units.
        names, units = (_cells(line, separator) for line in above[-2:])
        known = (
            f" ({u})" if unit_named(u := x.strip("[]()")) or u in ("s", "ms") else "" for x in units
        )
        titles = [name + unit for name, unit in zip_longest(names, known, fillvalue="")]
        above[-2:] = [separator.join(title.replace(" (", "(") for title in titles)]
    header = _cells(above[-1].lstrip("%# "), separator) if above else []
    numbered = [cell for cell in first if _NUMBER.fullmatch(cell)]
    titled = (
        len(header) >= len(first) - (first[-1] == "")
        and bool(header)
        and not _RATE.search(above[-1])
    )
    if (
        not titled
        and len(numbered) > 1
        and any(numbered == [str(n + base) for n in range(len(numbered))] for base in (0, 1))
    ):
        skip, header = skip + 1, first if len(first) <= MAX_CHANNELS and "0" not in first else []
    elif titled:
        above = above[:-1]
    else:
        header = []
    many = not whole or max(len(filled), len(first)) >= 2 * MIN_SAMPLES
    n_columns = max(len(header), len(first))
    sample = lines[skip :: max(len(lines) // 50, 1)]
    return _Layout(encoding, separator, sample, skip, "\n".join(above), header, n_columns, many)


def _device(layout: _Layout) -> tuple[str, dict[int, str]]:
    """The device that wrote the file, and its EEG columns with their names."""
    header = layout.header
    if "openbci" in layout.preamble.lower():
        # Before it had a header: an index, 4, 8 or 16 channels, then motion and clock columns.
        n = next((n for n in (16, 8) if layout.n_columns > n + 3), 4)
        named = [at for at, cell in enumerate(header) if cell.startswith("EXG")]
        return "OpenBCI", dict.fromkeys(named or range(1, n + 1), "")
    for device, prefix in (("Emotiv", "EEG."), ("Muse", "RAW_")):
        found = {
            at: cell.removeprefix(prefix)
            for at, cell in enumerate(header)
            if cell.startswith(prefix) and _is_site(cell[4:])
        }
        if found:
            return device, found
    if header[:5] == ["timestamps", "TP9", "AF7", "AF8", "TP10"]:
        return "Muse", dict(enumerate(header[1:5], 1))
    return "", {}


def holds_samples(path: Path) -> bool:
    layout = _layout(path)
    if layout is None:
        return False
    sites = sum(map(_is_site, layout.header))
    sheet = any(map(_SHEET_COLUMN.fullmatch, layout.header)) or {"x", "y"} <= {*layout.header}
    return bool(_device(layout)[0]) or (layout.many and (sites >= 2 or not sheet))


def read_table(path: Path) -> Matrix:
    layout = _layout(path)
    if layout is None:
        raise BrainSyncError("It holds no table of numbers. Check that it is the file you meant.")
    # A table with very many columns and no names for them has a channel in each row.
    wide = layout.n_columns > MAX_CHANNELS and not layout.header
    if not wide:
        require_channels(layout.n_columns)
    sfreq = _stated_rate(layout.preamble)
    unit = re.search(r"\bunits?\W+(\w+)", layout.preamble, re.IGNORECASE)
    matrix = Matrix(np.empty((0, 0)), sfreq, unit=unit_named(unit[1]) if unit else None)
    if wide:
        return _channels_in_rows(path, layout, matrix)
    with path.open(encoding=layout.encoding, errors="replace") as file:
        for _ in range(layout.skip):  # pandas miscounts empty lines, and titles with a quote
            file.readline()
        table = pd.read_csv(
            file,
            sep=r"\s+" if layout.separator == " " else layout.separator,
            decimal=layout.decimal,
            names=range(layout.n_columns),
            index_col=False,
            skipinitialspace=True,
            low_memory=False,
        )
    return _channels_in_columns(table, layout, matrix)


def _channels_in_rows(path: Path, layout: _Layout, matrix: Matrix) -> Matrix:
    rows, labels = [], []
    with path.open(encoding=layout.encoding, errors="replace") as file:
        for at, line in enumerate(file):
            if at >= layout.skip and line.strip():
                cells = _cells(line.rstrip().rstrip(layout.separator), layout.separator)
                if not _NUMBER.fullmatch(cells[0]):
                    labels.append(cells.pop(0))
                rows.append(
                    np.array([c.replace(layout.decimal, ".") or "nan" for c in cells], float)
                )
                require_channels(len(rows))
    if len({len(row) for row in rows}) > 1:
        raise BrainSyncError("Its rows differ in length, so it may be truncated. Export it again.")
    table = pd.DataFrame(np.array(rows).T)
    return _channels_in_columns(table, replace(layout, header=labels), matrix)


def _numeric(column: pd.Series, decimal: str) -> FloatArray:
    if column.dtype.kind not in "iuf":
        text = column.map(lambda cell: plain_number(str(cell).strip()).replace(decimal, "."))
        column = pd.to_numeric(text, errors="coerce")
    return column.to_numpy(float)


def _channels_in_columns(table: pd.DataFrame, layout: _Layout, matrix: Matrix) -> Matrix:
    device, names = _device(layout)
    header = dict(enumerate(layout.header))
    clock = next((at for at, cell in header.items() if _TIME.match(cell)), None)
    if not header and not device and _is_ramp(_numeric(table[0], layout.decimal)):
        clock = 0
    if clock is not None:
        table = table.dropna(how="all")  # the clock shows whether an empty row lost any time
    if not device:
        names = {
            at: header.get(at, "")
            for at in range(table.shape[1])
            if at != clock and header.get(at, "unnamed" if header else "-") not in ("", "unnamed")
        }
    columns = {at: _numeric(table[at], layout.decimal) for at in names}
    # An empty or text column is no channel, but a named site with no numbers is a dead one.
    columns = {
        at: values
        for at, values in columns.items()
        if np.isfinite(values).any()
        or _is_site(names[at])
        or (not header and at < table.shape[1] - 1 and table[at].isna().all())
    }
    if not columns:
        raise BrainSyncError("It holds no column of samples. Check that it is the file you meant.")
    for at, numbers in columns.items():
        if np.mean(np.isnan(numbers) & table[at].notna().to_numpy()) > 0.05:
            raise BrainSyncError(
                f"Column {at + 1} has many cells that are not plain numbers. Write them like -12.5."
            )
    values = np.array(list(columns.values()))
    # Muse writes its markers as rows with no samples.
    rows = np.isfinite(values).any(axis=0) | (device != "Muse")
    if len(table) > 1 and np.isnan(values[:, -1]).sum() > np.isnan(values[:, -2]).sum():
        rows[-1] = False  # the recording stopped in the middle of a row
    parts = [_WITH_UNIT.fullmatch(names[at]) for at in columns]
    units = {unit_named(part[2]) for part in parts if part}
    if len(units) > 1:
        raise BrainSyncError("Its columns are in different units. Export them all in µV.")
    labels = [part[1] if part else names[at] for part, at in zip(parts, columns, strict=True)]
    matrix = replace(
        matrix,
        values=values[:, rows],
        oriented=True,
        channel_names=tuple(labels) if all(labels) else None,
        unit="uV" if device else next(iter(units), matrix.unit),
    )
    if device == "OpenBCI" and matrix.sfreq:
        steps = np.diff(_numeric(table[0], layout.decimal)[rows])
        lost = (np.flatnonzero(steps > np.median(steps)) / matrix.sfreq).tolist()
        return replace(matrix, bad_spans=tuple((at, at + 2 / matrix.sfreq) for at in lost))
    if clock is None:
        return matrix
    return _timed(matrix, table[clock][rows], header.get(clock, ""), layout.decimal)


def _is_ramp(values: FloatArray) -> bool:
    steps = np.diff(values)
    return bool(len(steps) > 8 and (steps >= 0).all() and np.std(steps) < 0.5 * np.mean(steps))


def _with_lone_gaps_filled(times: FloatArray) -> FloatArray:
    """A cell with no time does no harm where its neighbours show that none was lost."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 3 or len(known) == len(times):
        return times
    usual, times = np.median(np.diff(times[known])), times.copy()
    for row in np.flatnonzero(~np.isfinite(times)):
        sides = [times[n] + (row - n) * usual for n in (row - 1, row + 1) if 0 <= n < len(times)]
        if np.isfinite(sides).all() and np.ptp(sides) < 0.5 * usual:
            times[row] = sides[0]
    return times


def _timed(matrix: Matrix, column: pd.Series, title: str, decimal: str) -> Matrix:
    """The rate and the gaps that a time column shows."""
    times, scale = _numeric(column, decimal), None
    if np.isnan(times).all():
        dates = pd.to_datetime(column, errors="coerce", format="mixed")
        times, scale = (dates - dates.min()).dt.total_seconds().to_numpy(float), 1.0
    elif re.search(r"(?<![a-z])(ms|msec|millis\w*)\b", title, re.IGNORECASE):
        scale = 1e-3
    elif re.search(r"(?<![a-z])(s|secs?|seconds)\b", title, re.IGNORECASE):
        scale = 1.0
    times = _with_lone_gaps_filled(times)
    steps = np.diff(times)
    if not (steps > 0).any():
        return matrix
    if len(unread := np.flatnonzero(~np.isfinite(times))):
        raise BrainSyncError(
            f"Its time column holds no time in row {unread[0] + 1} of the samples, so a gap could "
            "go unseen. Correct that cell, or remove the column."
        )
    # Wireless headsets stamp whole packets, so their steps are uneven without any gap.
    usual, long = np.quantile(steps[steps > 0], [0.5, 0.98])
    even = np.mean(np.abs(steps - usual) < 0.3 * usual) > 0.98
    gaps = (steps > (1.7 * usual if even else 5 * long)) | (steps < (0 if even else -5 * long))
    step = float(steps[~gaps].mean())
    notes = matrix.notes
    if scale is None and step < 0.25:
        scale = 1.0
    elif scale is None and abs(step - 1) > 0.05 and not matrix.sfreq:  # steps of 1 may be a count
        scale, notes = 1e-3, (*notes, "Its time column names no unit, and was taken as ms.")
    rate = 1 / (step * scale) if scale and step > 0 else None
    if rate and abs(rate - round(rate)) < (2e-4 if even else 2e-3) * rate:
        rate = float(round(rate))
    breaks = np.flatnonzero(gaps) + 1
    lengths = set(np.diff([0, *breaks, len(times)]).tolist())
    epoch = lengths.pop() if len(breaks) > 1 and len(lengths) == 1 else 0
    return replace(
        matrix, sfreq=matrix.sfreq or rate, breaks=tuple(breaks.tolist()), epoch=epoch, notes=notes
    )
