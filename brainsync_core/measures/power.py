"""Wavelet power, scaled so that a band's value is its share of the signal's variance."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import wavelets
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

_STEP = np.log(2) / wavelets.VOICES
# ∫ exp(−n²(x − 1)²) d ln x: what the wavelets together make of one sine's variance.
_OVERLAP = np.sqrt(np.pi) / wavelets.N_CYCLES * (1 + 0.5 / wavelets.N_CYCLES**2)


def power_per_log_hertz(signal: Signal, freqs: FloatArray) -> FloatArray:
    """Variance per unit of ln f, shape (n_frequencies, n_channels)."""
    power = np.full((len(freqs), len(signal.data)), np.nan)
    spectrum = wavelets.fourier(signal.data)
    for index, values in wavelets.transform(spectrum, wavelets.bank(signal, freqs)):
        power[index] = np.vecdot(values, values).real / values.shape[1]
    return power / (2 * _OVERLAP)


def band_power(density: FloatArray, freqs: FloatArray, band: tuple[float, float]) -> FloatArray:
    """Integrate over a band. A frequency on its edge counts in part, so that bands add up."""
    edges = np.concatenate([[-np.inf], np.log(freqs[1:]) - _STEP / 2, [np.inf]])
    weights = np.diff(np.clip(edges, *np.log(band)))
    return weights[weights > 0] @ density[weights > 0]


def _power(signal: Signal, bands: Bands, _: np.random.Generator) -> Arrays:
    freqs = wavelets.frequencies(bands.passband)
    density = power_per_log_hertz(signal, freqs)
    density[density == 0] = np.nan
    absolute = np.stack([band_power(density, freqs, band) for _, band in bands.bands])
    total = band_power(density, freqs, bands.passband)
    return {
        "absolute_power": labelled(absolute, signal, "band", "node", band=bands.names),
        "relative_power": labelled(absolute / total, signal, "band", "node", band=bands.names),
        "power_spectrum": labelled(
            density / freqs[:, None], signal, "frequency", "node", frequency=freqs.round(4)
        ),
    }


def describe_wavelets(settings: Settings) -> str:
    low, high = settings.signals.passband
    return (
        f"a Morlet wavelet transform (f₀ = {wavelets.F0:g}, {wavelets.VOICES} voices an octave, "
        f"{low:g}–{high:g} Hz, {wavelets.EDGE_CYCLES:.2f} cycles left out at each edge; "
        "Ticcinelli 2018)"
    )


def _method(settings: Settings) -> str:
    return (
        f"Power came from {describe_wavelets(settings)}, scaled so that a band's value is its "
        "share of the signal's variance."
    )


POWER = Analysis("power", 1, Bands.of, _power, seconds=0.06)

MEASURES = (
    Measure(
        name="absolute_power",
        label="absolute power",
        dims=("band", "node"),
        unit="{signal}²",
        limits=(0, None),
        explanation="How much of the signal's variance lies in a band. It also follows skull "
        "thickness and amplifier gain, which differ between people and between systems.",
        method=_method,
        analysis=POWER,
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
        method=lambda s: _method(s) + " Relative power is its fraction of the whole range.",
        analysis=POWER,
    ),
    Measure(
        name="power_spectrum",
        label="spectral power",
        dims=("frequency", "node"),
        unit="{signal}²/Hz",
        limits=(0, None),
        explanation="Power at each frequency, with no bands imposed. Neighbouring frequencies "
        "overlap, so they rise and fall together.",
        method=_method,
        analysis=POWER,
        skewed=True,
    ),
)
