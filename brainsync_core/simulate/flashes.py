"""Marked flashes in one recording, and the brain's response to each."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.simulate import scalp
from brainsync_core.simulate.recipes import Burst, Evoked, Flashes, Recipe

_CLEAR_ENDS = 2.0
"""Seconds without a flash at each end of a recording."""


def onsets(recipe: Recipe, flashes: Flashes, rng: np.random.Generator) -> FloatArray:
    """Seconds, each on a sample."""
    gap = (recipe.duration - 2 * _CLEAR_ENDS) / flashes.count
    regular = _CLEAR_ENDS + gap * (np.arange(flashes.count) + 0.5)
    jittered = regular + rng.uniform(-flashes.jitter, flashes.jitter, flashes.count)
    return np.rint(jittered * recipe.sfreq) / recipe.sfreq


def response(
    recipe: Recipe, head: scalp.Head, flashes: Flashes, at: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """µV to add to a recording with flashes `at` these seconds, shape (n_channels, n_times)."""
    since = np.arange(recipe.duration * recipe.sfreq) / recipe.sfreq - at[:, None]
    evoked, burst = flashes.evoked, flashes.burst
    courses = (_evoked(evoked, since), *_burst(burst, since, rng))
    places = (evoked.sites, burst.senders, burst.receivers)
    return head.gain * np.stack([scalp.reach(head, each) for each in places], 1) @ np.stack(courses)


def _bell(seconds: FloatArray, width: float) -> FloatArray:
    return np.exp(-0.5 * np.minimum((seconds / width) ** 2, 100))


def _evoked(evoked: Evoked, since: FloatArray) -> FloatArray:
    late = since - evoked.latency
    peaks = [peak.height * _bell(late - peak.offset, peak.width) for peak in evoked.peaks]
    left = 1 - evoked.fading * np.linspace(0, 1, len(since))[:, None]
    return evoked.amplitude * np.sum(left * peaks, axis=(0, 1))


def _burst(burst: Burst, since: FloatArray, rng: np.random.Generator) -> list[FloatArray]:
    """The senders' course and the receivers'."""
    late = since - burst.latency
    envelope = burst.amplitude * _bell(late, burst.width)
    sent = rng.uniform(0, 2 * np.pi, (len(since), 1))
    # Normal errors of SD σ leave a phase locking of exp(−σ²/2).
    errors = np.sqrt(-2 * np.log(max(burst.locking, 1e-9))) * rng.standard_normal(sent.shape)
    received = sent - 2 * np.pi * burst.frequency * burst.lag + errors
    turning = 2 * np.pi * burst.frequency * late
    return [(envelope * np.cos(turning + phase)).sum(axis=0) for phase in (sent, received)]
