"""Degrees and who links to whom. Weights have shape (n_networks, source, target)."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.graphs.centrality import total
from brainsync_core.graphs.weights import checked, ratio


def degree(weights: FloatArray, directed: bool) -> FloatArray:
    return total(1.0 * (weights > 0), directed=directed)


def degree_distribution(weights: FloatArray, directed: bool) -> FloatArray:
    """The share of nodes with degree 0, 1, … up to the most possible; in plus out if directed."""
    degrees = degree(checked(weights), directed)
    possible = np.arange((1 + directed) * (weights.shape[-1] - 1) + 1)
    return (degrees[:, :, None] == possible).mean(axis=1)


def neighbour_degree(weights: FloatArray, directed: bool) -> FloatArray:
    either = weights + weights.mT
    return ratio((either * degree(weights, directed)[:, None]).sum(axis=2), either.sum(axis=2))


def assortativity(weights: FloatArray) -> FloatArray:
    """Over links, the correlation of the source's out-strength with the target's in-strength."""
    linked = 1.0 * (weights > 0)
    ends = []
    for axis in (2, 1):
        strength, n_links = weights.sum(axis=axis), linked.sum(axis=axis)
        mean = ratio((strength * n_links).sum(axis=1), n_links.sum(axis=1))[:, None]
        centred = strength - mean
        spread = np.sqrt((centred**2 * n_links).sum(axis=1, keepdims=True))
        # Equal strengths differ by rounding, which must not be correlated.
        ends.append(ratio(centred, spread * (spread > 1e-9 * mean), np.nan))
    return np.vecdot(np.matvec(linked, ends[1]), ends[0]).clip(-1, 1)
