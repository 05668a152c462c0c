"""Every graph measure, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import unknown
from brainsync_core.graphs import centrality, paths
from brainsync_core.graphs.thresholds import strongest, without_self_links


@dataclass(frozen=True)
class Metric:
    label: str
    explanation: str
    compute: Callable[[FloatArray, bool], FloatArray]
    """Weights (n_networks, source, target), and whether they are directed, to scores."""
    sparse: bool = False
    """It is computed on each network's strongest links only."""
    unit: str | None = ""
    """None where it has the unit of the links."""
    scope: Literal["node", "network", "link"] = "node"
    """What has a score: shape (n_networks, node), (n_networks,) or (n_networks, source, target)."""
    needs_direction: bool = False
    """It says nothing of an undirected network."""


METRICS = {
    "strength": Metric(
        "strength",
        "The sum of the weights of a node's links.",
        lambda w, directed: centrality.total(w, directed=directed),
        unit=None,
    ),
    "in_strength": Metric(
        "in-strength",
        "The sum of the weights that reach a node.",
        lambda w, _: w.sum(axis=1),
        unit=None,
    ),
    "out_strength": Metric(
        "out-strength",
        "The sum of the weights that leave a node.",
        lambda w, _: w.sum(axis=2),
        unit=None,
    ),
    "net_flow": Metric(
        "net flow",
        "The weight that leaves a node less the weight that reaches it: above zero for a sender.",
        lambda w, _: (w - w.mT).sum(axis=2),
        unit=None,
        needs_direction=True,
    ),
    "degree": Metric(
        "degree",
        "The number of a node's links that are among the network's strongest.",
        lambda w, directed: centrality.total(1.0 * (w > 0), directed=directed),
        sparse=True,
        unit="links",
    ),
    "in_degree": Metric(
        "in-degree",
        "The number of the network's strongest links that reach a node.",
        lambda w, _: (w > 0).sum(axis=1, dtype=float),
        sparse=True,
        unit="links",
    ),
    "out_degree": Metric(
        "out-degree",
        "The number of the network's strongest links that leave a node.",
        lambda w, _: (w > 0).sum(axis=2, dtype=float),
        sparse=True,
        unit="links",
    ),
    "betweenness": Metric(
        "betweenness",
        "The share of the shortest paths between other nodes that pass through a node.",
        lambda w, _: paths.betweenness(w),
        sparse=True,
    ),
    "closeness": Metric(
        "closeness",
        "How short the paths to a node are, from the nodes that can reach it.",
        lambda w, _: paths.closeness(w),
        sparse=True,
        unit=None,
    ),
    "eigenvector": Metric(
        "eigenvector centrality",
        "High for a node with strong links from other central nodes.",
        lambda w, _: centrality.eigenvector(w),
    ),
    "hubness": Metric(
        "hubness",
        "High for a node that sends strongly to the nodes that receive most (HITS).",
        lambda w, _: centrality.hubness(w),
    ),
    "authority": Metric(
        "authority",
        "High for a node that receives strongly from the nodes that send most (HITS).",
        lambda w, _: centrality.authority(w),
    ),
}


def find_metric(name: str) -> Metric:
    if name not in METRICS:
        raise unknown("metric", name, METRICS)
    return METRICS[name]


def apply_metric(
    metric: Metric, weights: FloatArray, *, directed: bool, density: float | None
) -> FloatArray:
    """Scores for weights of shape (..., source, target); NaN for a network with a missing link."""
    networks = without_self_links(weights).reshape(-1, *weights.shape[-2:])
    broken = ~np.isfinite(networks).all(axis=(1, 2))
    networks[broken] = 0
    if density is not None:
        networks = strongest(networks, density, directed=directed)
    scores = metric.compute(networks, directed)
    scores[broken] = np.nan
    return scores.reshape(*weights.shape[:-2], *scores.shape[1:])
