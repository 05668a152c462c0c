from itertools import combinations

import numpy as np
import pytest

from brainsync_core.errors import BrainSyncError
from brainsync_core.stats.design import Design
from brainsync_core.stats.likeness import compare_likeness


def groups(*sizes):
    return Design(sum(sizes), groups=np.repeat(np.arange(len(sizes)), sizes))


def similarity(forms):
    """From (observation, link, term), by NumPy's own correlation."""
    return np.mean([np.corrcoef(link) for link in forms.swapaxes(0, 1)], axis=0)


def rate(design, draw, runs=1000):
    rng = np.random.default_rng(0)
    found = [compare_likeness(similarity(draw(rng)), design, 201, seed) for seed in range(runs)]
    return np.mean([each.p < 0.05 for each in found])


def noise(rng, n):
    return rng.normal(size=(n, 3, 24))


@pytest.mark.parametrize(
    ("design", "draw"),
    [
        (groups(13, 9), lambda rng: noise(rng, 22)),
        (groups(13, 9), lambda rng: noise(rng, 22) + noise(rng, 1)),
        (groups(9, 7, 5), lambda rng: noise(rng, 21)),
        (Design(12, 2), lambda rng: noise(rng, 24) + np.repeat(noise(rng, 12), 2, axis=0)),
    ],
    ids=["noise", "a shared form", "three groups", "paired, each with their own form"],
)
def test_equally_alike_levels_differ_one_time_in_twenty(design, draw, record_property):
    record_property("rate", found := rate(design, draw))
    assert found == pytest.approx(0.05, abs=0.02)


def test_different_forms_of_equal_spread_are_not_taken_for_different_spread(record_property):
    design = groups(13, 9)

    def draw(rng):
        return (
            noise(rng, 22)
            + np.array([np.sin(np.arange(24) * k * np.pi / 12) for k in (1, 2)])[
                design.groups, None
            ]
        )

    record_property("rate", found := rate(design, draw, 400))
    assert found < 0.07


@pytest.mark.parametrize(
    ("design", "first"),
    [(groups(13, 9), np.arange(22) < 13), (Design(12, 2), np.arange(24) % 2 == 0)],
)
def test_a_level_that_shares_a_form_is_found(design, first):
    def draw(rng):
        return noise(rng, len(first)) + 0.6 * first[:, None, None] * noise(rng, 1)

    assert rate(design, draw, 50) > 0.9


def test_a_small_sample_gets_the_p_of_counting_every_split():
    alike = similarity(noise(np.random.default_rng(1), 8))

    def gap(first):
        levels = first, sorted(set(range(8)) - set(first))
        a, b = (np.mean([alike[pair] for pair in combinations(each, 2)]) for each in levels)
        return abs(a - b)

    counted = np.mean([gap(each) >= gap(range(5)) for each in combinations(range(8), 5)])
    assert compare_likeness(alike, groups(5, 3), 1000).p == pytest.approx(counted)


def test_a_score_is_told_what_the_test_needs():
    with pytest.raises(BrainSyncError, match="cut-off"):
        compare_likeness(np.eye(6), Design(6, score=np.arange(6.0)), 100)
