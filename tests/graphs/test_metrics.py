import networkx as nx
import numpy as np
import pytest

from benchmarks.peers import NETWORKX, graph_of
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import METRICS, apply_metric, find_metric
from brainsync_core.graphs.thresholds import strongest


def networks(kind, directed):
    rng = np.random.default_rng(1)
    weights = rng.uniform(0.1, 1, (4, 12, 12))
    if kind == "tied":  # powers of two, so that NetworkX's exact comparison sees the ties too
        weights = 2.0 ** rng.integers(-1, 1, weights.shape)
    if kind != "full":
        weights *= rng.random(weights.shape) < (0.8 if kind == "disconnected" else 0.4)
    if kind == "disconnected":
        piece = np.array([0] * 7 + [1] * 4 + [2])
        weights *= piece[:, None] == piece
    upper = np.triu(weights, 1)
    return upper + (np.tril(weights, -1) if directed else upper.mT)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("kind", ["full", "sparse", "tied", "disconnected"])
@pytest.mark.parametrize("name", NETWORKX)
def test_centrality_equals_networkx(name, kind, directed):
    weights = networks(kind, directed)
    scores = apply_metric(METRICS[name], weights, directed=directed, density=None)
    for network, ours in zip(weights, scores, strict=True):
        theirs = NETWORKX[name](graph_of(network, directed=directed))
        assert ours == pytest.approx([theirs[node] for node in range(12)], abs=1e-6)


def test_equal_paths_share_their_traffic_despite_rounding():
    lattice = nx.to_numpy_array(nx.grid_2d_graph(4, 4))
    ours = apply_metric(METRICS["betweenness"], 0.3 * lattice, directed=False, density=None)
    assert ours == pytest.approx(
        list(nx.betweenness_centrality(nx.from_numpy_array(lattice)).values())
    )


@pytest.mark.parametrize("n_nodes", [3, 19, 64])
def test_the_end_of_a_one_way_chain_takes_all_eigenvector_centrality(n_nodes):
    scores = apply_metric(METRICS["eigenvector"], np.eye(n_nodes, k=1), directed=True, density=None)
    assert scores == pytest.approx(np.eye(n_nodes)[-1], abs=1e-3)


@pytest.mark.parametrize("name", NETWORKX)
def test_self_links_are_ignored_and_a_missing_link_spoils_only_its_own_network(name):
    weights = networks("full", True)
    expected = apply_metric(METRICS[name], weights, directed=True, density=0.3)
    weights[0, 3, 3], weights[1, 3, 3], weights[2, 3, 4], weights[3] = 9, np.nan, np.nan, 0
    scores = apply_metric(METRICS[name], weights, directed=True, density=0.3)
    assert scores[:2] == pytest.approx(expected[:2])
    assert np.isnan(scores[2]).all()
    assert (scores[3] == 0).all()


@pytest.mark.parametrize(("directed", "n_entries"), [(True, 40), (False, 2 * 20)])
def test_a_density_keeps_that_share_of_the_strongest_links(directed, n_entries):
    weights = networks("full", directed)
    for network, kept in zip(weights, strongest(weights, 0.3, directed=directed), strict=True):
        limit = np.sort(network.ravel())[-n_entries]
        assert (kept == np.where(network >= limit, network, 0)).all()


def test_an_unknown_metric_lists_the_choices():
    with pytest.raises(BrainSyncError, match="betweenness"):
        find_metric("importance")
