"""What a spectrum's shape says without fixed bands: its alpha peak and its 1/f slope."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import atlas, spectra
from brainsync_core.signals.signal import Signal
from brainsync_core.study import channels
from brainsync_core.study.settings import Settings

WINDOW, MISFIT, CURVES = "alpha_window", "misfit", "fitted curves"
OWN_ALPHA, IS_PEAK, USUAL_ALPHA = "individual_alpha_frequency", "is a peak", 10.0
_FITTED, _NEEDED = (2.0, 40.0), (4.0, 20.0)
_NO_PEAK = "no alpha peak that stands clear of the 1/f background"


def _fitted(settings: Settings) -> tuple[float, float]:
    low, high = settings.signals.passband
    if low > _NEEDED[0] or high < _NEEDED[1]:
        raise BrainSyncError(
            f"The 1/f background cannot be fitted in a passband of {low:g}–{high:g} Hz. Widen "
            "signals.passband to at least [{:g}, {:g}].".format(*_NEEDED)
        )
    return max(low, _FITTED[0]), min(high, _FITTED[1])


def _posterior(names: Sequence[str]) -> list[bool]:
    """Parietal and occipital sites; every channel where names do not tell."""
    if set(names) <= set(atlas.REGIONS):
        return [atlas.LOBE[name] in ("parietal", "occipital") for name in names]
    back = [channels.is_standard(name) and bool(re.match("[PO]", name)) for name in names]
    return back if any(back) else [True] * len(names)


def _shape(signal: Signal, fitted: tuple[float, float], _: np.random.Generator) -> Arrays:
    spectrum = spectra.welch(signal, 5, padding=2).within(*fitted)
    peaks = spectra.alpha_peaks(spectrum)
    clear = peaks[np.isfinite(peaks[:, 1])]
    # Among many channels, noise alone gives a peak in one now and then.
    window = clear.mean(axis=0) if len(clear) >= len(peaks) / 5 else np.full(3, np.nan)
    return {
        "aperiodic_exponent": labelled(spectra.background(spectrum)[0], signal, "node"),
        "peak_alpha_frequency": labelled(peaks[:, 1], signal, "node"),
        "individual_alpha_power": labelled(spectrum.power(window[0], window[2]), signal, "node"),
        WINDOW: labelled(window, signal, "edge", edge=["low", "peak", "high"]),
    }


def _apart(
    signal: Signal, options: tuple[tuple[float, float], Bands], _: np.random.Generator
) -> Arrays:
    fitted, bands = options
    spectrum = spectra.welch(signal, 5, padding=2).within(*fitted)
    freqs, (exponent, line) = spectrum.freqs, spectra.background(spectrum)
    above = 10 * np.log10(spectrum.density / line)
    periodic = bands.means(above.T, freqs)
    periodic[[high <= fitted[0] or low >= fitted[1] for _, (low, high) in bands.bands]] = np.nan
    # Rhythms lie above the line. What lies below it, the line has missed.
    missed = np.sqrt(np.average(np.minimum(above, 0) ** 2, axis=1, weights=1 / freqs) * 2)
    noise = 10 / np.log(10) / np.sqrt(spectrum.n_segments)
    curves = np.stack([spectrum.density, line])[..., ::2].astype(np.float32).mT
    labels = {"curve": ["spectrum", "line"], "frequency": freqs[::2].round(3)}
    return {
        "periodic_power": labelled(periodic, signal, "band", "node", band=bands.names),
        "aperiodic_offset": labelled(np.log10(line[:, 0] * freqs[0] ** exponent), signal, "node"),
        MISFIT: labelled(np.sqrt(np.maximum(missed**2 - noise**2, 0)), signal, "node"),
        CURVES: labelled(curves, signal, *labels, "node", **labels),
    }


def _own_alpha(signal: Signal, fitted: tuple[float, float], _: np.random.Generator) -> Arrays:
    back = replace(signal, data=signal.data[_posterior(signal.ch_names)])
    hertz, is_clear = spectra.alpha_frequency(spectra.welch(back, 5, padding=2).within(*fitted))
    found = {OWN_ALPHA: hertz, IS_PEAK: float(is_clear)}
    return {name: labelled(np.array(value), signal) for name, value in found.items()}


def anchored(settings: Settings, hertz: float) -> Settings:
    """With every band's edges moved in proportion to one person's alpha, but the passband's own."""
    low, high = settings.signals.passband

    def moved(bands: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, ...]]:
        return {
            name: tuple(
                edge
                if edge in (low, high)
                else round(float(np.clip(edge * hertz / USUAL_ALPHA, low * 1.01, high * 0.99)), 2)
                for edge in edges
            )
            for name, edges in bands.items()
        }

    own = {key: moved(getattr(settings.coupling, key)) for key in ("drivers", "target")}
    coupling = settings.coupling.model_copy(update=own)
    return settings.model_copy(update={"bands": moved(settings.bands), "coupling": coupling})


