"""Wavelet or Welch power, scaled so that a band's value is its share of the signal's variance."""

from dataclasses import replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import spectra, wavelets
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

_STRETCHES = 480
_STEP = np.log(2) / wavelets.VOICES
# ∫ exp(−n²(x − 1)²) d ln x: what the wavelets together make of one sine's variance.
_OVERLAP = np.sqrt(np.pi) / wavelets.N_CYCLES * (1 + 0.5 / wavelets.N_CYCLES**2)


def power_per_log_hertz(signal: Signal, freqs: FloatArray) -> FloatArray:
    """Variance per unit of ln f, shape (n_frequencies, n_channels)."""
    power = np.full((len(freqs), len(signal.data)), np.nan)
    for index, values in wavelets.of_signal(signal, freqs):
        power[index] = np.vecdot(values, values).real / values.shape[1]
    widening = wavelets.N_CYCLES / wavelets.cycles(signal, freqs)
    return power / (2 * _OVERLAP * widening[:, None])


def band_power(density: FloatArray, freqs: FloatArray, band: tuple[float, float]) -> FloatArray:
    """Integrate over a band. A frequency on its edge counts in part, so that bands add up."""
    edges = np.concatenate([[-np.inf], np.log(freqs[1:]) - _STEP / 2, [np.inf]])
    weights = np.diff(np.clip(edges, *np.log(band)))
    return weights[weights > 0] @ density[weights > 0]


class _ByWelch(Bands):
    """The same options under another name, and so under another key in the store."""


def options(settings: Settings) -> Bands:
    return (_ByWelch if settings.power.method == "welch" else Bands).of(settings)


def _segment(passband: tuple[float, float]) -> float:
    """Seconds that hold three cycles of the slowest frequency."""
    return max(4.0, float(np.ceil(3 / passband[0])))


def _power(signal: Signal, bands: Bands, _: np.random.Generator) -> Arrays:
    freqs, density, absolute, total = (_welch if isinstance(bands, _ByWelch) else _wavelet)(
        signal, bands
    )
    return {
        "absolute_power": labelled(absolute, signal, "band", "node", band=bands.names),
        "relative_power": labelled(absolute / total, signal, "band", "node", band=bands.names),
        "power_spectrum": labelled(density, signal, "frequency", "node", frequency=freqs.round(4)),
        "relative_power_spectrum": labelled(
            density / total, signal, "frequency", "node", frequency=freqs.round(4)
        ),
    }


def _welch(signal: Signal, bands: Bands) -> tuple[FloatArray, ...]:
    seconds, (low, high) = _segment(bands.passband), bands.passband
    spectrum = spectra.welch(signal, seconds)
    # One grid for everyone, whatever their sampling rate.
    freqs = np.arange(np.ceil(low * seconds), np.floor(high * seconds) + 1) / seconds
    density = np.column_stack([np.interp(freqs, spectrum.freqs, each) for each in spectrum.density])
    absolute = np.stack([spectrum.power(*band) for _, band in bands.bands])
    return freqs, density, absolute, spectrum.power(low, high)


def _wavelet(signal: Signal, bands: Bands) -> tuple[FloatArray, ...]:
    freqs = wavelets.frequencies(bands.passband)
    density = power_per_log_hertz(signal, freqs)
    density[density == 0] = np.nan
    absolute = np.stack([band_power(density, freqs, band) for _, band in bands.bands])
    return freqs, density / freqs[:, None], absolute, band_power(density, freqs, bands.passband)


