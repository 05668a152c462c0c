"""Find eye and heart components by ICA (Jung et al. 2000; FastICA, Hyvärinen 1999).

A component is taken only when every sign of its kind agrees, since one taken wrongly is brain
activity lost without a trace, while one missed can still be seen.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray

VERSION = 1
MIN_CHANNELS, MIN_SECONDS = 8, 20.0
MAX_COMPONENTS = 20
_FIT_RATE = 128
_SEED = 0
_SLOW_HERTZ = 5.0


@dataclass(frozen=True, eq=False)
class Removal:
    """The components to take out of one recording."""

    ch_names: list[str]
    kinds: list[str]
    maps: FloatArray
    """Weights at the channels, shape (n_components, n_channels); each row's largest is 1."""
    courses: FloatArray
    """What is subtracted at each one's strongest channel, shape (n_components, n_times)."""
    shares: list[float]
    """Each component's share of the variance, about the mean of the channels."""
    share: float
    """The same for all of them together."""
    skipped: str = ""
    """Why no ICA could be fitted; empty if one was."""

    def subtracted(self, data: FloatArray) -> FloatArray:
        return data - self.maps.T @ self.courses


def find(
    data: FloatArray, sfreq: float, usable: BoolArray, ch_names: list[str], positions: FloatArray
) -> Removal:
    """`data` is band-passed, shape (n_channels, n_times). Only `usable` samples count."""
    nothing = np.zeros((0, len(data))), np.zeros((0, data.shape[1]))
    if usable.sum() < MIN_SECONDS * sfreq:
        why = f"it needs {MIN_SECONDS:g} s of good signal"
        return Removal(ch_names, [], *nothing, [], 0.0, why)
    maps, filters = decomposed(data[:, usable][:, :: max(1, int(sfreq // _FIT_RATE))])
    if not len(maps):
        why = f"it needs {MIN_CHANNELS} good channels"
        return Removal(ch_names, [], *nothing, [], 0.0, why)

    kinds, courses = zip(
        *(
            _artefact(course, sfreq, usable, weights, positions)
            for course, weights in zip(filters @ data, maps, strict=True)
        ),
        strict=True,
    )
    parts, total = np.array(courses), _variance(data[:, usable])
    shares = parts[:, usable].var(axis=1) * maps.var(axis=1) / total
    taken = [int(i) for i in np.argsort(-shares) if kinds[i]]
    left = _variance((data - maps[taken].T @ parts[taken])[:, usable])
    return Removal(
        ch_names,
        [kinds[i] for i in taken],
        maps[taken],
        parts[taken],
        shares[taken].tolist(),
        1 - left / total,
    )


def decomposed(sample: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each component's map, whose largest weight is 1, and its filter; none of too few channels."""
    sample = sample - sample.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(sample @ sample.T / sample.shape[1])
    # One less is allowed for, since a recording referenced to the average has lost one.
    if (rank := int((variances > 1e-7 * variances[-1]).sum())) < MIN_CHANNELS - 1:
        return np.zeros((0, len(sample))), np.zeros((0, len(sample)))
    kept = slice(-min(rank, MAX_COMPONENTS), None)
    axes, scales = axes[:, kept].T, np.sqrt(variances[kept])[:, None]
    rotation = _rotation(axes / scales @ sample)
    maps, filters = rotation @ (axes * scales), rotation @ (axes / scales)
    peaks = np.take_along_axis(maps, np.abs(maps).argmax(axis=1)[:, None], axis=1)
    return maps / peaks, filters * peaks


def is_eye(course: FloatArray, sfreq: float, weights: FloatArray, positions: FloatArray) -> bool:
    return _is_at_the_eyes(weights, positions) and _is_slow_and_sudden(course, sfreq)


def _variance(data: FloatArray) -> float:
    """Under the average reference, so that it does not depend on the recorded one."""
    return float((data - data.mean(axis=0)).var(axis=1).mean())


def _rotation(white: FloatArray) -> FloatArray:
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        # Near-Gaussian rhythms have no best rotation and never settle; artefacts do so early.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return FastICA(whiten=False, max_iter=100, random_state=_SEED).fit(white.T).components_


def _artefact(
    course: FloatArray, sfreq: float, usable: BoolArray, weights: FloatArray, positions: FloatArray
) -> tuple[str, FloatArray]:
    """A component's kind, empty for the brain's, and the part of its course to subtract."""
    if is_eye(course[usable], sfreq, weights, positions):
        return "eye", course
    beats = _beats(np.where(usable, course - np.median(course[usable]), 0), sfreq, usable)
    if len(beats):
        return "heart", _mean_beat_repeated(course, beats)
    return "", np.zeros_like(course)


def _is_at_the_eyes(weights: FloatArray, positions: FloatArray) -> bool:
    """Strongest on the forehead or a temple, and weak over the back half of the head."""
    placed = np.isfinite(positions).all(axis=1)
    _, front, up = positions[placed].T
    near, far = (front > 0.5) & (up < 0.45), front < 0.05
    if not near.any() or far.sum() < 3:
        return False
    size = np.abs(weights[placed] - np.median(weights[placed][far]))
    strongest = [size.argmax(), np.abs(weights[placed]).argmax()]
    return bool(near[strongest].all() and np.sqrt(np.mean(size[far] ** 2)) < 0.25 * size.max())


def _is_slow_and_sudden(course: FloatArray, sfreq: float) -> bool:
    """Blinks and saccades are slow waves that come as events, unlike an ongoing frontal rhythm."""
    power = np.abs(np.fft.rfft(course - course.mean())) ** 2
    slow = power[np.fft.rfftfreq(len(course), 1 / sfreq) < _SLOW_HERTZ].sum() / power.sum()
    kurtosis = np.mean((course - course.mean()) ** 4) / course.var() ** 2 - 3
    return bool(slow > 0.6 and kurtosis > 2)


def _beats(course: FloatArray, sfreq: float, usable: BoolArray) -> IntArray:
    """Narrow peaks of one sign, 40 to 150 a minute, evenly spaced through the window; or none."""
    from scipy.signal import find_peaks

    course = course * np.sign(np.sum(course**3))
    spread = np.median(np.abs(course[usable])) / 0.6745
    beats, _ = find_peaks(
        course, height=3.5 * spread, distance=0.35 * sfreq, width=(None, 0.07 * sfreq)
    )
    if len(beats) < 12:
        return beats[:0]
    intervals = np.diff(beats) / sfreq
    typical = np.median(intervals)
    even = np.abs(intervals / typical - 1) < 0.2
    if not 0.4 <= typical <= 1.5 or intervals[even].sum() < 0.6 * usable.sum() / sfreq:
        return beats[:0]
    # The beats that stood out give the shape by which the fainter ones are found.
    sure, reach = beats[np.r_[even, False] | np.r_[False, even]], round(0.06 * sfreq)
    shape = np.pad(course, reach)[sure[:, None] + np.arange(2 * reach + 1)].mean(axis=0)
    match = np.correlate(course, shape - shape.mean(), "same")
    return find_peaks(match, 0.4 * np.median(match[sure]), distance=0.65 * typical * sfreq)[0]


def _mean_beat_repeated(course: FloatArray, beats: IntArray) -> FloatArray:
    """The average beat, placed at each beat (Nakamura and Shibasaki 1987).

    On real EEG the heart's component also holds much of the occipital alpha, which must stay.
    """
    from scipy.signal.windows import tukey

    interval = int(np.median(np.diff(beats)))
    around = beats[:, None] + interval + np.arange(-interval // 4, interval // 2)
    padded = np.pad(course, interval)
    repeated = np.zeros_like(padded)
    beat = padded[around].mean(axis=0) * tukey(around.shape[1], 0.25)
    for samples in around:
        repeated[samples] += beat
    return repeated[interval:-interval]
