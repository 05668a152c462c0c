import numpy as np
import pytest
from scipy.signal import welch
from statsmodels.tsa.api import VAR

from brainsync_core.simulate import neural_mass, systems

INPUTS = np.full(4, 400.0)


def test_unlinked_neural_masses_peak_in_the_thesis_four_bands():
    data = neural_mass.potentials(np.zeros((4, 4, 4)), INPUTS, 4, np.random.default_rng(0))
    hertz, power = welch(data[..., 1000:], 1000, nperseg=1000)
    peaks = hertz[power.mean(axis=0).argmax(axis=1)]
    assert (peaks >= [4, 8, 13, 26]).all()
    assert (peaks <= [8, 13, 26, 40]).all()


@pytest.mark.parametrize("name", systems.SYSTEMS)
def test_a_link_changes_its_target_alone(name):
    links = np.zeros((2, 1, 4, 4))
    links[1, 0, 1, 2] = 40
    run = systems.SYSTEMS[name].run
    apart, linked = (run(each, INPUTS, 1, np.random.default_rng(0))[0] for each in links)
    assert (np.abs(apart - linked).max(axis=1) > 1e-4).tolist() == [False, False, True, False]


def test_statsmodels_recovers_the_autoregressive_link():
    links = np.zeros((1, 4, 4))
    links[0, 0, 3] = -30
    data = systems.SYSTEMS["autoregressive"].run(links, INPUTS, 100, np.random.default_rng(0))
    second_lag = VAR(data[0].T).fit(2).coefs[1].T
    assert second_lag * systems.BETWEEN == pytest.approx(links[0] / 100, abs=0.04)


def test_the_strongest_autoregressive_network_stays_bounded():
    links = 40.0 * systems.BETWEEN[None]
    data = systems.SYSTEMS["autoregressive"].run(links, INPUTS, 20, np.random.default_rng(0))
    assert np.abs(data).max() < 100


def test_mixing_and_noise_give_the_correlation_of_their_closed_form():
    rng = np.random.default_rng(0)
    (signal,) = systems.recorded(rng.standard_normal((1, 4, 30_000)), 1.0, 0.5, rng)
    shared, own = 2 * 0.5 + 2 * 0.5**2, 1 + 3 * 0.5**2 + 1
    assert np.corrcoef(signal.data)[systems.BETWEEN] == pytest.approx(shared / own, abs=0.03)
