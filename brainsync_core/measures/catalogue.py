"""Every measure, by name."""

from brainsync_core.errors import unknown
from brainsync_core.measures import coherence, coupling, power
from brainsync_core.measures.definition import Measure

CATALOGUE = {
    measure.name: measure for family in (power, coherence, coupling) for measure in family.MEASURES
}


def find_measure(name: str) -> Measure:
    if name not in CATALOGUE:
        raise unknown("measure", name, CATALOGUE)
    return CATALOGUE[name]
