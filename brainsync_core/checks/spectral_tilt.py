"""Whether a difference in power comes with a tilt of the whole spectrum."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.measures.power import POWER
from brainsync_core.wording import listing


def _differing(comparison: Comparison) -> list[str]:
    return list(comparison.table["node"][comparison.table["significant"]].unique())


def check(power: Comparison) -> Iterator[Caution]:
    """A caution if the same question finds the exponent to differ at the same places."""
    if not power.quantity.measure.follows_slope or not (places := _differing(power)):
        return
    question = replace(power.question, measure="aperiodic_exponent", band=None, component=None)
    slope, remedy = compare(power.cohort, question), Remedy("Compare the slope", question)
    if power.quantity.measure.split == "band" and power.quantity.measure.analysis is POWER:
        remedy = Remedy("Compare periodic power", replace(power.question, measure="periodic_power"))
    if both := [place for place in _differing(slope) if place in places]:
        yield Caution(
            "May be a tilt of the spectrum",
            "Part of this result may be a tilt of the whole spectrum. The 1/f slope shows an "
            f"effect too, at {listing(both)}, and moves this measure without any change in "
            "a rhythm: see the aperiodic exponent.",
            remedy=remedy,
        )
