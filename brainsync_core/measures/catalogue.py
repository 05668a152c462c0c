"""Every measure, by name."""

from brainsync_core.errors import unknown
from brainsync_core.measures import (
    coherence,
    coupling,
    entropy,
    granger,
    modulation,
    power,
    power_ratios,
    spectral_shape,
    synchrony,
)
from brainsync_core.measures.definition import Measure

FAMILIES = {
    "band_power": (*power.MEASURES, *power_ratios.MEASURES, *spectral_shape.MEASURES),
    "coherence": (*coherence.MEASURES, *synchrony.MEASURES),
    "coupling": (*coupling.MEASURES, *modulation.MEASURES),
    "information_flow": (*granger.MEASURES, *entropy.MEASURES),
}
"""Each is named after the page that shows it."""
CATALOGUE = {measure.name: measure for family in FAMILIES.values() for measure in family}


def family_of(name: str) -> str:
    return next(family for family, measures in FAMILIES.items() if CATALOGUE[name] in measures)


def find_measure(name: str) -> Measure:
    if name not in CATALOGUE:
        raise unknown("measure", name, CATALOGUE)
    return CATALOGUE[name]
