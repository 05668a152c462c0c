"""The calibration benchmark in brief, on simulated values that are skewed and correlated."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration import CASES, RATES, Pool, limit, rates
from brainsync_core.study.channels import CLASSIC, standard_positions

RNG = np.random.default_rng(0)
VALUES = np.exp((RNG.normal(size=(300, 3, 64)) + RNG.normal(size=(300, 3, 1))) / 5)
POOL = Pool(stats.zscore(VALUES), standard_positions(CLASSIC))
FAIR = [name for name, case in CASES.items() if case.fair]
SHUFFLES = 100


@pytest.mark.parametrize("name", FAIR)
def test_false_positives_stay_within_sampling_error_of_five_percent(name):
    found = rates(POOL, CASES[name], "anova", SHUFFLES)
    assert max(found[each] for each in RATES) <= limit(SHUFFLES, len(FAIR) * len(RATES))
    assert 0.02 < found["none"] < 0.08
    assert found["covered"] > 0.92


def test_unequal_spread_fools_the_max_statistic_and_is_warned_of():
    found = rates(POOL, CASES["Smaller group has 3× the SD"], "anova", SHUFFLES)
    assert found["max"] > 0.15
    assert found["unwarned"] <= 0.05
