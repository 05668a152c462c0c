import bct
import networkx as nx
import numpy as np
import pytest

import brainsync_core as bs
from benchmarks.peers import graph_of
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs import motifs
from brainsync_core.graphs.communities import communities
from brainsync_core.graphs.degrees import degree_distribution
from brainsync_core.graphs.metrics import METRICS, apply_metric
from brainsync_core.graphs.small_world import null_networks
from tests.graphs.test_metrics import networks

either_way = pytest.mark.parametrize("directed", [True, False])
every_kind = pytest.mark.parametrize("kind", ["full", "sparse", "tied", "disconnected"])


def score(name, weights, directed=False, density=None):
    return apply_metric(METRICS[name], weights, directed=directed, density=density)


def parts(labels):
    return [set(np.flatnonzero(labels == each)) for each in np.unique(labels)]


def directed_transitivity(graph):
    """From NetworkX's clustering, since bctpy's gives zero once any node has no triangle."""
    mutual = graph.to_undirected(reciprocal=True)
    possible = [k * (k - 1) - 2 * mutual.degree[node] for node, k in graph.degree]
    return np.average(list(nx.clustering(graph, weight="weight").values()), weights=possible)


def reference(w, directed):
    graph, scaled = graph_of(w, directed=directed), w / w.max()
    lengths = nx.from_numpy_array(bct.invert(w), create_using=type(graph))
    reached = [nx.single_source_dijkstra_path_length(lengths, node) for node in lengths]
    furthest = [max(each.values()) for each in reached]
    labels = communities(w[None], directed)[0]
    edges = np.zeros_like(w)
    for link, value in nx.edge_betweenness_centrality(lengths, weight="weight").items():
        edges[link] = value
    ends = {"source": "in+out", "target": "in+out"} if directed else {}
    return {
        "net_flow": w.sum(axis=1) - w.sum(axis=0),
        "in_degree": bct.degrees_dir(w)[0],
        "out_degree": bct.degrees_dir(w)[1],
        "clustering": list(nx.clustering(graph, weight="weight").values()),
        "transitivity": directed_transitivity(graph) if directed else bct.transitivity_wu(scaled),
        "local_efficiency": bct.efficiency_wei(scaled, local=True),
        "global_efficiency": bct.efficiency_wei(w),
        "path_length": np.mean([d for each in reached for d in each.values() if d]),
        "eccentricity": [each or max(furthest) for each in furthest],
        "modularity": nx.community.modularity(graph, parts(labels)),
        "participation": bct.participation_coef(w + w.T, labels + 1),
        "within_module_z": bct.module_degree_zscore(w, labels + 1, 3 * directed),
        "edge_betweenness": edges if directed else edges + edges.T,
        "assortativity": nx.degree_pearson_correlation_coefficient(graph, weight="weight"),
        "neighbour_degree": list(
            nx.average_neighbor_degree(graph, weight="weight", **ends).values()
        ),
    }


@either_way
@every_kind
@pytest.mark.filterwarnings("ignore::RuntimeWarning:bct")
def test_graph_measures_equal_networkx_or_bctpy(kind, directed):
    for w in networks(kind, directed)[:2]:
        for name, theirs in reference(w, directed).items():
            ours = score(name, w, directed)
            np.testing.assert_allclose(ours, theirs, atol=1e-8, err_msg=name)


@either_way
@every_kind
def test_motifs_and_degrees_are_counted_as_networkx_counts_them(kind, directed):
    stack = networks(kind, directed)
    counts, shares = motifs.census(stack, directed), degree_distribution(stack, directed)
    for w, own, share in zip(stack, counts, shares, strict=True):
        triads = nx.triadic_census(nx.DiGraph(w))
        assert list(own) == [triads[each.triad] for each in motifs.possible(directed)]
        connected = 220 - triads["003"] - triads["012"] - triads["102"]
        assert score("motif_open_triple", w, directed) == pytest.approx(triads["201"] / connected)
        histogram = nx.degree_histogram(graph_of(w, directed=directed))
        assert np.trim_zeros(share * 12, "b") == pytest.approx(histogram)


@either_way
def test_planted_communities_are_found_largest_first(directed):
    truth = np.array([2] * 4 + [0] * 9 + [1] * 6)
    w = np.random.default_rng(0).random((5, 19, 19)) * np.where(truth[:, None] == truth, 1, 0.05)
    assert (communities(w if directed else w + w.mT, directed) == truth).all()


