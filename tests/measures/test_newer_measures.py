import antropy
import numpy as np
import pytest
from pytest import approx
from specparam import SpectralModel

import brainsync_core as bs
from benchmarks.workload import run
from brainsync_core.measures import microstates, spectral_shape
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import complexity
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.trials import Trials
from brainsync_core.study.channels import CLASSIC, standard_positions
from brainsync_core.study.settings import Settings

SFREQ, N = 256, 256 * 60
FREQS = np.fft.rfftfreq(N, 1 / SFREQ).clip(0.5)


def coloured(exponent=1.5, peak=10, height=1, n=2, seed=0):
    """Its density is 100 / f^exponent, times 10 to the power of a bell of this height."""
    density = 100 / FREQS**exponent * 10 ** (height * np.exp(-((FREQS - peak) ** 2) / 2))
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=(n, N)))
    return np.fft.irfft(white * np.sqrt(density * SFREQ / 2))


def measured(name, data, **settings):
    given = data if isinstance(data, Trials) else Signal.of(data, SFREQ)
    analysis = CATALOGUE[name].analysis
    options = analysis.options(Settings(recordings={}, **settings))
    return analysis.run(given, options, None)


def test_offset_and_periodic_power_match_the_truth_and_specparam_and_a_gain_moves_only_the_offset():
    data = coloured(n=8)
    found, louder = (measured("periodic_power", gain * data) for gain in (1, 10))
    assert found["aperiodic_offset"].mean() == approx(2, abs=0.06)
    alpha = 10 * np.exp(-((np.arange(8, 13, 0.1) - 10) ** 2) / 2).mean()
    assert found["periodic_power"].sel(band="alpha").mean() == approx(alpha, abs=0.4)
    assert louder["aperiodic_offset"].data == approx(found["aperiodic_offset"].data + 2)
    assert louder["periodic_power"].data == approx(found["periodic_power"].data)
    peer, curves = SpectralModel(max_n_peaks=1, verbose=False), found[spectral_shape.CURVES]
    peer.fit(curves.frequency.data, np.exp(np.log(curves[0]).mean("node")).data.astype(float))
    assert found["aperiodic_offset"].mean() == approx(peer.get_params("aperiodic")[0], abs=0.06)
    assert found[spectral_shape.MISFIT].max() < 1


@pytest.mark.parametrize(("peak", "height", "is_clear"), [(6.8, 1, 1), (11, 1, 1), (8, 0.2, 0)])
def test_a_child_s_low_or_faint_alpha_gets_a_frequency(peak, height, is_clear):
    found = measured("individual_alpha_frequency", coloured(peak=peak, height=height, n=6))
    assert found[spectral_shape.OWN_ALPHA].item() == approx(peak, abs=0.5)
    assert found[spectral_shape.IS_PEAK] == is_clear


def test_anchored_bands_find_a_slow_alpha_that_fixed_ones_call_theta(tmp_path):
    for subject, peak in (("slow", 7), ("usual", 10)):
        np.save(tmp_path / f"{subject}.npy", coloured(exponent=0, peak=peak, height=2.5, n=4))
    known = {"recordings.sfreq": SFREQ, "recordings.unit": "uV", "signals.reference": "as-recorded"}
    known["recordings.channel_names"] = ["O1", "O2", "P3", "P4"]
    fixed, own = (
        bs.measure(
            tmp_path, "relative_power", band="alpha", settings=known | {"signals.anchored": on}
        ).mean(["band", "node"])
        for on in (False, True)
    )
    assert fixed.min() < 0.1 and own.min() > 0.85
    assert np.isfinite(
        bs.measure(tmp_path, "coupling_strength", settings=known | {"signals.anchored": True})
    ).all()


def test_nine_in_ten_children_get_an_alpha_frequency(real_data):
    assert (
        np.isfinite(bs.measure(real_data / "adhd-children", "individual_alpha_frequency")).sum()
        >= 109
    )


@pytest.mark.parametrize("exponent", [0, 1.5, 4])
def test_complexity_equals_antropy(exponent):
    x = coloured(exponent)[0, :3000].copy()
    bits = x > np.median(x)
    assert complexity.lempel_ziv(x) == approx(antropy.lziv_complexity(bits, normalize=True))
    assert complexity.sample_entropy([x], 0.2 * x.std()) == approx(antropy.sample_entropy(x, 2))
    windows = np.unique(np.floor(4 * 1.2 ** np.arange(24))).astype(int)
    assert complexity.fluctuation_exponent([x[None]], windows)[0] == approx(
        antropy.detrended_fluctuation(x)
    )


