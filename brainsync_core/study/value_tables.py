"""A table of values from any pipeline, wide or long, as labelled arrays."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels, column_kinds, sheets
from brainsync_core.study.cells import TABLES, read_cells
from brainsync_core.study.readers.formats import is_recording
from brainsync_core.study.settings import Column
from brainsync_core.wording import listing

DIMS = ("band", "component", "node", "source", "target", "frequency", "time")
ABOUT = ("measure", "quantity", "unit", "conditions", "metric", "density", "covariates")
"""The columns in which BrainSync's downloads say what they hold."""
_OTHER_NAMES = {"electrode": "node", "channel": "node", "variable": "measure"}
_CONDITIONS = ("condition", "session", "visit", "timepoint", "task")
_BANDS = ("delta", "theta", "alpha", "beta", "gamma")
_REGIONS = ("frontal", "central", "temporal", "parietal", "occipital", "left", "right")
_INERT = re.compile(r"^'(?=\s*[=+\-@])")
_MOST_CELLS = 50_000_000


@dataclass(frozen=True, eq=False)
class Tabulated:
    data: FloatArray
    """Shape (n_entries, *dimensions)."""
    labels: Mapping[str, list[Any]]


@dataclass(frozen=True, eq=False)
class ValueTable:
    entries: list[tuple[str, str]]
    """Each subject and condition."""
    people: pd.DataFrame
    arrays: dict[str, Tabulated]
    about: dict[str, str]
    warnings: list[str]


def is_table(path: Path) -> bool:
    """Whether a file is to be read as values, and not as one recording's samples."""
    if path.suffix.lower() not in TABLES or not path.is_file():
        return False
    return not is_recording(path) or not sheets.why_no_sheet(path, ())


def read(path: Path, declared: Mapping[str, Column]) -> ValueTable:
    frame, warnings = as_frame(path)
    frame = frame.rename(columns={a: b for a, b in _OTHER_NAMES.items() if b not in frame})
    about = {
        name: str(frame[name].dropna().iloc[0])
        for name in ABOUT
        if name in frame and frame[name].nunique() == 1 and not _is_number(frame[name])
    }
    frame = column_kinds.applied(frame.drop(columns=list(about)), declared)
    about.setdefault("measure", path.stem.removeprefix("simulated-").partition("-")[0])
    if "conditions" in about:
        frame = _by_condition(frame, about["conditions"].split(" | "))
    dims = [dim for dim in DIMS if dim in frame] if _is_long(frame) else []
    frame = _with_conditions(frame, [*dims, *["measure"] * ("measure" in frame)], path, warnings)
    rows, entries = pd.factorize(pd.MultiIndex.from_frame(frame[["subject", "condition"]]))
    others = frame.drop(columns=["condition", *dims])
    if _is_long(frame):
        arrays, used = _long(frame, dims, rows, path)
    else:
        arrays, used = _wide(frame, rows)
    if not arrays:
        raise BrainSyncError(f"{path.name} has no column of numbers to compare. Add one.")
    for name, own in arrays.items():
        codes = (column_kinds.declared_for(declared, name) or Column()).missing
        is_code = np.isin(own.data, column_kinds.numbers_among(codes))
        arrays[name] = replace(own, data=np.where(is_code, np.nan, own.data))
    by_subject = others.drop(columns=used, errors="ignore").groupby("subject", sort=False)
    people = by_subject.first().loc[:, by_subject.nunique().max() <= 1]
    return ValueTable(list(entries), people, arrays, about, warnings)


def _is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and bool(column.notna().any())


def _is_long(frame: pd.DataFrame) -> bool:
    return "value" in frame and any(name in frame for name in (*DIMS, "measure"))


