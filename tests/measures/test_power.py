import numpy as np
import pytest

from benchmarks.workload import SFREQ, background, run, source_of, whole
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.power import POWER
from brainsync_core.signals.cleaning import clean
from brainsync_core.signals.signal import Signal
from tests.signals.recordings import sine


def power(data, **sections):
    source = source_of(np.atleast_2d(data))
    return run(POWER, clean(source, whole(source)), **sections)


@pytest.mark.parametrize(
    ("hertz", "band"),
    [(1.7, "delta"), (5.3, "theta"), (10.5, "alpha"), (20, "beta"), (38, "gamma")],
)
def test_a_ten_microvolt_sine_has_fifty_square_microvolts_in_its_band(hertz, band, record_property):
    found = power(sine(hertz))
    record_property("power", value := found["absolute_power"].sel(band=band).item())
    assert value == pytest.approx(50, rel=0.002)
    assert found["relative_power"].sel(band=band).item() == pytest.approx(1, abs=0.002)


def test_bands_add_up_to_the_variance(record_property):
    data = background(8, seconds=300)
    hertz = np.fft.rfftfreq(data.shape[1], 1 / SFREQ)
    data = np.fft.irfft(np.fft.rfft(data) * ((hertz > 1) & (hertz < 40)))
    found = power(data)
    ratio = found["absolute_power"].sum("band").values / data.var(axis=1)
    record_property("error", np.abs(ratio - 1).max())
    assert ratio == pytest.approx(1, abs=0.01)
    assert found["relative_power"].sum("band").values == pytest.approx(1)


def test_white_noise_has_a_flat_spectrum_at_its_known_level():
    noise = np.random.default_rng(0).normal(0, 10, (19, 120 * 256))
    spectrum = power(noise)["power_spectrum"].mean("node").sel(frequency=slice(4, 40))
    assert spectrum.values == pytest.approx(100 / 128, rel=0.08)


def test_bad_samples_are_left_out_of_power():
    data, bad = sine(10.5), np.zeros(60 * 256, bool)
    bad[5000:7000], data[5000:7000] = True, 0
    found = run(POWER, Signal.of(data[None], SFREQ, bad=bad))["absolute_power"]
    assert found.sel(band="alpha").item() == pytest.approx(50, rel=0.002)


def test_a_flat_channel_and_a_band_too_slow_for_the_window_have_no_value():
    found = power(np.stack([sine(10.5, seconds=10), np.full(2560, 3.0)]))["absolute_power"]
    assert np.isnan(found.values).tolist() == [[True, True], *[[False, True]] * 4]


def test_a_band_outside_the_passband_says_how_to_widen_it():
    with pytest.raises(BrainSyncError, match=r"Widen signals.passband to \[0.8, 80\]"):
        power(sine(10), bands={"fast": [50, 80]})
