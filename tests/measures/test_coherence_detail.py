import numpy as np
import pytest

from benchmarks.workload import SFREQ, background
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.coherence_detail import SPECTRUM, THROUGH_TIME
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings


def detail(analysis, data, *given, bad=None):
    options = (analysis.options(Settings(recordings={})), *given)
    return analysis.run(Signal.of(data, SFREQ, bad=bad), options, np.random.default_rng(0))


def test_a_spectrum_leaves_its_surrogate_band_only_where_a_rhythm_is_shared():
    spectrum = np.fft.rfft(background(3))
    shared = slice(7 * 60, 14 * 60)
    spectrum[2, shared] = spectrum[0, shared]
    curves = detail(SPECTRUM, np.fft.irfft(spectrum), "phase_coherence", ((2, 0),))["curves"]
    above = curves.sel(curve="value") > curves.sel(curve="threshold")
    assert curves.sel(curve="value", frequency=slice(9, 11)).min() > 0.99
    assert above.sel(frequency=slice(9, 11)).all()
    assert above.sel(frequency=slice(20, None)).mean() < 0.15


def test_localised_coherence_is_one_for_as_long_as_two_channels_are_the_same():
    data, half = background(3), slice(round(30 * SFREQ))
    data[2, half] = data[0, half]
    at_10 = detail(THROUGH_TIME, data, (0, 2), 20)["localised"].sel(frequency=10, method="nearest")
    assert at_10.sel(time=slice(3, 28)).min() > 0.999
    assert at_10.sel(time=slice(33, None)).mean() < 0.6


@pytest.mark.parametrize("cycles", [10, 40])
def test_unrelated_signals_pass_the_chance_level_in_a_twentieth_of_windows(cycles):
    found = detail(THROUGH_TIME, background(2), (0, 1), cycles)
    share = (found["localised"] > found["chance"].item()).sum() / found["localised"].count()
    assert 0.03 < share < 0.07


def test_windows_that_reach_bad_data_are_blank_and_a_flat_channel_is_named():
    data = background(2)
    bad = np.arange(data.shape[1]) == round(30 * SFREQ)
    at_10 = detail(THROUGH_TIME, data, (0, 1), 20, bad=bad)["localised"].interp(frequency=10)
    assert at_10.sel(time=slice(28.6, 31.4)).isnull().all()
    assert at_10.sel(time=slice(32, 50)).notnull().all()
    with pytest.raises(BrainSyncError, match="flat"):
        detail(THROUGH_TIME, data * [[1], [0]], (0, 1), 20)
