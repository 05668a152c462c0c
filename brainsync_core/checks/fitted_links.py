"""How far a fitted model's links can be believed."""

from collections.abc import Iterator

from brainsync_core.checks.caution import Caution
from brainsync_core.comparing.arranging import Arranged

RECOVERY = {"alone": (0.0, 0.0, 0.82), "mixed and noisy": (0.3, 0.3, 0.73)}
"""Noise, mixing and the correlation with the true weights, from the benchmark `fit`."""
HALVES = 0.78
"""The median correlation between a real recording's halves, from the benchmark `fit-real`."""


def check(people: Arranged) -> Iterator[Caution]:
    if people.quantity.measure.of_neural_masses:
        alone, mixed = (r for *_, r in RECOVERY.values())
        yield Caution(
            f"A model's links: recovered at r = {mixed:.2f} in simulation",
            "In simulated networks, fitted weights correlate with the true ones at r = "
            f"{alone:.2f}, and at {mixed:.2f} with volume conduction and noise. On real EEG, the "
            f"two halves of a minute agree at r = {HALVES:.2f}. A good fit does not prove its "
            "links, and a signal of the other polarity turns excitation into inhibition.",
        )
