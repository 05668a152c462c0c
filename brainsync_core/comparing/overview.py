"""The questions that a study is asked first: one for each kind of analysis."""

import re
from collections.abc import Mapping
from typing import Any

from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.sampling import MOST_LEVELS
from brainsync_core.errors import BrainSyncError

CARDS = {
    "band_power": ("absolute_power", None),
    "coherence": ("phase_coherence", None),
    "coupling": ("coupling_strength", None),
    "networks": ("phase_coherence", "strength"),
}
"""Each page's measure and metric."""
_OF_PEOPLE = re.compile(
    r"(^|[\W_])(age|[a-z]{,2}iq|ados|score|epochs|years|months|id|family|pair)($|[\W_])"
)
NOBODY = (
    "There is nobody to compare: this study needs two groups or two conditions. Add a "
    "participants table with a group column, or {group} or {condition} to the pattern."
)
ONLY_EVENTS = (
    "This page compares whole recordings, which needs two groups or two conditions. Add a "
    "participants table with a group column, or set events.blocks in the study file."
)


def comparable(cohort: Cohort) -> list[str]:
    """The columns to compare by, the likeliest first."""
    scores = [name for name in columns.column_names(cohort) if columns.is_score(cohort, name)]
    varied = [name for name in scores if len(columns.levels_of(cohort, name)) > 1]
    return list(dict.fromkeys([*columns.grouping_columns(cohort), *varied]))


def opening_levels(cohort: Cohort, by: str) -> tuple[str, ...]:
    return (
        () if columns.is_score(cohort, by) else tuple(columns.levels_of(cohort, by)[:MOST_LEVELS])
    )


def tabled(cohort: Cohort) -> list[str]:
    """A table's measures, with those that describe the people last."""
    names = [n for n in cohort.measures if n not in cohort.everyone or columns.is_score(cohort, n)]
    return sorted(names or cohort.measures, key=lambda name: bool(_OF_PEOPLE.search(name)))


def opening_design(cohort: Cohort) -> Mapping[str, Any]:
    """Who is compared before anything is chosen."""
    by = next(iter(comparable(cohort)), None)
    if by is None:
        raise BrainSyncError(NOBODY)
    conditions = columns.levels_of(cohort, "condition")
    return {
        "by": by,
        "levels": opening_levels(cohort, by),
        "where": (f"condition={conditions[0]}",) if by != "condition" and conditions[1:] else (),
    }


def questions(cohort: Cohort) -> list[Question]:
    design = opening_design(cohort)
    if cohort.is_table:
        names = [name for name in tabled(cohort) if name != design["by"]][: len(CARDS)]
        return [Question(name, overrides=cohort.study.overrides, **design) for name in names]
    return [
        Question(measure, metric=metric, overrides=cohort.study.overrides, **design)
        for measure, metric in CARDS.values()
    ]
