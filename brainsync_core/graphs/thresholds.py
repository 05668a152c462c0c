"""Which links of a network to keep. Weights have shape (..., source, target)."""

import numpy as np

from brainsync_core.arrays import FloatArray

DEFAULT_DENSITY = 0.3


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
