"""What a column means: as the study file declares it, or as its numbers suggest."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.settings import Column
from brainsync_core.wording import listing

LABELS_BY_NAME = ("group", "diagnosis", "site")
_CODED = re.compile(
    r"(.*[ _])?(site|cent(re|er)|(sub)?type|(sub)?group|class|category|cohort|lab|scanner|amplifier"
    r"|cap|batch|ethnicity|race|handedness|school)([ _]?(id|code|no|number))?"
)
_CODES = (*range(997, 1000), 9999, 99999, 888, 777, 99, 98, 88, 77)
_NEGATIVE_CODES = (-1, -7, -8, -9, -77, -88, -98, -99, -888, -999, -9999)


def declared_for(declared: Mapping[str, Column], name: str) -> Column | None:
    return next(
        (own for key, own in reversed([*declared.items()]) if key.lower() == name.lower()), None
    )


def numbers_among(codes: tuple[str, ...]) -> list[float]:
    numbers = []
    for code in codes:
        with suppress(ValueError):
            numbers.append(float(code))
    return numbers


def applied(table: pd.DataFrame, declared: Mapping[str, Column]) -> pd.DataFrame:
    own = {name: declared_for(declared, name) for name in table}
    return table.assign(**{n: _as_declared(table[n], each) for n, each in own.items() if each})


def _as_declared(column: pd.Series, meant: Column) -> pd.Series:
    numbers = pd.to_numeric(column, errors="coerce")
    words = column.astype(str).str.casefold().isin([each.casefold() for each in meant.missing])
    column = column.mask(words | numbers.isin(numbers_among(meant.missing)))
    numbers, is_numeric = numbers.where(column.notna()), pd.api.types.is_numeric_dtype(column)
    if meant.kind == "label":
        return (
            column.map(lambda v: f"{v:.12g}", na_action="ignore").astype("str")
            if is_numeric
            else column
        )
    odd = column[column.notna() & numbers.isna()]
    if len(odd) and meant.kind == "amount":
        raise BrainSyncError(
            f"The column {column.name} is declared an amount, and holds "
            f"{listing(map(repr, odd.unique()))}. Correct that, or list it among its missing codes."
        )
    return column if len(odd) else numbers.astype(float)


def missing_codes(values: FloatArray) -> list[int]:
    """The usual codes for a missing value that lie far outside all the other numbers."""
    known = values[np.isfinite(values)]
    is_code = np.isin(known, (*_CODES, *_NEGATIVE_CODES))
    rest = np.unique(known[~is_code])
    if len(rest) < 2:
        return []
    if len(rest) > 2 and rest[-1] == 9 and rest[-2] <= 5 and (np.diff(rest[:-1]) == 1).all():
        return [9]  # beside codes like 1, 2 and 3
    reach = np.ptp(rest) / 2
    return [
        int(code)
        for code in np.unique(known[is_code])
        if not rest[0] - reach <= code <= rest[-1] + reach
        or (code < 0 <= rest[0] and (code < -1 or (rest == rest.round()).all()))
    ]


def proposed(name: str, column: pd.Series) -> Column | None:
    """What to declare, where a column of numbers would otherwise be misread."""
    if not pd.api.types.is_numeric_dtype(column):
        return None
    values = column.to_numpy(float)
    codes = missing_codes(values)
    known = values[np.isfinite(values) & ~np.isin(values, codes)]
    levels = np.unique(known)
    is_few = len(levels) <= min(8, len(known) / 2)
    is_counted = is_few and levels[0] in (0, 1) and (np.diff(levels) == 1).all()
    is_named = bool(_CODED.fullmatch(name)) and len(levels) <= len(known) / 2
    is_label = (is_counted or is_named) and bool((levels == levels.round()).all())
    if not codes and (not is_label or len(levels) <= 2 or name in LABELS_BY_NAME):
        return None
    return Column(kind="label" if is_label else "amount", missing=tuple(map(str, codes)))


def proposals(table: pd.DataFrame, declared: Mapping[str, Column]) -> dict[str, Column]:
    """For the columns that the study has not declared."""
    found = {n: proposed(n, table[n]) for n in table if declared_for(declared, n) is None}
    return {name: each for name, each in found.items() if each}


def as_written(meant: Column) -> dict[str, Any]:
    """For the study file."""
    written = meant.model_dump(exclude_defaults=True)
    codes = [int(c) if re.fullmatch(r"-?\d+", c) else c for c in meant.missing]
    return written | ({"missing": codes} if codes else {})
