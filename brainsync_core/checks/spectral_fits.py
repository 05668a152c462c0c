"""Whether the 1/f line fits, and what each person's alpha frequency rests on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy, note
from brainsync_core.cohort import values
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.measures import spectral_shape
from brainsync_core.stats import balance
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import figure, listing, p_value

_POOR_DB, _MANY = 1.5, 0.2


def _counted(people: Arranged, is_so: list[np.ndarray]) -> str:
    levels = zip(people.samples, is_so, strict=True)
    own = [f"{each.sum()} of {len(each)} in {sample.level}" for sample, each in levels]
    return listing(own if people.has_own_levels else [own[0].rpartition(" in ")[0]], most=8)


def poor_fits(people: Arranged) -> Iterator[Caution]:
    if not people.quantity.measure.rests_on_fit or people.cohort.is_table:
        return
    misfit = np.median(
        values.stored(people.cohort, spectral_shape.APART, spectral_shape.MISFIT).data, axis=1
    )
    poor = [sample.of(misfit) > _POOR_DB for sample in people.samples]
    if any(each.any() for each in poor):
        yield Caution(
            "The 1/f line fits poorly",
            f"The 1/f line misses the spectrum by over {_POOR_DB} dB, beyond noise, for "
            f"{_counted(people, poor)}. A knee, muscle or a filter bends it, and a bend can pass "
            "for a rhythm.",
            "could explain" if max(each.mean() for each in poor) > _MANY else "worth knowing",
        )


def own_alpha(people: Arranged) -> Iterator[Caution]:
    cohort, analysis = people.cohort, people.quantity.measure.analysis
    if cohort.is_table or not (analysis is spectral_shape.ALPHA or cohort.is_anchored(analysis)):
        return
    hertz, is_peak = (
        [
            sample.of(values.stored(cohort, spectral_shape.ALPHA, name).data)
            for sample in people.samples
        ]
        for name in (spectral_shape.OWN_ALPHA, spectral_shape.IS_PEAK)
    )
    unclear = [each != 1 for each in is_peak]
    if any(each.any() for each in unclear):
        words = (
            f"There is no clear alpha peak for {_counted(people, unclear)}. Their centre of "
            "gravity stands in, and leans to the middle of the range."
        )
        is_uneven = np.ptp([each.mean() for each in unclear]) > _MANY
        yield (Caution if is_uneven else note)("Some have no clear alpha peak", words)
    p = balance.numbers_differ(hertz, paired=people.paired) if len(hertz) > 1 else 1
    if p < ALPHA and people.quantity.measure.is_network:
        fixed = replace(
            people.question, overrides=(*people.question.overrides, "signals.anchored=false")
        )
        yield Caution(
            "The levels' bands differ",
            "The levels' alpha frequencies differ (medians "
            f"{listing(figure(float(np.nanmedian(x))) for x in hertz)} Hz; {p_value(p)}), and so "
            "do their bands. Slower bands are more coherent by chance.",
            remedy=Remedy("Use fixed bands", fixed),
        )
