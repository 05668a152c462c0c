"""What was planted in the demos is found through `compare`, and what was not is not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import brainsync_core as bs
from brainsync_core.comparing import comparison
from brainsync_core.simulate.demos import DEMOS, planted

EVERY_PLANTED = pytest.mark.parametrize(
    ("name", "truth"),
    [
        pytest.param(name, truth, id=f"{name}-{number}-{truth.question['measure']}")
        for name in DEMOS
        for number, truth in enumerate(planted(name))
    ],
)
ANALYSES = ("absolute_power", "phase_coherence", "coupling_strength")
FIRST_VIEWS = {
    "demo-autism": {"levels": ("ASD", "control")},
    "demo-migraine": {"levels": ("aura", "control"), "where": {"condition": "rest"}},
}


def inside(table, truth):
    if "node" in table:
        return table["node"].isin(truth.sites)
    return table["source"].isin(truth.sources or truth.sites) & table["target"].isin(truth.sites)


@pytest.mark.parametrize("name", FIRST_VIEWS)
def test_each_of_the_four_analyses_has_a_planted_difference(name):
    asked = {(each.question["measure"], "metric" in each.question) for each in planted(name)}
    assert asked >= {*((measure, False) for measure in ANALYSES), ("phase_coherence", True)}


@EVERY_PLANTED
def test_a_planted_difference_is_found_in_its_place_with_its_sign(name, truth):
    table = bs.compare(name, **truth.question).table
    there, signed = inside(table, truth), truth.sign * table["effect"]
    assert (table["significant"] & (signed > 0))[there].mean() >= 0.75
    assert signed[there].median() > table["effect"][~there].abs().median()
    assert signed[there].median() < 3.5, "groups this far apart would not look like people"


@EVERY_PLANTED
def test_a_planted_difference_survives_correction_over_every_band_or_component(name, truth):
    question = dict(truth.question)
    if question["measure"] == "granger":
        question |= {"measure": "spectral_granger", "band": "beta"}
    split = "band" if "band" in question else "component"
    part = question.pop(split, None)
    table = bs.compare(name, **question).table
    there = table[inside(table, truth) & (table[split] == part if part else True)]
    assert (there["significant"] & (truth.sign * there["effect"] > 0)).mean() > 0.5


@pytest.mark.parametrize(
    ("name", "measure", "part"),
    [
        *(
            ("demo-autism", "absolute_power", {"band": b})
            for b in ("delta", "theta", "beta", "gamma")
        ),
        ("demo-autism", "phase_coherence", {"band": "delta"}),
        ("demo-autism", "phase_coherence", {"band": "beta"}),
        ("demo-autism", "coupling_strength", {"component": "MF"}),
        *(
            ("demo-migraine", "absolute_power", {"band": b})
            for b in ("delta", "alpha", "beta", "gamma")
        ),
        ("demo-migraine", "phase_coherence", {"band": "delta"}),
        ("demo-migraine", "phase_coherence", {"band": "alpha"}),
        ("demo-migraine", "phase_coherence", {"band": "beta"}),
        ("demo-migraine", "coupling_strength", {"component": "MF"}),
    ],
    ids=str,
)
def test_what_was_left_equal_shows_nothing(name, measure, part):
    table = bs.compare(name, measure, by="group", **FIRST_VIEWS[name], **part).table
    assert len(table) >= 19 and not table["significant"].any()


@pytest.mark.parametrize("name", FIRST_VIEWS)
def test_the_planted_flow_leads_from_the_back_in_one_group_and_from_the_front_in_controls(name):
    (truth,) = (each for each in planted(name) if each.question["measure"] == "granger")
    table = bs.compare(name, **{**truth.question, "measure": "time_reversed_granger"}).table
    there = table[inside(table, truth)]
    assert len(there) == 4 and (there["mean_a"] > 0).all() and (there["mean_b"] < 0).all()


def test_migraine_without_aura_differs_from_control_at_rest_no_more_than_by_chance():
    """Each null question finds something one time in twenty, and then only a stray row or two."""
    asked = {"by": "group", "levels": ("no aura", "control"), "where": {"condition": "rest"}}
    tables = [bs.compare("demo-migraine", each, **asked).table for each in (*ANALYSES, "granger")]
    found = [int(table["significant"].sum()) for table in tables]
    assert min(map(len, tables)) >= 95
    assert np.count_nonzero(found) <= stats.binom.ppf(0.98, len(tables), 0.05) == 1
    assert sum(found) <= 1


def test_the_response_to_flashes_differs_by_group():
    def at_the_back(**design):
        asked = {"band": "beta", "place": ["occipital"], **design}
        return bs.compare("demo-migraine", "absolute_power", **asked).table.iloc[0]

    own = at_the_back(by="condition", levels=("flash", "rest"), where={"group": "control"})
    assert own.effect > 0 and own.p < 0.02
    for patients in ("aura", "no aura"):
        found = at_the_back(by="group", levels=(patients, "control"), change=("flash", "rest"))
        assert found.effect > 0 and found.p < 0.002


@pytest.mark.parametrize("name", FIRST_VIEWS)
@pytest.mark.parametrize(
    ("measure", "metric"), [*((each, None) for each in ANALYSES), ("phase_coherence", "strength")]
)
def test_shuffled_labels_find_something_at_most_one_time_in_twenty(name, measure, metric):
    asked = bs.compare(name, measure, by="group", metric=metric, **FIRST_VIEWS[name])._comparison
    rng, n_shuffles, alarms = np.random.default_rng(0), 1000, 0
    for _ in range(n_shuffles):
        shuffled = comparison.test_rows(replace(asked, y=rng.permutation(asked.y)))
        alarms += shuffled.table["significant"].any()
    assert alarms <= stats.binom.ppf(0.99, n_shuffles, 0.05)
