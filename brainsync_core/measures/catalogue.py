"""Every measure, by name."""

from brainsync_core.errors import unknown
from brainsync_core.measures import (
    band_flow,
    coherence,
    complexity,
    coupling,
    entropy,
    event_band_flow,
    event_flow,
    granger,
    microstates,
    modulation,
    neural_mass,
    peaks,
    power,
    power_ratios,
    responses,
    set_synchrony,
    spectral_shape,
    steady_state,
    synchrony,
    trial_coupling,
    trial_locking,
)
from brainsync_core.measures.definition import Measure

FAMILIES = {
    "band_power": (*power.MEASURES, *power_ratios.MEASURES, *spectral_shape.MEASURES),
    "coherence": (*coherence.MEASURES, *synchrony.MEASURES),
    "coupling": (*coupling.MEASURES, *modulation.MEASURES),
    "information_flow": (
        *granger.MEASURES,
        *entropy.MEASURES,
        *band_flow.MEASURES,
        *neural_mass.MEASURES,
    ),
    "complexity": (*complexity.MEASURES, *microstates.MEASURES),
    "events": (
        *responses.MEASURES,
        *peaks.MEASURES,
        *steady_state.MEASURES,
        *trial_locking.MEASURES,
        *trial_coupling.MEASURES,
        *set_synchrony.MEASURES,
        *event_flow.MEASURES,
        *event_band_flow.MEASURES,
    ),
}
"""Each is named after the page that shows it."""
CATALOGUE = {measure.name: measure for family in FAMILIES.values() for measure in family}


def family_of(name: str) -> str:
    return next(family for family, measures in FAMILIES.items() if CATALOGUE[name] in measures)


def find_measure(name: str) -> Measure:
    if name not in CATALOGUE:
        raise unknown("measure", name, CATALOGUE)
    return CATALOGUE[name]
