import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import brainsync_core as bs
from brainsync_core.report import tables
from brainsync_core.study.channels import CLASSIC

N = 40
ADJUSTED = {"by": "group", "levels": ("TD", "ASD")}
ADJUSTED["covariates"] = ("age_months", "sex", "IQ_total", "usable_epochs")


@pytest.fixture
def sheet():
    rng, people = np.random.default_rng(0), np.arange(N)
    own = {"subject": [f"s{n}" for n in people], "group": np.where(people < 20, "ASD", "control")}
    own |= {"age": rng.uniform(6, 14, N).round(1), "sex": np.where(people % 4, "M", "F")}
    own |= {"pair": people % 20, "y": rng.normal(size=N)}
    return pd.DataFrame(own | {f"alpha_{name}": rng.normal(size=N) for name in CLASSIC})


@pytest.fixture
def saved(tmp_path):
    def save(table, name="values.csv"):
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


def caution(answer, words):
    return next((each for each in answer.cautions if words in each.label), None)


@pytest.mark.parametrize(
    ("measure", "more", "published"),
    [
        ("posterior_exponent", {}, (0.132900, 0.033765, 0.000133)),
        ("global_exponent", {}, (0.079082, 0.031013, 0.011917)),
        ("posterior_exponent", {"moderator": "age_months"}, (0.005172, 0.001491, 0.000708)),
    ],
)
def test_the_autism_table_gives_its_published_numbers(real_data, measure, more, published):
    answer = bs.compare(real_data / "autism-values/children.csv", measure, **ADJUSTED, **more)
    assert answer.table[["estimate", "standard_error", "p"]].iloc[0].round(6).tolist() == [
        *published
    ]
    assert answer.figure().data


def test_a_missing_code_is_pointed_out_and_its_remedy_restores_the_correlation(sheet, saved):
    sheet["score"] = (50 + 10 * sheet.y + sheet.age).round()
    truth = stats.spearmanr(sheet.score[3:], sheet.y[3:]).statistic
    sheet.loc[:2, "score"] = 999
    remedy = caution(bs.compare(saved(sheet), "y", by="score"), "999 in score").remedy
    mended = bs.compare(saved(sheet), **remedy.arguments)
    assert (mended.table.effect[0], caution(mended, "999")) == (approx(truth), None)


def test_coded_labels_are_pointed_out_and_then_compared_as_groups(sheet, saved):
    sheet["subtype"] = np.arange(N) % 3 + 1
    sheet["y"] += 3 * (sheet.subtype == 2)
    for asked in ({"by": "group", "covariates": "subtype"}, {"by": "subtype"}):
        remedy = caution(bs.compare(saved(sheet), "y", **asked), "may be labels").remedy
    peer = stats.kruskal(*(own for _, own in sheet.y.groupby(sheet.subtype)))
    assert bs.compare(saved(sheet), **remedy.arguments).table.p[0] == approx(peer.pvalue)
    declared = {"columns.subtype": "amount"}
    assert not caution(bs.compare(saved(sheet), "y", by="subtype", settings=declared), "labels")


def test_a_coded_site_that_differs_between_groups_is_a_confound(sheet, saved):
    sheet["site"] = sheet["centre"] = [1, 3] * 9 + [2] * 20 + [1, 3]
    answer = bs.compare(saved(sheet), "y", by="group")
    assert caution(answer, "differ in site") and caution(answer, "differ in centre")


def test_matched_pairs_are_tested_as_pairs_and_a_lone_member_is_named(sheet, saved):
    answer = bs.compare(
        saved(sheet[1:].sample(frac=1, random_state=0)), "y", by="group", matched="pair"
    )
    assert answer.table.p[0] == approx(stats.wilcoxon(sheet.y[1:20], sheet.y[21:]).pvalue)
    assert "s20 (pair 0)" in " ".join(answer.notes)


def test_a_matched_subset_is_alike_and_names_who_is_left_out(sheet, saved):
    sheet["age"] += 3 * (sheet.group == "ASD")
    assert bs.compare(saved(sheet), "age", by="group").table.significant[0]
    answer = bs.compare(saved(sheet), "age", by="group", match_on=("age", "sex"))
    assert 5 < answer.table.n_a[0] == answer.table.n_b[0] < 20
    assert abs(answer.table.effect[0]) < 0.5
    assert sheet.subject[sheet.age.idxmax()] in " ".join(answer.notes)


