"""How tightly a node's neighbours are linked. Weights have shape (n_networks, source, target).

Weights count relative to their network's largest. The directed formulas (Fagiolo 2007) reduce to
the undirected ones on a symmetric matrix.
"""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.graphs import paths
from brainsync_core.graphs.weights import ratio


def _roots(weights: FloatArray) -> FloatArray:
    linked, roots = np.flatnonzero(weights > 0), np.zeros(weights.shape)
    roots.ravel()[linked] = np.cbrt(weights.take(linked))
    largest = roots.max(axis=(1, 2), keepdims=True)
    return np.divide(roots, np.where(largest > 0, largest, 1), out=roots)


def _possible(weights: FloatArray) -> FloatArray:
    """How many triangles each node's links could close."""
    linked = (weights > 0).view(np.int8)
    either = linked + linked.mT
    degree, squares = (each.sum(axis=2, dtype=np.int16) for each in (either, either * either))
    return degree.astype(float) ** 2 - squares


def _triangles(weights: FloatArray) -> FloatArray:
    roots = _roots(weights)
    either = roots + roots.mT
    return np.vecdot(either @ either, either) / 2


def clustering(weights: FloatArray) -> FloatArray:
    return ratio(_triangles(weights), _possible(weights))


def transitivity(weights: FloatArray) -> FloatArray:
    return ratio(_triangles(weights).sum(axis=1), _possible(weights).sum(axis=1))


def local_efficiency(weights: FloatArray) -> FloatArray:
    """The weighted form of Wang et al. (2017), as in the Brain Connectivity Toolbox."""
    roots = _roots(weights)
    either = roots + roots.mT
    sizes = (either > 0).sum(axis=2)
    total = np.zeros(sizes.shape)
    # Neighbourhoods of one size stack, whichever network they come from.
    for size in np.unique(sizes[sizes > 1]):
        found = np.argwhere(sizes == size)
        step = max(2**18 // size**2, 1)
        for start in range(0, len(found), step):
            network, node = found[start : start + step].T
            links = either[network, node]
            near = np.nonzero(links)[1].reshape(-1, size)
            among = roots[network[:, None, None], near[:, :, None], near[:, None, :]]
            own = np.take_along_axis(links, near, axis=1)
            reach = (paths.nearness(among) * own[:, None, :]).sum(axis=2)
            total[network, node] = (reach * own).sum(axis=1)
    return ratio(total, _possible(weights))
