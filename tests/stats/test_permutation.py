from itertools import permutations

import bct
import mne
import numpy as np
import pytest
from scipy import sparse, stats

from brainsync_core.comparing import adjacency
from brainsync_core.stats import clusters, testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.permutation import permute
from brainsync_core.study.channels import CLASSIC, standard_positions

POSITIONS = standard_positions(CLASSIC)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


PEERS = {
    (2, "anova"): lambda a, b, axis: abs(stats.ttest_ind(a, b, axis=axis).statistic),
    (2, "rank"): lambda a, b, axis: abs(stats.ranksums(a, b, axis=axis).statistic),
    (3, "anova"): lambda *x, axis: stats.f_oneway(*x, axis=axis).statistic,
    (3, "rank"): lambda *x, axis: stats.kruskal(*x, axis=axis).statistic,
}


@pytest.mark.parametrize(("k", "test"), PEERS)
def test_exact_p_for_groups_equals_scipys(k, test):
    groups = np.array([1, 0, 2, 0, 1, 2, 0, 1]) % k
    y = noise(8, 1, 1) + groups[:, None, None]
    found = permute(y, Design(8, groups=groups), test, most=5000)
    levels = [y[groups == each].ravel() for each in range(k)]
    peer = stats.permutation_test(levels, PEERS[k, test], alternative="greater")
    assert (found.exact, found.n) == (True, len(peer.null_distribution))
    assert found.p[0] == pytest.approx(peer.pvalue)


def test_exact_p_for_ranked_pairs_conditions_and_scores_equals_scipys():
    y = noise(9, 2, 1) + np.array([[0.8], [0]])
    peer = stats.wilcoxon(y[:, 0, 0], y[:, 1, 0]).pvalue
    assert permute(y, Design(9, 2), "rank", most=5000).p[0] == pytest.approx(peer)
    y = noise(4, 3, 1) + np.array([[1], [0], [0]])
    peer = stats.permutation_test(
        list(y[..., 0].T),
        lambda *x, axis: np.var(np.mean(x, axis=axis), axis=0),
        permutation_type="samples",
        alternative="greater",
    )
    assert permute(y, Design(4, 3), "anova", most=5000).p[0] == pytest.approx(peer.pvalue)
    score, x = noise(2, 6)
    r = np.abs((np.array(list(permutations(x - x.mean()))) * score).sum(axis=1))
    found = permute(x[:, None, None], Design(6, score=score), "anova", most=5000)
    assert found.p[0] == pytest.approx(np.mean(r >= r[0]))


def test_freedman_lane_equals_a_plain_loop():
    groups, data = np.repeat([0, 1], 3), noise(6, 5)
    age = data[:, 0] + groups
    y = data[:, 1:] + age[:, None]
    reduced, full = np.c_[np.ones(6), age], np.c_[np.ones(6), age, groups]
    fitted, t = reduced @ np.linalg.lstsq(reduced, y)[0], []
    for order in permutations(range(6)):
        slopes, squares, *_ = np.linalg.lstsq(full, fitted + (y - fitted)[list(order)])
        t.append(np.abs(slopes[2]) / np.sqrt(squares))
    design = Design(6, groups=groups, covariates=age[:, None, None])
    found, reach = permute(y[:, None], design, "anova", most=5000), t[0] - 1e-9
    assert found.p == pytest.approx(np.mean(t >= reach, axis=0))
    assert found.p_family == pytest.approx(np.mean(np.max(t, 1)[:, None] >= reach, axis=0))


@pytest.mark.parametrize("test", ["rank", "anova"])
def test_groups_that_separate_perfectly_tie_with_their_mirror(test):
    groups = np.repeat([0, 1], 5)
    y = 0.1 + groups[:, None, None] * noise(30)
    design = Design(10, groups=groups)
    assert permute(y, design, test, most=5000).p == pytest.approx(testing.smallest_p(design))


def paired_change():
    change = noise(9, 2, 19) + np.where(POSITIONS[:, 1] < -0.3, 1.2, -0.3)
    flat = change.reshape(9, -1)
    return change, np.stack([flat, 0 * flat], axis=1)


def test_the_max_statistic_equals_mnes():
    _, y = paired_change()
    peer = mne.stats.permutation_t_test(y[:, 0], "all", verbose=False)[1]
    # MNE enumerates half of the sign flips, and rounding decides whether it counts the observed.
    assert permute(y, Design(9, 2), "anova", most=5000).p_family == pytest.approx(peer, abs=1 / 255)


def test_clusters_over_electrodes_and_bands_equal_mnes():
    change, y = paired_change()
    labels = {"band": ["theta", "alpha"], "node": CLASSIC}
    connect = adjacency.by_neighbours(
        labels, np.arange(38), adjacency.neighbours(POSITIONS), undirected=False
    )
    found = permute(y, Design(9, 2), "anova", most=5000, connect=connect)
    near = sparse.coo_array(adjacency.neighbours(POSITIONS))
    _, masks, p, _ = mne.stats.permutation_cluster_1samp_test(
        change, stats.t.isf(0.025, 8), 5000, adjacency=near, out_type="mask", verbose=False
    )
    assert len(masks) == found.clusters.max() > 1
    for mask, peer in zip(masks, p, strict=True):
        assert np.array_equal(found.clusters == found.clusters[mask.ravel()][0], mask.ravel())
        assert found.p_family[mask.ravel()] == pytest.approx(peer, abs=1 / 255)


def test_the_network_based_statistic_equals_bctpys_on_each_tail():
    one, other = np.triu_indices(8, 1)
    groups = np.repeat([0, 1], 8)
    y = noise(16, 28) + 1.3 * np.outer(groups == 0, other < 4)
    square = np.zeros((8, 8, 16))
    square[one, other] = square[other, one] = y.T
    connect = adjacency.by_shared_nodes({"source": range(8), "target": range(8)}, 8 * one + other)
    design = Design(16, groups=groups)
    found = permute(y[:, None], design, "anova", most=5000, connect=connect, entry_p=0.05)
    entry = stats.t.isf(0.025, 14)
    p, parts, _ = bct.nbs_bct(square[..., :8], square[..., 8:], entry, 400, "right", seed=0)
    assert np.array_equal(found.clusters == 1, parts[one, other] == 1 + p.argmin())
    assert p.min() - 0.02 < found.p_family.min() < 2 * p.min() + 0.02


def test_rows_of_opposite_sign_never_join():
    line = np.array([[0, 1], [1, 2], [2, 3]])
    statistic = np.array([[3.0, 3, -4], [3, 3, 4], [0, 0, 0]])
    assert list(clusters.by_neighbours(line[:2])(statistic, 2).largest) == [6, 10, 0]
    assert list(clusters.by_shared_nodes(line)(statistic, 2).largest) == [2, 3, 0]


def test_neighbours_lie_side_by_side_and_nobody_is_alone():
    near = adjacency.neighbours(POSITIONS)
    assert {"Fz", "Pz", "C3", "C4"} <= set(np.array(CLASSIC)[near[CLASSIC.index("Cz")]])
    assert near[CLASSIC.index("O1"), CLASSIC.index("O2")]
    assert not near[CLASSIC.index("Fp1"), CLASSIC.index("O1")]
    assert near.sum(axis=0).min() >= 3
