import numpy as np
import pytest
from scipy import signal as sp
from scipy import special, stats

from benchmarks.workload import SFREQ, background, run
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.synchrony import MEASURES
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import threshold

BY_NAME = {each.name: each for each in MEASURES}
ALPHA = {"alpha": [8, 13]}


def value(name, data, bad=None):
    signal = Signal.of(np.array(data), SFREQ, bad=bad)
    return run(BY_NAME[name].analysis, signal, bands=ALPHA)[name].data.squeeze()


def test_correlation_and_both_coherences_equal_scipys():
    x, noise = background(2)
    y = noise - x - np.roll(x, 5)
    assert value("correlation", [x, y])[0, 1] == pytest.approx(-stats.pearsonr(x, y)[0])
    welch = {"fs": SFREQ, "window": "hamming", "nperseg": 512}
    freqs, expected = sp.coherence(x, y, **welch)
    alpha = (freqs >= 8) & (freqs < 13)
    assert value("magnitude_coherence", [x, y])[0, 1] == pytest.approx(expected[alpha].mean())
    xy, xx, yy = (sp.csd(a, b, **welch)[1][alpha] for a, b in ((x, y), (x, x), (y, y)))
    lagged = np.mean(xy.imag**2 / (xx.real * yy.real - xy.real**2))
    assert value("lagged_coherence", [x, y])[0, 1] == pytest.approx(lagged)


def test_mixing_leaves_lagged_coherence_unchanged_and_copies_have_none():
    x, y = background(2)
    found = value("lagged_coherence", [x, y, y + 3 * x, -2 * x])
    assert found[0, 2] == pytest.approx(found[0, 1])
    assert found[0, 3] == 0


def test_a_swinging_phase_difference_gives_its_closed_forms():
    t = np.arange(round(120 * SFREQ)) / SFREQ
    swing = 2 * np.sin(2 * np.pi * 0.25 * t)
    pair = [np.cos(2 * np.pi * 10.3 * t), np.cos(2 * np.pi * 10.3 * t + swing)]
    assert value("phase_synchronization", pair)[0, 1] == pytest.approx(special.j0(2), abs=0.01)
    shares = np.diff(stats.arcsine(-2, 4).cdf((np.arange(-8, 9) + 0.5) * np.pi / 8))
    expected = 1 - stats.entropy(shares) / np.log(16)
    assert value("synchronization_entropy", pair)[0, 1] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", [each.name for each in MEASURES if each.surrogates])
def test_unrelated_channels_seldom_pass_their_thresholds(name):
    data = background(24, seconds=15)
    draws = run(BY_NAME[name].surrogates, Signal.of(data, SFREQ), bands=ALPHA)[name].data.squeeze()
    passed = (value(name, data) > threshold(draws, "max"))[np.triu_indices(24, 1)]
    assert 0.005 < passed.mean() < 0.08


@pytest.mark.parametrize("name", BY_NAME)
def test_shared_bad_seconds_make_no_link_and_a_flat_channel_has_no_value(name):
    data, bad = background(3), np.arange(15360) // 5120 == 1
    data[1, bad], data[2] = np.roll(data[0, bad], 5), 0
    found = value(name, data, bad)
    assert found[0, 1] < value(name, data)[0, 1] / 2
    assert np.isnan(found[2, :2]).all()


def test_too_few_segments_get_a_message():
    with pytest.raises(BrainSyncError, match="longer or cleaner"):
        value("magnitude_coherence", background(2, seconds=4))
