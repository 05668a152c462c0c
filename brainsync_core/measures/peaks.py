"""A response's peaks in named windows, and how responses fade over successive trials."""

from dataclasses import dataclass, replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.measures.event_locked import Course, describe_wavelets, resolved_bands
from brainsync_core.measures.responses import baseline_of
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings
from brainsync_core.wording import seconds_between

CURVE, BLOCKS, BY_TRIAL = "mean curve", "blocks", "power by trial"
_FEWEST_IN_BLOCK = 3


@dataclass(frozen=True)
class Windows:
    named: tuple[tuple[str, tuple[float, float]], ...]
    baseline: tuple[float, float]
    window: tuple[float, float]

    @classmethod
    def of(cls, settings: Settings) -> "Windows":
        first, last = window = settings.events.window
        for name, (start, stop) in settings.events.peaks.items():
            if start < first or stop > last or stop - start < 0.012:
                raise BrainSyncError(
                    f"The window of {name} ({seconds_between(start, stop)}) must be 12 ms or "
                    f"longer, and lie inside the trial ({seconds_between(first, last)}). Change "
                    "events.peaks, or events.window."
                )
        return cls(tuple(settings.events.peaks.items()), baseline_of(settings), window)

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.named]


def polarity(name: str) -> int:
    return 1 if name[0] in "Pp" else -1


def _from_baseline(cut: Trials, windows: Windows) -> FloatArray:
    for name, (start, stop) in windows.named:
        if start < cut.recorded[0] or stop > cut.recorded[1]:
            raise BrainSyncError(
                f"The window of {name} lies outside its epochs ({seconds_between(*cut.recorded)}). "
                "Change events.peaks."
            )
    data = cut.data - cut.during(*windows.baseline).mean(axis=2, keepdims=True, dtype=float)
    data[:, np.ptp(cut.data, axis=(0, 2)) == 0] = np.nan
    return data


def _inside(cut: Trials, window: tuple[float, float]) -> np.ndarray:
    return np.flatnonzero((cut.times >= window[0] - 1e-9) & (cut.times <= window[1] + 1e-9))


