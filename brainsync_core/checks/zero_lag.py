"""Whether a difference in coherence also shows where volume conduction cannot put it."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks import repetition
from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count


def check(comparison: Comparison) -> Iterator[Caution]:
    """A caution if imaginary coherence repeats no more of the findings than chance might."""
    applies = comparison.quantity.measure.zero_lag == "raises" and "band" in comparison.dims
    if not applies or not comparison.table["significant"].any():
        return
    question = replace(comparison.question, measure="imaginary_coherence")
    lagged = compare(comparison.cohort, replace(question, correction="none", cluster_p=None))
    repeats = repetition.repeated_by(comparison, lagged)
    n, repeated = len(repeats), int(repeats.sum())
    if n and not repetition.is_beyond_chance(repeated, n):
        yield Caution(
            "May rest on zero lag",
            "This result may rest on coherence at zero lag. Imaginary coherence, which ignores "
            f"zero lag, repeats {repeated or 'none'} of its {count(n, 'significant test')} (same "
            f"direction, uncorrected p < {ALPHA}). A stronger shared source or the reference would "
            "look like this, but so would a true interaction with little lag. Imaginary coherence "
            "is also the less sensitive measure, so its silence is weak evidence and does not "
            "refute the result.",
            remedy=Remedy("Compare imaginary coherence", question),
        )
