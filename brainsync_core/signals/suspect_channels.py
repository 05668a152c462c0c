"""Bad channels of ordinary amplitude: bridged, unlike any other, or popping all the time."""

from collections.abc import Sequence

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.signals.components import low_passed
from brainsync_core.signals.judging import Scores

BRIDGED = 0.02
"""The variance of two channels' difference, over that of a usual channel and its likest."""
UNRELATED, RELATED = 0.3, 0.7
"""A channel's best correlation below 15 Hz (after Bigdely-Shamlo et al. 2015), and the usual's."""
POPPING = 0.2
"""The share of the time in which a channel alone is an outlier."""
_FEWEST = 8


def found(
    names: Sequence[str], positions: FloatArray, sample: FloatArray, scores: Scores, sfreq: float
) -> dict[str, str]:
    n_seconds = int(sample.shape[1] // sfreq)
    if len(names) < _FEWEST or n_seconds < 4:
        return {}
    apart, alike = _by_pair(sample[:, : round(n_seconds * sfreq)], n_seconds, sfreq)
    nearest, best = apart.min(axis=1), alike.max(axis=1)
    over = scores.over_limit()[0][:-1, scores.usable] > 1
    alone = (over & (over.sum(axis=0) == 1)).mean(axis=1)
    causes = {
        "pops": (alone > POPPING) & ~(positions[:, 1] > 0.5),  # on the forehead they are blinks
        "unlike any other": (best < UNRELATED) & (np.median(best) > RELATED),
        "bridged": nearest < BRIDGED * np.median(nearest),
    }
    bad = {names[int(row)]: cause for cause, own in causes.items() for row in np.flatnonzero(own)}
    return bad if len(bad) < len(names) - 1 else {}


def _by_pair(sample: FloatArray, n_seconds: int, sfreq: float) -> tuple[FloatArray, FloatArray]:
    """In the median second: the variance of each pair's difference, and its correlation."""

    def covariances(data: FloatArray) -> FloatArray:
        seconds = data.reshape(len(data), n_seconds, -1).swapaxes(0, 1)
        seconds = seconds - seconds.mean(axis=-1, keepdims=True)
        return seconds @ seconds.mT

    whole, own = covariances(sample), np.eye(len(sample), dtype=bool)
    variance = whole[:, own]
    apart = np.median(variance[:, None] + variance[..., None] - 2 * whole, axis=0)
    slow = covariances(low_passed(sample, sfreq, 15))
    size = np.sqrt(slow[:, own]) + 1e-12
    alike = np.median(np.abs(slow) / (size[:, None] * size[..., None]), axis=0)
    return np.where(own, np.inf, apart), np.where(own, 0, alike)
