"""Plain ways to the same numbers. The tests hold the kernels to these too."""

from collections.abc import Callable
from itertools import product

import networkx as nx
import numpy as np

from brainsync_core.arrays import FloatArray, IntArray


def wave_numbers(n_phases: int) -> IntArray:
    """One of each pair k, −k with entries from −2 to 2."""
    return np.array([k for k in product(range(-2, 3), repeat=n_phases) if k > (0,) * n_phases])


def infer_link(
    phases: FloatArray, velocity: FloatArray, step: float, tolerance: float = 1e-5
) -> FloatArray:
    """Dynamical Bayesian inference of one link, iterated from a flat prior.

    `phases` are midpoints, shape (n_phases, n_times), the target's last. The result holds the
    constant, then the cosines and the sines of `wave_numbers`.
    """
    k = wave_numbers(len(phases))
    angles = k @ phases
    cos, sin = np.cos(angles), np.sin(angles)
    basis = np.vstack([np.ones_like(velocity), cos, sin])
    slope = np.concatenate([[0], -k[:, -1] * sin.sum(axis=1), k[:, -1] * cos.sum(axis=1)])
    gram, pull = basis @ basis.T, basis @ velocity
    fit = np.zeros(len(basis))
    for _ in range(100):
        noise = step * np.mean((velocity - fit @ basis) ** 2)
        previous = fit
        fit = np.linalg.solve(step / noise * gram, step / noise * pull - step / 2 * slope)
        if np.abs(fit - previous).max() < tolerance:
            break
    return fit


def graph_of(weights: FloatArray, *, directed: bool) -> nx.Graph:
    graph = nx.from_numpy_array(weights, create_using=nx.DiGraph if directed else nx.Graph)
    for _, _, link in graph.edges(data=True):
        link["length"] = 1 / link["weight"]
    return graph


NETWORKX: dict[str, Callable[[nx.Graph], dict[int, float]]] = {
    "strength": lambda g: dict(g.degree(weight="weight")),
    "in_strength": lambda g: dict(g.to_directed(as_view=True).in_degree(weight="weight")),
    "out_strength": lambda g: dict(g.to_directed(as_view=True).out_degree(weight="weight")),
    "degree": lambda g: dict(g.degree()),
    "betweenness": lambda g: nx.betweenness_centrality(g, weight="length"),
    "closeness": lambda g: nx.closeness_centrality(g, distance="length"),
    "eigenvector": lambda g: nx.eigenvector_centrality(g, 100_000, 1e-10, weight="weight"),
    "hubness": lambda g: nx.hits(g, 1000, 1e-10)[0],
    "authority": lambda g: nx.hits(g, 1000, 1e-10)[1],
}
