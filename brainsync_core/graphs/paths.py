"""Measures built on shortest paths, where a link's length is 1 / weight.

Weights have shape (n_networks, source, target), and zero means no link.
"""

import numpy as np

from brainsync_core.arrays import FloatArray


def lengths(weights: FloatArray) -> FloatArray:
    return np.divide(1, weights, out=np.full(weights.shape, np.inf), where=weights > 0)


def distances(weights: FloatArray) -> FloatArray:
    """Floyd–Warshall on all networks at once; infinite where there is no path."""
    n_nodes = weights.shape[-1]
    shortest = np.where(np.eye(n_nodes, dtype=bool), 0.0, lengths(weights))
    for via in range(n_nodes):
        np.minimum(shortest, shortest[:, :, via, None] + shortest[:, None, via, :], out=shortest)
    return shortest


def closeness(weights: FloatArray) -> FloatArray:
    """Inverse mean distance to a node, scaled by the share of nodes that can reach it."""
    shortest = distances(weights)
    reached = np.isfinite(shortest)
    others, total = reached.sum(axis=1) - 1, np.where(reached, shortest, 0).sum(axis=1)
    return others**2 / np.where(total > 0, total, 1) / max(weights.shape[-1] - 1, 1)


def betweenness(weights: FloatArray) -> FloatArray:
    """The share of shortest paths between other nodes that pass through each node."""
    n_nodes = weights.shape[-1]
    through = link_traffic(weights).sum(axis=1)
    arriving = np.isfinite(distances(weights)).sum(axis=1) - 1
    return np.round(through - arriving, 9) / max((n_nodes - 1) * (n_nodes - 2), 1) + 0.0


def link_traffic(weights: FloatArray) -> FloatArray:
    """How many shortest paths run along each link, a tie shared out evenly (Brandes)."""
    traffic = np.zeros(weights.shape)
    n_nodes = weights.shape[-1]
    for each, length, shortest in zip(traffic, lengths(weights), distances(weights), strict=True):
        tails, heads = np.nonzero(np.isfinite(length))
        reach = shortest[:, heads]
        tight = (shortest[:, tails] + length[tails, heads] <= reach * (1 + 1e-12)) & (
            reach < np.inf
        )
        origins, links = np.nonzero(tight)
        before, after = origins * n_nodes + tails[links], origins * n_nodes + heads[links]
        n_paths = _spread(np.eye(n_nodes).ravel(), before, after)
        share = np.divide(1, n_paths, out=np.zeros_like(n_paths), where=n_paths > 0)
        flow = n_paths[before] * _spread(share, after, before)[after]
        each[tails, heads] = np.bincount(links, flow, len(tails))
    return traffic


def _spread(start: FloatArray, tails: np.ndarray, heads: np.ndarray) -> FloatArray:
    """Sum `start` along every path of an acyclic graph."""
    total = start.copy()
    front: np.ndarray = start
    for _ in range(int(np.sqrt(len(start)))):
        front = np.bincount(heads, front[tails], len(start))
        if not front.any():
            break
        total += front
    return total
