"""Every graph measure, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from brainsync_core.arrays import FloatArray, by_rows
from brainsync_core.errors import unknown
from brainsync_core.graphs import (
    centrality,
    communities,
    degrees,
    motifs,
    paths,
    segregation,
    small_world,
)
from brainsync_core.graphs.thresholds import strongest, without_self_links
from brainsync_core.graphs.weights import checked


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
    undefined: str = ""
    """When it has no value, if ever."""
    method: str = ""
    """What a methods section must add to its name."""
    seconds: float = 0.0001
    """Rough time for one network of 64 nodes."""

    @property
    def name(self) -> str:
        return next(name for name, each in METRICS.items() if each is self)


_LOUVAIN = (
    f"Communities were the best of {communities.N_STARTS} Louvain searches in each network "
    "(Blondel et al. 2008)."
)
_REACHED = "A link's length was 1 / weight, and pairs with no path were left out."
_NULLS = (
    f"Clustering and path length were divided by their means over {small_world.N_NULLS} random "
    f"networks with the same degrees and shuffled weights (Humphries and Gurney 2008). {_REACHED}"
)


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
        degrees.degree,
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
        seconds=0.006,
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
        seconds=0.0016,
    ),
    "hubness": Metric(
        "hubness",
        "High for a node that sends strongly to the nodes that receive most (HITS).",
        lambda w, _: centrality.hubness(w),
        seconds=0.0016,
    ),
    "authority": Metric(
        "authority",
        "High for a node that receives strongly from the nodes that send most (HITS).",
        lambda w, _: centrality.authority(w),
        seconds=0.0016,
    ),
    "clustering": Metric(
        "clustering",
        "How often, and how strongly, a node's neighbours are linked to each other.",
        lambda w, _: segregation.clustering(w),
        sparse=True,
    ),
    "local_efficiency": Metric(
        "local efficiency",
        "How short the paths between a node's neighbours are without that node.",
        lambda w, _: segregation.local_efficiency(w),
        sparse=True,
        seconds=0.004,
    ),
    "eccentricity": Metric(
        "eccentricity",
        "The length of the shortest path to the furthest node that a node can reach.",
        lambda w, _: paths.eccentricity(w),
        method=_REACHED,
        sparse=True,
        unit="1 / weight",
        undefined="a network with no link at this threshold",
    ),
    "participation": Metric(
        "participation",
        "How evenly a node's links are spread over the communities: 0 if all stay in one.",
        communities.participation,
        method=_LOUVAIN,
        sparse=True,
        seconds=0.025,
    ),
    "within_module_z": Metric(
        "within-module z-score",
        "A node's strength inside its community, against that of the other members.",
        communities.within_module_z,
        method=_LOUVAIN,
        sparse=True,
        seconds=0.025,
    ),
    "neighbour_degree": Metric(
        "neighbour degree",
        "The mean degree of a node's neighbours, weighted by its links to them.",
        degrees.neighbour_degree,
        sparse=True,
        unit="links",
    ),
    "edge_betweenness": Metric(
        "edge betweenness",
        "The share of all shortest paths that run along a link.",
        paths.edge_betweenness,
        sparse=True,
        scope="link",
        seconds=0.004,
    ),
    "transitivity": Metric(
        "transitivity",
        "How often, and how strongly, two links that share a node are closed into a triangle.",
        lambda w, _: segregation.transitivity(w),
        sparse=True,
        scope="network",
    ),
    "global_efficiency": Metric(
        "global efficiency",
        "The mean of 1 / distance over all pairs of nodes; a pair with no path counts as zero.",
        lambda w, _: paths.global_efficiency(w),
        sparse=True,
        unit=None,
        scope="network",
    ),
    "path_length": Metric(
        "path length",
        "The mean distance between nodes that have a path. A network in pieces can seem short.",
        lambda w, _: paths.path_length(w),
        method=_REACHED,
        sparse=True,
        unit="1 / weight",
        scope="network",
        undefined="a network with no link at this threshold",
    ),
    "small_worldness": Metric(
        "small-worldness",
        "Clustering over path length, each relative to random networks with the same degrees.",
        small_world.small_worldness,
        method=_NULLS,
        sparse=True,
        scope="network",
        undefined="too few links at this threshold for random networks to have a triangle",
        seconds=0.07,
    ),
    "modularity": Metric(
        "modularity",
        "How much more of the weight lies inside communities than chance would put there.",
        communities.modularity,
        method=_LOUVAIN,
        sparse=True,
        scope="network",
        seconds=0.02,
    ),
    "assortativity": Metric(
        "assortativity",
        "Above zero where strong nodes link to strong nodes, below where they link to weak ones.",
        lambda w, _: degrees.assortativity(w),
        sparse=True,
        scope="network",
        undefined="a network whose linked nodes are all equally strong at this threshold",
    ),
}
METRICS |= {
    f"motif_{motif.key}": Metric(
        f"{motif.name} motif share",
        f"The share of connected triples of nodes that are linked as {motif.drawn}.",
        partial(motifs.share, motif),
        sparse=True,
        scope="network",
        needs_direction=motif.directed,
        undefined="a network with no three connected nodes at this threshold",
    )
    for motif in motifs.MOTIFS
}
METRICS |= {
    f"motif_{motif.key}_z": Metric(
        f"{motif.name} motif z-score",
        f"How many SDs more often three nodes are linked as {motif.drawn} than in random networks "
        "with the same degrees.",
        partial(motifs.z_score, motif),
        sparse=True,
        scope="network",
        needs_direction=motif.directed,
        seconds=0.025,
        undefined="a motif whose count is the same in every null network",
        method=f"The motif's count was standardised by those in {small_world.N_NULLS} random "
        "networks with the same degrees.",
    )
    for motif in motifs.MOTIFS
}


def find_metric(name: str) -> Metric:
    if name not in METRICS:
        raise unknown("metric", name, METRICS)
    return METRICS[name]


def apply_metric(
    metric: Metric, weights: FloatArray, *, directed: bool, density: float | None
) -> FloatArray:
    """Scores for weights of shape (..., source, target); NaN for a network with a missing link."""

    def score(some: FloatArray) -> FloatArray:
        networks = without_self_links(some)
        broken = ~np.isfinite(networks).all(axis=(1, 2))
        networks[broken] = 0
        networks = checked(networks)  # before a threshold hides a negative weight
        if density is not None:
            networks = np.ascontiguousarray(strongest(networks, density, directed=directed))
        found = metric.compute(networks, directed)
        found[broken] = np.nan
        return found

    # The quick ones wait for memory, so they take as many as stay in the processor's cache.
    at_once = 2**15 if metric.seconds < 0.001 else 2**22
    scores = by_rows(score, weights.reshape(-1, *weights.shape[-2:]), at_once)
    return scores.reshape(weights.shape[:-2] + scores.shape[1:])
