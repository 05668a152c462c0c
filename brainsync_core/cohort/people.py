"""Who is in a study, in brief."""

import pandas as pd

from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.wording import figure

_MOST_COLUMNS = 3


def describe(cohort: Cohort, by: str | None) -> pd.DataFrame:
    """One row a level of `by`: the people that can be analysed, and their other columns."""
    labels = columns.as_labels(cohort.table[by]) if by else None
    others = [
        name
        for name in columns.column_names(cohort)
        if name != by
        and name in cohort.study.participants
        and (columns.is_numeric(cohort, name) or len(columns.levels_of(cohort, name)) <= 6)
    ][:_MOST_COLUMNS]
    rows = []
    for level in columns.levels_of(cohort, by) if by else ["everyone"]:
        recordings = cohort.table[labels == level] if by else cohort.table
        people = recordings.drop_duplicates("subject")
        counts = {"subjects": str(len(people)), "recordings": str(len(recordings))}
        if cohort.study.values:
            del counts["recordings"]
        rows.append({by or "": level, **counts, **{name: _cell(people[name]) for name in others}})
    return pd.DataFrame(rows)


def _cell(column: pd.Series) -> str:
    known = column.dropna()
    if pd.api.types.is_numeric_dtype(known) and known.nunique() > 2:
        return f"{figure(known.mean())} ± {figure(known.std())}"
    counts = pd.Series(columns.as_labels(known)).value_counts().sort_index()
    return ", ".join(f"{level}: {n}" for level, n in counts.items())


def quality(cohort: Cohort) -> str:
    """How good the data are, in a sentence."""
    if cohort.is_table or not cohort.included:
        return ""
    own = cohort.quality[[not member.excluded for member in cohort.members]]
    repaired, flagged = (
        (own["bad_channel_count"] > 0).sum(),
        sum(bool(m.warnings) for m in cohort.included),
    )
    return (
        f"Cleaning is {cohort.settings.signals.cleaning}. A typical recording has "
        f"{figure(own['artefact_seconds'].median())} s of artefacts; {repaired or 'none'} "
        f"{'has' if repaired < 2 else 'have'} a bad channel."
        + f" {flagged} {'has' if flagged < 2 else 'have'} warnings: see Recordings."
        * bool(flagged)
    )
