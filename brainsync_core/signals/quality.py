"""Judgements on a survey: mains noise, bad channels, bad seconds and the cleanest window."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.signals.survey import Survey
from brainsync_core.wording import figure

MAINS = (50, 60)
MAINS_FOUND_DB = 3.0
# Amplitude over the same channel's median second, and over the recording's median channel.
SLOW_OUTLIER, FAST_OUTLIER = 3.0, 2.5
NOISY_CHANNEL, FAINT_CHANNEL = 6.0, 1 / 30
PLAUSIBLE_MICROVOLTS = (0.3, 300.0)
"""Scalp EEG is 5–50 µV RMS. The range spans 1000, so at most one unit brings a value inside."""
DEAD_SHARE = 0.2
"""A channel that is flat or missing for more than this share of the time is bad."""


def mains_db(survey: Survey, frequency: int) -> float:
    """How far the median channel's mains peak stands over its neighbours; NaN past Nyquist."""
    spectrum = survey.spectrum[survey.spectrum[:, 1:].any(axis=1)]
    if frequency + 2 >= spectrum.shape[1] or not len(spectrum):
        return float("nan")
    beside = np.maximum(
        spectrum[:, frequency - 5 : frequency - 2].mean(axis=1),
        spectrum[:, frequency + 2 : frequency + 5].mean(axis=1),
    )
    tiny = 1e-12 * spectrum.max(axis=1)
    return float(np.median(10 * np.log10((spectrum[:, frequency] + tiny) / (beside + tiny))))


def mains_found(survey: Survey) -> tuple[int, ...]:
    return tuple(hertz for hertz in MAINS if mains_db(survey, hertz) > MAINS_FOUND_DB)


def muscle_db(survey: Survey, positions: Mapping[str, Sequence[float]]) -> float:
    """The median second's power at 30–45 Hz at the temples and forehead, over that on the crown.

    Steady muscle is no outlier among its own seconds, so no cleaning removes it.
    """
    bad = bad_channels(survey, [name for name in survey.ch_names if name in positions])
    rows = [row for row, name in enumerate(survey.ch_names) if name not in bad]
    power = survey.spectrum[rows, 30:46].sum(axis=1)
    at = np.array([positions.get(survey.ch_names[row], (np.nan,) * 3) for row in rows])
    if not rows or not power.min() > 0:
        return float("nan")
    rim, crown = (at[:, 2] < 0.45) & (at[:, 1] > -0.35), at[:, 2] > 0.6
    if not (rim.any() and crown.any()):  # the strongest quarter over the weaker half stands in
        rim, crown = power >= np.quantile(power, 0.75), power <= np.median(power)
    return float(10 * np.log10(power[rim].mean() / np.median(power[crown])))


def scale(survey: Survey) -> float:
    """Amplitude at the median frequency, which gain changes and one rhythm does not."""
    hertz = np.arange(2, min(31, survey.spectrum.shape[1]))
    return float(np.sqrt(np.median(survey.spectrum[:, hertz] * hertz / 10)))


def amplitude(survey: Survey) -> float:
    """The median channel's RMS between 1 and 30 Hz."""
    return float(np.median(np.sqrt(survey.spectrum[:, 1:31].sum(axis=1))))


def unit_doubt(survey: Survey) -> str:
    """Why the amplitude is not that of EEG, with the likely unit; empty if it is plausible."""
    low, high = PLAUSIBLE_MICROVOLTS
    size = amplitude(survey)
    if survey.arbitrary or size == 0 or low <= size < high:
        return ""
    slips = {
        1e6: "values in V were probably taken for µV",
        1e3: "values in mV were probably taken for µV (or V for mV)",
        1e-3: "values in µV were probably taken for mV, or are in nV or converter steps",
        1e-6: "values in µV were probably taken for V",
    }
    likely = next((text for by, text in slips.items() if low <= size * by < high), "no unit fits")
    return (
        f"Its amplitude, {figure(size)} µV, is implausible for EEG: {likely}. Correct "
        "recordings.unit, or the unit in the file's header."
    )


