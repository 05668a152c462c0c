import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.workload import run
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.entropy import DELAY_SCAN, MEASURES, Embedding
from brainsync_core.signals import entropy
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import threshold

BY_NAME = {each.name: each for each in MEASURES}
GRANGER = np.log(1 + 0.8**2)
"""Of `pair`: without its white source, the target's error grows from 1 to 1 + 0.8²."""
TOLERANCES = {
    "transfer_entropy": 0.3,
    "kernel_transfer_entropy": 0.3,
    "adaptive_transfer_entropy": 0.3,
    "neighbour_transfer_entropy": 0.1,
    "multivariate_transfer_entropy": 0.1,
}


def noise(n_channels, n=6000, seed=0):
    return np.random.default_rng(seed).standard_normal((n_channels, n))


def pair(seed=0, delay=1):
    x, error = noise(2, seed=seed)
    return np.array([x, lfilter([1], [1, -0.5], 0.8 * np.roll(x, delay) + error)])


def value(name, data, **section):
    signal = Signal.of(np.array(data), 100)
    return run(BY_NAME[name].analysis, signal, transfer_entropy=section)[name].data


@pytest.mark.parametrize(("name", "tolerance"), TOLERANCES.items())
def test_gaussian_transfer_entropy_is_half_the_granger_value(name, tolerance):
    found = np.mean([value(name, pair(seed)) for seed in range(5)], axis=0)
    print(f"{name}: {found[0, 1]:.3f} ({found[0, 1] / GRANGER * 2 - 1:+.0%}), {found[1, 0]:.3f}")
    assert found[0, 1] == pytest.approx(GRANGER / 2, rel=tolerance)
    assert found[1, 0] < found[0, 1] / 4


@pytest.mark.parametrize("history", [1, 2, 3])
def test_the_uncorrected_binned_estimate_equals_pyinforms(history):
    import pyinform

    ranked = entropy.ranks(pair())
    times = np.arange(history, 6000)
    past = Embedding((1,), history).past(ranked, times)
    found = entropy.binned(ranked[:, times - 1], ranked[:, times], past, corrected=False)
    bits = pyinform.transfer_entropy(*entropy.symbols(ranked, entropy.BINS[history]), history)
    assert found[0, 1] == pytest.approx(bits * np.log(2))


@pytest.mark.parametrize("name", TOLERANCES)
def test_a_link_that_no_correlation_shows_is_found(name):
    x, error = noise(2, 1500)
    found = value(name, [x, np.roll(x, 1) ** 2 + error], history=2)
    assert found[0, 1] > found[1, 0] + 0.1


def test_conditioning_removes_the_indirect_link_of_a_chain():
    a, b, c = noise(3)
    b += np.roll(a, 1)
    c += np.roll(b, 1)
    assert value("neighbour_transfer_entropy", [a, b, c], delay=0.02)[0, 2] > 0.15
    found = value("multivariate_transfer_entropy", [a, b, c], delay=[0.01, 0.02])
    assert found[0, 2] < 0.03
    assert min(found[0, 1], found[1, 2]) > 0.25


def test_a_channel_that_gives_the_source_away_is_not_conditioned_on():
    source, past, error, other = noise(4)
    rows = [source + other + error, source, past, -source - past, other]
    assert entropy.best_conditions(np.cov(rows), 1, 2) == [1]


def test_scans_find_a_planted_delay():
    data = pair(delay=4)
    signal = Signal.of(data, 100)
    scan = DELAY_SCAN.run(signal, (Embedding((1,), 1), "0", "1"), None)["scan"]
    assert scan.sel(component="forward").idxmax() == 0.04
    assert scan.sel(component="backward").max() < 0.02
    found = value("transfer_entropy", data, delay=[0.01, 0.1])
    assert found[0, 1] == pytest.approx(scan.max().item(), abs=0.005)


def test_delayed_correlation_equals_its_closed_form_whatever_the_sign():
    x, error = noise(2)
    found = value("delayed_correlation", [x, error - np.roll(x, 7)])
    assert found[0, 1] == pytest.approx(0.5**0.5, abs=0.02)
    assert found[1, 0] < 0.05


@pytest.mark.parametrize("name", BY_NAME)
def test_unrelated_channels_pass_their_thresholds_by_chance_alone(name):
    data = lfilter([1], [1, -0.7], noise(9, 520))
    section = {"surrogates": 3}
    draws = run(BY_NAME[name].surrogates, Signal.of(data, 100), transfer_entropy=section)[name]
    passed = (value(name, data) > threshold(draws.data, "max"))[~np.eye(9, dtype=bool)]
    assert passed.mean() == pytest.approx(1 / 4, abs=0.15)


def test_no_embedding_reaches_into_or_across_bad_samples():
    signal = Signal.of(noise(1, 1000), 100, bad=np.arange(1000) == 300)
    assert Embedding((5,), 2).times(signal).tolist() == [*range(5, 300), *range(306, 1000)]


@pytest.mark.parametrize("name", BY_NAME)
def test_a_flat_channel_has_no_value_and_too_few_samples_get_a_message(name):
    found = value(name, noise(3, 600) * [[1], [1], [0]])
    assert np.isnan([found[2], found[:, 2]]).all()
    assert (found[:2, :2] >= 0).all()
    with pytest.raises(BrainSyncError, match="500 are needed"):
        value(name, noise(2, 400))


def test_a_delay_between_samples_is_refused():
    with pytest.raises(BrainSyncError, match=r"multiple of 0\.01"):
        value("transfer_entropy", pair(), delay=0.015)
