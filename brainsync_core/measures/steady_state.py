"""The response at a repeating stimulus's rate and its harmonics."""

from dataclasses import dataclass

import numpy as np
import scipy

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings

_HARMONICS = {"f1": 1, "f2": 2, "f3": 3}
_NEIGHBOURS = np.arange(2, 6)
"""In bins. A Hann taper spreads a sine over the first, and leaves nothing in the rest."""
_FEWEST_CYCLES = 4
_NOTCH_REACH = 1.5
"""Hz on each side of the mains that the notch weakens."""


def _usable(hertz: FloatArray, settings: Settings) -> BoolArray:
    """Inside the passband and off the mains: off both kinds, unless the study names its own."""
    (low, high), notch = settings.signals.passband, settings.signals.notch
    usable = (hertz >= low) & (hertz <= high)
    for mains in (notch,) if notch in (50, 60) else (50, 60):
        nearest = np.maximum(np.round(hertz / float(mains)), 1) * float(mains)
        usable &= np.abs(hertz - nearest) >= _NOTCH_REACH
    return usable


def _harmonics(settings: Settings) -> dict[str, float]:
    rate = settings.events.frequency or np.nan
    each = {name: order * rate for name, order in _HARMONICS.items()}
    return {name: hertz for name, hertz in each.items() if _usable(np.array(hertz), settings)}


def _components(settings: Settings) -> list[str]:
    # With none to offer, asking for any leads to the error that says why.
    return list(_harmonics(settings) or _HARMONICS)


def _after(settings: Settings) -> tuple[float, float]:
    return max(settings.events.window[0], 0.0), settings.events.window[1]


@dataclass(frozen=True)
class _Lines:
    span: tuple[float, float]
    lines: tuple[tuple[str, tuple[float, ...]], ...]
    """For each component its frequency, and then its neighbours'."""

    @classmethod
    def of(cls, settings: Settings) -> "_Lines":
        rate, (start, stop) = settings.events.frequency, _after(settings)
        if rate is None:
            raise BrainSyncError(
                "A steady-state response needs the stimulus's rate in Hz. Set events.frequency "
                "in the study file, or give the rate on the Events page."
            )
        if not (harmonics := _harmonics(settings)):
            low, high = settings.signals.passband
            raise BrainSyncError(
                f"The stimulus's rate ({rate:g} Hz) and its harmonics lie outside the passband "
                f"({low:g}–{high:g} Hz) or on the mains. Widen signals.passband, or set "
                "signals.notch to your mains, 50 or 60, to free the other."
            )
        if (stop - start) * rate < _FEWEST_CYCLES - 1e-9:
            raise BrainSyncError(
                f"The window holds {max(stop - start, 0):g} s after the event, and a response at "
                f"{rate:g} Hz needs {_FEWEST_CYCLES / rate:.3g} s. Lengthen events.window."
            )
        steps = _NEIGHBOURS / (stop - start)
        steps = steps[steps <= rate - steps[0] + 1e-9]  # clear of the next harmonic too
        lines = []
        for name, hertz in harmonics.items():
            beside = hertz + np.outer([-1, 1], steps)
            usable = _usable(beside, settings)
            if (paired := usable.all(axis=0)).any():  # in pairs, the spectrum's slope cancels
                usable &= paired
            lines.append((name, (hertz, *beside[usable].tolist())))
        return cls((start, stop), tuple(lines))


def _power(cut: Trials, span: tuple[float, float], freqs: tuple[float, ...]) -> FloatArray:
    """Shape (n_freqs, n_channels). A sine of amplitude A has A²/2, on or off the bins."""
    data = cut.during(*span)
    taper = scipy.signal.windows.hann(data.shape[-1], sym=False)
    turns = np.exp(-2j * np.pi * np.outer(np.arange(len(taper)) / cut.sfreq, freqs))
    power = 2 * np.mean(np.abs(data @ (turns * taper[:, None] / taper.sum())) ** 2, axis=0).T
    slack = 2 / cut.sfreq
    recorded = cut.recorded[0] - slack <= span[0] and span[1] <= cut.recorded[1] + slack
    return np.where((power > 0) & recorded, power, np.nan)


def _labelled(name: str, rows: list[FloatArray], cut: Trials, options: _Lines) -> Arrays:
    names = [component for component, _ in options.lines]
    return {name: labelled(np.stack(rows), cut, *_DIMS, component=names)}


def _line_power(cut: Trials, options: _Lines, _: np.random.Generator) -> Arrays:
    rows = [_power(cut, options.span, freqs[:1])[0] for _, freqs in options.lines]
    return _labelled("steady_state_power", rows, cut, options)


def _snr(cut: Trials, options: _Lines, _: np.random.Generator) -> Arrays:
    rows = []
    for line, *beside in (_power(cut, options.span, freqs) for _, freqs in options.lines):
        rows.append(10 * np.log10(line / (np.mean(beside, axis=0) if beside else np.nan)))
    return _labelled("steady_state_snr", rows, cut, options)


def _method(settings: Settings) -> str:
    listed = ", ".join(f"{name} = {hertz:g} Hz" for name, hertz in _harmonics(settings).items())
    start, stop = _after(settings)
    return (
        f"Power at the stimulus's rate and its harmonics ({listed or 'none set'}) was taken from "
        f"each trial's Hann-tapered signal from {start:g} to {stop:g} s, and averaged over trials."
    )


_DIMS = ("component", "node")
MEASURES = (
    Measure(
        name="steady_state_power",
        label="steady-state power",
        dims=_DIMS,
        unit="{signal}²",
        limits=(0, None),
        explanation="The power after the event at the stimulus's rate (f1), and at twice and "
        "three times that rate (f2, f3). It includes the background EEG at those frequencies.",
        method=_method,
        analysis=Analysis("steady-state power", 1, _Lines.of, _line_power, 0.005, trials="all"),
        parts=_components,
        with_part="{label} ({part})",
        controls=("events.frequency",),
        skewed=True,
        missing="a flat channel, or epochs shorter than the window",
    ),
    Measure(
        name="steady_state_snr",
        label="steady-state signal-to-noise ratio",
        dims=_DIMS,
        unit="dB",
        limits=(None, None),
        explanation="How far the power at the stimulus's rate (f1) or a harmonic (f2, f3) stands "
        "above the frequencies beside it. About 0 dB is no response, and 10 dB is ten times the "
        "background.",
        method=lambda s: (
            f"{_method(s)} It was expressed in dB against the mean of up to {len(_NEIGHBOURS)} "
            "frequency bins on each side, skipping the nearest (Norcia et al. 2015)."
        ),
        analysis=Analysis("steady-state SNR", 1, _Lines.of, _snr, 0.01, trials="equal"),
        parts=_components,
        with_part="{label} ({part})",
        controls=("events.frequency",),
        missing="a flat channel, epochs shorter than the window, or no neighbouring frequency "
        "inside the passband",
    ),
)
