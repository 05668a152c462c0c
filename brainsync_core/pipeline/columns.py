"""The cohort's columns: their levels, and the recordings that a `where` keeps."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from brainsync_core.arrays import BoolArray
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.study.patterns import natural

_CONTROL = re.compile(r"(healthy[ _-]?)?(controls?|ctrl|ctl|con|cg|hc|td|nt)?|typical|placebo|sham")


def choose(kind: str, given: object, choices: Iterable[str]) -> str:
    """The choice that `given` names, in any letter case."""
    names = list(choices)
    if str(given) in names:
        return str(given)
    folded = [name for name in names if name.casefold() == str(given).strip().casefold()]
    if len(folded) != 1:
        raise unknown(kind, given, names)
    return folded[0]


def column_names(cohort: Cohort) -> list[str]:
    return [name for name in cohort.everyone if name != "subject" and levels_of(cohort, name)]


def is_numeric(cohort: Cohort, column: str) -> bool:
    return pd.api.types.is_numeric_dtype(cohort.everyone[column])


def as_labels(column: pd.Series) -> np.ndarray:
    """A column as text; empty where it is missing."""
    number = pd.api.types.is_numeric_dtype(column)
    labels = ["" if v != v or v is None else f"{v:.12g}" if number else v for v in column.tolist()]
    return np.array(labels, dtype=object)


def is_control(level: str) -> bool:
    return bool(_CONTROL.fullmatch(level.lower()))


def levels_of(cohort: Cohort, column: str) -> list[str]:
    """In the study's own order for conditions, else alphabetical with controls last."""
    present = set(as_labels(cohort.everyone[column])) - {""}
    listed = (cohort.settings.recordings.conditions or {}).values() if column == "condition" else ()
    if is_numeric(cohort, column):
        return sorted(present, key=float)
    rest = sorted(present, key=lambda level: (is_control(level), natural(level)))
    return [level for level in dict.fromkeys([*listed, *rest]) if level in present]


def grouping_columns(cohort: Cohort) -> list[str]:
    """The columns whose levels can be compared, the likeliest first."""
    most = max(2, min(12, len(cohort.study.participants) // 2))
    usable = [name for name in column_names(cohort) if 2 <= len(levels_of(cohort, name)) <= most]
    likely = ["group", "diagnosis", "condition"]
    return sorted(usable, key=lambda name: likely.index(name) if name in likely else len(likely))


def matching(cohort: Cohort, where: Sequence[str]) -> BoolArray:
    """Which included recordings meet every column's condition; a repeated column means "or"."""
    kept: dict[str, BoolArray] = {}
    for clause in where:
        name, equals, value = clause.partition("=")
        if not equals:
            raise BrainSyncError(f"'{clause}' is not a subset. Write column=value, like sex=F.")
        column = choose("column", name, ["subject", *column_names(cohort)])
        level = choose(f"level of {column} called", value, levels_of(cohort, column))
        kept[column] = kept.get(column, False) | (as_labels(cohort.table[column]) == level)
    result = np.all([np.ones(len(cohort.table), bool), *kept.values()], axis=0)
    if not result.any():
        cohort.require_anyone()
        raise BrainSyncError(f"No usable recording has {' and '.join(where)}. Widen the subset.")
    return result