def bad_channels(survey: Survey, electrodes: Collection[str] = ()) -> dict[str, str]:
    """Each bad channel with the cause. `electrodes` set what is usual, if not all channels do."""
    seconds, voters = survey.recorded, np.isin(survey.ch_names, list(electrodes or survey.ch_names))
    slow, fast = (
        _over_median(np.median(x[:, seconds], axis=1), voters) for x in (survey.slow, survey.fast)
    )
    enough = voters.sum() >= 4
    causes = {
        # Blinks are large and slow at the forehead, so slow amplitude alone must go much further.
        "noisy": enough & ((fast > NOISY_CHANNEL) | (slow > 3 * NOISY_CHANNEL)),
        "almost flat": enough & (slow < FAINT_CHANNEL) & (fast < FAINT_CHANNEL),
        "flat": _own_share(survey.flat[:, seconds]) > DEAD_SHARE,
        "NaN": _own_share(survey.missing[:, seconds]) > DEAD_SHARE,
        "marked bad": np.isin(survey.ch_names, survey.marked_channels),
    }
    return {survey.ch_names[i]: cause for cause, bad in causes.items() for i in np.flatnonzero(bad)}


def _over_median(values: FloatArray, voters: BoolArray) -> FloatArray:
    typical = np.median(values[voters])
    return values / typical if typical > 0 else np.ones_like(values)


def _own_share(bad: BoolArray) -> FloatArray:
    """The share of seconds in which a channel is bad while others are not."""
    telling = ~bad.all(axis=0)
    return bad[:, telling].sum(axis=1) / max(int(telling.sum()), 1)


def _rows(survey: Survey, channels: Iterable[str]) -> list[int]:
    return [survey.ch_names.index(name) for name in channels]


def empty_seconds(survey: Survey, channels: Sequence[str]) -> BoolArray:
    """Seconds in which one of `channels` is flat or holds no numbers."""
    return np.logical_or.reduce((survey.flat | survey.missing)[_rows(survey, channels)])


def artefact_seconds(survey: Survey, channels: Sequence[str]) -> BoolArray:
    """Seconds in which one of `channels` is an outlier in slow or in 30–48 Hz amplitude."""
    rows = _rows(survey, channels)
    usual = survey.recorded & ~empty_seconds(survey, channels)
    bad = np.zeros(len(usual), bool)
    # Beside a strong rhythm, a score that is next to nothing holds only the rhythm's leakage.
    floor = 0.02 * np.sqrt(survey.spectrum[rows].sum(axis=1, keepdims=True))
    for score, limit in ((survey.slow[rows], SLOW_OUTLIER), (survey.fast[rows], FAST_OUTLIER)):
        if usual.any():
            typical = np.maximum(np.median(score[:, usual], axis=1, keepdims=True), floor)
            bad |= (score > limit * typical).any(axis=0)
    return bad


def seconds_in(spans: Iterable[tuple[float, float]], n_seconds: int) -> BoolArray:
    touched = np.zeros(n_seconds, bool)
    for start, stop in spans:
        touched[max(int(start), 0) : max(int(np.ceil(stop)), int(start) + 1, 0)] = True
    return touched


def spans_of(seconds: BoolArray) -> list[tuple[float, float]]:
    edges = np.flatnonzero(np.diff(seconds, prepend=False, append=False))
    return [(float(start), float(stop)) for start, stop in edges.reshape(-1, 2)]


def cleanest_start(survey: Survey, cost: FloatArray, n_times: int) -> int | None:
    """The first sample of the earliest window whose seconds cost least; None if none fits."""
    total = np.concatenate([[0], np.cumsum(cost)])
    whole_seconds = np.round(np.arange(len(cost)) * survey.sfreq).astype(int)
    candidates = [
        np.union1d([first], whole_seconds[(whole_seconds > first) & (whole_seconds <= last)])
        for first, stop in survey.stretches
        if (last := stop - n_times) >= first
    ]
    if survey.epoch:
        firsts = np.array([first for first, _ in survey.stretches])
        fitting = firsts[firsts + n_times <= survey.stretches[-1][1]]
        candidates = [fitting] if len(fitting) else []
    if not candidates:
        return None
    starts = np.concatenate(candidates)
    begin = np.floor((starts + 0.5) / survey.sfreq).astype(int)
    end = np.minimum(np.ceil((starts + n_times - 0.5) / survey.sfreq).astype(int), len(cost))
    return int(starts[np.argmin(total[end] - total[begin])])
