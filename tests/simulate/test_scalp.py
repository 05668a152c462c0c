"""The demos' files look like EEG to MNE and SciPy."""

import mne
import numpy as np
import pytest
from scipy import signal

from brainsync_core.simulate import demos
from brainsync_core.study.channels import CLASSIC

FP1, F3, FZ, C3, CZ, O1 = (CLASSIC.index(name) for name in ("Fp1", "F3", "Fz", "C3", "Cz", "O1"))


@pytest.fixture(scope="module", params=["demo-autism", "demo-migraine"])
def resting(request):
    """µV, shape (n_subjects, n_channels, n_times)."""
    files = sorted(demos.demo_study_file(request.param).parent.glob("*.fif"))
    raws = [mne.io.read_raw(file, verbose="error") for file in files if "flash" not in file.name]
    assert {(tuple(raw.ch_names), raw.info["sfreq"]) for raw in raws} == {(CLASSIC, 256)}
    return np.stack([raw.get_data(units="uV").astype(np.float32) for raw in raws])


@pytest.fixture(scope="module")
def spectra(resting):
    return signal.welch(resting, 256, nperseg=1024)


def test_amplitudes_are_those_of_scalp_eeg(resting):
    assert resting.std(axis=-1).min() > 5 and resting.std(axis=-1).max() < 50


def test_power_falls_as_one_over_f(spectra):
    hertz, power = spectra
    kept = (hertz >= 1) & (hertz <= 45)
    slopes = np.polyfit(np.log(hertz[kept]), np.log(power.mean(axis=1)[:, kept].T), 1)[0]
    assert ((slopes > -2.5) & (slopes < -1)).all()


def test_everyone_has_an_occipital_alpha_peak_of_their_own(spectra):
    hertz, power = spectra
    kept = (hertz >= 7) & (hertz <= 30)
    peaks = hertz[kept][power[:, O1, kept].argmax(axis=-1)]
    assert peaks.min() >= 8 and peaks.max() <= 12.5 and np.ptp(peaks) > 1
    alpha = power[..., (hertz >= 8) & (hertz < 13)].sum(axis=-1)
    assert np.median(alpha[:, O1] / alpha[:, FZ]) > 2


def test_neighbouring_electrodes_are_more_alike_than_distant_ones(resting):
    alike = np.mean([np.corrcoef(each) for each in resting], axis=0)
    assert alike[C3, CZ] > 0.4 and alike[F3, FZ] > 0.4 and abs(alike[FP1, O1]) < 0.2


def test_everyone_blinks_at_the_forehead(resting):
    assert (resting[:, FP1].max(axis=-1) > 80).all()
    assert np.median(resting[:, CZ].max(axis=-1)) < 80
