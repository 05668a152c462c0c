import numpy as np
import pytest
from pytest import approx
from scipy import signal as filters

from benchmarks.workload import background, run
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.trials import Trials

RATE, N = 100, 6000


def noise(seed, n=N):
    return np.random.default_rng(seed).normal(size=(2, n))


def alpha_flow(seed, n=N):
    """The first drives the second through a causal alpha filter. Both have gamma of their own."""
    x, y = noise(seed, n)
    alpha, gamma = (filters.butter(2, band, "bandpass", fs=RATE) for band in ((8, 13), (32, 42)))
    own = 3 * filters.lfilter(*gamma, noise(seed + 100, n))
    rhythm = 4 * filters.lfilter(*alpha, noise(seed + 200, n)[0])
    return np.array([x + rhythm, y + 0.7 * np.roll(rhythm, 3)]) + own


def measured(name, data, **sections):
    return run(CATALOGUE[name].analysis, Signal.of(data, RATE), **sections)[name]


@pytest.mark.parametrize(
    ("name", "kernel"),
    [
        ("band_transfer_entropy", "polynomial"),
        ("band_kernel_granger", "polynomial"),
        ("band_kernel_granger", "gaussian"),
    ],
)
def test_flow_planted_in_alpha_is_found_there_and_only_one_way(name, kernel):
    found = measured(name, alpha_flow(0), granger={"kernel": kernel})
    alpha, gamma = found.sel(band="alpha").data, found.sel(band="gamma").data
    assert alpha[0, 1] > 0.1
    assert max(alpha[1, 0], gamma[0, 1], gamma[1, 0]) < alpha[0, 1] / 8


def test_filtering_first_would_invent_the_reverse_direction():
    filtered = filters.sosfiltfilt(
        filters.butter(2, (8, 13), "bandpass", fs=RATE, output="sos"), alpha_flow(0)
    )
    first = measured("granger", filtered + 1e-3 * noise(5)).data
    assert first[1, 0] > first[0, 1] / 8


def test_for_gaussian_signals_band_entropy_has_its_closed_form():
    x, y = noise(1, 30_000)
    found = measured("band_transfer_entropy", np.array([x, y + np.roll(x, 3)])).sel(band="beta")
    kept = 0.8606  # of a Gaussian's variance, by its quartiles
    assert found[0, 1].item() == approx(-np.log(1 - 0.5 * kept**2) / 2, rel=0.03)


@pytest.mark.parametrize("kernel", ["polynomial", "gaussian"])
def test_a_squared_alpha_rhythm_is_found_at_twice_its_frequency(kernel):
    rhythm = filters.lfilter(*filters.butter(2, (9, 11), "bandpass", fs=RATE), noise(2)[0])
    data = 0.3 * noise(3) + [rhythm / rhythm.std(), 0.3 * np.roll(rhythm / rhythm.std(), 1) ** 2]
    found = measured("band_kernel_granger", data, granger={"kernel": kernel})
    assert measured("spectral_granger", data).sel(band="beta")[0, 1] < 0.03
    assert found.sel(band="beta")[0, 1] > 5 * found.sel(band="beta")[1, 0]
    # The kernel's three lags cannot filter out the source's noise, which spreads a part.
    assert found.sel(band="beta")[0, 1] > 2.5 * found.sel(band="gamma")[0, 1]
    whole = measured("kernel_granger", data, granger={"kernel": kernel})
    assert whole[0, 1] > 5 * whole[1, 0]


def test_without_nonlinear_flow_the_kernel_adds_next_to_nothing():
    data = alpha_flow(4)
    assert measured("band_kernel_granger", data).data == approx(
        measured("spectral_granger", data).data, abs=0.03
    )


@pytest.mark.parametrize("name", ["event_spectral_granger", "event_transfer_entropy"])
def test_alpha_flow_that_begins_at_an_event_is_found_after_it(name):
    flowing = alpha_flow(6, 80 * 150).reshape(2, 80, 150).swapaxes(0, 1)
    unrelated = np.stack([flowing[:, 0], np.roll(flowing[:, 1], 7, axis=0)], axis=1)
    cut = Trials(np.concatenate([unrelated, flowing], axis=2), RATE, -1.5, ("a", "b"))
    measure, events = CATALOGUE[name], {"window": [-1, 1], "surrogates": 5}
    found = run(measure.analysis, cut, events=events)
    change = found[f"{name}_change"]
    assert change.sel(band="alpha")[0, 1] > 5 * max(
        abs(change.sel(band="alpha")[1, 0]), abs(change.sel(band="gamma")).max()
    )
    chance = run(measure.surrogates, cut, events=events)[name].max("surrogate")
    far_above = (found[name] > 3 * chance)[:, 0, 1]
    assert far_above.sel(band="alpha") and not far_above.sel(band="gamma")


def test_signed_correlation_is_pearson_s():
    data = [[1, 0, 0], [-1, 1, 0], [1, 0, 2]] @ background(3, 10, RATE)
    assert measured("signed_correlation", data).data == approx(np.corrcoef(data))