def _highest(x: FloatArray, inside: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """Each row's highest turning point, between samples; with none, its highest value."""
    before, here, after = (x[:, inside + step] for step in (-1, 0, 1))
    turns = (here >= before) & (here > after)
    at = np.where(turns | ~turns.any(axis=1, keepdims=True), here, -np.inf).argmax(axis=1)
    a, b, c, is_turn = (each[np.arange(len(x)), at] for each in (before, here, after, turns))
    shift = np.divide(a - c, 2 * (a - 2 * b + c), out=0 * b, where=is_turn)
    return b - (a - c) * shift / 4, inside[at] + shift


def _half_area(x: FloatArray) -> FloatArray:
    """The sample that halves the area above zero, or else above the lowest value."""
    floor = np.where(x.max(axis=1) > 0, 0, x.min(axis=1))[:, None]
    above = np.maximum(x - floor, 0)
    areas = above.cumsum(axis=1) - above / 2
    return np.array(
        [
            np.interp(own.sum() / 2, area, np.arange(len(own)))
            for own, area in zip(above, areas, strict=True)
        ]
    )


def _peaks(cut: Trials, windows: Windows, _: np.random.Generator) -> Arrays:
    mean, rows = _from_baseline(cut, windows).mean(axis=0), []
    for name, window in windows.named:
        inside, sign = _inside(cut, window), polarity(name)
        height, at = _highest(sign * mean, inside)
        places = np.array([at, inside[0] + _half_area(sign * mean[:, inside])])
        rows.append(
            [sign * height, mean[:, inside].mean(axis=1), *1000 * (cut.start + places / cut.sfreq)]
        )
    names, shown = (
        ("peak_amplitude", "mean_amplitude", "peak_latency", "area_latency"),
        _inside(cut, windows.window),
    )
    values = np.array(rows).swapaxes(0, 1) + 0 * mean[:, 0]
    found = {
        n: labelled(own, cut, "component", "node", component=windows.names)
        for n, own in zip(names, values, strict=True)
    }
    return found | {
        CURVE: labelled(mean[:, shown].T, cut, "time", "node", time=cut.times[shown].round(6))
    }


def _in_blocks(values: FloatArray, n_blocks: int) -> FloatArray:
    """Trials lie on the first axis."""
    if len(values) < _FEWEST_IN_BLOCK * n_blocks:
        raise BrainSyncError(
            f"It has {len(values)} good trials, and {n_blocks} blocks take "
            f"{_FEWEST_IN_BLOCK * n_blocks}. Lower events.n_blocks, or record more."
        )
    return np.array([each.mean(axis=0) for each in np.array_split(values, n_blocks)])


def _slopes(name: str, blocks: FloatArray, cut: Trials, **parts: list[str]) -> Arrays:
    steps = np.arange(len(blocks)) - (len(blocks) - 1) / 2
    slope, numbers = np.tensordot(steps / (steps @ steps), blocks, 1), range(1, len(blocks) + 1)
    return {
        name: labelled(slope, cut, *parts, "node", **parts),
        BLOCKS: labelled(
            blocks.swapaxes(0, 1), cut, *parts, "block", "node", block=numbers, **parts
        ),
    }


def _habituation(cut: Trials, options: tuple[Windows, int], _: np.random.Generator) -> Arrays:
    windows, n_blocks = options
    data = _from_baseline(cut, windows)
    sizes = [
        polarity(name) * data[..., _inside(cut, own)].mean(axis=2) for name, own in windows.named
    ]
    return _slopes(
        "habituation", _in_blocks(np.stack(sizes, axis=1), n_blocks), cut, component=windows.names
    )


def _power(cut: Trials, course: Course) -> FloatArray:
    """Shape (n_bands, n_times, n_channels, n_trials)."""
    return course.over_bands(cut, lambda values: values.real**2 + values.imag**2)


def _power_habituation(cut: Trials, options: tuple[Course, int], _: np.random.Generator) -> Arrays:
    course, n_blocks = options
    power = _power(cut, course)[:, course.times >= min(0, course.times[-1])]
    known = np.isfinite(power)
    with np.errstate(divide="ignore", invalid="ignore"):
        each = 10 * np.log10(np.where(known, power, 0).sum(axis=1) / known.sum(axis=1))
    blocks = _in_blocks(np.moveaxis(np.where(np.isfinite(each), each, np.nan), -1, 0), n_blocks)
    return _slopes("power_habituation", blocks - blocks[0], cut, band=course.labels["band"])


def _by_trial(
    cut: Trials, options: tuple[Course, str, tuple[int, ...]], _: np.random.Generator
) -> Arrays:
    course, band, channels = options
    own = replace(course, bands=tuple(each for each in course.bands if each[0] == band))
    power = _power(replace(cut, data=cut.data[:, list(channels)]), own)[0].mean(axis=1).T
    labels = {"trial": range(1, len(power) + 1), "time": course.times.tolist()}
    return {BY_TRIAL: labelled(power, cut, *labels, **labels)}


def _describe(settings: Settings) -> str:
    windows = (
        f"{name}, {'positive' if polarity(name) > 0 else 'negative'}, {seconds_between(*own)}"
        for name, own in settings.events.peaks.items()
    )
    return f"Responses were taken against the baseline, in these windows: {'; '.join(windows)}."


PEAKS = Analysis("peaks", 1, Windows.of, _peaks, 0.005, trials="equal")
TRIAL_POWER = Analysis(BY_TRIAL, 1, Course.of, _by_trial, 0.01, trials="all")
_PEAK = Measure(
    name="peak_amplitude",
    label="peak amplitude",
    dims=("component", "node"),
    unit="{signal}",
    limits=(None, None),
    explanation="The height of the mean response's peak in a window. Noise raises a peak, so the "
    "mean amplitude is the steadier choice.",
    method=lambda s: (
        f"{_describe(s)} The peak was the mean curve's largest turning point there, between "
        "samples, or with none its largest value."
    ),
    analysis=PEAKS,
    parts=lambda s: list(s.events.peaks),
    missing="a flat channel",
    controls=("events.peaks",),
)
MEASURES = (
    _PEAK,
    replace(
        _PEAK,
        name="peak_latency",
        label="peak latency",
        unit="ms",
        limits=(0, None),
        explanation="When the mean response peaks in a window. Where there is no response it is "
        "any time at all; the half-area latency is the steadier choice.",
    ),
    replace(
        _PEAK,
        name="mean_amplitude",
        label="mean amplitude",
        explanation="The mean response over a window. Noise does not bias it.",
        method=lambda s: f"{_describe(s)} The amplitude was the mean over the window.",
    ),
    replace(
        _PEAK,
        name="area_latency",
        label="half-area latency",
        unit="ms",
        limits=(0, None),
        explanation="When half of the response's area in a window has passed.",
        method=lambda s: f"{_describe(s)} Latency halved the area of that polarity (Luck 2014).",
    ),
    replace(
        _PEAK,
        name="habituation",
        label="amplitude slope over blocks",
        unit="{signal} a block",
        explanation="Habituation: how a response's size changes from one block of trials to the "
        "next. Below zero it fades; zero or more is a lack of habituation.",
        method=lambda s: (
            f"{_describe(s)} Habituation was the least-squares slope of the mean amplitude, in its "
            f"own polarity, over {s.events.n_blocks} successive blocks of good trials."
        ),
        analysis=Analysis(
            "habituation",
            1,
            lambda s: (Windows.of(s), s.events.n_blocks),
            _habituation,
            0.005,
            trials="all",
        ),
        controls=("events.peaks", "events.n_blocks"),
    ),
    Measure(
        name="power_habituation",
        label="power slope over blocks",
        dims=("band", "node"),
        unit="dB a block",
        limits=(None, None),
        explanation="Habituation of a band's power after the event, from one block of trials to "
        "the next. Drowsiness changes it too.",
        method=lambda s: (
            f"Each trial's power after the event came from {describe_wavelets(s)}, in dB. Its "
            f"slope was taken over {s.events.n_blocks} successive blocks of good trials (after "
            "Ricci 2023)."
        ),
        analysis=Analysis(
            "habituation of power",
            1,
            lambda s: (Course.of(s), s.events.n_blocks),
            _power_habituation,
            0.05,
            trials="all",
        ),
        parts=resolved_bands,
        missing="a flat channel",
        controls=("events.n_blocks",),
    ),
)
