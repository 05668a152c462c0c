"""Whether a difference in coherence also shows where volume conduction cannot put it."""

from dataclasses import replace

from scipy import special

from brainsync_core.errors import BrainSyncError
from brainsync_core.pipeline.comparison import Comparison, compare
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count

_MIXED = (
    "phase_coherence",
    "magnitude_coherence",
    "phase_synchronization",
    "synchronization_entropy",
)
"""The measures in bands that one shared source raises."""


def hint(comparison: Comparison) -> str | None:
    """A note if imaginary coherence repeats no more of the findings than chance might.

    It costs less than the coherence itself did, so it is computed if it is not stored.
    """
    measure, table = comparison.quantity.measure, comparison.table
    if (measure.excess_of or measure.name) not in _MIXED or not table["significant"].any():
        return None
    question = replace(
        comparison.question, measure="imaginary_coherence", correction="none", cluster_p=None
    )
    try:
        lagged = compare(comparison.cohort, question)
    except BrainSyncError as error:
        return f"Whether this result shows only at zero lag could not be checked. {error}"
    both = table.assign(way=comparison.direction)[table["significant"]].merge(
        lagged.table.assign(way=lagged.direction), on=list(comparison.dims), suffixes=("", "_lag")
    )
    n = len(both)
    repeated = int((both["significant_lag"] & (both["way"] * both["way_lag"] >= 0)).sum())
    # Links are not independent, so this tail is a rule of thumb and is never shown as a p.
    if not n or (repeated and special.bdtrc(repeated - 1, n, ALPHA) < ALPHA * 1.001):
        return None
    return (
        "This result may rest on coherence at zero lag. Imaginary coherence, which ignores zero "
        f"lag, repeats {repeated or 'none'} of its {count(n, 'significant test')} (same direction, "
        f"uncorrected p < {ALPHA}). A stronger shared source or the reference would look like "
        "this, but so would a true interaction with little lag. Imaginary coherence is also the "
        "less sensitive measure, so its silence is weak evidence and does not refute the result."
    )