def test_no_template_spans_a_gap_and_white_noise_has_its_closed_form():
    pieces = np.random.default_rng(0).normal(size=(1500, 5))
    pieces[:, 3:] += 100 * np.arange(1, 3001).reshape(-1, 2)  # these match nothing
    assert complexity.sample_entropy([each[:3] for each in pieces], 0.5) == approx(
        -np.log(0.2763), abs=0.03
    )


def test_an_envelope_s_memory_is_recovered_and_a_short_signal_says_what_it_takes():
    white = np.random.default_rng(0).normal(size=(8, N))
    slow = coloured(exponent=1, height=0, n=8)
    plain, waxing = (
        measured("dfa_exponent", x)["dfa_exponent"].sel(band="beta").mean()
        for x in (white, white * np.exp(slow / slow.std()))
    )
    assert plain == approx(0.5, abs=0.06) and waxing > plain + 0.1
    with pytest.raises(bs.BrainSyncError, match="takes at least 24 s"):
        measured("dfa_exponent", white[:, : 10 * SFREQ])


def test_planted_microstates_are_recovered_in_their_usual_order():
    places, rng = standard_positions(CLASSIC), np.random.default_rng(0)
    x, y, z = (places - places.mean(axis=0)).T
    maps = np.array([x + y, y - x, y - 0.3 * z, z + 0.4 * y])
    order = np.repeat(rng.choice(4, N // 64, p=[0.4, 0.3, 0.2, 0.1]), 64)
    data = maps[order].T * np.sin(2 * np.pi * 8 * np.arange(N) / SFREQ) + rng.normal(
        0, 0.03, (19, N)
    )
    signal, analysis = Signal.of(data, SFREQ, CLASSIC), microstates.MICROSTATES
    fitted = microstates.fitted([run(analysis.pooling.first, signal)["peaks"].data], places)
    assert np.diag(np.corrcoef(maps, fitted)[:4, 4:]).min() > 0.98
    found = analysis.run(signal, ((2, 20), fitted), None)
    onsets = np.bincount(order[1:][np.diff(order) != 0])
    assert found["microstate_coverage"].data == approx(100 * np.bincount(order) / N, abs=1.5)
    assert found["microstate_occurrence"].data == approx(onsets / 60, rel=0.1)
    assert found["microstate_duration"].data == approx(
        1000 * np.bincount(order) / SFREQ / onsets, rel=0.1
    )
    assert found["microstate_variance"].sum() > 95


def responses(sizes):
    times = np.arange(-400, 700) / SFREQ
    wave = np.exp(-0.5 * ((times - 0.1075) / 0.008) ** 2) - 0.5 * np.exp(
        -0.5 * ((times - 0.165) / 0.008) ** 2
    )
    return Trials(np.array(sizes, float)[:, None, None] * wave + 3, SFREQ, times[0], ("O1",))


def test_peaks_are_found_between_samples_in_their_own_polarity():
    found = measured("peak_amplitude", responses([10] * 5))
    assert found["peak_amplitude"].data.ravel() == approx([10, -5], rel=0.01)
    for name in ("peak_latency", "area_latency"):
        assert found[name].data.ravel() == approx([107.5, 165], abs=0.3)
    with pytest.raises(bs.BrainSyncError, match="inside the trial"):
        measured("peak_amplitude", responses([1] * 5), events={"peaks": {"P3": [1.9, 2.5]}})


def test_habituation_is_the_slope_over_blocks():
    sizes = np.repeat([16, 8, 4, 2], 3)
    unit = measured("mean_amplitude", responses([1]))["mean_amplitude"].data.ravel()
    slope = np.polyfit(range(4), [16, 8, 4, 2], 1)[0]
    assert measured("habituation", responses(sizes))["habituation"].data.ravel() == approx(
        slope * abs(unit)
    )
    power = measured("power_habituation", responses(sizes))["power_habituation"]
    assert power.sel(band="beta").item() == approx(-20 * np.log10(2), abs=0.01)
    with pytest.raises(bs.BrainSyncError, match="4 blocks take 12"):
        measured("habituation", responses([1] * 11))
