import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet
from mne_connectivity import envelope_correlation, spectral_connectivity_time

from benchmarks.workload import SFREQ, background, run
from brainsync_core.measures import coherence
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import surrogates, wavelets
from brainsync_core.signals.signal import Signal
from tests.signals.recordings import clean_minute

NAMES = ("imaginary_coherence", "wpli", "envelope_correlation")
BELOW = np.tril_indices(4, -1)


@pytest.fixture(params=["simulated", "real"])
def data(request):
    if request.param == "real":
        return clean_minute(request.getfixturevalue("real_data"), 1).data[[0, 9, 14, 18]]
    source = background(1, seed=1)[0]
    return background(4) + np.array([k * np.roll(source, 3 * k) for k in range(4)])


@pytest.mark.parametrize("hertz", [6.0, 10.0, 25.0])
def test_all_three_agree_with_mne_connectivity(data, hertz, record_property):
    freqs, edge = np.array([hertz]), wavelets.EDGE_CYCLES / hertz
    options = {"sfreq": SFREQ, "mode": "cwt_morlet", "n_cycles": wavelets.N_CYCLES, "padding": edge}
    pair = spectral_connectivity_time(
        data[None], freqs, ["imcoh", "wpli"], verbose=False, **options
    )
    theirs = [np.abs(each.get_data("dense")[0, ..., 0]) for each in pair]
    waves = tfr_array_morlet(data[None], SFREQ, freqs, wavelets.N_CYCLES, verbose="error")[:, :, 0]
    cut = round(edge * SFREQ)
    envelopes = envelope_correlation(waves[..., cut:-cut], absolute=False)
    theirs.append(envelopes.get_data("dense")[0, ..., 0])
    for name, expected in zip(NAMES, theirs, strict=True):
        ours = coherence.spectrum(name, Signal.of(data, SFREQ), freqs)[0]
        error = np.abs(ours - expected)[BELOW].max()
        record_property(name, float(error))
        assert error < 0.02, name


def passing(name, data):
    signal, measure = Signal.of(data[:, : round(30 * SFREQ)], SFREQ), CATALOGUE[name]
    limits = surrogates.threshold(run(measure.surrogates, signal)[name].values, "max")
    return (run(measure.analysis, signal)[name].values > limits)[:, *np.triu_indices(len(data), 1)]


def test_a_zero_lag_mixture_fools_coherence_and_not_the_others(record_property):
    mixed = background(6) + 1.5 * background(1, seed=1)
    assert passing("phase_coherence", mixed).all()
    for name in NAMES:
        share = passing(name, mixed).mean()
        record_property(name, share)
        assert share < 0.12, name  # 3.8% expected, of 75


@pytest.mark.parametrize("name", NAMES[:2])
def test_a_delayed_source_is_found(name):
    source = background(1, seed=1)[0]
    assert passing(name, background(2) + 2 * np.array([source, np.roll(source, 3)]))[1:4].all()


def test_a_shared_envelope_is_found_with_no_shared_phase():
    data = background(2)
    data *= 1 + 0.9 * np.sin(2 * np.pi * 0.2 * np.arange(data.shape[1]) / SFREQ)
    assert passing("envelope_correlation", data)[2:].all()


@pytest.mark.parametrize("name", NAMES)
def test_copies_give_zero_and_a_flat_channel_no_value(name):
    data = background(1) * np.array([[1], [-3.7], [0]])
    found = run(CATALOGUE[name].analysis, Signal.of(data, SFREQ))[name].values
    assert found[:, 0, 1].max() < 1e-4
    assert np.isnan(found[:, 0, 2]).all()
