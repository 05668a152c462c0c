import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats
from sklearn.linear_model import Ridge
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import StandardScaler

from brainsync_core.stats import permutation, sensitivity, separation, testing, unequal
from brainsync_core.stats.design import Design

N = 24
RNG = np.random.default_rng(0)
GROUPS, AGE, SITE = np.repeat([0, 1], 12), RNG.normal(size=N), np.arange(N) % 3
Y = (RNG.standard_t(3, N) + AGE * GROUPS)[:, None, None]
DATA = pd.DataFrame({"y": Y.ravel(), "a": 1 - GROUPS, "age": AGE, "site": SITE})
AGED = Design(N, 1, GROUPS, covariates=AGE[:, None, None])


def numbers(design, test="anova", y=Y):
    return (*(x[0] for x in testing.estimate(y, design, test)), testing.run(y, design, test).p[0])


def test_a_moderator_and_the_difference_along_it_equal_statsmodels():
    design, peer = Design(N, 1, GROUPS, moderator=AGE[:, None]), smf.ols("y ~ a * age", DATA).fit()
    assert numbers(design) == approx(
        (peer.params["a:age"], peer.bse["a:age"], peer.pvalues["a:age"])
    )
    there, expected = (
        testing.fit(Y, design, "anova", np.array([0.7])),
        peer.t_test("a + 0.7 * a:age"),
    )
    assert (there.coefficient[0], there.error[0]) == approx((expected.effect[0], expected.sd[0, 0]))


def test_a_moderator_of_three_labels_equals_statsmodels():
    full, fewer = (smf.ols(f"y ~ a {sign} C(site)", DATA).fit() for sign in "*+")
    design = Design(N, 1, GROUPS, moderator=np.eye(3)[SITE, :2])
    assert numbers(design)[2] == approx(full.compare_f_test(fewer)[1])


def test_a_moderator_of_paired_conditions_is_the_slope_of_their_difference():
    y, peer = (
        np.hstack([Y + 5 * AGE[:, None, None], 5 * AGE[:, None, None]]),
        stats.linregress(AGE, DATA.y),
    )
    found = numbers(Design(N, 2, moderator=AGE[:, None]), y=y)
    assert found == approx((peer.slope, peer.stderr, peer.pvalue))


def test_the_robust_test_equals_statsmodels_and_ignores_how_far_an_outlier_lies():
    peer = smf.rlm("y ~ a + age", DATA).fit(tol=1e-12, maxiter=200)
    assert numbers(AGED, "robust")[:2] == approx((peer.params["a"], peer.bse["a"]), rel=1e-4)
    far, farther = (Y + size * (np.arange(N) == 3)[:, None, None] for size in (50, 5000))
    assert numbers(AGED, "robust", far) == approx(numbers(AGED, "robust", farther), rel=1e-3)


