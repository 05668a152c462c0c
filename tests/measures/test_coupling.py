import numpy as np
import pytest

from benchmarks.workload import SFREQ, background, run, source_of, whole
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import coupling
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import coupling_function, inference
from brainsync_core.signals.cleaning import clean
from brainsync_core.signals.signal import Signal
from tests.signals.recordings import clean_minute

THRESHOLDS = CATALOGUE["coupling_strength"].surrogates
ONE = {"drivers": {"delta": [0.8, 4]}, "target": {"alpha": [7.5, 14]}}
TWO = {}
MEASURES = ("coupling_strength", "polar_similarity")
GRID = np.linspace(0, 2 * np.pi, 24, endpoint=False)


def planted(target_hertz, forcing):
    """Channel 0's rhythms at 1.6 and 6 Hz drive channel 1's; 120 s, cleaned."""
    rng = np.random.default_rng(0)

    def phase(hertz, noise, push=0):
        kicks = noise * SFREQ**0.5 * rng.standard_normal(120 * 256)
        velocity = 2 * np.pi * hertz + push + kicks
        return (np.cumsum(velocity) - velocity / 2) / SFREQ

    slow, middle = phase(1.6, 0.5), phase(6, 0.7)
    target = phase(target_hertz, 0.3, forcing(slow, middle))
    waves = [
        np.cos(slow) + np.cos(middle) * (target_hertz > 14) + np.cos(phase(target_hertz, 0.3)),
        np.cos(phase(1.9, 0.5)) + np.cos(phase(5, 0.7)) + np.cos(target),
    ]
    source = source_of(20 * np.stack(waves) + 0.1 * background(2, 120))
    return clean(source, whole(source))


def test_a_planted_coupling_comes_back_on_its_own_link(record_property):
    signal = planted(10.5, lambda slow, _: 3 * np.sin(slow + 0.3 * np.pi))
    found = run(coupling.COUPLING, signal, coupling=ONE)
    strength, similarity, angle = (
        found[name].sel(component="delta").values for name in (*MEASURES, "polar_angle")
    )
    record_property("found", (strength[0, 1], angle[0, 1] / np.pi, similarity[0, 1]))
    assert strength[0, 1] == pytest.approx(3, rel=0.1)
    assert angle[0, 1] == pytest.approx(0.2 * np.pi, abs=0.05 * np.pi)
    assert similarity[0, 1] > 0.99
    assert strength[1, 0] < 0.3
    limits = run(THRESHOLDS, signal, coupling=ONE)["coupling_strength"].sel(component="delta")
    assert strength[0, 1] > limits[0, 1].max()


@pytest.mark.parametrize(
    ("k", "part", "direction"),
    [((1, 0), "LF", "LF"), ((0, 1), "MF", "MF"), ((1, -1), "joint", "difference"),
     ((1, 1), "joint", "sum")],
)  # fmt: skip
def test_two_drivers_are_told_apart(k, part, direction):
    signal = planted(28, lambda slow, middle: 6 * np.cos(k[0] * slow + k[1] * middle - 2))
    found = run(coupling.COUPLING, signal)
    strength = found["coupling_strength"][:, 0, 1]
    assert strength.sel(component=[part, "net"]).values == pytest.approx(6, rel=0.1)
    assert strength.drop_sel(component=[part, "net"]).max() < 0.6
    angle = found["polar_angle"][:, 0, 1].sel(component=direction).item()
    assert angle == pytest.approx(2, abs=0.05 * np.pi)


@pytest.mark.parametrize("n_drivers", [1, 2])
def test_closed_form_similarity_equals_a_grid_search(n_drivers):
    k = inference.terms(n_drivers + 1)
    fit = np.random.default_rng(n_drivers).standard_normal(len(k))
    mesh = np.stack(np.meshgrid(*[GRID] * (n_drivers + 1), indexing="ij"), axis=-1)
    function = (np.cos(mesh @ k.T) + np.sin(mesh @ k.T)) @ fit
    shape = function.mean(axis=2) if n_drivers == 2 else function
    form = coupling_function.form(fit, n_drivers)
    np.testing.assert_allclose(
        coupling_function.surface(form, GRID), shape - shape.mean(), atol=1e-9
    )
    assert coupling_function.strengths(fit, n_drivers)[0] == pytest.approx(
        np.sqrt(2) * function.std()
    )

    a, b = np.meshgrid(GRID, GRID, indexing="ij")
    ridges = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    directions = [*[a, b][:n_drivers], a - b, a + b]
    for phase, value, angle in zip(
        directions, *coupling_function.polar_similarity(form, n_drivers), strict=True
    ):
        fits = [np.corrcoef(shape.ravel(), np.cos(phase - at).ravel())[0, 1] for at in ridges]
        assert value == pytest.approx(max(fits), abs=1e-4)
        assert angle == pytest.approx(ridges[np.argmax(fits)], abs=0.005)


def rates(data, section):
    """The share of each measure's values that pass, on links between different channels."""
    signal = Signal.of(data, SFREQ)
    found, limits = (run(a, signal, coupling=section) for a in (coupling.COUPLING, THRESHOLDS))
    assert all(np.isfinite(each[name]).all() for each in (found, limits) for name in MEASURES)
    apart = ~np.eye(len(data), dtype=bool)
    return [
        float((found[name] > limits[name].max("surrogate")).values[:, apart].mean())
        for name in MEASURES
    ]


@pytest.mark.parametrize("section", [ONE, TWO], ids=["one", "two"])
def test_unrelated_noise_passes_the_thresholds_once_in_26(section, record_property):
    record_property("rates", found := rates(background(), section))
    assert found == pytest.approx([1 / 26] * 2, abs=0.02)


@pytest.mark.parametrize("section", [ONE, TWO], ids=["one", "two"])
def test_different_people_pass_the_thresholds_once_in_26(section, real_data, record_property):
    data = np.stack([clean_minute(real_data, n + 1).data[n % 19] for n in range(20)])
    record_property("rates", found := rates(data, section))
    assert found == pytest.approx([1 / 26] * 2, abs=0.02)


@pytest.mark.parametrize("analysis", [coupling.COUPLING, THRESHOLDS], ids=["values", "thresholds"])
def test_a_flat_channel_has_no_coupling_and_spoils_no_other(analysis):
    data = background(3, 30)
    data[2] = 0
    found = run(analysis, Signal.of(data, SFREQ))
    for name in MEASURES:
        assert (
            np.isnan(found[name].values)
            .reshape(-1, 3, 3, found[name].sizes.get("surrogate", 1))
            .any(axis=-1)
            == (np.indices((3, 3)) == 2).any(axis=0)
        ).all()


@pytest.mark.parametrize(
    ("seconds", "sections", "message"),
    [
        (30, {"coupling": {"target": {"alpha": [8, 13]}}}, "overlap"),
        (30, {"signals": {"duration": 10}}, "at least 18 s"),
        (12, {}, "cleaner or longer"),
    ],
)
def test_coupling_that_cannot_be_inferred_says_why(seconds, sections, message):
    with pytest.raises(BrainSyncError, match=message):
        run(coupling.COUPLING, Signal.of(background(2, seconds), SFREQ), **sections)