def _through_time(
    signal: Signal, given: tuple[tuple[float, float], tuple[int, ...]], _: np.random.Generator
) -> Arrays:
    """Power per Hz, averaged over the given channels and over short stretches of time."""
    passband, channels = given
    freqs, n_times = wavelets.frequencies(passband)[::2], signal.data.shape[1]
    spectrum = wavelets.fourier(signal.data[list(channels)])
    edges = np.linspace(0, n_times, _STRETCHES + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    clearance = np.minimum.reduceat(signal.clearance, edges[:-1].astype(int))
    power = np.empty((len(freqs), _STRETCHES))
    for row, wavelet in enumerate(wavelets.bank(signal, freqs)):
        # Squaring doubles the bandwidth, so the coefficients are taken more densely than usual.
        each = max(-(-2 * wavelet.n_samples // _STRETCHES), 4)
        values = wavelets.coefficients(spectrum, replace(wavelet, n_samples=each * _STRETCHES))
        power[row] = (
            (np.abs(values) ** 2).reshape(len(channels), _STRETCHES, each).mean(axis=(0, 2))
        )
    power[(clearance < wavelets.EDGE_CYCLES / freqs[:, None]) | (power == 0)] = np.nan
    power /= 2 * _OVERLAP * freqs[:, None]
    labels = {"frequency": freqs.round(4), "time": middles / signal.sfreq}
    return {THROUGH_TIME.name: labelled(power, signal, *labels, **labels)}


def describe_wavelets(settings: Settings) -> str:
    low, high = settings.signals.passband
    return (
        f"a Morlet wavelet transform (f₀ = {wavelets.F0:g}, {wavelets.VOICES} voices an octave, "
        f"{low:g}–{high:g} Hz, {wavelets.EDGE_CYCLES:.2f} cycles left out at each edge; "
        "Ticcinelli 2018)"
    )


def method(settings: Settings) -> str:
    if settings.power.method == "welch":
        return (
            f"Power came from Welch's method ({_segment(settings.signals.passband):g} s Hamming "
            "segments, half overlapping), integrated over each band."
        )
    return (
        f"Power came from {describe_wavelets(settings)}, scaled so that a band's value is its "
        "share of the signal's variance."
    )


CONTROLS = ("power.method",)
POWER = Analysis("power", 2, options, _power, seconds=0.06, amount="any")
THROUGH_TIME = Analysis(
    "power through time", 1, lambda s: s.signals.passband, _through_time, 0.05, amount="any"
)

MEASURES = (
    Measure(
        name="absolute_power",
        label="absolute power",
        dims=("band", "node"),
        unit="{signal}²",
        limits=(0, None),
        explanation="How much of the signal's variance lies in a band. It also follows skull "
        "thickness and amplifier gain, which differ between people and between systems.",
        method=method,
        analysis=POWER,
        controls=CONTROLS,
        follows_slope=True,
        skewed=True,
    ),
    Measure(
        name="relative_power",
        label="relative power",
        dims=("band", "node"),
        unit="fraction",
        limits=(0, 1),
        explanation="A band's share of the power in the whole analysed range. The shares add up "
        "to one, so a rise in one band shows as a fall in the others.",
        method=lambda s: method(s) + " Relative power is its fraction of the whole range.",
        share_of_total=True,
        analysis=POWER,
        controls=CONTROLS,
        follows_slope=True,
    ),
    Measure(
        name="power_spectrum",
        label="spectral power",
        dims=("frequency", "node"),
        unit="{signal}²/Hz",
        limits=(0, None),
        explanation="Power at each frequency, with no bands imposed. Neighbouring frequencies "
        "overlap, so they rise and fall together.",
        method=method,
        analysis=POWER,
        controls=CONTROLS,
        follows_slope=True,
        skewed=True,
    ),
    Measure(
        name="relative_power_spectrum",
        label="relative spectral power",
        dims=("frequency", "node"),
        unit="fraction/Hz",
        limits=(0, None),
        explanation="Power at each frequency as a share of the whole analysed range, so a rise at "
        "one frequency shows as a fall at the others.",
        method=lambda s: method(s) + " Each spectrum was divided by its total.",
        share_of_total=True,
        analysis=POWER,
        controls=CONTROLS,
        follows_slope=True,
        skewed=True,
    ),
)
