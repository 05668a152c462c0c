from dataclasses import replace

import numpy as np
import pytest

from benchmarks.workload import background, source_of
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals.survey import survey
from tests.signals.recordings import physionet


@pytest.mark.parametrize("sfreq", [128, 250, 500])
def test_white_noise_has_its_variance_spread_evenly_over_the_spectrum(sfreq):
    noise = np.random.default_rng(0).normal(4200, 10, (19, 300 * sfreq))
    found = survey(source_of(noise, sfreq))
    assert found.slow.shape == (19, 300)
    assert found.spectrum[:, 2:60].mean() == pytest.approx(100 / (sfreq / 2), rel=0.03)
    assert np.mean(found.fast**2) == pytest.approx(16 * 100 / (sfreq / 2), rel=0.03)


def test_padding_is_trimmed_and_breaks_divide_the_rest():
    padded = np.pad(background(4, 30), ((0, 0), (512, 1024)))
    found = survey(replace(source_of(padded), breaks=(0, 3000)))
    assert np.ravel(found.stretches) == pytest.approx([512, 3000, 3000, 512 + 7680], abs=1)
    assert found.recorded.sum() == 30


def test_the_zeros_that_end_a_physionet_file_are_trimmed(real_data):
    source = physionet(real_data, 1)
    last = np.flatnonzero(source.read(0, source.n_times).any(axis=0))[-1]
    assert last < source.n_times - 50
    assert survey(source).stretches[0] == pytest.approx((0, last + 1), abs=1)


def test_flat_and_missing_seconds_are_placed():
    data = background(4, 10)
    data[1, 512:768], data[2, 1300] = 3.0, np.nan
    found = survey(source_of(data))
    assert np.argwhere(found.flat).tolist() == [[1, 2]]
    assert np.argwhere(found.missing).tolist() == [[2, 5]]


@pytest.mark.parametrize(
    ("data", "sfreq", "cause"),
    [
        (np.zeros((3, 2560)), 256, "flat"),
        (np.full((3, 2560), np.nan), 256, "NaN"),
        (background(3, 0.5), 256, "0.5 s long"),
        (background(3, 1), 1, "too few"),
    ],
)
def test_a_recording_without_usable_eeg_says_why(data, sfreq, cause):
    with pytest.raises(BrainSyncError, match=cause):
        survey(source_of(data, sfreq))
