"""Join rows that pass a threshold into clusters, for many relabellings at once.

All the relabellings of a batch form one large graph, so one search finds every cluster. Rows of
opposite sign never join.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from brainsync_core.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Clusters:
    rows: IntArray
    labels: IntArray
    """The cluster of each of `rows`."""
    weights: FloatArray
    """The mass or the extent of each cluster."""
    largest: FloatArray
    """The heaviest cluster of each relabelling."""

    @classmethod
    def of(
        cls, n_batch: int, batch: IntArray, rows: IntArray, labels: IntArray, each: FloatArray
    ) -> "Clusters":
        weights, largest = np.bincount(labels, each).astype(float), np.zeros(n_batch)
        np.maximum.at(largest, batch, weights[labels])
        return cls(rows, labels, weights, largest)

    def weight_of_rows(self, n_rows: int) -> FloatArray:
        return np.bincount(self.rows, self.weights[self.labels], n_rows).astype(float)

    def numbered_rows(self, n_rows: int) -> IntArray:
        numbers = np.zeros(n_rows, int)
        numbers[self.rows] = 1 + np.argsort(np.argsort(-self.weights, kind="stable"))[self.labels]
        return numbers


Connect = Callable[[FloatArray, float], Clusters]
"""From statistics (n_relabellings, n_rows) and the threshold of entry to their clusters."""


def no_clusters(statistic: FloatArray, entry: float) -> Clusters:
    none = np.zeros(0, int)
    return Clusters(none, none, np.zeros(0), np.zeros(len(statistic)))


def _components(tails: IntArray, heads: IntArray, n_nodes: int) -> IntArray:
    graph = coo_array((np.ones(len(tails), bool), (tails, heads)), shape=(n_nodes, n_nodes))
    return connected_components(graph, directed=False)[1] if n_nodes else np.zeros(0, int)


def by_neighbours(pairs: IntArray) -> Connect:
    """Cluster mass (Maris and Oostenveld 2007). `pairs`, shape (n, 2), lists neighbouring rows."""
    one, other = pairs.T

    def connect(statistic: FloatArray, entry: float) -> Clusters:
        n_batch = len(statistic)
        sign = ((statistic > entry).view(np.int8) - (statistic < -entry).view(np.int8)).T.copy()
        passed = np.flatnonzero(sign)
        number = np.empty(sign.size, np.int32)
        number[passed] = np.arange(len(passed))
        pair, at = np.divmod(np.flatnonzero(sign[one] * sign[other] > 0), n_batch)
        ends = number[one[pair] * n_batch + at], number[other[pair] * n_batch + at]
        rows, batch = np.divmod(passed, n_batch)
        labels = _components(*ends, len(passed))
        return Clusters.of(n_batch, batch, rows, labels, np.abs(statistic[batch, rows]))

    return connect


def by_shared_nodes(ends: IntArray) -> Connect:
    """The network-based statistic (Zalesky et al. 2010): a component's number of links.

    `ends`, shape (n_rows, 2), gives the two nodes of each row.
    """
    n_nodes = int(ends.max()) + 1

    def connect(statistic: FloatArray, entry: float) -> Clusters:
        batch, rows = np.divmod(np.flatnonzero(np.abs(statistic) > entry), statistic.shape[1])
        offset = (2 * batch + (statistic[batch, rows] > 0)) * n_nodes
        tails, heads = offset + ends[rows, 0], offset + ends[rows, 1]
        labels = _components(tails, heads, 2 * len(statistic) * n_nodes)[tails]
        return Clusters.of(len(statistic), batch, rows, labels, np.ones(len(rows)))

    return connect
