import io
import zipfile

import networkx as nx
import numpy as np
import pytest
from plotly.graph_objects import Figure

import brainsync_core as bs
from brainsync_core.answer import methods
from brainsync_core.cli.arguments import parse
from brainsync_core.cohort import values
from brainsync_core.comparing.question import Question
from brainsync_core.details import networks
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import networks as figures
from brainsync_core.report import graphml

MEASURE, ALPHA = "phase_coherence", {"band": "alpha"}


def links_of(study):
    found = bs.measure(study, MEASURE, thresholds=True, **ALPHA).squeeze("band")
    return np.where(np.eye(8), 0, found.values), np.nan_to_num(found.threshold.values)


def scores(study, metric, **options):
    return bs.measure(study, MEASURE, metric=metric, **ALPHA, **options).squeeze("band").values


def compared(study, metric="degree", **options):
    return bs.compare(study, MEASURE, by="group", metric=metric, **ALPHA, **options)._comparison


def test_each_threshold_keeps_the_links_that_its_rule_names(tiny):
    links, chance = links_of(tiny)
    assert (scores(tiny, "degree", links="all") == 7).all()
    assert (scores(tiny, "degree", links="surrogate") == (links > chance).sum(axis=2)).all()
    near = [(each >= 0.65 * each.max()).sum(axis=1) for each in links]
    assert (scores(tiny, "degree", links="adaptive") == near).all()
    assert (scores(tiny, "degree", of_max=1).sum(axis=1) == 2).all()


def test_scaling_comes_before_the_threshold_and_leaves_its_choice_alone(tiny):
    links, chance = links_of(tiny)
    assert scores(tiny, "strength", sum_to=100).sum(axis=1) == pytest.approx(100, rel=1e-5)
    expected = 100 * (links * (links > chance)).sum(axis=2) / links.sum(axis=(1, 2))[:, None]
    found = scores(tiny, "strength", sum_to=100, links="surrogate")
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_area_of_mean_degree_is_the_degree_at_the_middle_density(tiny):
    assert scores(tiny, "degree", links="sweep").mean() == pytest.approx(7 * 0.275, abs=0.02)
    comparison = compared(tiny, links="sweep")
    curve = networks.sweep(comparison, 3).levels[0]
    assert (curve[:, 1:] + curve[:, :-1]).mean(axis=1) / 2 == pytest.approx(
        comparison.data[0][:, 3]
    )


def test_a_threshold_reaches_the_command_line_the_methods_and_a_findings_inputs(tiny):
    comparison = compared(tiny, of_max=0.5, sum_to=100)
    given = vars(parse(comparison.question.command_line("study").split()[1:]))
    again = Question.from_parameters(
        {k: v if isinstance(v, list) else [v] for k, v in given.items() if v}
    )
    assert again == comparison.question
    text = methods.paragraphs(comparison)[1]
    assert "50% of the strongest" in text
    assert "sum of 100" in text
    assert not values.needs_thresholds(comparison.quantity)
    assert values.needs_thresholds(compared(tiny, links="surrogate").quantity)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"links": "sweep", "density": 0.2}, "density goes with"),
        ({"links": "some"}, "adaptive"),
        ({"of_max": 65}, "not a share"),
        ({"sum_to": float("nan")}, "like 100"),
        ({"metric": None, "sum_to": 100}, "Name a metric"),
    ],
)
def test_options_that_do_not_fit_are_refused(tiny, options, said):
    with pytest.raises(BrainSyncError, match=said):
        compared(tiny, **options)


def test_networkx_reads_back_the_network_that_was_scored(tiny):
    comparison = compared(tiny, "strength", density=0.25)
    sample = comparison.samples[0]
    with zipfile.ZipFile(io.BytesIO(graphml.archive(comparison, "alpha"))) as files:
        assert len(files.namelist()) == 12
        graph = nx.read_graphml(files.open(f"subjects-{sample.level}/{sample.subjects[2]}.graphml"))
    assert not graph.is_directed()
    assert graph.number_of_edges() == 7
    assert graph.nodes["O1"]["lobe"] == "occipital"
    strengths = [graph.degree(node, "weight") for node in comparison.table["node"]]
    assert strengths == pytest.approx(comparison.data[0][2], rel=1e-5)


@pytest.mark.parametrize("metric", ["degree", "global_efficiency", "edge_betweenness"])
def test_nodes_links_and_whole_networks_give_valid_figures(tiny, metric):
    answer = bs.compare(tiny, MEASURE, by="group", metric=metric, **ALPHA)
    comparison = answer._comparison
    assert len(answer.table) == {"degree": 8, "global_efficiency": 1}.get(metric, 28)
    drawn = [
        answer.figure(),
        figures.sweep(comparison, 0, networks.sweep(comparison, 0)),
        bs.differing_links(tiny, MEASURE, by="group", **ALPHA).figure(),
        figures.with_communities(comparison, *networks.with_communities(comparison, "alpha")),
        figures.motif_counts(comparison, networks.motif_counts(comparison, "alpha")),
        figures.degrees(comparison, networks.degrees(comparison, "alpha")),
    ]
    assert all(Figure(each.to_dict()).data for each in drawn)
