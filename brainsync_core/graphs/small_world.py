"""Null networks with the same degrees, and small-worldness against them."""

from collections.abc import Iterator

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.graphs import paths, segregation
from brainsync_core.graphs.weights import ratio

N_NULLS = 20
TRIES_PER_LINK = 5


def null_networks(weights: FloatArray, directed: bool) -> FloatArray:
    """Shape (n_networks, N_NULLS, source, target): links swap ends, and weights are shuffled.

    Every network gets the same random numbers, so its nulls do not depend on the rest of the stack.
    """
    linked = weights > 0 if directed else np.triu(weights > 0)
    n_links = linked.sum(axis=(1, 2))
    nulls = np.zeros((len(weights), N_NULLS, *weights.shape[1:]))
    for count in np.unique(n_links[n_links > 0]):
        alike = np.flatnonzero(n_links == count)
        rng = np.random.default_rng(0)
        tails, heads = _rewired(linked[alike], directed, rng)
        order = rng.random((N_NULLS, count)).argsort(axis=1)
        own = weights[alike][linked[alike]].reshape(len(alike), count)
        nulls[alike[:, None, None], np.arange(N_NULLS)[:, None], tails, heads] = own[:, order]
    return nulls if directed else nulls + nulls.mT


def _rewired(linked: np.ndarray, directed: bool, rng: np.random.Generator) -> np.ndarray:
    """Tails and heads, each (n_networks, N_NULLS, link), of networks with equally many links.

    a → b and c → d become a → d and c → b, unless either exists (Maslov and Sneppen 2002).
    """
    n_networks, n_nodes = linked.shape[:2]
    found = np.array(np.nonzero(linked)[1:]).reshape(2, n_networks, -1)
    n_links = found.shape[-1]
    # A row for each end of each link of each null, and a column for each network.
    ends = np.tile(found.transpose(2, 0, 1), (N_NULLS, 1, 1)).reshape(-1, n_networks)
    taken = linked | np.eye(n_nodes, dtype=bool) | (linked.mT & (not directed))
    taken = np.tile(taken.ravel(), N_NULLS)
    start = np.arange(N_NULLS * n_networks).reshape(N_NULLS, -1) * n_nodes**2
    picks = rng.integers(2 * n_links, size=(TRIES_PER_LINK * n_links, 2, N_NULLS))
    picks += np.arange(N_NULLS) * 2 * n_links
    if directed:  # without direction, either end may serve as the tail
        picks &= ~1
    for tails in picks:
        heads = tails ^ 1
        tail, head = ends[tails], ends[heads]
        row, swapped = start + tail * n_nodes, head[::-1]
        blocked = taken[row + swapped]
        stays = blocked[0] | blocked[1]
        new = np.where(stays, head, swapped)
        ends[heads] = new
        taken[row + head], taken[row + new] = False, True
        if not directed:
            column = start + tail
            taken[column + head * n_nodes], taken[column + new * n_nodes] = False, True
    return ends.reshape(N_NULLS, n_links, 2, n_networks).transpose(2, 3, 0, 1)


def nulls_in_batches(
    weights: FloatArray, directed: bool
) -> Iterator[tuple[np.ndarray, FloatArray]]:
    """Which networks, and their nulls, as many at once as fit in memory."""
    step = max(2**22 // (N_NULLS * weights.shape[-1] ** 2), 1)
    order = np.argsort((weights > 0).sum(axis=(1, 2)))
    for start in range(0, len(weights), step):
        some = order[start : start + step]
        yield some, null_networks(weights[some], directed)


def small_worldness(weights: FloatArray, directed: bool) -> FloatArray:
    """(C / C of the nulls) / (L / L of the nulls); NaN where the nulls have no triangle."""
    scores = np.empty(len(weights))
    for some, nulls in nulls_in_batches(weights, directed):
        chance = np.array([[each.mean() for each in _parts(own)] for own in nulls])
        clustering, length = _parts(weights[some])
        scores[some] = ratio(clustering * chance[:, 1], length * chance[:, 0], np.nan)
    return scores


def _parts(weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    return segregation.clustering(weights).mean(axis=1), paths.path_length(weights)
