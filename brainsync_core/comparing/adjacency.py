"""Which of a comparison's rows lie side by side, for cluster corrections and the NBS."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import template
from brainsync_core.stats import clusters

_ORDERED = ("band", "frequency", "time")


def neighbours(positions: FloatArray) -> BoolArray:
    """Electrodes joined by the triangulation of the scalp, less its long edges round the rim."""
    if len(positions) > 2 and not np.isfinite(positions).all():
        raise BrainSyncError(
            "Clusters need to know which electrodes are neighbours. Give recordings.positions, or "
            "choose the max-statistic correction."
        )
    n = len(positions)
    distance = np.linalg.norm(positions[:, None] - positions, axis=-1)
    joined = np.ones((n, n), bool)
    if n > 3:
        # A point below the head closes the hull, so that no edge runs underneath it.
        corners = ConvexHull(np.vstack([positions, [0, 0, -1]]), qhull_options="QJ").simplices
        edges = np.zeros((n + 1, n + 1), bool)
        edges[corners, np.roll(corners, 1, axis=1)] = True
        joined = (edges | edges.T)[:n, :n]
    np.fill_diagonal(joined, False)
    if n > 2:
        joined &= distance <= 1.6 * np.median(distance[joined])
    return joined


def near_nodes(cohort: Cohort, quantity: Quantity) -> BoolArray:
    """Which of the places that the quantity's rows are named after lie side by side."""
    sets = [list(own) for own in quantity.nodes(cohort).values()]
    if quantity.scope == "network":
        return np.zeros((0, 0), bool)
    if cohort.inverse:
        members = np.array([np.isin(np.arange(len(cohort.nodes)), own) for own in sets])
        return members @ template.neighbours() @ members.T & ~np.eye(len(sets), dtype=bool)
    sums = np.array([cohort.standard.places[own].sum(axis=0) for own in sets])
    return neighbours(sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(1e-9))


def by_neighbours(
    labels: Mapping[str, Sequence[Any]], cells: IntArray, near_nodes: BoolArray, *, undirected: bool
) -> clusters.Connect:
    """Rows are neighbours if they differ by one step along one dimension.

    `cells` are the rows' flat indices in the array that `labels` describes.
    """
    shape = [len(each) for each in labels.values()]
    row = np.full(int(np.prod(shape)), -1)
    row[cells] = np.arange(len(cells))
    grid = row.reshape(shape)
    if undirected:
        grid = np.maximum(grid, grid.swapaxes(-1, -2))
    pairs = [np.zeros((0, 2), int)]
    for axis, dim in enumerate(labels):
        if shape[axis] > 1 and dim != "component":
            near = np.eye(shape[axis], k=1) if dim in _ORDERED else np.triu(near_nodes)
            pairs.append(
                np.stack([grid.take(end, axis).ravel() for end in np.nonzero(near)], axis=1)
            )
    found = np.concatenate(pairs)
    return clusters.by_neighbours(np.unique(np.sort(found[(found >= 0).all(axis=1)]), axis=0))


def by_shared_nodes(labels: Mapping[str, Sequence[Any]], cells: IntArray) -> clusters.Connect:
    """Links are joined by a shared electrode, within one band or component."""
    if "source" not in labels:
        raise BrainSyncError(
            "The network-based statistic needs links, and this question has none. Choose the "
            "cluster correction."
        )
    n_nodes = len(labels["target"])
    network, link = np.divmod(cells, len(labels["source"]) * n_nodes)
    return clusters.by_shared_nodes(network[:, None] * n_nodes + np.c_[np.divmod(link, n_nodes)])
