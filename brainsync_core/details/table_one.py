"""Who took part, how good their data are, and who was left out: a paper's Table 1."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brainsync_core.cohort import columns, quality_columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.stats import balance
from brainsync_core.wording import figure, listing, p_value, sentence

_QUALITY = {
    "recording_seconds": "s",
    "used_seconds": "s",
    "artefact_seconds": "s",
    "bad_channel_count": "",
    "mains_db": "dB",
    "muscle_db": "dB",
    "trial_count": "",
}
_MOST_LABELS = 12


@dataclass(frozen=True, eq=False)
class TableOne:
    rows: pd.DataFrame
    """All text."""
    notes: list[str]


def of(cohort: Cohort, by: str | None = None) -> TableOne:
    """By that column, or else by the study's groups."""
    groups = [
        name for name in columns.grouping_columns(cohort) if name in cohort.study.participants
    ]
    by = by if by in groups else next(iter(groups), None)
    everyone, taking_part = cohort.everyone, np.array([not m.excluded for m in cohort.members])
    labels = columns.as_labels(everyone[by]) if by else np.full(len(everyone), "everyone", object)
    levels = [*(columns.levels_of(cohort, by) if by else ["everyone"]), *[""] * ("" in labels)]
    masks = [labels == level for level in levels]
    rows = [["Subjects recorded", *(str(everyone["subject"][own].nunique()) for own in masks), ""]]
    notes, reasons = [], np.array([_reason(member.excluded) for member in cohort.members])
    for reason in dict.fromkeys(reasons[~taking_part]):
        lost = reasons == reason
        rows.append(
            [f"Recordings left out: {reason}", *(str((lost & own).sum()) for own in masks), ""]
        )
        files = [
            member.label for member, is_lost in zip(cohort.members, lost, strict=True) if is_lost
        ]
        notes.append(f"{sentence(reason)}: {listing(files, most=30)}.")
    people = [everyone[own & taking_part] for own in masks]
    rows.append(["Subjects analysed", *(str(own["subject"].nunique()) for own in people), ""])
    rows += _described(cohort, by, people, len(levels) - ("" in levels))
    notes.append("Amounts are mean ± SD; median (range). The tests are not corrected.")
    heading = [level or f"no {by}" for level in levels]
    return TableOne(pd.DataFrame(rows, columns=[" ", *heading, "Test "]), notes)


def _reason(excluded: str) -> str:
    """Its opening words, without what is particular to one file."""
    opening = re.split(r"[:(,\d]|\. |\.$", excluded)[0].strip().removeprefix("It is ")
    return opening[:1].lower() + opening[1:] if len(opening) > 5 else "could not be analysed"


def _described(
    cohort: Cohort, by: str | None, people: list[pd.DataFrame], n: int
) -> Iterator[list[str]]:
    own = [
        name
        for name in columns.column_names(cohort)
        if name != by and name in cohort.study.participants
    ]
    for name in [*own, *(name for name in _QUALITY if name in columns.quality_names(cohort))]:
        label = name
        if name not in own:
            label = sentence(quality_columns.LABELS[name]) + f" ({_QUALITY[name]})" * bool(
                _QUALITY[name]
            )
        if columns.is_score(cohort, name):
            values = [each.groupby("subject")[name].mean().to_numpy(float) for each in people]
            p = balance.numbers_differ(values[:n], paired=False) if n > 1 else np.nan
            has_test = n > 1 and min(np.isfinite(each).sum() for each in values[:n]) > 1
            test = f"{'Mann–Whitney' if n == 2 else 'Kruskal–Wallis'}, {p_value(p)}"
            yield [label, *map(_amount, values), test * bool(has_test)]
        elif len(levels := columns.levels_of(cohort, name)) <= _MOST_LABELS:
            held = [
                list(columns.as_labels(each.drop_duplicates("subject")[name])) for each in people
            ]
            p = balance.labels_differ([[v for v in each if v] for each in held[:n]])
            test = f"{'Fisher' if n == len(levels) == 2 else 'χ²'}, {p_value(p)}" * (
                min(n, len(levels)) > 1
            )
            counts = (
                ", ".join(f"{v or 'missing'}: {each.count(v)}" for v in [*levels, ""] if v in each)
                for each in held
            )
            yield [label, *counts, test]


def _amount(values: np.ndarray) -> str:
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return figure(known[0]) if len(known) else "–"
    spread = f"{figure(known.mean())} ± {figure(known.std(ddof=1))}"
    middle = f"{figure(np.median(known))} ({figure(known.min())} to {figure(known.max())})"
    return f"{spread}; {middle}" + f"; {len(values) - len(known)} missing" * (
        len(known) < len(values)
    )
