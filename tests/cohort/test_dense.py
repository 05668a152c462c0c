"""Dense caps and long recordings: the same numbers from less work and memory."""

import numpy as np
import pytest
from pytest import approx

import brainsync_core as bs
from benchmarks import dense
from benchmarks.workload import background, run, source_of, whole
from brainsync_core import arrays
from brainsync_core.answer.compared import Compared
from brainsync_core.details import coherence_links
from brainsync_core.figures import coherence
from brainsync_core.measures import coupling, nulls
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import cleaning, inference
from brainsync_core.study import channels
from brainsync_core.work import jobs, room

LINK = {"expect": "higher", "by": "group", "band": "alpha", "place": ["E24", "E11"]}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return dense.cohort(tmp_path_factory.mktemp("dense") / "study", 128, 10, 20)


def test_one_link_is_computed_alone_and_equals_its_value_among_all(study):
    result = bs.hypothesis(study, "phase_coherence", **LINK)._result
    cohort, analysis = result.cohort, CATALOGUE["phase_coherence"].analysis
    assert len(jobs.unfinished(cohort.tasks(analysis))) == 10
    every = bs.measure(study, "phase_coherence", band="alpha").sel(source="E24", target="E11")
    assert np.sort(result.comparison.y.ravel()) == approx(np.sort(every.data.ravel()), rel=1e-5)


def test_no_figure_has_a_mark_for_every_link(study):
    comparison = bs.compare(study, "phase_coherence", by="group", correction="none")._comparison
    shown = Compared(comparison, comparison.leading)
    figures = [shown.drawings[view].make() for view in shown.views]
    figures.append(coherence.geography(comparison, coherence_links.geography(comparison)))
    assert comparison.table["significant"].sum() > 10_000
    for figure in figures:
        marks = [
            len(each.x)
            for each in figure.data
            if "markers" in (each.to_plotly_json().get("mode") or "")
        ]
        assert sum(marks) < 3500


def test_a_dense_cap_has_nineteen_classic_sites(study):
    standard = bs.compare(study, "absolute_power", by="group")._comparison.cohort.standard
    sites = channels.nearest_classic(standard.channels, standard.places)
    # EGI's own equivalents of F3, Fz and F4.
    assert len(sites) == 19 and {"E24", "E124"} <= set(sites)


@pytest.mark.parametrize(
    "name",
    [
        "coupling_strength",
        "phase_coherence",
        "wpli",
        "granger",
        "modulation_index",
        "synchronization_entropy",
    ],
)
def test_working_in_blocks_changes_no_number(name, monkeypatch):
    source, measure = source_of(background(5, 30)), CATALOGUE[name]

    def both():
        signal, few = cleaning.clean(source, whole(source)), {measure.section: {"surrogates": 4}}
        return [
            run(each, signal, **few)[name].data for each in (measure.analysis, measure.surrogates)
        ]

    at_once = both()
    for function in (arrays.blocks, arrays.by_rows):
        monkeypatch.setattr(function, "__defaults__", (10_000,))
    for module, limit in (
        (cleaning, "_HELD"),
        (coupling, "_TILE"),
        (inference, "_MOST_KEPT"),
        (nulls, "_MOST_SAMPLES"),
    ):
        monkeypatch.setattr(module, limit, 20_000)
    for whole_one, in_blocks in zip(at_once, both(), strict=True):
        assert in_blocks == approx(whole_one, rel=1e-4, abs=1e-6, nan_ok=True)


def test_work_that_cannot_fit_is_refused_with_its_size(tiny, empty_home, monkeypatch):
    bs.measure(tiny, "absolute_power")
    monkeypatch.setattr(room, "megabytes", lambda: room.PROCESS + 1)
    with pytest.raises(bs.BrainSyncError, match=r"would take about 0.3 GB.*signals.channels"):
        bs.measure(tiny, "phase_coherence")


def test_long_statistics_are_tasks_and_give_the_same_numbers(tiny, empty_home, monkeypatch):
    def ask(**more):
        asked = {"by": "group", "band": "alpha", "settings": more}
        return (
            bs.compare(
                tiny,
                "phase_coherence",
                metric="clustering",
                links="sweep",
                correction="max",
                **asked,
            ).table,
            bs.differing_links(tiny, "phase_coherence", **asked).table,
        )

    labels, here = set(), ask()
    monkeypatch.setattr(jobs, "_WORTH_A_TASK", 0)
    with jobs.working(jobs.Waiting(1, lambda progress: labels.add(progress.label))):
        as_tasks = ask(name="another cohort")
    assert labels == {"clustering", "strength", "permuting", "choosing the links anew"}
    assert all(a.equals(b) for a, b in zip(here, as_tasks, strict=True))
