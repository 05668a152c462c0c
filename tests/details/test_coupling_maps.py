from itertools import combinations

import numpy as np
import pytest
from plotly.graph_objects import Figure

import brainsync_core as bs
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing.likeness import between_subjects
from brainsync_core.details import coupling_maps, per_level
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import coupling as link_figures
from brainsync_core.figures import coupling_maps as figures
from brainsync_core.measures import coupling
from brainsync_core.signals import coupling_function

GRID = np.linspace(0, 2 * np.pi, 16, endpoint=False)


def strength(study, **options):
    return bs.compare(study, "coupling_strength", by="group", **options)._comparison


def correlation(one, other):
    return np.corrcoef(*(coupling_function.surface(form, GRID).ravel() for form in (one, other)))[
        0, 1
    ]


def test_consistency_is_the_correlation_of_surfaces_and_zero_for_noise():
    forms = coupling_function.form(np.random.default_rng(0).normal(size=(200, 4, 4, 25)), 1)
    found = coupling_function.consistency(forms)
    others = forms[0].sum(axis=(0, 1)) - forms[0, 1, 2]
    assert found[0, 1, 2] == pytest.approx(correlation(forms[0, 1, 2], others))
    assert found.mean() == pytest.approx(0, abs=0.015)


def test_the_median_excess_is_of_those_who_pass_and_direction_has_a_sign():
    excess = np.zeros((5, 2, 2))
    excess[:, 0, 1] = [0, 0, 1, 2, 7]
    np.testing.assert_array_equal(
        coupling_maps.median_excess(excess), [[np.nan, 2], [np.nan, np.nan]]
    )
    np.testing.assert_array_equal(coupling_maps.direction(excess), [[0, 2], [-2, 0]])


def test_the_maps_agree_with_counting_by_hand(tiny):
    answer = strength(tiny)
    cohort, rows = answer.cohort, [own[0] for own in answer.samples[0].recordings]
    value = values.values_of(cohort, answer.quantity).data[rows]
    passed = value > values.thresholds(cohort, answer.quantity).data[rows]
    found = coupling_maps.over_threshold(answer, "coupling_strength", "percent")
    assert list(found.columns) == ["net", "LF", "MF", "joint"]
    assert found.columns["MF"][0] == pytest.approx(100 * passed[:, 2].mean(axis=0))

    between = coupling_maps.variability(answer).columns["between subjects"]
    pairs = combinations(per_level.stored_forms(cohort)[rows, 1, 6], 2)
    assert between[0][1, 6] == pytest.approx(np.mean([correlation(*p) for p in pairs]), abs=1e-5)
    tested, _ = between_subjects(answer)
    assert tested.means == pytest.approx([each.mean() for each in between], abs=1e-5)


@pytest.mark.parametrize("regions", [None, "lobes"])
def test_every_figure_is_valid_and_names_its_groups(tiny, regions):
    answer = strength(tiny, component="LF", regions=regions)
    heads = coupling_maps.forms_on_head(answer, None, "O1")
    grids = [
        coupling_maps.over_threshold(answer, "polar_similarity", summary)
        for summary in ("percent", "excess", "direction")
    ]
    for figure in (
        *(figures.link_grid(answer, each, on_head=on) for each in grids for on in (True, False)),
        figures.forms_on_head(answer, heads),
        figures.arrows_on_head(answer, heads),
        link_figures.with_difference(answer, per_level.mean_forms(answer, 1)),
    ):
        assert "patient (n = 5)" in Figure(figure.to_dict()).to_json()


@pytest.mark.parametrize("measure", ["mean_coupling_strength", "form_consistency"])
@pytest.mark.parametrize("options", [{}, {"regions": "lobes"}, {"correction": "cluster"}])
def test_a_measure_without_links_draws_its_subjects_and_names_no_place(tiny, measure, options):
    answer = bs.compare(tiny, measure, by="group", **options)
    dots = [trace for trace in answer.figure().data if trace.hovertext]
    assert [len(trace.y) for trace in dots] == [5, 5]
    assert " at " not in answer.headline


def test_locked_links_are_named_and_have_no_value(tiny):
    times = np.arange(24 * tiny.sfreq) / tiny.sfreq
    steady = 3000 * sum(np.sin(2 * np.pi * hertz * times) for hertz in (2, 4, 20))
    signal = tiny.signal(0)
    tiny.signal = lambda *_: signal + np.outer(np.linspace(-1, 1, 8) / 100, steady) * 2
    tiny.add("patient/p0", seed=0)
    answer = strength(tiny)
    locked = coupling_maps.locked_links(answer.cohort)
    assert list(locked) == ["patient/p0.mat"]
    assert "Fp1 → O2" in locked["patient/p0.mat"]
    assert "p0" not in answer.subjects


@pytest.mark.parametrize(
    ("drivers", "target", "limit"),
    [
        ({"slow": (1, 9)}, (8, 13), "8 Hz or below"),
        ({"slow": (1, 4)}, (30, 70), "from 64 Hz up"),
        ({"slow": (4, 1)}, (8, 13), "the lower first"),
        ({"slow": (0.8, 4)}, (8, 13), "at least 18 s"),
    ],
)
def test_bands_that_cannot_work_are_told_the_limit(tiny, drivers, target, limit):
    cohort = prepare(open_source(str(tiny.folder), ["signals.duration=16"]))
    with pytest.raises(BrainSyncError, match=limit):
        coupling_maps.check_bands(cohort, drivers, {"fast": target})


def test_each_papers_bands_give_its_components(tiny):
    cohort, found = prepare(open_source(str(tiny.folder))), []
    for drivers, target in coupling.PRESETS.values():
        coupling_maps.check_bands(cohort, drivers, target)
        found.append(coupling_function.strength_components(list(drivers)))
    assert found == [["net", "LF", "MF", "joint"], ["net", "delta"]]
