from collections import Counter

import numpy as np
import pytest
from statsmodels.stats.power import FTestAnovaPower, TTestIndPower, TTestPower
from statsmodels.stats.weightstats import ttost_ind

from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import equivalence, reliability, testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.power import Power


def groups(*sizes):
    return Design(sum(sizes), groups=np.repeat(np.arange(len(sizes)), sizes))


def draw(design, shift=0.0, rows=1):
    y = np.random.default_rng(0).normal(size=(design.n_subjects, design.n_conditions, rows))
    return y if design.groups is None else y + shift * (design.groups == 0)[:, None, None]


def rates(design, shift, size, rows=600):
    y = draw(design, shift, rows)
    outcome = testing.run(y, design, "anova")
    within = [equivalence.is_within(y[..., [i]], design, "anova", size) for i in range(rows)]
    cases = zip(outcome.p, outcome.direction, within, strict=True)
    kinds = Counter(equivalence.decide(p, sign, 1, within=small) for p, sign, small in cases)
    return Counter({kind: n / rows for kind, n in kinds.items()} | {"within": np.mean(within)})


def test_equivalence_agrees_with_statsmodels_except_at_the_very_edge():
    design, decided = groups(60, 50), []
    for y in draw(design, 0.15, 150).transpose(2, 0, 1):
        a, b = y[:60, 0], y[60:, 0]
        bound = 0.5 * np.sqrt((59 * a.var(ddof=1) + 49 * b.var(ddof=1)) / 108)
        if abs((p := ttost_ind(a, b, -bound, bound)[0]) - 0.05) > 0.003:
            assert equivalence.is_within(y[..., None], design, "anova", 0.5) == (p < 0.05)
            decided.append(p < 0.05)
    assert 40 < sum(decided) < len(decided) - 40


def test_on_null_data_each_direction_is_claimed_one_time_in_forty():
    design = groups(70, 70)
    found = rates(design, 0, 0.5)
    assert found["supported"] == pytest.approx(0.025, abs=0.016)
    assert found["contradicted"] == pytest.approx(0.025, abs=0.016)
    promised = Power.of(draw(design), design, "anova").to_rule_out(0.5, np.array([140.0]))
    assert found["within"] == pytest.approx(promised[0], abs=0.05)


def test_an_effect_of_the_stated_size_is_found_as_promised_and_seldom_ruled_out():
    found = rates(groups(64, 64), 0.5, 0.5)
    assert found["supported"] == pytest.approx(0.8, abs=0.05)
    assert found["within"] < 0.05 + 0.018
    assert rates(groups(20, 20), -2, 0.5, 50)["contradicted"] == 1


@pytest.mark.parametrize(("design", "size"), [(groups(8, 8), 0.5), (groups(4, 4, 4), 0.06)])
def test_a_small_null_study_is_never_called_equivalent(design, size):
    assert rates(design, 0, size, 150)["within"] == 0


def test_constant_data_show_no_equivalence():
    assert not equivalence.is_within(np.zeros((200, 1, 1)), groups(100, 100), "rank", 0.5)


def test_power_agrees_with_statsmodels():
    n = np.array([30.0, 90.0])
    two, three, pairs = groups(10, 20), groups(8, 8, 8), Design(12, 2)
    power = Power.of(draw(two), two, "anova")
    assert power.to_find(0.6, n) == pytest.approx(TTestIndPower().power(0.6, n / 3, 0.05, 2))
    needed = 3 * TTestIndPower().solve_power(0.6, None, 0.05, 0.8, 2)
    assert power.needed(power.to_find, 0.6) == np.ceil(needed)
    assert Power.of(draw(three), three, "anova").to_find(0.1, n) == pytest.approx(
        FTestAnovaPower().power(1 / 3, n, 0.05, 3)
    )
    y = draw(pairs) + np.arange(12)[:, None, None] / 3
    dz = 0.3 * np.sqrt(y.var(axis=0, ddof=1).mean()) / (y[:, 0] - y[:, 1]).std(ddof=1)
    assert Power.of(y, pairs, "anova").to_find(0.3, n) == pytest.approx(
        TTestPower().power(dz, n, 0.05)
    )


def test_a_medium_correlation_needs_cohens_85_subjects():
    design = Design(20, score=np.arange(20.0))
    power = Power.of(draw(design), design, "anova")
    assert power.needed(power.to_find, 0.3) == 85


@pytest.mark.parametrize("truth", [0.0, 0.5, 0.9])
def test_reliability_covers_the_planted_truth_despite_a_group_difference(truth):
    rng, group, covered = np.random.default_rng(1), np.arange(30) % 2, []
    for _ in range(400):
        trait = np.sqrt(truth) * rng.normal(size=30) + 5 * group
        first, second = trait + np.sqrt(2 * (1 - truth)) * rng.normal(size=(2, 30))
        _, low, high = reliability.split_half(first, second, group)
        covered.append(low <= truth <= high)
    assert 0.92 < np.mean(covered) < 0.995


def test_reliability_of_a_constant_is_refused():
    with pytest.raises(BrainSyncError, match="do not differ"):
        reliability.split_half(np.full(9, 0.1), np.arange(9.0), np.zeros(9, int))
