import numpy as np
import pytest
from scipy import integrate

from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import band_phase, coupling_time, modulation
from brainsync_core.measures.coupling import Rhythms
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import Null

RATE, N = 128, 128 * 60
TIMES = np.arange(N) / RATE
THETA = Rhythms((("theta", (4.0, 8.0)),), (20.0, 48.0))
(MEASURE,) = modulation.MEASURES


def background(rng, n):
    gain = 3 / np.sqrt(np.fft.rfftfreq(N, 1 / RATE) + 0.1)
    return np.fft.irfft(np.fft.rfft(rng.normal(size=(n, N))) * gain)


def wandering(rng, frequency):
    return 2 * np.pi * frequency * TIMES + np.cumsum(rng.normal(0, 0.1, N))


def modulated(rng):
    """Channel 0's 6 Hz phase sets the amplitude of 34 Hz in channels 0 and 1."""
    data, slow = background(rng, 3), wandering(rng, 6)
    data[0] += 5 * np.cos(slow)
    data[:2] += 2 * (1 + 0.6 * np.cos(slow)) * np.cos(wandering(rng, 34))
    return Signal.of(data, RATE)


def test_the_modulation_index_has_its_closed_form():
    phase = (np.arange(18_000) + 0.5) * 2 * np.pi / 18_000
    amplitudes = np.array([np.ones(18_000), phase < np.pi / 9, 1 + 0.5 * np.cos(phase)])
    distance = integrate.quad(lambda x: (p := 1 + 0.5 * np.cos(x)) * np.log(p), 0, np.pi)[0] / np.pi
    found = modulation.modulation_index(phase[None], amplitudes)[0]
    np.testing.assert_allclose(found, [0, 1, distance / np.log(18)], rtol=0.015, atol=1e-12)


@pytest.mark.parametrize("kind", ["shift", "fourier", "cycle"])
def test_planted_modulation_stands_out_in_its_own_direction(kind):
    rng = np.random.default_rng(0)
    signal = modulated(rng)
    found = MEASURE.analysis.run(signal, THETA, rng)[MEASURE.name]
    drawn = MEASURE.surrogates.run(signal, (THETA, Null(10, kind)), rng)[MEASURE.name]
    far = (found > 4 * drawn.max("surrogate")).sel(component="theta")
    assert np.argwhere(far.to_numpy()).tolist() == [[0, 0], [0, 1]]


def test_noise_passes_the_modulation_threshold_by_chance_alone():
    rng = np.random.default_rng(1)
    signal = Signal.of(background(rng, 30), RATE)
    found = MEASURE.analysis.run(signal, THETA, rng)[MEASURE.name]
    drawn = MEASURE.surrogates.run(signal, (THETA, Null(25, "shift")), rng)[MEASURE.name]
    assert (found > drawn.max("surrogate")).mean().item() == pytest.approx(1 / 26, abs=0.02)


def test_the_comodulogram_peaks_at_the_planted_frequencies_and_only_one_way():
    rng = np.random.default_rng(2)
    signal = modulated(rng)
    found, back = (
        modulation.COMODULOGRAM.run(signal, ((0.8, 48), *link), rng) for link in ("01", "12")
    )
    peak = found["comodulogram"].stack(cell=[...]).idxmax().item()
    assert peak == (pytest.approx(6, abs=1), pytest.approx(34, abs=2))
    assert found["passed"].sel(phase=6, amplitude=34)
    assert not back["passed"].any()


def test_a_rhythm_has_a_phase_and_filtered_noise_has_none():
    rng = np.random.default_rng(3)
    data = background(rng, 41)
    data[0] += 3 * np.cos(wandering(rng, 6))
    signal = Signal.of(data, RATE)
    rhythm, *noise = (
        band_phase.Evidence(
            *band_phase.BAND_PHASE.run(signal, ((THETA, (0.8, 48)), name, (4, 8)), rng)[
                "evidence"
            ].data
        )
        for name in signal.ch_names
    )
    assert (rhythm.verdict, rhythm.peak) == ("a clear phase", 6)
    assert sum(each.verdict != "no rhythm stands out" for each in noise) <= 2


def test_a_coupling_that_sets_in_is_seen_only_after_it_does_and_bad_seconds_are_skipped():
    rng = np.random.default_rng(4)
    slow = wandering(rng, 1.8)
    fast = wandering(rng, 10.5) + np.cumsum(5 * (TIMES > 30) * np.sin(slow)) / RATE
    data = 10 * np.cos([slow, fast]) + background(rng, 2)
    signal = Signal.of(data, RATE, bad=(TIMES > 29) & (TIMES < 31))
    options = (Rhythms((("delta", (0.8, 4.0)),), (7.5, 14.0)), 0, "max"), "0", "1"
    found = coupling_time.THROUGH_TIME.run(signal, (*options, 9, 0.2), rng)
    strength = found["strength"].sel(component="delta")
    np.testing.assert_allclose(strength["time"], [9.5, 18.5, 40.5, 49.5], atol=0.05)
    assert strength[:2].max() < 1.5
    np.testing.assert_allclose(strength[2:], 5, atol=1)
    with pytest.raises(BrainSyncError, match="Choose 5 s or more"):
        coupling_time.THROUGH_TIME.run(signal, (*options, 3, 0.2), rng)
    with pytest.raises(BrainSyncError, match="Fewer than two unbroken windows"):
        coupling_time.THROUGH_TIME.run(signal, (*options, 25, 0.2), rng)
