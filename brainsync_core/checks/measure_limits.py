"""What a measure's own settings can hide, or make look like a finding."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.comparing import kept_links
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.wording import listing, seconds


def unequal_density(people: Arranged) -> Iterator[Caution]:
    """Graph measures follow density, so a rule that lets it vary must show it."""
    quantity = people.quantity
    if quantity.links not in ("surrogate", "adaptive"):
        return
    shares = kept_links.densities(people)
    levels = [
        f"{np.median(own):.0%} ({own.min():.0%} to {own.max():.0%}) in {sample.level}"
        for sample, own in zip(people.samples, shares, strict=True)
    ]
    equal = replace(people.question, links="density", of_max=None)
    yield Caution(
        "The networks differ in density",
        f"The median share of links kept is {listing(levels)}. Graph measures follow that share, "
        "so check a difference at equal density too.",
        remedy=Remedy("Compare at equal density", equal),
    )


def narrow_target(people: Arranged) -> Iterator[Caution]:
    if not people.quantity.measure.needs_sidebands:
        return
    section = people.cohort.settings.coupling
    ((target, (low, high)),) = section.target.items()
    for driver, (_, fastest) in section.drivers.items():
        if people.quantity.part in (None, driver) and high - low < 2 * fastest:
            yield Caution(
                f"{target} is too narrow for {driver}",
                f"{target} is {high - low:g} Hz wide, so it cannot show modulation faster than "
                f"{(high - low) / 2:g} Hz, and {driver} reaches {fastest:g} Hz.",
            )


def before_the_event(comparison: Comparison) -> Iterator[Caution]:
    """The baseline's later half does not count, since wavelets smear a response into it."""
    if "time" not in comparison.dims:
        return
    first = comparison.table["time"][comparison.table["significant"]].min()
    if first < min(float(np.mean(comparison.cohort.settings.events.before)), 0):
        yield Caution(
            "It is there before the event",
            f"The effect is there before the event (at {seconds(first)}). It need not be a "
            "response: a lasting difference, the event before or anticipation would look like "
            "this.",
        )
