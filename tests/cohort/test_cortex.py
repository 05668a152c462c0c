"""From simulated dipoles, in a head unlike the inverse's, to tables and figures."""

from itertools import pairwise

import mne
import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy.io import savemat

import brainsync_core as bs
from benchmarks import cortex as simulated
from benchmarks.workload import background
from brainsync_core.cohort import head_model
from brainsync_core.cohort.cohort import prepare
from brainsync_core.details import surface_power
from brainsync_core.figures import events, maps, matrices, solid
from brainsync_core.figures.layouts import head_for
from brainsync_core.signals import atlas, sources, template
from brainsync_core.study import channels, studyfile
from pages.shell import work

CORTEX = {"signals.space": "cortex"}
SFREQ, SECONDS = 128, 24
BACK, FRONT = "lateraloccipital-lh", "rostralmiddlefrontal-lh"


def patch(region):
    """The scalp pattern of a region's dipoles, signed alike, at 1 µV RMS."""
    patterns, labels = simulated.in_spheres(simulated.DENSE)
    pattern = np.linalg.svd(patterns[:, labels == atlas.REGIONS.index(region)])[0][:, :1]
    return pattern / pattern.std()


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Patients have a source at the back on the left, which the left front repeats 40 ms later."""
    folder, patterns = tmp_path_factory.mktemp("planted"), simulated.in_spheres(simulated.DENSE)[0]
    for number in range(14):
        rng = np.random.default_rng(number)
        ongoing = background(303, SECONDS, SFREQ, seed=number)
        data = patterns[:, rng.choice(patterns.shape[1], 300)] @ ongoing[3:]
        data = 10 * data / data.std() + 0.5 * rng.normal(size=data.shape)
        if group := number % 2:
            data += patch(BACK) * ongoing[0] + 0.5 * patch(FRONT) * np.roll(ongoing[0], 5)
        savemat(folder / f"{['control', 'patient'][group]}_s{number}.mat", {"x": data})
    stated = {"sfreq": SFREQ, "unit": "uV", "channel_names": list(simulated.DENSE)}
    table = {"recordings": {"pattern": "{group}_{subject}.mat", **stated}}
    table["signals"] = {"space": "cortex", "repair": False}
    studyfile.write(folder / "study.toml", table | {"granger": {"order": 8, "surrogates": 0}})
    return folder


def ask(study, measure, **options):
    return bs.compare(study, measure, by="group", levels=("patient", "control"), **options)


def test_a_dipole_is_placed_in_its_region_or_a_neighbour(record_property):
    found = simulated.placed(simulated.DENSE)
    record_property("placed", list(found.values()))
    assert found["peak"] >= 0.8
    assert found["rise"] >= 0.8


@pytest.mark.parametrize("method", sources.METHODS)
def test_the_matrix_gives_what_mne_does_in_two_steps(planted, method):
    cohort = prepare(bs.open_study(planted, settings={"signals.inverse": method}))
    on_scalp = prepare(bs.open_study(planted, settings={"signals.space": "scalp"}))
    cap, scalp = simulated.cap_of(cohort.standard.channels), on_scalp.included[0].window.clean()
    info = sources.info_of(cap.names, sources.on_template(cap))
    inverse = sources.inverse_operator(sources.forward_model(cap), info)
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(1e-6 * scalp.data, info)
        image = mne.minimum_norm.apply_inverse_raw(raw, inverse, 1 / 9, method)
        theirs = mne.extract_label_time_course(
            image, sources.region_labels(), inverse["src"], mode="mean_flip"
        )
    ours = cohort.included[0].window.clean().data / {"eLORETA": 1e12, "sLORETA": 1}[method]
    np.testing.assert_allclose(ours, theirs, atol=1e-6 * np.abs(theirs).max())


def test_the_atlas_lies_where_anatomy_has_it():
    at = dict(zip(atlas.REGIONS, template.centres(), strict=True))
    assert len(at) == 68
    assert all((x < 0) == name.endswith("-lh") for name, (x, _, _) in at.items())
    order = ["frontalpole", "precentral", "postcentral", "superiorparietal", "lateraloccipital"]
    assert np.all(np.diff([at[f"{name}-rh"][1] for name in order]) < 0)
    near = dict(zip(atlas.REGIONS, template.neighbours()[atlas.REGIONS.index(BACK)], strict=True))
    assert near["cuneus-lh"] and not near["precentral-lh"] and not near["fusiform-rh"]


def test_a_cap_known_only_by_its_positions_lands_near_the_same_sites():
    montage = mne.channels.make_standard_montage("biosemi64").get_positions()["ch_pos"]
    directions = tuple(tuple(montage[name] / 0.095) for name in simulated.DENSE)
    numbered = sources.Cap(tuple(f"E{n}" for n in range(64)), directions)
    apart = sources.on_template(numbered) - sources.on_template(simulated.cap_of(simulated.DENSE))
    assert np.linalg.norm(apart, axis=1).max() < 0.02


def darkest_x(figure):
    """Across a panel, where the fill lies that is furthest from white."""
    fills = [t for t in figure.data if t.fill == "toself" and t.xaxis == figure.data[-1].xaxis]
    fills = [t for t in fills if t.fillcolor != "#d5d9e0"]
    return np.nanmean(min(fills, key=lambda t: sum(bytes.fromhex(t.fillcolor[1:]))).x)


def test_left_is_left_in_the_table_and_in_every_figure(planted):
    answer = ask(planted, "absolute_power", band="alpha")
    table, comparison = answer.table, answer._comparison
    top = table.loc[(table["mean_a"] - table["mean_b"]).idxmax()]
    assert top["significant"] and atlas.LOBE[top["node"]] == "occipital"
    assert top["node"].endswith("-lh")
    assert darkest_x(maps.side_by_side(comparison, "alpha")) < 0
    assert darkest_x(maps.difference_only(comparison, "alpha")) < 0
    lobes = ask(planted, "absolute_power", band="alpha", regions="lobes")
    assert lobes.table["node"][lobes.table["effect"].idxmax()] == "left occipital"
    assert darkest_x(lobes.figure()) < 0

    brains = Figure(solid.side_by_side(comparison, "alpha").to_dict())
    assert len(brains.to_json()) < 3e6
    meshes = list(solid.side_by_side(comparison, "alpha").select_traces({"scene": "scene3"}))
    filled = [t for t in meshes if t.type == "mesh3d" and t.intensity is not None]
    hottest = max(filled, key=lambda t: np.max(t.intensity))
    peak = np.argmax(hottest.intensity)
    assert hottest.x[peak] < 0 and hottest.y[peak] < 0
    assert [t.x[0] < 0 for t in meshes if t.text] == [True, False]
    assert [t.text[0] for t in meshes if t.text] == ["<b>left</b>", "<b>right</b>"]
    assert brains.layout.scene3.camera.eye.y < 0  # from behind, so left is on the viewer's left

    for form in ("sides", "circle", "glass", "tiles"):
        for each in (comparison, lobes._comparison):
            head = head_for(each.cohort, each.quantity, form)
            left = [name.endswith("-lh") or name.startswith("left") for name in head.names]
            assert ((head.xy[:, 0] < 0) == left).all(), form


def test_a_planted_flow_runs_from_the_back_to_the_front(planted):
    answer = ask(planted, "granger")
    links = answer.table.set_index(["source", "target"])
    rise = links["mean_a"] - links["mean_b"]
    assert links["significant"][BACK, FRONT]
    assert rise[BACK, FRONT] > 3 * abs(rise[FRONT, BACK])
    assert [atlas.LOBE[end] for end in rise.idxmax()] == ["occipital", "frontal"]
    assert any("time-reversed" in note for note in answer.notes)

    comparison, row = answer._comparison, links.index.get_loc((BACK, FRONT))
    for form in ("circle", "glass"):
        figure = maps.side_by_side(comparison, None, row, form)
        chosen = [t for t in figure.data if t.line.dash == "dot"][-1]
        assert max(chosen.x[0], chosen.x[-1]) < 0 and chosen.y[0] < 0 < chosen.y[-1]
    figure = matrices.side_by_side(comparison, None, row)
    ringed = next(t for t in figure.data if t.type == "scatter" and t.marker.symbol)
    axis = figure.layout.yaxis
    assert axis.ticktext[np.abs(np.subtract(axis.tickvals, ringed.y[0])).argmin()] == "L occi."


def test_groups_drawn_from_the_same_people_do_not_differ(planted):
    values = bs.measure(planted, "absolute_power")
    assert values.dims[-1] == "node" and list(values["node"]) == list(atlas.REGIONS)
    sheet = planted / "coin.csv"
    sheet.write_text("subject,coin\n" + "".join(f"s{n},{'ab'[n // 2 % 2]}\n" for n in range(14)))
    study = bs.open_study(planted, settings={"participants": sheet.name})
    for correction in ("fdr", "cluster"):
        found = bs.compare(study, "absolute_power", by="coin", correction=correction).table
        assert not found["significant"].any()


@pytest.mark.parametrize(
    "measure", ["conditional_granger", "gpdc", "multivariate_transfer_entropy"]
)
def test_a_model_of_all_regions_is_refused_below_full_rank(planted, measure):
    with pytest.raises(bs.BrainSyncError, match="only 63 independent signals"):
        ask(planted, measure)


def test_few_electrodes_are_warned_of_and_resolve_less(planted):
    few = ask(planted, "relative_power", settings={"signals.channels": "10-20"})
    many = ask(planted, "absolute_power")
    assert any("at most 18 independent" in note for note in few.notes)
    assert not any("independent" in note for note in many.notes)
    own = [
        head_model.resolution(each._comparison.cohort.inverse).table["own"] for each in (few, many)
    ]
    assert own[0].median() < own[1].median()


def test_leakage_equals_that_of_simulated_dipoles():
    rng = np.random.default_rng(0)
    matrix, gain, labels = rng.normal(size=(3, 5)), rng.normal(size=(5, 12)), np.arange(12) % 3
    activity = rng.normal(size=(12, 100_000))
    shares, correlations = sources.leakage(matrix, gain, labels)
    whole, first = matrix @ gain @ activity, matrix @ gain @ (activity * (labels == 0)[:, None])
    np.testing.assert_allclose(correlations, np.corrcoef(whole), atol=0.02)
    np.testing.assert_allclose(shares[:, 0], first.var(axis=1) / whole.var(axis=1), atol=0.02)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "8 channels can be analysed"),
        ({"signals.reference": "csd"}, "current source density"),
        ({"recordings.channel_names": list("abcdefgh")}, "unknown"),
        (
            {"recordings.channel_names": list(map("-".join, pairwise(channels.CLASSIC[:9])))},
            "bipolar",
        ),
    ],
)
def test_what_the_cortex_cannot_use_is_named_and_the_scalp_still_works(tiny, settings, cause):
    with pytest.raises(bs.BrainSyncError, match=f"cortex needs at least 16.*{cause}"):
        bs.measure(bs.open_study(tiny, settings=settings | CORTEX), "absolute_power")
    assert np.isfinite(bs.measure(bs.open_study(tiny, settings=settings), "absolute_power")).all()


def test_without_the_extra_the_message_says_how_to_install_it(planted, monkeypatch):
    monkeypatch.setattr(template, "_PACKAGES", ("no_such_package",))
    with pytest.raises(bs.BrainSyncError, match="Run pip install no_such_package"):
        ask(planted, "absolute_power", settings={"signals.duration": 21})


@pytest.mark.parametrize(
    ("page", "view"),
    [
        ("band_power", {"view": "3d", "tab": "head"}),
        ("band_power", {"measure": "power_asymmetry", "tab": "bands", "regions": "lobes"}),
        ("networks", {"measure": "granger", "metric": "hubness", "view": "glass", "tab": "lobes"}),
        ("hypothesis", {"measure": "absolute_power", "place": BACK}),
    ],
)
def test_pages_draw_the_cortex(planted, page, view, app_test, monkeypatch):
    monkeypatch.setattr(work, "_QUICK", np.inf)
    app = app_test(page, {"study": str(planted), **view}).run()
    assert not [each.value for each in (*app.error, *app.exception)]
    assert [Figure(each.figure.to_dict()) for each in app.session_state["drawn"].values()]


def test_closing_the_eyes_raises_alpha_most_at_the_back(real_data):
    settings = CORTEX | {"signals.channels": "common"}
    study = bs.open_study(real_data / "eyes-open-closed", settings=settings)
    found = bs.compare(
        study, "absolute_power", by="condition", levels=("closed", "open"), band="alpha"
    ).table.set_index("node")
    for rise in (found["mean_a"] - found["mean_b"], found["effect"]):
        assert {atlas.LOBE[name] for name in rise.nlargest(3).index} <= {"occipital", "parietal"}
    assert found["significant"][found["effect"].idxmax()]


def test_brains_that_turn_show_the_chosen_moment_of_a_response(real_data):
    study = bs.open_study(real_data / "motor-events", settings=CORTEX)
    comparison = bs.compare(study, "event_power", by="condition", band="beta")._comparison
    table = comparison.table
    row = int(np.flatnonzero((table["time"] > 1) & (table["node"] == "precentral-lh"))[0])
    figure = events.on_solid_brains(comparison, "beta", row)
    assert len(Figure(figure.to_dict()).to_json()) < 3e6
    meshes = figure.select_traces({"scene": "scene", "type": "mesh3d"})
    left = next(t for t in meshes if t.intensity is not None and np.max(t.x) < 0)
    then = table[(table["time"] == table["time"][row]) & table["node"].str.endswith("-lh")]
    medians = np.median(comparison.data[0][:, then.index], axis=0)
    np.testing.assert_allclose(np.unique(left.intensity), np.sort(medians), rtol=1e-5)


def test_power_on_the_whole_surface_differs_most_around_the_planted_source(planted):
    comparison = ask(planted, "absolute_power", band="alpha")._comparison
    patients, controls = surface_power.by_level(comparison, "alpha")
    half, point = np.unravel_index((patients - controls).argmax(), patients.shape)
    assert atlas.REGIONS[template.HALVES[half].labels[point]] == BACK
    assert len(Figure(solid.whole_surface(comparison, [patients, controls], "alpha")).data) == 18