def as_frame(path: Path) -> tuple[pd.DataFrame, list[str]]:
    found = [(cells, at) for cells in read_cells(path) if (at := sheets.find_header(cells, ()))]
    if not found:
        raise BrainSyncError(
            f"{path.name} has no column of subjects. Give it a header row, with that column named "
            "'subject'."
        )
    cells, (line, key) = found[0]
    warnings = list(cells.warnings)
    if len(found) > 1:
        warnings.append(f"{path.name} has several worksheets of subjects, and the first is used.")
    lines = sheets.subjects_rows(cells, line, key, path, warnings)
    rows = [[_INERT.sub("", cell) for cell in row] for row in lines.values()]
    frame = sheets.typed(rows, sheets.headings(cells.rows[line], key, path), cells, path, warnings)
    subjects = pd.Series([row[key] for row in rows], name="subject")
    return pd.concat([subjects, frame], axis=1).set_axis(list(lines)), warnings


def _by_condition(frame: pd.DataFrame, conditions: list[str]) -> pd.DataFrame:
    """A wide download, with a row for each condition that its columns are named after."""
    starts = {
        each: re.sub(r"[\W_]+", "_", each.replace("−", "minus")).lower() for each in conditions
    }
    own: dict[str, dict[str, str]] = {each: {} for each in conditions}
    for name in frame:
        fitting = [each for each, start in starts.items() if f"{name}_".startswith(f"{start}_")]
        if fitting:
            condition = max(fitting, key=len)
            own[condition][name] = name[len(starts[condition]) + 1 :] or "value"
    people = frame.drop(columns=[name for names in own.values() for name in names])
    parts = (
        frame[list(names)].rename(columns=names).dropna(how="all").assign(condition=condition)
        for condition, names in own.items()
    )
    return pd.concat(part.join(people) for part in parts)


def _with_conditions(
    frame: pd.DataFrame, dims: list[str], path: Path, warnings: list[str]
) -> pd.DataFrame:
    """With a column `condition`, which tells a subject's rows apart if anything does."""
    frame = frame.drop_duplicates()
    named = [name for name in _CONDITIONS if name in frame and frame[name].notna().any()]
    repeated = frame.duplicated(["subject", *dims]).any()
    if repeated and named and named[0] != "condition":
        frame = frame.drop(columns="condition", errors="ignore")
        frame = frame.rename(columns={named[0]: "condition"})
        warnings.append(f"The column {named[0]} of {path.name} is taken as the condition.")
    elif not repeated and "condition" in named and frame["condition"].nunique() > 1:
        name = "participant_condition" if "group" in frame else "group"
        frame = frame.rename(columns={"condition": name})
        warnings.append(f"The column Condition of {path.name} is taken as {name}.")
    given = frame["condition"] if "condition" in frame else [None] * len(frame)
    texts = ["" if pd.isna(v) else f"{v:.12g}" if isinstance(v, float) else v for v in given]
    frame = frame.assign(condition=texts)
    if (twice := frame.duplicated(["subject", "condition", *dims])).any():
        raise BrainSyncError(
            f"{path.name}, line {frame.index[twice][0]}, lists {frame['subject'][twice].iloc[0]} a "
            "second time with other values. Keep one row, or tell them apart in a column named "
            f"{listing(('condition', 'band', 'node', 'measure'), last='or')}."
        )
    return frame


def _array(
    values: FloatArray, rows: np.ndarray, n: int, where: Mapping[str, list[Any]]
) -> Tabulated:
    labels = {dim: list(dict.fromkeys(own)) for dim, own in where.items()}
    if "source" in labels:
        labels["source"] = labels["target"] = [*dict.fromkeys(labels["source"] + labels["target"])]
    labels |= {dim: sorted(labels[dim]) for dim in ("frequency", "time") if dim in labels}
    shape = n, *map(len, labels.values())
    if np.prod(shape, dtype=float) > _MOST_CELLS:
        raise BrainSyncError(
            f"The table's {listing(labels)} have too many different labels. Check those columns."
        )
    data = np.full(shape, np.nan)
    data[rows, *(pd.Index(labels[dim]).get_indexer(own) for dim, own in where.items())] = values
    return Tabulated(data, labels)


