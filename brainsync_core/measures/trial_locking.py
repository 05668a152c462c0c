"""Phase locking between electrodes across trials, and its excess over shuffled trials."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.measures.event_locked import (
    MISSING,
    Course,
    describe_wavelets,
    resolved_bands,
    step_of,
)
from brainsync_core.signals import rihaczek, surrogates, trials, wavelets
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings

_DIMS = ("band", "time", "source", "target")
_MOST_VALUES = 25_000_000
_MOST_TIMES = 64
_ROUNDING = 1e-6
"""Added to a threshold, so that a value which ties with it never passes."""


@dataclass(frozen=True)
class _Phases:
    course: Course
    rid_span: tuple[float, float] | None
    """The frequencies that enter the RID-Rihaczek distribution; None for Morlet phases."""

    @classmethod
    def of(cls, settings: Settings) -> "_Phases":
        course = Course.of(settings)
        if settings.events.phases == "morlet":
            return cls(course, None)
        (start, stop), (low, high) = course.window, settings.signals.passband
        if (stop - start) * high > rihaczek.MOST_CYCLES:
            raise BrainSyncError(
                f"RID-Rihaczek phases of a {stop - start:g} s window up to {high:g} Hz would take "
                f"too long. Shorten events.window to {rihaczek.MOST_CYCLES / high:.3g} s or less, "
                'lower the top of signals.passband, or set events.phases to "morlet".'
            )
        return cls(course, (low, high))

    def in_bands(
        self, cut: Trials, kernel: Callable[[ComplexArray], FloatArray], times: FloatArray
    ) -> FloatArray:
        if self.rid_span is None:
            return self.course.over_bands(cut, kernel, times)
        rid = partial(rihaczek.transform, self.course.window, self.rid_span)
        return self.course.over_bands(cut, kernel, times, rid)

    def batches(self, cut: Trials, n_draws: int = 1) -> list[FloatArray]:
        """The times, in runs short enough to keep memory bounded."""
        size = len(self.course.bands) * len(cut.ch_names) ** 2 * n_draws
        most, times = int(np.clip(_MOST_VALUES // size, 1, _MOST_TIMES)), self.course.times
        return np.split(times, range(most, len(times), most))


def _locking(values: ComplexArray) -> FloatArray:
    """Every pair's locking at each time, from 0 to 1 (Lachaux et al. 1999)."""
    phasors = wavelets.unit_phasors(values)
    return np.minimum(np.abs(phasors @ phasors.conj().swapaxes(1, 2)) / phasors.shape[-1], 1)


def _trial_locking(cut: Trials, phases: _Phases, _: np.random.Generator) -> Arrays:
    runs = [phases.in_bands(cut, _locking, times) for times in phases.batches(cut)]
    values = np.concatenate(runs, axis=1)
    return {"trial_locking": labelled(values, cut, *_DIMS, **phases.course.labels)}


def shuffles(n_trials: int, n: int, rng: np.random.Generator) -> list[IntArray]:
    """Orders of the trials among which the true one, if nothing is locked, is like any other."""
    if n_trials <= n:
        # Too few trials for n derangements that share no pair; others are passed too often.
        return [rng.permutation(n_trials) for _ in range(n)]
    ring = rng.permutation(n_trials)
    return [np.roll(ring, turn)[np.argsort(ring)] for turn in range(1, n + 1)]


def _shuffled_locking(orders: list[IntArray], values: ComplexArray) -> FloatArray:
    """Shape (n_orders, n_times, n_channels, n_channels)."""
    phasors = wavelets.unit_phasors(values)
    n_times, n_channels, n_trials = phasors.shape
    other = np.ascontiguousarray(phasors.conj().swapaxes(1, 2)) / np.float32(n_trials)
    result = np.empty((len(orders), n_times, n_channels, n_channels), np.float32)
    for draw, order in zip(result, orders, strict=True):
        np.abs(phasors @ other.take(order, axis=1), out=draw)
    return result


def _thresholds(
    cut: Trials, options: tuple[_Phases, int, str | float], rng: np.random.Generator
) -> Arrays:
    """The threshold alone, as one surrogate: all of them would be too large to store."""
    phases, n, rule = options
    kernel = partial(_shuffled_locking, shuffles(len(cut.data), n, rng))
    runs = [
        surrogates.threshold(np.moveaxis(phases.in_bands(cut, kernel, times), 1, -1), rule)
        for times in phases.batches(cut, n)
    ]
    limits = np.concatenate(runs, axis=1) + _ROUNDING
    # A link has no direction, so it has one threshold.
    limits = np.triu(limits) + np.triu(limits, 1).swapaxes(-1, -2)
    like = labelled(limits, cut, *_DIMS, **phases.course.labels)
    return {"trial_locking": nulls.with_draws(like, [limits])}


def _method(settings: Settings) -> str:
    source, caveat = describe_wavelets(settings), ""
    if settings.events.phases == "rid":
        source = (
            "the RID-Rihaczek distribution (Mutlu 2012; Choi–Williams kernel with σ = "
            f"{rihaczek.SIGMA:g}, {trials.VOICES} frequencies an octave, every "
            f"{1000 * step_of(settings):g} ms)"
        )
        caveat = (
            " These phases are blind to a constant phase difference and lock highly between "
            "unrelated signals, so only the excess over shuffled trials shows a relation."
        )
    return (
        "The phase-locking value across trials (Lachaux et al. 1999) was computed at each "
        f"frequency of {source} and averaged over the band.{caveat}"
    )


_LOCKING = Measure(
    name="trial_locking",
    label="locking across trials",
    dims=_DIMS,
    unit="",
    limits=(0, 1),
    explanation="How alike the phase difference of two electrodes is from trial to trial, from 0 "
    "(any difference) to 1 (always the same). A response that both share raises it too, and so "
    "does one source that reaches both (volume conduction).",
    method=_method,
    analysis=Analysis(
        "trial locking", 1, _Phases.of, _trial_locking, 0.05, trials="equal", pairwise=True
    ),
    parts=resolved_bands,
    surrogates=Analysis(
        "trial locking surrogates",
        1,
        lambda s: (_Phases.of(s), s.events.surrogates, s.events.threshold),
        _thresholds,
        seconds=0.3,
        trials="equal",
    ),
    section="events",
    controls=("events.phases",),
    missing=MISSING,
)
MEASURES = (
    _LOCKING,
    replace(
        _LOCKING,
        name="effective_trial_locking",
        label="effective locking across trials",
        explanation="The locking that is left above what shuffled trials reach. A response that "
        "is the same in every trial survives shuffling, and so does not count. It is zero where a "
        "link does not pass its threshold.",
        method=lambda s: (
            _method(s) + " Effective locking is its excess over a threshold, at least 0."
        ),
        excess_of="trial_locking",
    ),
)