def test_errors_by_family_reduce_to_the_tests_that_they_should():
    alone = Design(N, 1, GROUPS, covariates=AGED.covariates, families=np.arange(N))
    assert numbers(alone)[1] == approx(smf.ols("y ~ a + age", DATA).fit(cov_type="HC2").bse["a"])
    means = Y.reshape(2, 6, 2).mean(axis=2)
    within = numbers(Design(N, 1, GROUPS, families=np.arange(N) // 2))[2]
    assert within == approx(stats.ttest_ind(*means).pvalue)
    across = numbers(Design(N, 1, GROUPS, families=np.arange(N) % 12))[2]
    assert across == approx(pingouin.ttest(*Y.reshape(2, 12), paired=True)["p_val"].iloc[0])


def test_one_level_against_a_value_equals_the_one_sample_tests():
    y, design, x = np.hstack([Y, 0 * Y + 0.2]), Design(N, 2, fixed=True), Y.ravel()
    assert numbers(design, y=y) == approx(
        (x.mean() - 0.2, stats.sem(x), stats.ttest_1samp(x, 0.2)[1])
    )
    assert numbers(design, "rank", y)[2] == approx(stats.wilcoxon(x - 0.2).pvalue)
    g = (x.mean() - 0.2) / x.std(ddof=1) * (1 - 3 / (4 * 23 - 1))
    assert testing.effect_size(y, design, "rank")[0][0] == approx(g)


def test_the_bootstrap_s_statistic_is_welch_s_test_as_a_normal_deviate():
    y = Y * (1 + 2 * GROUPS)[:, None, None] + GROUPS[:, None, None]
    z = unequal.Bootstrap(y, Design(N, 1, GROUPS)).observed[0, 0]
    peer = stats.ttest_ind(*y.reshape(2, 12), equal_var=False)
    assert 2 * stats.norm.sf(abs(z)) == approx(peer.pvalue, rel=0.02)
    assert np.sign(z) == np.sign(peer.statistic)


def test_a_bootstrap_draw_with_covariates_equals_fitting_it_afresh():
    found, drawn = unequal.Bootstrap(Y, AGED), np.random.default_rng(1).integers(N, size=(1, N))
    y = (found._pool[drawn[0]] * found._spreads[GROUPS])[:, None]
    assert found.statistic(drawn) == approx(unequal.Bootstrap(y, AGED).observed)


@pytest.mark.parametrize("wide", [0, 1])
def test_the_bootstrap_holds_on_skewed_rows_of_unequal_spread_where_permuting_fails(wide):
    rng, design, found = np.random.default_rng(2), Design(22, 1, 1 * (np.arange(22) >= 13)), []
    for seed in range(300):
        y = (rng.gamma(4, size=(22, 1, 60)) - 4) * np.where(design.groups == wide, 3, 1)[
            :, None, None
        ]
        p = [
            permutation.permute(y, design, t, most=201, seed=seed).p_family
            for t in ("welch", "anova")
        ]
        found.append(np.min(p, axis=1) < 0.05)
    bootstrap, permuted = np.mean(found, axis=0)
    assert bootstrap <= 0.08
    assert permuted > 0.15 or wide == 0


def test_the_promised_power_holds_when_a_covariate_nearly_is_the_grouping():
    rng = np.random.default_rng(3)
    design = Design(N, 1, GROUPS, covariates=(GROUPS + 0.15 * rng.normal(size=N))[:, None, None])
    noise = rng.normal(size=(N, 1, 4000))
    size = sensitivity.detectable(noise, design, 0.05)
    found = testing.run(noise + size * GROUPS[:, None, None], design, "anova").p < 0.05
    assert found.mean() == approx(0.8, abs=0.04)
    assert sensitivity.overlap(design) == approx(
        np.corrcoef(GROUPS, design.covariates.ravel())[0, 1] ** 2
    )


def test_the_area_equals_scikit_learn_s_and_its_interval_covers_the_truth():
    first, rng, truth = GROUPS == 0, np.random.default_rng(4), stats.norm.cdf(1 / np.sqrt(2))
    assert separation.area(AGE.round(), first) == approx(roc_auc_score(first, AGE.round()))
    ends = np.array(
        [separation.interval(rng.normal(size=N) + first, first, np.arange(N)) for _ in range(400)]
    )
    assert 0.93 < np.mean((ends[:, 0] < truth) & (truth < ends[:, 1])) < 0.99


def test_held_out_scores_equal_scikit_learn_s_with_each_family_left_out():
    x, families, labels = (
        np.random.default_rng(5).normal(size=(N, 40)),
        np.arange(N) % 5,
        1.0 * GROUPS,
    )
    scores = separation.held_out(x, np.zeros((N, 0)), families) @ labels
    train = families != 2
    scale = StandardScaler().fit(x[train])
    peer = Ridge(alpha=40).fit(scale.transform(x[train]), labels[train])
    assert scores[~train] == approx(scale.transform(x[~train]) @ peer.coef_)


def test_the_classifier_is_at_chance_on_twins_with_shuffled_labels_and_finds_a_planted_pattern():
    rng, twins, first, none = (
        np.random.default_rng(6),
        np.arange(N) // 2,
        GROUPS == 0,
        np.zeros((N, 0)),
    )
    draws = (rng.normal(size=(12, 50))[twins] + 0.1 * rng.normal(size=(N, 50)) for _ in range(100))
    found = [separation.separate(x, first, none, twins, 100) for x in draws]
    assert np.mean([each.area for each in found]) == approx(0.5, abs=0.05)
    assert np.mean([each.p < 0.05 for each in found]) <= 0.1
    planted = rng.normal(size=(N, 50)) + 0.7 * first[:, None]
    assert separation.separate(planted, first, none, np.arange(N), 200).p < 0.01
