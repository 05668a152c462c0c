import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet

from benchmarks.workload import SFREQ, background, run
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import DEFAULT_BANDS
from tests.signals.recordings import clean_minute, sine

COHERENCE = CATALOGUE["phase_coherence"]


def coherence(data, analysis=COHERENCE.analysis):
    return run(analysis, Signal.of(data, SFREQ))["phase_coherence"]


def full_rate(data):
    freqs = 0.8 * 2 ** (np.arange(195) / 33)
    values = []
    transform = tfr_array_morlet(data[None], SFREQ, freqs, 4 * np.pi, verbose="error")[0]
    for hertz, waves in zip(freqs, transform.swapaxes(0, 1), strict=True):
        edge = round(2.576 * 2 / hertz * SFREQ)
        phasors = (waves / np.abs(waves))[:, edge:-edge]
        values.append(np.abs(np.mean(phasors[:, None] * phasors.conj(), axis=-1)))
    bands = DEFAULT_BANDS.values()
    return np.array([np.array(values)[(freqs >= a) & (freqs < b)].mean(axis=0) for a, b in bands])


@pytest.mark.parametrize("real", [False, True])
def test_band_coherence_equals_a_full_rate_morlet_transform_by_mne(real, request, record_property):
    if real:
        data = clean_minute(request.getfixturevalue("real_data"), 1).data[[0, 1, 9, 14, 18]]
    else:
        data = background(5) + np.array([0, 0.3, 1, 2, 5])[:, None] * background(1, seed=1)
    record_property("error", error := np.abs(coherence(data).values - full_rate(data)).max())
    assert error < 0.02


def test_a_shared_rhythm_is_coherent_at_any_lag_and_only_in_its_band():
    rhythm = np.stack([sine(10.5, 60), sine(10.5, 60, phase=2)])
    link = coherence(background(2) + rhythm)[:, 0, 1]
    assert link.sel(band="alpha") > 0.6
    assert link.drop_sel(band="alpha").max() < 0.35


def test_a_flat_channel_has_no_coherence_and_spoils_no_other():
    data = background(3)
    data[2] = 0
    found = coherence(data).values
    assert np.isnan(found[:, 2]).all()
    assert np.isfinite(found[:, :2, :2]).all()


def passes(data):
    return (coherence(data) > coherence(data, COHERENCE.surrogates).max("surrogate")).values


def test_unrelated_noise_passes_the_threshold_once_in_26(record_property):
    rate = passes(background(32, seconds=30))[:, *np.triu_indices(32, 1)].mean()
    record_property("rate", rate)
    assert rate == pytest.approx(1 / 26, abs=0.012)


def test_channels_of_different_people_pass_the_threshold_once_in_26(real_data, record_property):
    data = np.stack([clean_minute(real_data, n + 1).data[n % 19] for n in range(20)])
    record_property("rate", rate := passes(data)[:, *np.triu_indices(20, 1)].mean())
    assert rate == pytest.approx(1 / 26, abs=0.02)


def test_a_shared_source_passes_the_threshold_in_every_band():
    assert passes(background(2) + background(1, seed=1))[:, 0, 1].all()
