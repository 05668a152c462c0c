"""Graph measures of 40 subjects × 20 densities × 64 nodes, against bctpy."""

from collections.abc import Callable
from functools import partial
from typing import Any

import bct
import numpy as np

from benchmarks.measuring import Result, cpu_seconds
from brainsync_core.arrays import FloatArray
from brainsync_core.graphs import communities, small_world
from brainsync_core.graphs.metrics import METRICS, apply_metric
from brainsync_core.graphs.thresholds import strongest


def _paths(w: FloatArray) -> Any:
    return bct.charpath(bct.distance_wei(bct.invert(w))[0], include_infinite=False)


def _communities(w: FloatArray) -> Any:
    found = [bct.community_louvain(w, seed=seed) for seed in range(communities.N_STARTS)]
    return max(found, key=lambda each: each[1])[0]


def _null(w: FloatArray) -> Any:
    # One round tries each link until it swaps, which is fewer swaps than ours makes.
    null = bct.randmio_und(w, 1, seed=0)[0]
    return bct.clustering_coef_wu(null), _paths(null)


PEERS: dict[str, Callable[[FloatArray], Any]] = {
    "clustering": bct.clustering_coef_wu,
    "transitivity": bct.transitivity_wu,
    "local_efficiency": lambda w: bct.efficiency_wei(w, local=True),
    "global_efficiency": bct.efficiency_wei,
    "path_length": _paths,
    "eccentricity": _paths,
    "modularity": _communities,
    "participation": lambda w: bct.participation_coef(w, _communities(w)),
    "within_module_z": lambda w: bct.module_degree_zscore(w, _communities(w)),
    "edge_betweenness": lambda w: bct.edge_betweenness_wei(bct.invert(w)),
    "assortativity": bct.assortativity_wei,
    "small_worldness": _null,
}


def sweep() -> Result:
    """bctpy is timed on one subject at four densities, and on one null network, and scaled."""
    rng = np.random.default_rng(0)
    places = rng.normal(size=(64, 3))
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    weights = np.exp(-apart / 2) * rng.uniform(0.5, 1, (40, 64, 64))
    stack = np.array([strongest(weights, d, directed=False) for d in np.linspace(0.025, 0.5, 20)])
    subset = stack[2::5, 0]
    own, other = {}, {}
    for name, peer in PEERS.items():
        ours = partial(apply_metric, METRICS[name], stack, directed=False, density=None)
        own[name] = cpu_seconds(ours, 0.1)
        with np.errstate(all="ignore"):
            other[name] = 800 * np.mean([cpu_seconds(partial(peer, w), 0.01) for w in subset])
    other["small_worldness"] *= small_world.N_NULLS
    each = ", ".join(f"{name} {own[name]:.2g} s {other[name] / own[name]:.1f}×" for name in PEERS)
    ours_all, peer_all = sum(own.values()), float(sum(other.values()))
    detail = f"{ours_all:.3g} s against {peer_all:.3g} s, scaled from 4 networks ({each})"
    return Result(peer_all / ours_all, detail)
