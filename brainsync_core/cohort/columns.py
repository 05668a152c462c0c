"""The cohort's columns: their levels, and the recordings that a `where` keeps."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from brainsync_core.arrays import BoolArray
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.subsets import parse_clause
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.study import column_kinds
from brainsync_core.study.patterns import natural
from brainsync_core.study.sheets import group_column
from brainsync_core.study.subjects import folded

_ORDERS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_CONTROL = re.compile(r"(healthy[ _-]?)?(controls?|ctrl|ctl|con|cg|hc|td|nt)?|typical|placebo|sham")


def choose(kind: str, given: object, choices: Iterable[str]) -> str:
    """The choice that `given` names, in any letter case."""
    names = list(choices)
    if str(given) in names:
        return str(given)
    alike = [name for name in names if folded(name) == folded(str(given).strip())]
    if len(alike) != 1:
        raise unknown(kind, given, names)
    return alike[0]


def named(cohort: Cohort, given: object, *others: str) -> str:
    """The column that `given` names. The group is found under the lab's own heading too."""
    names = [*others, *column_names(cohort), *quality_names(cohort)]
    # A sheet's Condition is its group, since that name belongs to recordings.
    if folded(str(given)) == "group" or (folded(str(given)) == "condition" not in names):
        given = group_column(cohort.study.participants) or given
    return choose("column", given, names)


def column_names(cohort: Cohort) -> list[str]:
    """The lab's own."""
    own = [name for name in cohort.everyone if name != "subject" and name not in cohort.quality]
    return [name for name in own if levels_of(cohort, name)]


def quality_names(cohort: Cohort) -> list[str]:
    return [name for name in cohort.quality if cohort.quality[name].notna().any()]


def is_numeric(cohort: Cohort, column: str) -> bool:
    return pd.api.types.is_numeric_dtype(cohort.everyone[column])


def is_score(cohort: Cohort, column: str) -> bool:
    """Whether a column's numbers are amounts, and not codes like group 1, 2 and 3."""
    meant = column_kinds.declared_for(cohort.settings.columns, column)
    is_code = column in column_kinds.LABELS_BY_NAME or cohort.everyone[column].nunique() <= 2
    is_code = is_code and not (meant and meant.kind == "amount")
    return is_numeric(cohort, column) and (column in cohort.quality or not is_code)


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
    events, files = cohort.settings.events, cohort.settings.recordings.conditions or {}
    named = events.conditions if cohort.of_trials else events.blocks or files
    listed = named.values() if column == "condition" else ()
    if is_numeric(cohort, column):
        return sorted(present, key=float)
    rest = sorted(present, key=lambda level: (is_control(level), natural(level)))
    return [level for level in dict.fromkeys([*listed, *rest]) if level in present]


def grouping_columns(cohort: Cohort) -> list[str]:
    """The columns whose levels can be compared, the likeliest first."""
    most = max(2, min(12, len(cohort.study.participants) // 2))
    labelled = [name for name in column_names(cohort) if not is_score(cohort, name)]
    usable = [name for name in labelled if 2 <= len(levels_of(cohort, name)) <= most]
    likely = ["group", "diagnosis", group_column(cohort.study.participants), "condition"]
    return sorted(usable, key=lambda name: likely.index(name) if name in likely else len(likely))


def matching(cohort: Cohort, where: Sequence[str], *, excluded_too: bool = False) -> BoolArray:
    """Which included recordings meet every clause; several = on one column mean "or"."""
    table, kept = cohort.everyone if excluded_too else cohort.table, dict[str, BoolArray]()
    for clause in where:
        name, operator, value = parse_clause(clause)
        column = named(cohort, name, "subject")
        if operator in _ORDERS:
            kept[clause] = _ordered(table, column, operator, value)
            continue
        if is_numeric(cohort, column):
            with suppress(ValueError):
                value = f"{float(value):.12g}"  # 10.0 is the level 10
        level = choose(f"level of {column} called", value, levels_of(cohort, column))
        labels = as_labels(table[column])
        if operator == "=":
            kept[column] = kept.get(column, False) | (labels == level)
        else:
            kept[clause] = (labels != level) & (labels != "")
    result = np.all([np.ones(len(table), bool), *kept.values()], axis=0)
    if not result.any():
        cohort.require_anyone()
        raise BrainSyncError(f"No usable recording has {' and '.join(where)}. Widen the subset.")
    return result


def _ordered(table: pd.DataFrame, column: str, operator: str, value: str) -> BoolArray:
    try:
        return _ORDERS[operator](table[column].to_numpy(float), float(value))
    except ValueError as error:
        raise BrainSyncError(
            f"{column}{operator}{value} needs numbers on both sides. For a level, write =."
        ) from error
