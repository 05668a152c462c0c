"""The limits of an answer about the cortex, in words."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks.caution import Caution, Remedy, note
from brainsync_core.checks.flow_validity import reversed_in_time
from brainsync_core.cohort import head_model
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.signals import atlas
from brainsync_core.wording import listing


def cap(people: Arranged) -> Iterator[Caution]:
    if not people.cohort.inverse:
        return
    standard, enough = people.cohort.standard, head_model.ENOUGH
    if (n := len(standard.channels)) < enough:
        yield Caution(
            f"Only {n} electrodes",
            f"With under {enough} electrodes, trust lobes and not regions. These {n} hold at most "
            f"{n - 1} independent signals, for {len(atlas.REGIONS)} regions.",
        )
    if bare := head_model.uncovered(standard):
        yield Caution(
            "A gap in the cap",
            f"No electrode lies near {listing(bare)}, so the regions beneath are extrapolated.",
        )


def leakage(people: Arranged) -> Iterator[Caution]:
    measure, question = people.quantity.measure, people.question
    if not people.cohort.inverse or not measure.is_network or measure.zero_lag == "ignored":
        return
    instead, remedy = "imaginary coherence or the weighted phase lag index", None
    if measure.is_flow:
        instead = "time-reversed Granger causality"
        if not question.metric:
            remedy = Remedy("Compare time-reversed flow", reversed_in_time(question))
    elif measure.zero_lag == "raises":
        lagged = replace(question, measure="imaginary_coherence")
        remedy = Remedy("Compare imaginary coherence", lagged)
    yield Caution(
        "Regions leak into each other",
        "Each region's signal holds much of its neighbours', at zero lag, so a link can change "
        f"when only power does. Check this result with {instead}: zero lag cannot raise that.",
        remedy=remedy,
    )


def blur(cohort: Cohort) -> Iterator[Caution]:
    if cohort.inverse:
        yield note("Regions are blurred", overall(cohort))


def overall(cohort: Cohort) -> str:
    assert cohort.inverse
    table = head_model.resolution(cohort.inverse).table
    return (
        f"With these {len(cohort.standard.channels)} electrodes on a template head, a typical "
        f"region's signal is {table['own'].median():.0%} its own, and "
        f"{(table['own'] + table['neighbours']).median():.0%} its own or its neighbours'. Read a "
        "region's name as the middle of a wider patch."
    )


def at_row(comparison: Comparison, index: int) -> str:
    """How well the row's region, or its link's two ends, can be told from others."""
    cohort, row = comparison.cohort, naming.row_at(comparison, index)
    assert cohort.inverse
    found = head_model.resolution(cohort.inverse)
    node, source, target = (row.get(dim) for dim in ("node", "source", "target"))
    if node in atlas.REGIONS:
        own = found.table.loc[node]
        return (
            f"The signal of {node} is about {own['own']:.0%} its own and {own['neighbours']:.0%} "
            f"its neighbours'; it is hardest to tell from {own['most_like']} (r = {own['r']:.2f})."
        )
    if source != target and source in atlas.REGIONS and target in atlas.REGIONS:
        alike = found.likeness.loc[source, target]
        return f"Leakage alone would correlate {source} and {target} by {alike:.2f}."
    return overall(cohort)
