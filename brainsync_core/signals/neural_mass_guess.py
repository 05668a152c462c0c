"""A first estimate of the links between neural masses, whatever each region's own dynamics.

A link enters a region where the region's own noise does. The filter that whitens a region
therefore leaves the source's signal, delayed and times the link's signed weight.
"""

import numpy as np

from brainsync_core.arrays import BoolArray, ComplexArray, FloatArray
from brainsync_core.signals import autoregression
from brainsync_core.signals.joint_model import Network

RATE = 100.0
_ORDER = 20
_LAG = 0.018
"""Seconds: the model's delay, and what its synapses add that a filter at `RATE` cannot undo."""
_PER_WEIGHT = (1 / (5 * RATE)) ** 0.5
"""What a link of weight 1 adds to a whitened sample, beside noise of the model's density."""
_TYPICAL, _POWER = 10.0, 0.7
"""A source's gain varies with its state, so estimates are drawn towards a typical size."""


def _unmixing(data: FloatArray, good: BoolArray) -> FloatArray:
    """Regions' innovations are independent, so what the electrodes' share is mixing."""
    times = np.flatnonzero(autoregression.predictable(good, _ORDER))
    weights = Network.of(data, _ORDER, good).weights
    left = data[:, times] - sum(
        weights[..., lag] @ data[:, times - lag - 1] for lag in range(_ORDER)
    )
    values, vectors = np.linalg.eigh(np.cov(left))
    return vectors / np.sqrt(values) @ vectors.T


def estimate(
    data: FloatArray, good: BoolArray, freqs: FloatArray, cross: ComplexArray
) -> tuple[FloatArray, FloatArray]:
    """Links (target, source) and mixing (electrode, region). `data` is at `RATE`, with SDs of 1."""
    unmixing = _unmixing(data, good)
    mixing = np.linalg.inv(unmixing)
    regions = (unmixing @ data) / (unmixing @ data)[:, good].std(axis=1, keepdims=True)
    model = Network.of(regions, _ORDER, good)
    whitened = (
        -autoregression.response(model.weights, freqs / RATE)
        / np.sqrt(model.variance)[:, None, None]
    )
    sizes = np.sqrt(np.einsum("fii->if", unmixing @ cross @ unmixing.T).real)
    links = (
        np.vecdot((whitened * np.exp(2j * np.pi * _LAG * freqs)).real, sizes)
        / sizes.sum(axis=1)
        / _PER_WEIGHT
    )
    np.fill_diagonal(links, 0)
    return np.sign(links) * _TYPICAL * np.abs(
        links / _TYPICAL
    ) ** _POWER, mixing / mixing.diagonal()
