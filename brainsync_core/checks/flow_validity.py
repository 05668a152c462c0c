"""Whether a difference in flow may be only mixing, unequal noise or a model that does not fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from brainsync_core.checks import repetition
from brainsync_core.checks.caution import Caution, Remedy, note
from brainsync_core.cohort import values
from brainsync_core.comparing import naming, sampling
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.comparing.question import Question
from brainsync_core.measures import granger
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, listing

_MOST_NOT_WHITE = 0.1


def reversed_in_time(question: Question) -> Question:
    """The same question, of the part of Granger causality that reverses with time."""
    return replace(question, measure="time_reversed_granger", band=None, component=None)


def time_reversal(comparison: Comparison) -> Iterator[Caution]:
    measure, n = comparison.quantity.measure, int(comparison.table["significant"].sum())
    applies = measure.is_flow and measure.zero_lag != "ignored" and "source" in comparison.dims
    if not applies or not n:
        return
    question = reversed_in_time(comparison.question)
    backwards = compare(comparison.cohort, replace(question, correction="none", cluster_p=None))
    repeats = repetition.repeated_by(comparison, backwards)
    rows, places = set(repeats.index[repeats]), naming.places(comparison)
    backed = dict.fromkeys(places[row] for row in comparison.ranking if row in rows)
    tally = f"Time reversal backs {len(rows) or 'none'} of {count(n, 'significant test')}"
    way = "" if comparison.design.effect == "η²" else "same direction, "
    words = (
        f"{tally}. Time-reversed Granger causality differs too ({way}uncorrected p < {ALPHA}) at "
        f"{listing(backed, most=12) or 'no such link'}. A true lag reverses with time; volume "
        "conduction, the reference and unequal noise do not, so they may explain any other link. "
        "The check is linear, spans all frequencies and misses an equal change in both directions, "
        "so its silence does not refute a link. Nor does it rule out a shared driver."
    )
    if repetition.is_beyond_chance(len(rows), n):
        yield note(tally, words)
    else:
        yield Caution(
            "May be only mixing or unequal noise",
            f"This flow may be only mixing or unequal noise. {words}",
            remedy=Remedy("Compare time-reversed flow", question),
        )


def models(comparison: Comparison) -> Iterator[Caution]:
    if not comparison.quantity.measure.autoregressive:
        return
    found = model_checks(comparison)
    levels = found.groupby("level", sort=False)["not_white"].mean()
    shares = listing((f"{share:.0%} in {level}" for level, share in levels.items()), most=8)
    words = f"Of the pairwise models, the share with residuals not white is {shares}."
    if levels.max() > _MOST_NOT_WHITE:
        yield Caution(
            "The models leave structure in their residuals",
            f"{words} What a model misses can pass for flow: see whether a higher order changes "
            "this.",
        )
    else:
        yield note("The models' residuals pass", words)
    if len(unstable := found["file"][found["unstable"] > 0]):
        yield Caution(
            "Some models are unstable", f"Models are unstable or singular in {listing(unstable)}."
        )


def model_checks(comparison: Comparison) -> pd.DataFrame:
    """For each compared recording, the share of its pairs' models that fail each check."""
    cohort, checks = comparison.cohort, granger.CHECKS
    if few := values.few_channels(cohort, comparison.quantity):
        checks = replace(checks, only=few)
    roots, white = (values.stored(cohort, checks, name).data for name in ("stability", "whiteness"))
    pairs = ~np.eye(roots.shape[-1], dtype=bool)
    # A model that could not be fitted is NaN, and so passes neither.
    unstable = 1 - (roots[:, pairs] < 1).mean(axis=1)
    coloured = 1 - (white[:, pairs] >= granger.WHITE_ENOUGH).mean(axis=1)
    # Under a change, a level lists only its first condition's recordings.
    eligible = sampling.eligible(cohort, comparison.question)
    rows = []
    for sample in comparison.samples:
        own = {index for each in sample.recordings for index in each}
        if comparison.question.change:
            people = [each.recording.subject in sample.subjects for each in cohort.included]
            own = set(np.flatnonzero(eligible & people).tolist())
        rows += [
            (sample.level, cohort.included[i].label, unstable[i], coloured[i]) for i in sorted(own)
        ]
    return pd.DataFrame(rows, columns=["level", "file", "unstable", "not_white"])
