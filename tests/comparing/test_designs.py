"""Each design through the public call, against another library on the same values."""

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from scipy.io import loadmat, savemat
from statsmodels.stats.multitest import multipletests

import brainsync_core as bs
from brainsync_core.comparing import viewed

ALPHA = {"measure": "relative_power", "band": "alpha"}


def at(study, node="O1", **options):
    values = bs.measure(study, **ALPHA, **options).sel(band="alpha", node=node)
    return (
        values.to_series()
        .rename("value")
        .reset_index()
        .join(bs.open_study(study).participants, on="subject")
    )


def row(study, node="O1", **options):
    return bs.compare(study, **ALPHA, **options).table.set_index("node").loc[node]


def test_a_score_gives_the_correlation_and_a_cutoff_two_groups():
    people = at("demo-autism")
    assert row("demo-autism", by="aq").effect == pytest.approx(
        stats.spearmanr(people.aq, people.value)[0]
    )
    high, low = people.value[people.aq >= 70], people.value[people.aq < 70]
    split = row("demo-autism", by="aq", cutoff=70)
    assert (split.n_a, split.mean_b) == pytest.approx((len(high), low.mean()))


def test_covariates_give_the_linear_models_p():
    fit = smf.ols("value ~ group + age + sex", at("demo-autism")).fit()
    found = row("demo-autism", by="group", covariates=["age", "sex"])
    assert found.p == pytest.approx(fit.pvalues["group[T.control]"])


def test_a_subset_keeps_only_its_subjects():
    people = at("demo-autism").query("age >= 8 and sex == 'M'")
    found = row("demo-autism", by="group", where={"age": ">=8", "sex": "m"})
    assert found.n_a + found.n_b == len(people)


def test_the_migraine_demo_shows_three_groups_and_their_interaction_with_the_flash():
    beta = {"measure": "absolute_power", "band": "beta", "by": "group", "test": "anova"}
    answer = bs.compare("demo-migraine", **beta, change=["flash", "rest"])
    power = bs.measure("demo-migraine", "absolute_power").sel(band="beta", node="O1")
    people = np.log(power).to_series().rename("value").reset_index()
    people = people.join(bs.open_study("demo-migraine").participants, on="subject")
    mixed = pg.mixed_anova(
        people, dv="value", within="condition", subject="subject", between="group"
    )
    found = answer.table.set_index("node").loc["O1"]
    assert found.statistic == pytest.approx(mixed.F.iloc[-1])
    assert found.significant
    assert (found.n_a, found.n_b, found.n_c) == (12, 12, 12)
    assert "group × condition" in answer.summary
    assert answer.pairs().query("node == 'O1'").significant.tolist() == [False, True, True]


def test_regions_are_means_of_their_electrodes_and_links():
    links = bs.measure("demo-autism", "phase_coherence", band="theta")
    lobes = bs.measure("demo-autism", "phase_coherence", band="theta", regions="lobes")
    between = links.sel(source=["P7", "P3", "Pz", "P4", "P8"], target=["O1", "O2"]).mean(
        ["source", "target"]
    )
    np.testing.assert_allclose(lobes.sel(source="parietal", target="occipital"), between)
    np.testing.assert_allclose(
        lobes.sel(source="occipital", target="occipital"), links.sel(source="O1", target="O2")
    )
    own = bs.compare(
        "demo-autism", **ALPHA, by="group", regions="own", settings={"regions.x": ["T3"]}
    )
    assert own.table.p.item() == row("demo-autism", "T7", by="group").p


@pytest.fixture
def aged(tiny):
    """24 people whose gain grows with age, the older group being five years older."""
    rng = np.random.default_rng(3)
    model = next(iter(tiny.folder.glob("*/*.mat")))
    shape = next(v for k, v in loadmat(model).items() if not k.startswith("__")).shape
    for file in tiny.folder.glob("*/*.mat"):
        file.unlink()
    people = pd.DataFrame({"subject": [f"s{i}" for i in range(24)], "team": ["old", "young"] * 12})
    people["age"] = (10 + 5 * (people.team == "old") + rng.normal(0, 2, 24)).round(1)
    people = people.assign(months=12 * people.age, ward="A", iq=[np.nan, *rng.normal(100, 9, 23)])
    for person in people.itertuples():
        savemat(model.with_stem(person.subject), {"x": rng.normal(0, 5 * 1.1**person.age, shape)})
    people.to_csv(tiny.folder / "people.csv", index=False)
    return bs.open_study(tiny, settings={"participants": "people.csv"})


def test_a_difference_due_to_age_goes_when_age_is_a_covariate(aged):
    def ask(**options):
        return bs.compare(aged, "absolute_power", band="beta", by="team", **options)

    assert ask().table.significant.all()
    assert "differ in age" in " ".join(ask().notes)
    for correction in ("fdr", "max", "cluster"):
        adjusted = ask(covariates=["age"], correction=correction)
        assert not adjusted.table.significant.any()
    assert adjusted.table.effect.abs().max() < 0.3
    assert "differ in age" not in " ".join(adjusted.notes)

    assert "Left out, since iq is missing: s0." in ask(covariates=["iq"]).notes
    assert ask(where={"subject": ["s0", "s1", "s2", "s3"]}).summary.startswith(
        "With so few subjects"
    )
    for options, cause in (
        ({"covariates": ["age", "months"]}, "collinear: months repeats what age"),
        ({"covariates": ["ward"]}, "same ward"),
        ({"where": {"subject": ["s0", "s1", "s3"]}}, "old has 1"),
        ({"correction": "nbs"}, "needs links"),
    ):
        with pytest.raises(bs.BrainSyncError, match=cause):
            ask(**options)


def test_the_scan_counts_as_each_measure_does_and_then_corrects_them_together(tiny):
    names = ("absolute_power", "relative_power")
    found = bs.scan(tiny, by="group", measures=names).table
    own = pd.concat([bs.compare(tiny, name, by="group").table for name in names])
    survives = own.significant.to_numpy().reshape(10, 8)
    pooled = multipletests(own.p, method="fdr_bh")[0].reshape(10, 8)
    assert found.n_significant.tolist() == survives.sum(axis=1).tolist()
    assert found.n_pooled.tolist() == (survives & pooled).sum(axis=1).tolist()
    assert 0 < found.n_pooled.sum() < found.n_tests.sum() == 80


def test_each_question_counts_as_one_look(tiny, empty_home):
    bands = ("alpha", "theta", "alpha")
    answers = [bs.compare(tiny, "absolute_power", by="group", band=band) for band in bands]
    assert [viewed.record(answer._comparison) for answer in answers] == [1, 2, 2]
