"""Signals that keep each channel's own character and lose any relation between channels."""

import numpy as np

from brainsync_core.arrays import ComplexArray
from brainsync_core.signals.phases import turn


def random_phases(spectrum: ComplexArray, rng: np.random.Generator) -> ComplexArray:
    """The spectrum of a Fourier surrogate, drawn apart for each channel."""
    return spectrum * turn(rng.uniform(-np.pi, np.pi, spectrum.shape))


def chance_level(n_surrogates: int) -> float:
    """How often a value with nothing behind it exceeds the largest of `n_surrogates`."""
    return 1 / (n_surrogates + 1)
