import numpy as np
import pytest
from plotly.graph_objects import Figure

import brainsync_core as bs
from brainsync_core.comparing.scan import Cell, Scan
from brainsync_core.details import per_level
from brainsync_core.figures import coupling, curves, maps, matrices, scan, slices, subjects, theme
from brainsync_core.figures.layouts import head_for


def ask(measure, **options):
    return bs.compare("demo-autism", measure, by="group", **options)


def valid(figure):
    """Plotly's own check of every property, which the canvas skips."""
    return Figure(figure.to_dict())


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        ("absolute_power", {}),
        ("relative_power", {"band": "alpha"}),
        ("power_spectrum", {}),
        ("phase_coherence", {}),
        ("phase_coherence", {"metric": "degree", "band": "beta"}),
        ("coupling_strength", {"component": "LF"}),
        ("polar_similarity", {"metric": "hubness"}),
    ],
)
def test_every_shape_of_answer_has_a_figure_that_names_its_groups(measure, options):
    figure = valid(ask(measure, **options).figure())
    assert all(words in figure.to_json() for words in ("ASD", "control", "Simulated"))


def test_the_pages_other_figures_are_valid_too():
    links = ask("coupling_strength", component="LF")._comparison
    power = ask("absolute_power", band="alpha")._comparison
    figures = [
        matrices.side_by_side(links, "LF", 3),
        maps.difference_only(links, "LF"),
        subjects.dots(power, 0),
        curves.spectra(power, per_level.spectra(power, None), "alpha"),
        coupling.surfaces(links, per_level.mean_forms(links, 3)),
        coupling.polar(links, per_level.polar_vectors(links, 3, "LF")),
    ]
    assert all(valid(figure).data for figure in figures)


def test_the_nose_is_up_and_left_is_left():
    head = head_for(ask("absolute_power")._comparison.cohort)
    at = dict(zip(head.names, head.xy, strict=True))
    assert at["T7"][0] < at["C3"][0] < 0 < at["C4"][0] < at["T8"][0]
    assert at["O1"][1] < at["Pz"][1] < 0 < at["Fz"][1] < at["Fp1"][1]


def test_a_map_shows_each_electrodes_value_at_that_electrode():
    answer = ask("absolute_power", band="alpha")
    head = head_for(answer._comparison.cohort)
    a, b = (np.median(each, axis=0) for each in answer._comparison.data)  # as ranks compare
    fields = [trace for trace in answer.figure().data if trace.type == "heatmap"]
    for field, truth in zip(fields, (a, b, a - b), strict=True):
        column, row = np.rint((head.xy + 1) / field.dx).astype(int).T
        assert np.asarray(field.z)[row, column] == pytest.approx(truth, abs=0.04 * np.ptp(truth))
    assert fields[0].coloraxis == fields[1].coloraxis != fields[2].coloraxis


def test_a_group_keeps_its_colour_whichever_comes_first():
    one, other = (
        ask("absolute_power", levels=x)._comparison
        for x in (["ASD", "control"], ["control", "ASD"])
    )
    assert theme.colours(one) == theme.colours(other)[::-1]


def test_of_links_that_tie_in_p_the_largest_effects_are_the_clearest(tiny):
    answer = bs.compare(tiny, "phase_coherence", by="group", band="alpha")
    ranked = answer.table.iloc[slices.Slice(answer._comparison, "alpha").ranking]
    assert ranked.p.duplicated().any()
    for _, tied in ranked.groupby(ranked.p.round(12)):
        assert tied.effect.abs().is_monotonic_decreasing


def test_a_narrow_colour_bar_labels_two_values_within_its_limits():
    layout = valid(maps.every_part(ask("absolute_power")._comparison)).to_dict()["layout"]
    scales = [scale for name, scale in layout.items() if name.startswith("coloraxis")]
    assert len(scales) == 10
    for scale in scales:
        low, high = scale["colorbar"]["tickvals"]
        assert scale["cmin"] <= low < high <= scale["cmax"]


def test_the_scan_colours_only_what_survives_both_corrections():
    comparison = ask("absolute_power")._comparison
    cells = [Cell(comparison, "alpha", 0, 19, 3, 1), Cell(comparison, "theta", 0, 19, 3, 0)]
    colours, words = scan.grid(Scan([comparison], cells, "fdr", {})).data
    assert (np.asarray(colours.z)[0] != 0).tolist() == [True, False]
    assert ["not pooled" in each for each in words.text] == [False, True]


@pytest.mark.parametrize(("n_links", "n_drawn"), [(25, 10), (342, 48), (4032, 90)])
def test_a_head_draws_neither_too_few_links_nor_too_many(n_links, n_drawn):
    weights = np.arange(float(n_links))
    assert (weights >= slices.link_floor([weights], directed=True)).sum() == n_drawn