def test_a_value_a_place_and_another_measure_can_be_compared_with(sheet, saved):
    study, asd = saved(sheet), sheet[:20]
    one = bs.compare(study, "y", by="group", levels="ASD", against=2)
    assert one.table.p[0] == approx(stats.wilcoxon(asd.y - 2).pvalue)
    assert "below 2 in ASD" in one.headline
    sides = bs.compare(study, "alpha", by="place", levels=("O1", "O2"))
    assert sides.table.p[0] == approx(stats.wilcoxon(sheet.alpha_O1, sheet.alpha_O2).pvalue)
    score = bs.compare(study, "y", by="alpha:occipital")
    assert score.table.effect[0] == approx(
        stats.spearmanr(sheet.y, sheet.alpha_O1 + sheet.alpha_O2)[0]
    )
    assert all(each.figure().data and each.notes is not None for each in (one, sides, score))


def test_a_moderator_gives_the_difference_at_each_level(sheet, saved):
    sheet["y"] += 3 * ((sheet.group == "ASD") & (sheet.sex == "F"))
    answer = bs.compare(saved(sheet), "y", by="group", moderator="sex")
    means = sheet.groupby(["sex", "group"]).y.mean().unstack()
    assert answer.pairs().estimate.tolist() == approx((means.ASD - means.control).tolist())
    assert "higher with sex F than with sex M" in answer.headline


def test_one_odd_person_is_named_and_the_robust_test_sees_past_them(sheet, saved):
    alpha = [f"alpha_{name}" for name in CLASSIC]
    sheet.loc[:19, alpha] += 2
    sheet.loc[25, alpha] += 100
    answer = bs.compare(saved(sheet), "alpha", by="group", covariates="age")
    assert not answer.table.significant.any()
    assert bs.compare(
        saved(sheet), **caution(answer, "hangs on s25").remedy.arguments
    ).table.significant.all()


def test_unequal_spread_in_equal_groups_leads_to_the_bootstrap(sheet, saved):
    sheet.loc[:19, [f"alpha_{name}" for name in CLASSIC]] *= 3
    remedy = caution(bs.compare(saved(sheet), "alpha", by="group"), "spread").remedy
    mended = bs.compare(saved(sheet), **remedy.arguments)
    assert "bootstrap" in mended.methods[-1] and not caution(mended, "spread")


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"moderator": "ward"}, "Nobody in ASD has ward b"),
        ({"related": "ward"}, "By ward, ASD has only 1 family"),
        ({"matched": "sex"}, "s1 and s2 are both in ASD"),
        ({"against": 0}, "Name one level of group"),
        ({"matched": "pair", "related": "pair"}, "cannot have both"),
    ],
)
def test_a_design_that_cannot_be_estimated_names_its_fault(sheet, saved, asked, words):
    sheet["ward"] = ["a"] * 30 + ["b"] * 10
    with pytest.raises(bs.BrainSyncError, match=words):
        bs.compare(saved(sheet), "y", by="group", **asked)


def test_a_metric_that_is_the_same_for_everyone_says_so(tiny):
    with pytest.raises(bs.BrainSyncError, match="same for everyone"):
        bs.compare(tiny, "phase_coherence", by="group", band="alpha", metric="degree", links="all")


@pytest.mark.parametrize("measure", ["absolute_power", "phase_coherence", "granger"])
@pytest.mark.parametrize("shape", [tables.long, tables.wide])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_downloads_read_back_to_the_same_answer(tiny, tmp_path, measure, shape, suffix):
    answer = bs.compare(tiny, measure, by="group", test="anova")
    table = shape(answer._comparison.cohort, tables.compared(answer._comparison))
    (path := tmp_path / f"renamed.{suffix}").write_bytes(getattr(tables, f"as_{suffix}")(table))
    again = bs.compare(path, "value", by="group", test="anova")
    pd.testing.assert_frame_equal(again.table, answer.table, rtol=1e-6)
    assert again.figure().data and "Could not check" not in " ".join(again.notes)


def test_a_table_says_what_needs_signals_and_where_a_subject_is_listed_twice(sheet, saved):
    with pytest.raises(bs.BrainSyncError, match="needs the signals"):
        bs.changing_network(saved(sheet), recording="s1", band="alpha")
    with pytest.raises(bs.BrainSyncError, match="line 42, lists s0 a second time"):
        bs.open_study(saved(pd.concat([sheet, sheet[:1].assign(y=9)])))


def test_telling_groups_apart_says_that_it_is_no_diagnosis(sheet, saved):
    sheet.loc[:19, [f"alpha_{name}" for name in CLASSIC]] += 1
    one, whole = (bs.classify(saved(sheet), "alpha", by="group", place=at) for at in ("O1", ()))
    u = stats.mannwhitneyu(sheet.alpha_O1[:20], sheet.alpha_O1[20:]).statistic
    assert one.table.area[0] == approx(u / 400)
    assert whole.table.area[0] > 0.95 and whole.table.significant[0]
    assert caution(whole, "no diagnosis") and whole.figure().data