def test_the_karate_club_reaches_its_known_best_modularity():
    club = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
    assert score("modularity", club) == pytest.approx(0.4198, abs=1e-4)


@either_way
def test_null_networks_keep_degrees_and_weights_but_not_links(directed):
    stack = networks("sparse", directed)
    for w, nulls in zip(stack, null_networks(stack, directed), strict=True):
        for axis in (-1, -2):
            assert ((nulls > 0).sum(axis=axis) == (w > 0).sum(axis=axis)).all()
        assert (np.sort(nulls.reshape(len(nulls), -1)) == np.sort(w.ravel())).all()
        assert not np.einsum("nii", nulls).any()
        assert (nulls[:, w > 0] > 0).mean() < 0.6


@either_way
def test_a_random_network_has_a_small_worldness_of_one(directed):
    rng = np.random.default_rng(0)
    w = rng.uniform(0.2, 1, (12, 24, 24))
    w = w if directed else w + w.mT
    assert score("small_worldness", w, directed, 0.3).mean() == pytest.approx(1, abs=0.1)


def test_small_worldness_agrees_with_bctpy_on_its_own_null_networks():
    def quotient(w):
        return bct.clustering_coef_bu(w).mean() / bct.charpath(bct.distance_bin(w))[0]

    ring = nx.to_numpy_array(nx.watts_strogatz_graph(30, 8, 0.1, seed=0))
    chance = np.mean([quotient(bct.randmio_und(ring, 3, seed=seed)[0]) for seed in range(15)])
    assert score("small_worldness", ring) == pytest.approx(quotient(ring) / chance, rel=0.1)
    assert score("small_worldness", ring) > 1.5


@either_way
@pytest.mark.parametrize("name", METRICS)
def test_digits_do_not_depend_on_the_other_subjects(name, directed):
    stack = np.concatenate([networks(kind, directed) for kind in ("sparse", "disconnected")] * 2)
    together = score(name, stack, directed)
    np.testing.assert_array_equal(score(name, stack[::-1], directed)[::-1], together)
    np.testing.assert_array_equal(score(name, stack[5], directed), together[5])


@pytest.mark.parametrize("name", METRICS)
@pytest.mark.filterwarnings("error")
def test_an_empty_network_scores_zero_or_says_why_it_has_no_score(name):
    scores = score(name, np.zeros((2, 5, 5)), True)
    assert np.isnan(scores).all() if METRICS[name].undefined else (scores == 0).all()
    assert not np.isinf(score(name, np.ones((2, 2)))).any()


def test_equal_strengths_have_no_assortativity_despite_rounding():
    assert np.isnan(score("assortativity", 0.1 * nx.to_numpy_array(nx.complete_graph(19))))


@pytest.mark.parametrize("density", [None, 0.3])
def test_a_negative_weight_is_refused(density):
    w = networks("full", True)
    w[0, 1, 2] = -0.1
    with pytest.raises(BrainSyncError, match="below zero"):
        score("clustering", w, True, density)


@pytest.mark.parametrize(
    ("metric", "n_rows"), [("clustering", 8), ("modularity", 1), ("edge_betweenness", 28)]
)
def test_a_comparison_has_a_row_for_each_node_network_or_link(tiny, metric, n_rows):
    result = bs.compare(tiny, "phase_coherence", by="group", metric=metric, band="alpha")
    assert len(result.table) == n_rows


def test_a_comparison_says_why_a_metric_has_no_value(tiny):
    with pytest.raises(BrainSyncError, match="no link at this threshold"):
        bs.compare(
            tiny, "phase_coherence", by="group", metric="path_length", band="alpha", density=0.01
        )
    with pytest.raises(BrainSyncError, match="no direction"):
        bs.compare(tiny, "phase_coherence", by="group", metric="net_flow")


def test_a_motif_s_z_score_is_standard_in_random_networks_and_high_in_a_ring_of_triangles():
    rng, triangle = np.random.default_rng(0), METRICS["motif_triangle_z"].compute
    upper = np.triu(rng.random((100, 20, 20)) < 0.25, 1)
    scores = triangle(1.0 * (upper | upper.mT), False)
    assert scores.mean() == pytest.approx(0, abs=0.3) and 0.75 < scores.std() < 1.35
    ring = sum(np.roll(np.eye(20), step, 1) for step in (-2, -1, 1, 2))
    assert triangle(ring[None], False) > 4
