"""Measures built on shortest paths, where a link's length is 1 / weight.

Weights have shape (n_networks, source, target), and zero means no link.
"""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.graphs.weights import ratio


def lengths(weights: FloatArray) -> FloatArray:
    return np.divide(1, weights, out=np.full(weights.shape, np.inf), where=weights > 0)


def distances(weights: FloatArray) -> FloatArray:
    """Floyd–Warshall on many networks at once; infinite where there is no path."""
    n_nodes = weights.shape[-1]
    shortest = lengths(weights)
    shortest[:, np.arange(n_nodes), np.arange(n_nodes)] = 0
    step = max(2**16 // n_nodes**2, 1)  # as many as stay in the processor's cache
    for start in range(0, len(shortest), step):
        some = shortest[start : start + step]
        # NumPy is quick along the axis that is last in memory, so that is made the longest.
        block = np.asfortranarray(some) if len(some) > n_nodes else some
        detour = np.empty_like(block)
        for via in range(n_nodes):
            np.add(block[:, :, via, None], block[:, None, via, :], out=detour)
            np.minimum(block, detour, out=block)
        some[:] = block
    return shortest


def nearness(weights: FloatArray) -> FloatArray:
    """1 / distance; zero where there is no path, and from a node to itself."""
    return ratio(np.ones(1), distances(weights))


def global_efficiency(weights: FloatArray) -> FloatArray:
    n_nodes = weights.shape[-1]
    return nearness(weights).sum(axis=(1, 2)) / max(n_nodes * (n_nodes - 1), 1)


def _path_lengths(weights: FloatArray) -> FloatArray:
    shortest = distances(weights)
    return np.where(shortest < np.inf, shortest, 0)


def path_length(weights: FloatArray) -> FloatArray:
    """The mean distance over the pairs that have a path; NaN where none has."""
    shortest = _path_lengths(weights)
    return ratio(shortest.sum(axis=(1, 2)), (shortest > 0).sum(axis=(1, 2)), np.nan)


def eccentricity(weights: FloatArray) -> FloatArray:
    """The distance to the furthest node reached; NaN in a network with no link.

    A node that reaches none gets its network's largest, since zero would read as the most central.
    """
    furthest = _path_lengths(weights).max(axis=2)
    furthest = np.where(furthest > 0, furthest, furthest.max(axis=1, keepdims=True))
    return np.where(furthest > 0, furthest, np.nan)


def edge_betweenness(weights: FloatArray, directed: bool) -> FloatArray:
    """The share of all pairs' shortest paths that run along each link."""
    n_nodes, traffic = weights.shape[-1], link_traffic(weights)
    traffic = traffic if directed else traffic + traffic.mT
    return traffic.round(9) / max(n_nodes * (n_nodes - 1), 1)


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
