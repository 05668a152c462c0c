import numpy as np
import pytest
from pytest import approx

import brainsync_core as bs
from benchmarks.workload import run
from brainsync_core.measures import neural_mass
from brainsync_core.signals import neural_mass_fit
from brainsync_core.signals.signal import Signal
from brainsync_core.simulate import systems
from brainsync_core.study.settings import Settings

LINKS = np.array([[0, 0, 0, 0], [-30, 0, 40, 0], [0, 0, 0, -30], [0, 0, 0, 0]], float)


@pytest.fixture(scope="module")
def sources():
    system, rng = systems.SYSTEMS["neural_mass"], np.random.default_rng(0)
    return systems.activity(system, LINKS[None], np.full(4, 400.0), 40, rng)


@pytest.mark.parametrize("mixing", [0, 0.2])
def test_planted_links_are_the_strongest_with_their_signs(sources, mixing):
    (signal,) = systems.recorded(sources, 0, mixing, np.random.default_rng(0))
    found = run(neural_mass.FIT, signal)[neural_mass.LINKS].data
    assert (np.sign(found) == np.sign(LINKS))[LINKS != 0].all()
    assert np.abs(found[LINKS != 0]).min() > np.abs(found[LINKS == 0]).max()


def test_the_likelihood_s_gradient_is_its_slope(sources):
    (signal,) = systems.recorded(sources, 0.1, 0.1, np.random.default_rng(0))
    target = neural_mass.target_of(signal, neural_mass.Chosen.of(Settings(recordings={})))
    network = neural_mass_fit._start(target, neural_mass_fit._STARTS, target.links, target.mixing)
    step = 1e-6 * np.random.default_rng(0).normal(size=len(network.flat))
    change = target.misfit(network.moved(step)) - target.misfit(network.moved(-step))
    assert change == approx(2 * target.slopes(network)[0] @ step, rel=1e-3)


def test_a_signal_that_no_region_can_make_is_left_out():
    data = np.random.default_rng(0).normal(size=(2, 256 * 20))
    data += 2 * sum(
        np.sin(2 * np.pi * hertz * np.arange(256 * 20) / 256) for hertz in (12, 17, 22, 27)
    )
    found = run(neural_mass.FIT, Signal.of(data, 256))
    assert np.isnan(found["fitted_connectivity"]).all()
    assert not found[neural_mass.QUALITY].sel(check="kept")


def test_too_many_regions_get_a_sentence(tiny):
    with pytest.raises(bs.BrainSyncError, match="two to 6 electrodes or regions, not 7"):
        bs.measure(
            tiny, "fitted_connectivity", settings={"neural_mass.nodes": list(tiny.channels[:7])}
        )
