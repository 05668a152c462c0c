"""Communities, and each node's place in them. Weights have shape (n_networks, source, target)."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.graphs.weights import checked, ratio

N_STARTS = 5
_GAIN = 1e-12
"""Less than this is rounding."""


def communities(weights: FloatArray, directed: bool) -> np.ndarray:
    """Each node's community, from 0 for the largest; shape (n_networks, node).

    The best of a few Louvain searches in fixed orders, so a network always gives the same answer.
    One formula serves with and without direction. A node with no link is a community of its own.
    """
    surplus = _surplus(checked(weights))
    n_nodes = surplus.shape[-1]
    gains = (surplus + surplus.mT) * ~np.eye(n_nodes, dtype=bool)
    best, highest = np.zeros(surplus.shape[:2], int), np.full(len(surplus), -np.inf)
    rng = np.random.default_rng(0)
    for _ in range(N_STARTS):
        labels = _search(gains, rng.permutation(n_nodes))
        quality = _within(surplus, labels)
        better = quality > highest + _GAIN
        best[better], highest[better] = labels[better], quality[better]
    return _by_size(best)


def _surplus(weights: FloatArray) -> FloatArray:
    """Each link's share of the weight, less what the strengths of its ends predict."""
    share = ratio(weights, weights.sum(axis=(1, 2), keepdims=True))
    return share - share.sum(axis=2, keepdims=True) * share.sum(axis=1, keepdims=True)


def _together(labels: np.ndarray) -> np.ndarray:
    return labels[:, :, None] == labels[:, None, :]


def _members(labels: np.ndarray) -> FloatArray:
    return np.eye(labels.shape[1])[labels]


def _within(surplus: FloatArray, labels: np.ndarray) -> FloatArray:
    return (surplus * _together(labels)).sum(axis=(1, 2))


def _search(gains: FloatArray, order: np.ndarray) -> np.ndarray:
    """Move nodes, then whole communities, until neither raises the modularity."""
    nodes = np.arange(len(order))
    labels = np.tile(nodes, (len(gains), 1))
    active = np.arange(len(gains))
    while len(active):
        own = gains[active]
        moved = _move(own, labels[active], order)
        members = _members(moved)
        between = members.mT @ own @ members
        between[:, nodes, nodes] = 0
        merged = _move(between, np.tile(nodes, (len(active), 1)), order)
        labels[active] = np.take_along_axis(merged, moved, axis=1)
        active = active[(merged != nodes).any(axis=1)]
    return labels


def _move(gains: FloatArray, labels: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Give each node in turn its best community, in all networks at once, until none moves."""
    active, n_nodes = np.flatnonzero((gains > _GAIN).any(axis=(1, 2))), len(order)
    while len(active):
        offset = np.arange(len(active)) * n_nodes
        slots = labels[active] + offset[:, None]
        for node in order:
            pull = np.bincount(slots.ravel(), gains[active, node].ravel(), slots.size)
            best = pull.reshape(slots.shape).argmax(axis=1) + offset
            now = slots[:, node]
            slots[:, node] = np.where(pull[best] > pull[now] + _GAIN, best, now)
        slots -= offset[:, None]
        changed = (slots != labels[active]).any(axis=1)
        labels[active] = slots
        active = active[changed]
    return labels


def _by_size(labels: np.ndarray) -> np.ndarray:
    together = _together(labels)
    keys = together.argmax(axis=2) - together.sum(axis=2) * labels.shape[1]
    ranks = [np.unique(each, return_inverse=True)[1] for each in keys]
    return np.array(ranks, int).reshape(labels.shape)


def modularity(weights: FloatArray, directed: bool) -> FloatArray:
    # Rounding makes one community of everything exactly zero, which a rank test sees as a tie.
    return _within(_surplus(weights), communities(weights, directed)).round(12) + 0.0


def participation(weights: FloatArray, directed: bool) -> FloatArray:
    to_each = (weights + weights.mT) @ _members(communities(weights, directed))
    shares = ratio(to_each, to_each.sum(axis=2, keepdims=True))
    return (shares * (1 - shares)).sum(axis=2)


def within_module_z(weights: FloatArray, directed: bool) -> FloatArray:
    together = _together(communities(weights, directed))
    inside, sizes = ((weights + weights.mT) * together).sum(axis=2), together.sum(axis=2)
    mean = (together * inside[:, None]).sum(axis=2) / sizes
    spread = np.sqrt((together * (inside - mean)[:, None] ** 2).sum(axis=2) / sizes)
    return ratio(inside - mean, spread * (spread > 1e-9 * mean))