def _long(
    frame: pd.DataFrame, dims: list[str], rows: np.ndarray, path: Path
) -> tuple[dict[str, Tabulated], list[str]]:
    for name in ("value", *{"frequency", "time"}.intersection(dims)):
        if not _is_number(frame[name]):
            raise BrainSyncError(f"{path.name}: the column {name} must hold numbers. Correct it.")
    if ("source" in dims) != ("target" in dims) or {"node", "source"} <= set(dims):
        raise BrainSyncError(
            f"{path.name} must name each value's place by node, or by source and target. Rename "
            "or remove the other column."
        )
    names = frame["measure"].fillna("value").astype(str).str.lower() if "measure" in frame else None
    arrays = {}
    for name in ["value"] if names is None else names.unique():
        kept = np.ones(len(frame), bool) if names is None else (names == name).to_numpy()
        own = frame[kept]
        held = [dim for dim in dims if own[dim].notna().any()]
        if (blank := own[held].isna().any(axis=1)).any():
            raise BrainSyncError(
                f"{path.name}, line {own.index[blank][0]}, lacks its {listing(held, last='or')}. "
                "Fill that in."
            )
        where = {dim: _spelt(dim, own[dim]) for dim in held}
        arrays[name] = _array(own["value"].to_numpy(), rows[kept], rows.max() + 1, where)
    return arrays, ["value", "threshold", "angle", "measure"]


def _spelt(dim: str, column: pd.Series) -> list[Any]:
    if dim in ("frequency", "time"):
        return column.tolist()
    texts = [f"{v:.12g}" if isinstance(v, float) else v for v in column]
    return texts if dim in ("band", "component") else list(map(channels.standard_name, texts))


def _named_in(name: str, places: set[str]) -> tuple[str, dict[str, str]]:
    """A heading like `alpha_power_O1` as its measure, and its band and place."""
    words, found, where = list[str](), list[str](), dict[str, str]()
    for word in re.findall(r"[^\W_]+", name):
        if (place := channels.standard_name(word)) in places:
            found.append(place)
        elif word in _BANDS and not where:
            where["band"] = word
        elif word != "to" or not found:
            words.append(word)
    dims = {1: ["node"], 2: ["source", "target"]}.get(len(found), [])
    return "_".join(words), where | dict(zip(dims, found, strict=False))


def _wide(frame: pd.DataFrame, rows: np.ndarray) -> tuple[dict[str, Tabulated], list[str]]:
    numeric = [name for name in frame if _is_number(frame[name])]
    words = {channels.standard_name(w) for name in numeric for w in re.findall(r"[^\W_]+", name)}
    # T1, T2 and T3 alone are visits, and P1 and P3 are peaks.
    places = set(filter(channels.is_standard, words))
    if len({place[0] for place in places}) < 2 or len(places) < 3:
        places = words & set(_REGIONS)
    sets: dict[tuple[str, tuple[str, ...]], dict[str, dict[str, str]]] = {}
    for name in numeric:
        stem, where = _named_in(name, places)
        sets.setdefault((stem or "value", tuple(where)), {})[name] = where
        if len(where) > 1 and "band" in where:
            one = {dim: label for dim, label in where.items() if dim != "band"}
            of_band = "_".join(filter(None, [where["band"], stem]))
            sets.setdefault((of_band, tuple(one)), {})[name] = one
    arrays, used = {}, []
    for (stem, dims), own in sets.items():
        distinct = {tuple(each.values()) for each in own.values()}
        if dims and len(distinct) == len(own) > 1:
            where_all = {d: [each[d] for each in own.values()] * len(frame) for d in dims}
            values, at = frame[list(own)].to_numpy().ravel(), np.repeat(rows, len(own))
            name = f"{stem}_by_{dims[-1]}" if stem in arrays or stem in numeric else stem
            arrays[name] = _array(values, at, len(frame), where_all)
            used += list(own) if dims != ("band",) else []
    ordered = sorted(numeric, key=set(used).__contains__)
    return arrays | {n: _array(frame[n].to_numpy(), rows, len(frame), {}) for n in ordered}, used
