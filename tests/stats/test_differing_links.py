import numpy as np
import pytest
from scipy import stats

from brainsync_core.stats.design import Design
from brainsync_core.stats.differing_links import sound, unsound

GROUPS = np.repeat([0, 1], [11, 9])


@pytest.mark.parametrize(
    "design", [Design(20, groups=GROUPS), Design(12, 2)], ids=["groups", "paired"]
)
def test_noise_is_significant_one_time_in_twenty(design):
    rng, runs = np.random.default_rng(0), 400
    shape = design.n_subjects, design.n_conditions, 8, 8
    found = sum(
        sound(rng.random(shape), design, permutations=101, seed=run).significant.any()
        for run in range(runs)
    )
    low, high = stats.binom.interval(0.99, runs, 0.05)
    assert low <= found <= high


def test_choosing_the_links_once_finds_differences_in_most_noise():
    rng = np.random.default_rng(0)
    found = [unsound(rng.random((20, 30, 30)), GROUPS).significant.any() for _ in range(20)]
    assert np.mean(found) > 0.5


def test_a_planted_receiver_is_found_on_the_links_that_scipy_keeps():
    weights = np.random.default_rng(0).random((20, 12, 12))
    weights[GROUPS == 0, :, 3] += 0.4
    found = sound(weights, GROUPS, permutations=300)
    assert np.flatnonzero(found.significant).tolist() == [3]
    assert found.statistic[3] > 0
    expected = stats.ttest_ind(weights[:11], weights[11:]).pvalue < 0.05
    assert ((found.links != 0) == (expected & ~np.eye(12, dtype=bool))).all()


def test_networks_that_are_all_alike_give_no_links_and_a_p_of_one():
    found = sound(np.ones((20, 5, 5)), GROUPS, permutations=100)
    assert not found.links.any()
    assert (found.p == 1).all()