def _fit_method(settings: Settings) -> str:
    return (
        "Spectra were Welch's (5 s Hamming segments, half overlapping, padded to 10 s). "
        "The aperiodic background was a line in log power against log frequency over "
        "{:g}–{:g} Hz, leaving out {:g}–{:g} Hz and any other peak."
    ).format(*_fitted(settings), *spectra.ALPHA_SEARCH)


def _peak_method(settings: Settings) -> str:
    return _fit_method(settings) + (
        " After Savitzky–Golay smoothing (27 points, order 5), the alpha peak was the largest "
        "maximum above the background in {:g}–{:g} Hz that reached at least {:g} times the "
        "background and more than noise gives (after Ricci 2023). People without one were left out."
    ).format(*spectra.ALPHA_SEARCH, spectra.LEAST_PEAK)


SHAPE = Analysis("spectral shape", 1, _fitted, _shape, seconds=0.03, amount="any")

APART = Analysis("rhythms and background", 1, lambda s: (_fitted(s), Bands.of(s)), _apart, 0.03)
ALPHA = Analysis("alpha frequency", 1, _fitted, _own_alpha, 0.01, amount="any")
MEASURES = (
    Measure(
        name="periodic_power",
        label="periodic power",
        dims=("band", "node"),
        unit="dB",
        limits=(None, None),
        explanation="How far a band stands above the 1/f background. A gain or a tilt of the whole "
        "spectrum leaves it alone, so it speaks of rhythms.",
        method=lambda s: (
            f"{_fit_method(s)} Periodic power (after Donoghue et al. 2020) was the mean height "
            "above that line, in dB, over the part of a band inside that range."
        ),
        analysis=APART,
        rests_on_fit=True,
        missing="a flat channel, or a band outside the fitted range",
    ),
    Measure(
        name=OWN_ALPHA,
        label="individual alpha frequency",
        dims=(),
        unit="Hz",
        limits=spectra.OWN_ALPHA,
        explanation="One alpha frequency a person, from the back of the head: the peak, or where "
        "there is no clear one the centre of gravity of what stands above the background.",
        method=lambda s: (
            "From the mean Welch spectrum of parietal and occipital electrodes, less its 1/f line, "
            "the "
            "alpha frequency was the largest clear peak at {:g}–{:g} Hz, or else that range's "
            "centre of gravity."
        ).format(*spectra.OWN_ALPHA),
        analysis=ALPHA,
        missing="nothing above the 1/f background in the alpha range",
    ),
    Measure(
        name="peak_alpha_frequency",
        label="peak alpha frequency",
        dims=("node",),
        unit="Hz",
        limits=spectra.ALPHA_SEARCH,
        explanation="Where the alpha rhythm peaks, at parietal and occipital electrodes. Whoever "
        "has no clear peak has no value, so the answer speaks only of people who have one.",
        method=_peak_method,
        analysis=SHAPE,
        sites=lambda names, _: _posterior(names),
        missing=_NO_PEAK,
    ),
    Measure(
        name="individual_alpha_power",
        label="individual alpha power",
        dims=("node",),
        unit="{signal}²",
        limits=(0, None),
        explanation="Power between the troughs on either side of each recording's own alpha peak, "
        "so that a slower rhythm is not taken for a weaker one. A wider window holds more power.",
        method=lambda s: (
            _peak_method(s)
            + " Each recording's window ran between the peak's bounds, averaged over the channels "
            "with a peak, which had to be a fifth of all."
        ),
        analysis=SHAPE,
        skewed=True,
        follows_slope=True,
        missing=_NO_PEAK,
    ),
    Measure(
        name="aperiodic_exponent",
        label="aperiodic exponent",
        dims=("node",),
        unit="",
        limits=(None, None),
        explanation="How steeply the background falls, as 1/f to this power: higher is steeper. "
        "A tilt changes band power with no change in any rhythm. Muscle flattens it.",
        method=_fit_method,
        follows_muscle=True,
        rests_on_fit=True,
        analysis=SHAPE,
    ),
    Measure(
        name="aperiodic_offset",
        label="aperiodic offset",
        dims=("node",),
        unit="log₁₀ {signal}²/Hz",
        limits=(None, None),
        explanation="The height of the 1/f background at 1 Hz. It follows the amplifier's gain and "
        "the skull, and rises with the exponent.",
        method=lambda s: f"{_fit_method(s)} The offset was its log₁₀ power at 1 Hz.",
        analysis=APART,
        rests_on_fit=True,
    ),
)
