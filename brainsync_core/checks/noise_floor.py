"""Whether a difference in coupling lies where there is no more coupling than chance gives."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.cohort import values
from brainsync_core.comparing import passing
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.wording import listing

_CLEAR_ODDS = 3
"""A rule of thumb: links pass clearly more often than by chance at this many times its odds."""


def check(comparison: Comparison) -> Iterator[Caution]:
    cohort, quantity = comparison.cohort, comparison.quantity
    if quantity.measure.judged_by is None or quantity.links == "surrogate":
        return
    if not comparison.table["significant"].any():
        return
    judge = CATALOGUE[quantity.measure.judged_by]
    if not values.has_thresholds(cohort, judge):
        raise BrainSyncError("The study has surrogates = 0; set coupling.surrogates to 25.")
    shares = passing.share_above_threshold(comparison, judge)
    chance, most = passing.chance(cohort, judge), max(shares)
    if most * (1 - chance) >= _CLEAR_ODDS * chance * (1 - most):
        return
    levels = zip(comparison.samples, shares, strict=True)
    passed = listing((f"{share:.1%} in {sample.level}" for sample, share in levels), most=8)
    if quantity.change:
        passed += f" ({quantity.change[0]} alone)"
    effective = replace(comparison.question, measure=f"effective_{judge.name}")
    yield Caution(
        "May be noise, not coupling",
        "This result may reflect noise, not coupling. Of the links behind it, the share above the "
        f"surrogate threshold is {passed}, where chance gives {chance:.1%}. Without any coupling, "
        "a noisier rhythm or a different spectrum still changes the value. Compare the effective "
        f"{judge.label}, which counts only what passes.",
        remedy=Remedy("Count only what passes", effective),
    )
