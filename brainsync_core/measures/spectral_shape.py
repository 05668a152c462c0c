"""What a spectrum's shape says without fixed bands: its alpha peak and its 1/f slope."""

import re
from collections.abc import Sequence

import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.signals import atlas, spectra
from brainsync_core.signals.signal import Signal
from brainsync_core.study import channels
from brainsync_core.study.settings import Settings

WINDOW = "alpha_window"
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

MEASURES = (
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
        sites=_posterior,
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
        analysis=SHAPE,
    ),
)
