from dataclasses import replace

import pytest
from plotly.graph_objects import Figure

from brainsync_core.answer import verdict_words as wording
from brainsync_core.answer.judged import Judged
from brainsync_core.checks import robustness
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_study
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.hypothesis import judge
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import HypothesisQuestion
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import hypothesis as figures
from brainsync_core.work import jobs

ALPHA_POWER = {"measure": "absolute_power", "band": "alpha", "place": ("occipital",), "by": "group"}
# Half of these short recordings holds too few cycles of the default 0.8 Hz.
FAST = {"signals.passband": [4, 48], "bands": {"alpha": [8, 13], "gamma": [30, 48]}}


def ask(tiny, settings=None, **changes):
    cohort = prepare(open_study(tiny, settings=FAST | (settings or {})))
    return compare(cohort, Question(**ALPHA_POWER | changes))


def test_the_verdict_follows_the_planted_direction(tiny):
    found = ask(tiny)
    assert Judged(
        found.cohort, HypothesisQuestion(**ALPHA_POWER, expect="higher")
    ).summary.startswith(
        "Hypothesis: alpha absolute power at occipital is higher in patient than in control. "
        "Supported."
    )
    assert judge(found, "lower").kind == "contradicted"
    null = ask(tiny, band="gamma")
    assert [judge(null, "lower", size).kind for size in (0.5, 4)] == ["undecided", "equivalent"]
    with pytest.raises(BrainSyncError, match="above 0"):
        judge(found, "lower", 0)


def test_the_halves_tile_each_recordings_own_window(tiny):
    def windows(half):
        settings = {"signals.duration": 20, "signals.start": 3, "signals.half": half}
        cohort = prepare(open_study(tiny, settings=FAST | settings))
        return {(m.plan.cleaning.pieces, m.plan.seconds_kept) for m in cohort.included}

    assert windows("first") == {(((3 * 128, 13 * 128),), 10)}
    assert windows("second") == {(((13 * 128, 23 * 128),), 10)}


def test_variants_equal_the_same_questions_asked_directly(tiny):
    found = ask(tiny)
    variants = robustness.variants(found, 0)
    results = {each.label: each.result for each in variants}
    for label, direct in {
        "9–12 Hz": ask(tiny, {"bands": {"alpha": [9, 12]}}),
        "as recorded": ask(tiny, {"signals.reference": "as-recorded"}),
        "without p1": ask(tiny, where=("subject!=p1",)),
    }.items():
        expected = direct.table.loc[0, ["effect", "p"]].tolist()
        assert [results[label].effect, results[label].p] == pytest.approx(expected)
        assert results[label].effect != found.table["effect"][0]
    verdict = judge(found, "higher")
    assert "10 of 10 cases" in wording.holding(verdict, variants)
    flipped = replace(variants[0], result=replace(variants[0].result, direction=-1))
    assert f"0 of 1 other choices (but not for: {flipped.label})" in wording.holding(
        verdict, [flipped]
    )
    for figure in (
        figures.interval(verdict),
        figures.forest(verdict, variants),
        figures.power_curve(verdict),
        figures.halves(found, robustness.split_half(found, 0)),
    ):
        Figure(figure.to_dict())  # Plotly checks every property


def test_a_variant_waits_or_says_why_it_cannot_apply(tiny):
    found = ask(tiny, {"signals.passband": [0.8, 48], "signals.duration": 21})
    with jobs.working(jobs.not_waiting):
        variants = {each.label: each for each in robustness.variants(found, 0)}
    assert "Half of a 21 s window is too short" in variants["first half"].reason
    assert variants["as recorded"].pending
    assert variants["Permutation"].result


def test_a_large_cohort_leaves_out_those_who_move_the_effect_most(tiny, monkeypatch):
    tiny.add("control/odd", seed=50, alpha=14)
    found = ask(tiny)
    everyone = robustness._left_out(found, 0)
    for number, each in enumerate(everyone):
        assert each.result == robustness.Outcome.of(found.without(number), 0)
    most = max(everyone, key=lambda each: abs(each.result.effect - found.table["effect"][0]))
    for module in (robustness, wording):
        monkeypatch.setattr(module, "MOST_LEFT_OUT", 1)
    with jobs.working(jobs.not_waiting):
        variants = robustness.variants(found, 0)
    assert [each for each in variants if each.family == robustness.LEFT_OUT] == [most]
    assert most.label == "without odd"
    assert "the 1 most extreme" in wording.holding(judge(found, "higher"), variants)


def test_choices_that_disagree_are_counted_beside_the_verdict(tiny, monkeypatch):
    found = ask(tiny)
    verdict, same = judge(found, "higher"), robustness.Outcome.of(found, 0)
    variants = [robustness.Variant("Test", "x", each) for each in (same, replace(same, p=0.4))]
    monkeypatch.setattr(robustness, "variants", lambda *_: variants)
    (caution,) = robustness.dissent(verdict)
    assert "depends on the test: it changes under 1 of 2" in caution.sentence
    variants.pop()
    assert not list(robustness.dissent(verdict))
