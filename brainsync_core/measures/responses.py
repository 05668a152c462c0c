"""How each electrode responds to an event: in voltage, in power and in phase."""

from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.measures.event_locked import (
    MISSING,
    Course,
    describe_wavelets,
    resolved_bands,
    step_of,
)
from brainsync_core.signals import trials, wavelets
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings

_Interval = tuple[float, float]
_MAP_VOICES = 4


def baseline_of(settings: Settings) -> _Interval:
    start, stop = settings.events.before
    if start >= stop:
        raise BrainSyncError(
            f"This measure needs a baseline, and the window starts at {start:g} s, with nothing "
            "before the event. Start events.window below 0, or set events.baseline."
        )
    return start, stop


def _describe_baseline(settings: Settings) -> str:
    return "the baseline ({:g} to {:g} s)".format(*settings.events.before)


def _evoked(cut: Trials, options: tuple[_Interval, _Interval], _: np.random.Generator) -> Arrays:
    window, baseline = options
    before = cut.during(*baseline)
    if not before.size:
        raise BrainSyncError("The baseline is shorter than one sample. Lengthen events.baseline.")
    times = trials.grid(window, 2 / cut.sfreq)
    mean = cut.data.mean(axis=0, dtype=float)
    values = mean[:, np.rint((times - cut.start) * cut.sfreq).astype(int)].T
    values -= before.mean(axis=(0, 2), dtype=float)
    values[:, np.ptp(mean, axis=1) == 0] = np.nan
    values[(times < cut.recorded[0] - 1e-6) | (times > cut.recorded[1] + 1e-6)] = np.nan
    return {"evoked": labelled(values, cut, "time", "node", time=times.tolist())}


def _power(values: ComplexArray) -> FloatArray:
    return np.mean(values.real**2 + values.imag**2, axis=-1, dtype=float)


def _decibels(cut: Trials, freqs: FloatArray, times: FloatArray, baseline: _Interval) -> FloatArray:
    """Shape (n_frequencies, n_times, n_channels)."""
    # The baseline has its own times, so that a coarse step does not make it noisy.
    length = baseline[1] - baseline[0]
    n = int(np.clip(np.ceil(length / trials.width(freqs.max())), 16, 200))
    fine = baseline[0] + length * (np.arange(n) + 0.5) / n
    result = np.full((len(freqs), len(times), len(cut.ch_names)), np.nan)
    each = trials.transform(cut, freqs, np.concatenate([times, fine]))
    for row, frequency, values in zip(result, freqs, each, strict=True):
        during, before = np.split(_power(values), [len(times)])
        if (clear := cut.clear(frequency, fine)).any():
            with np.errstate(divide="ignore", invalid="ignore"):
                row[:] = 10 * np.log10(during / before[clear].mean(axis=0))
    return np.where(np.isfinite(result), result, np.nan)


def _event_power(cut: Trials, options: tuple[Course, _Interval], _: np.random.Generator) -> Arrays:
    course, baseline = options
    values = [
        _decibels(cut, trials.frequencies(*edges), course.times, baseline).mean(axis=0)
        for _, edges in course.bands
    ]
    return {"event_power": labelled(np.stack(values), cut, *_DIMS, **course.labels)}


@dataclass(frozen=True)
class _Map:
    window: _Interval
    step: float
    span: _Interval
    baseline: _Interval

    @classmethod
    def of(cls, settings: Settings) -> "_Map":
        window, (low, high) = settings.events.window, settings.signals.passband
        if (lowest := trials.lowest_frequency(window)) >= high:
            raise BrainSyncError(
                f"A window of {window[1] - window[0]:g} s resolves nothing below {lowest:.3g} Hz, "
                f"and the passband ends at {high:g} Hz. Lengthen events.window."
            )
        return cls(window, step_of(settings), (max(low, lowest), high), baseline_of(settings))


def _event_spectrum(cut: Trials, options: _Map, _: np.random.Generator) -> Arrays:
    freqs = trials.frequencies(*options.span, voices=_MAP_VOICES).round(3)
    times = trials.grid(options.window, options.step)
    values = _decibels(cut, freqs, times, options.baseline)
    labels = {"frequency": freqs.tolist(), "time": times.tolist()}
    return {"event_spectrum": labelled(values, cut, *labels, "node", **labels)}


def _alignment(values: ComplexArray) -> FloatArray:
    return np.minimum(np.abs(wavelets.unit_phasors(values).mean(axis=-1)), 1)


def _inter_trial_coherence(cut: Trials, course: Course, _: np.random.Generator) -> Arrays:
    values = course.over_bands(cut, _alignment)
    return {"inter_trial_coherence": labelled(values, cut, *_DIMS, **course.labels)}


def _describe_power(settings: Settings, voices: int = trials.VOICES) -> str:
    return (
        f"Power from {describe_wavelets(settings, voices)} was averaged over trials and expressed, "
        f"at each frequency, in dB against its mean over {_describe_baseline(settings)} "
        "(Makeig 1993)"
    )


_DIMS = ("band", "time", "node")
_NO_BASELINE = f"{MISSING}, in the baseline too"
MEASURES = (
    Measure(
        name="evoked",
        label="evoked potential",
        dims=("time", "node"),
        unit="{signal}",
        limits=(None, None),
        explanation="The mean of all trials, less its level in the baseline. What keeps time with "
        "the event stays, and the rest averages away. The high-pass filter distorts slow waves: "
        "lower signals.passband to study them.",
        method=lambda s: (
            f"Trials were averaged, the mean of {_describe_baseline(s)} was subtracted, and every "
            "second sample was kept."
        ),
        analysis=Analysis(
            "evoked", 1, lambda s: (s.events.window, baseline_of(s)), _evoked, 0.005, trials="all"
        ),
        missing="a flat channel, or times beyond an epoch's end",
    ),
    Measure(
        name="event_power",
        label="event-related power",
        dims=_DIMS,
        unit="dB",
        limits=(None, None),
        explanation="How much a band's power rises or falls around the event, against the "
        "baseline: +3 dB is twice the power, and −3 dB is half.",
        method=lambda s: f"{_describe_power(s)}, then averaged over the band.",
        analysis=Analysis(
            "event power",
            1,
            lambda s: (Course.of(s), baseline_of(s)),
            _event_power,
            0.05,
            trials="equal",
        ),
        parts=resolved_bands,
        missing=_NO_BASELINE,
    ),
    Measure(
        name="event_spectrum",
        label="time–frequency power",
        dims=("frequency", "time", "node"),
        unit="dB",
        limits=(None, None),
        explanation="How much the power at each frequency rises or falls around the event, against "
        "the baseline: +3 dB is twice the power, and −3 dB is half.",
        method=lambda s: f"{_describe_power(s, _MAP_VOICES)}.",
        analysis=Analysis("event spectrum", 1, _Map.of, _event_spectrum, 0.03, trials="equal"),
        missing=_NO_BASELINE,
    ),
    Measure(
        name="inter_trial_coherence",
        label="inter-trial coherence",
        dims=_DIMS,
        unit="",
        limits=(0, 1),
        explanation="How alike an electrode's phase is from trial to trial, from 0 (any phase) to "
        "1 (always the same). Chance alone gives about 0.89 over the root of the number of trials.",
        method=lambda s: (
            "Inter-trial coherence (Tallon-Baudry et al. 1996) was computed at each frequency of "
            f"{describe_wavelets(s)} and averaged over the band."
        ),
        analysis=Analysis(
            "inter-trial coherence", 1, Course.of, _inter_trial_coherence, 0.03, trials="equal"
        ),
        parts=resolved_bands,
        missing=MISSING,
    ),
)
