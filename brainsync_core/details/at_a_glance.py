"""What became of every second of every recording, and what each strictness would cost."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import clean_signal, columns
from brainsync_core.cohort.cohort import Cohort, prepare
from brainsync_core.cohort.member import Member
from brainsync_core.cohort.opening import as_overrides, with_overrides
from brainsync_core.details import inspection
from brainsync_core.signals import judging

ANALYSED, SPARE, ARTEFACT_ANALYSED = "analysed", "clean, to spare", "artefact, kept in results"
EXCLUDED = "recording excluded"
FATES = (
    ANALYSED,
    SPARE,
    ARTEFACT_ANALYSED,
    clean_signal.OUTLIER,
    *judging.CAUSES[1:],
    clean_signal.MARKED,
    clean_signal.EMPTY,
    EXCLUDED,
)
_MOST_CELLS = 60_000


@dataclass(frozen=True, eq=False)
class Glance:
    members: list[int]
    """Places in `cohort.members`, level by level."""
    labels: list[str]
    levels: list[str]
    step: float
    fates: FloatArray
    """Places in `FATES`, shape (n_recordings, n_times); NaN where nothing was recorded."""


@lru_cache(maxsize=4)
def glance(cohort: Cohort, by: str | None) -> Glance:
    levels = inspection.level_of_each(cohort, by)
    ranks = [*(columns.levels_of(cohort, by) if by else ()), ""]
    order = sorted(range(len(levels)), key=lambda index: ranks.index(levels[index]))
    members = [cohort.members[index] for index in order]
    longest = max((each.survey.duration for each in members if each.survey), default=1)
    step = max(judging.BIN, longest / min(600, _MOST_CELLS / len(members)))
    times = np.arange(step / 2, longest, step)
    fates = np.array([_fates(each, times) for each in members])
    return Glance(order, [each.label for each in members], [levels[i] for i in order], step, fates)


def _fates(member: Member, times: FloatArray) -> FloatArray:
    row, own = np.full(len(times), np.nan), member.assessed
    analysed = [] if member.excluded else inspection.window(member)
    layers = {EXCLUDED: [(0.0, member.survey.duration if member.survey else np.inf)]}
    if own:
        layers = {EXCLUDED if member.excluded else SPARE: own.stretches, ANALYSED: analysed}
        layers[clean_signal.OUTLIER] = own.artefact_spans
        layers[ARTEFACT_ANALYSED] = [
            part for span in analysed for part in clean_signal.within(own.artefact_spans, *span)
        ]
        layers |= own.left_out
    for fate, spans in layers.items():
        for span in spans:
            row[slice(*np.searchsorted(times, span))] = FATES.index(fate)
    return row


def costs(cohort: Cohort, by: str | None) -> pd.DataFrame:
    """For each strictness: what everyone gives, and each level's people and share left out."""
    rows = []
    for name in judging.STRICTNESS:
        overrides = (*cohort.study.overrides, *as_overrides({"signals.strictness": name}))
        other = prepare(with_overrides(cohort.study, overrides))
        row = {"Strictness": name, "Everyone gives": str(other.standard.layout)}
        levels = np.array(inspection.level_of_each(other, by))
        for level in dict.fromkeys(levels):
            members = [other.members[index] for index in np.flatnonzero(levels == level)]
            shares = [each.assessed.share_left_out for each in members if each.assessed]
            row[level or "All"] = (
                f"{sum(not each.excluded for each in members)} of {len(members)} kept, "
                f"{np.mean(shares or [0]):.0%} of seconds out"
            )
        rows.append(row)
    return pd.DataFrame(rows)
