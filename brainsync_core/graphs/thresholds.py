"""Which links of a network to keep. Weights have shape (..., source, target)."""

import numpy as np

from brainsync_core.arrays import FloatArray

RULES = {
    "all": "all links",
    "surrogate": "above surrogates",
    "density": "strongest share",
    "adaptive": "near the strongest",
    "sweep": "sweep of density",
}
DEFAULT_DENSITY = 0.3
DEFAULT_OF_MAX = 0.65
"""Where de Tommaso et al. found their graph measures level off."""
SWEEP = tuple(step / 20 for step in range(1, 11))


def without_self_links(weights: FloatArray) -> FloatArray:
    return np.where(np.eye(weights.shape[-1], dtype=bool), 0.0, weights)


def strongest(weights: FloatArray, density: float, *, directed: bool) -> FloatArray:
    """Keep each network's strongest share of the possible links. Ties go to the earlier link."""
    n_nodes = weights.shape[-1]
    possible = ~np.eye(n_nodes, dtype=bool)
    rows, columns = np.nonzero(possible if directed else np.triu(possible))
    links = weights[..., rows, columns]
    weakest = np.argsort(-links, axis=-1, kind="stable")[..., round(density * len(rows)) :]
    np.put_along_axis(links, weakest, 0, axis=-1)
    kept = np.zeros_like(weights)
    kept[..., rows, columns] = links
    return kept if directed else kept + kept.mT


def near_strongest(weights: FloatArray, of_max: float) -> FloatArray:
    """Keep the links that reach this share of their network's strongest (de Tommaso, §4.3)."""
    links = without_self_links(weights)
    return links * (links >= of_max * links.max(axis=(-2, -1), keepdims=True))


def scaled(weights: FloatArray, total: float) -> FloatArray:
    """Each matrix sums to `total` (Ricci 2023, §4.3.2). An empty network stays empty."""
    links = np.maximum(without_self_links(weights), 0)
    sums = links.sum(axis=(-2, -1), keepdims=True)
    return total * links / np.where(sums > 0, sums, 1)


def area_of_sweep(curve: FloatArray) -> FloatArray:
    """The area under the first axis, over the sweep's width so that it keeps the curve's unit."""
    return np.asarray(np.trapezoid(curve, SWEEP, axis=0)) / (SWEEP[-1] - SWEEP[0])
