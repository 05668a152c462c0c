from dataclasses import replace

import mne
import numpy as np
import pytest

from benchmarks.workload import background, source_of, whole
from brainsync_core.signals.cleaning import HEAD_RADIUS, clean, detrend
from brainsync_core.study.channels import CLASSIC, standard_positions
from tests.signals.recordings import sine

MIDDLE = slice(10 * 256, -10 * 256)


def cleaned(data, sfreq=256.0, **choices):
    source = source_of(np.atleast_2d(data), sfreq)
    return clean(source, replace(whole(source), **choices))


@pytest.mark.parametrize("hertz", [0.8, 1.3, 10.5, 30, 48])
def test_the_passband_keeps_amplitude_and_phase(hertz):
    wave = sine(hertz, phase=1)
    assert np.abs(cleaned(wave, notch=(50,)).data[0] - wave)[MIDDLE].max() < 0.1


@pytest.mark.parametrize("hertz", [0.2, 50, 60, 100])
def test_what_lies_outside_the_passband_falls_by_40_db(hertz):
    assert np.abs(cleaned(sine(hertz)).data[0, MIDDLE]).max() < 0.1


@pytest.mark.parametrize("mains", [50, 60])
def test_the_notch_removes_mains_and_its_harmonic_and_keeps_their_neighbours(mains):
    def signal(*hertz):
        return sum(sine(each, sfreq=512) for each in hertz)

    wanted = signal(mains - 2, mains + 2)
    data = wanted + 10 * signal(mains + 0.1, 2 * mains + 0.2)
    result = cleaned(data, 512, passband=(0.8, 125), notch=(mains,))
    assert np.abs(result.data[0] - wanted)[MIDDLE].max() < 0.1


@pytest.mark.parametrize("sfreq", [128, 160, 250, 500, 1017.25])
def test_every_recorded_rate_gives_the_same_signal(sfreq):
    def waves(rate):
        return sum(sine(hertz, sfreq=rate, phase=hertz) for hertz in (1.1, 6.3, 10.5, 23.7, 44.4))

    result = cleaned(waves(sfreq), sfreq)
    assert (result.sfreq, result.duration) == (256, 60)
    assert np.abs(result.data[0] - waves(256))[MIDDLE].max() < 0.1


def test_a_cubic_drift_is_removed():
    drift = np.polyval([300, -200, 100, 4200], np.linspace(0, 2, 5000))
    assert np.abs(detrend(drift[None])).max() < 1e-8


@pytest.mark.parametrize(
    ("reference", "rows"), [("average", [0, 1, 2]), (("Cz",), [9]), (("T7", "T8"), [7, 11])]
)
def test_a_reference_is_subtracted_after_the_channels_are_picked(reference, rows):
    data = background(seconds=20)
    plain = cleaned(data).data
    result = cleaned(data, channels=CLASSIC[:3], reference=reference)
    np.testing.assert_allclose(result.data, plain[:3] - plain[rows].mean(axis=0), atol=1e-9)


def test_current_source_density_equals_mne_on_the_data_itself():
    data = background(seconds=10)
    raw = mne.io.RawArray(cleaned(data).data * 1e-6, mne.create_info(list(CLASSIC), 256, "eeg"))
    places = dict(zip(CLASSIC, HEAD_RADIUS * standard_positions(CLASSIC), strict=True))
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"), verbose="error")
    csd = mne.preprocessing.compute_current_source_density(raw, (0, 0, 0, HEAD_RADIUS))
    expected = csd.get_data() * 1e6 / 100**2
    np.testing.assert_allclose(cleaned(data, reference="csd").data, expected, atol=1e-9)


def test_repair_restores_a_smooth_field_and_keeps_the_noise_out_of_the_reference():
    data = standard_positions(CLASSIC) @ background(3, seconds=20)
    truth = cleaned(data, reference="average").data
    data[CLASSIC.index("C3")] = 100 * background(1, seconds=20, seed=1)
    donors = tuple(name for name in CLASSIC if name != "C3")
    result = cleaned(data, reference="average", repaired=("C3",), donors=donors).data
    assert (result - truth).std(axis=1).max() < 0.05 * truth.std()


def test_a_marked_artefact_does_not_ring_into_the_data_around_it():
    data = sine(10.5)
    data[30 * 256 : 31 * 256] += 1e5
    result = cleaned(data, bad_spans=((30, 31),))
    assert (result.clearance[30 * 256 : 31 * 256] == 0).all()
    assert np.abs(result.data[0] - sine(10.5))[result.clearance > 2].max() < 0.2


def test_pieces_are_filtered_apart_and_their_seam_is_bad():
    data = background(1)
    joined = cleaned(data, pieces=((0, 5120), (7680, 12800)))
    assert joined.clearance[5120] == 0
    np.testing.assert_allclose(joined.data[:, 5120:], cleaned(data[:, 7680:12800]).data)


def test_a_sample_that_is_no_number_is_bridged_and_counts_as_bad():
    data = background(2)
    data[0, 5000:5100] = np.nan
    result = cleaned(data)
    assert np.isfinite(result.data).all()
    assert (result.clearance[5000:5100] == 0).all()


def test_gaps_in_a_repaired_or_mostly_missing_channel_cost_no_data():
    data = background(seconds=20)
    data[0, 1000:1200] = data[1, 1000:] = np.nan
    assert (cleaned(data, repaired=("Fp1",), donors=CLASSIC[2:]).clearance > 0).all()
