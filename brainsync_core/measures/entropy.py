"""Directed links that need no model: delayed correlation, and transfer entropy five ways."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.measures.synchrony import standardised
from brainsync_core.signals import autoregression, entropy, surrogates
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

RATE = 100.0
LEAST_SAMPLES = 500
MOST_SAMPLES = 2000
"""For the estimators that compare samples with each other."""
CONDITIONS = 2
_CANDIDATE_LAGS = 5
_CORRELATION_DELAYS = tuple(range(1, 11))
_SCANNED = 20
_LINK = ("source", "target")


def _slowed(signal: Signal) -> Signal:
    data, good = autoregression.resampled(signal, RATE)
    return Signal.of(data, RATE, signal.ch_names, ~good)


@dataclass(frozen=True)
class Embedding:
    delays: tuple[int, ...]
    """In samples. A link's value is the largest among them."""
    history: int

    @classmethod
    def of(cls, settings: Settings) -> "Embedding":
        section = settings.transfer_entropy
        ends = np.atleast_1d(section.delay) * RATE
        if not np.allclose(ends, ends.round()):
            raise BrainSyncError(
                f"transfer_entropy.delay must be a multiple of {1 / RATE:g} s, the step at "
                f"{RATE:g} Hz. Try {round(ends[0]) / RATE:g}."
            )
        return cls(tuple(range(round(ends[0]), round(ends[-1]) + 1)), section.history)

    def times(self, signal: Signal, reach: int = 0, most: int | None = None) -> IntArray:
        """The samples whose whole embedding is clean; at most `most`, evenly spread."""
        span = max(*self.delays, self.history, reach)
        times = np.flatnonzero(autoregression.predictable(signal.clearance > 0, span))
        if len(times) < LEAST_SAMPLES:
            raise BrainSyncError(
                f"Only {len(times)} samples at {RATE:g} Hz have {span / RATE:g} s of clean "
                f"signal before them, and {LEAST_SAMPLES} are needed. Use a longer or cleaner "
                "window, or a shorter delay."
            )
        n = min(len(times), most or len(times))
        return times[np.arange(n) * len(times) // n]

    def past(self, data: FloatArray, times: IntArray) -> FloatArray:
        return data[:, times - np.arange(1, self.history + 1)[:, None]]


Estimate: TypeAlias = Callable[[FloatArray, Signal, Embedding], FloatArray]
"""From these sources to the signal's channels, shape (n_delays, n_sources, n_targets)."""


def _correlations(sources: FloatArray, signal: Signal, embedding: Embedding) -> FloatArray:
    times = embedding.times(signal)
    now = standardised(signal.data[:, times]).T
    return np.array([np.abs(standardised(sources[:, times - d]) @ now) for d in embedding.delays])


def _pairwise(
    estimator: Callable[..., FloatArray],
    most: int | None,
    sources: FloatArray,
    signal: Signal,
    embedding: Embedding,
) -> FloatArray:
    times = embedding.times(signal, most=most)
    now, past = map(entropy.ranks, (signal.data[:, times], embedding.past(signal.data, times)))
    earlier = (entropy.ranks(sources[:, times - delay]) for delay in embedding.delays)
    return np.array([estimator(each, now, past) for each in earlier])


def _multivariate(sources: FloatArray, signal: Signal, embedding: Embedding) -> FloatArray:
    data, n, history = signal.data, len(signal.data), embedding.history
    depth = max(*embedding.delays, _CANDIDATE_LAGS)
    times = embedding.times(signal, depth, MOST_SAMPLES)
    # Row lag × n + channel. The sources come last, since on surrogates they are other signals.
    lagged = np.vstack([data[:, times - lag] for lag in range(depth + 1)])
    first, channel = len(lagged), np.arange(len(lagged)) % n
    result = np.zeros((len(embedding.delays), n, n))
    for index, delay in enumerate(embedding.delays):
        rows = np.vstack([lagged, sources[:, times - delay]])
        covariance, ranked = np.cov(rows), entropy.ranks(rows)
        for source, target in np.argwhere(~np.eye(n, dtype=bool)):
            own = target + n * np.arange(1, history + 1)
            others = n + np.flatnonzero((channel[n:] != source) & (channel[n:] != target))
            order = np.r_[target, first + source, own, others]
            best = entropy.best_conditions(covariance[np.ix_(order, order)], history, CONDITIONS)
            result[index, source, target] = entropy.conditional_information(
                ranked[first + source], ranked[target], ranked[np.r_[own, others[best]]]
            )
    return result


def _by_delay(
    estimate: Estimate, sources: FloatArray, signal: Signal, embedding: Embedding
) -> FloatArray:
    """Negative estimates become 0, and a flat channel has none."""
    values = np.maximum(estimate(sources, signal, embedding), 0)
    values[:, np.eye(len(sources), dtype=bool)] = 0
    values[:, np.ptp(sources, axis=1) == 0] = np.nan
    values[:, :, np.ptp(signal.data, axis=1) == 0] = np.nan
    return values


def _links(name: str, estimate: Estimate, signal: Signal, embedding: Embedding, _: Any) -> Arrays:
    slow = _slowed(signal)
    return {name: labelled(_by_delay(estimate, slow.data, slow, embedding).max(0), slow, *_LINK)}


def _on_surrogates(
    name: str, estimate: Estimate, signal: Signal, options: Any, rng: np.random.Generator
) -> Arrays:
    """Only the source is replaced: the target keeps its own past, and its other drivers."""
    (embedding, null), slow = options, _slowed(signal)
    draws = [
        _by_delay(estimate, _slowed(replace(signal, data=each)).data, slow, embedding).max(0)
        for each in surrogates.stand_ins(signal, null, rng)
    ]
    return {name: nulls.with_draws(labelled(draws[0], slow, *_LINK), draws)} if draws else {}


def _measure(
    name: str,
    label: str,
    estimate: Estimate,
    seconds: float,
    explanation: str,
    method: Callable[[Settings], str],
    options: Callable[[Settings], Embedding] = Embedding.of,
) -> Measure:
    return Measure(
        name=name,
        label=label,
        dims=_LINK,
        unit="nats",
        limits=(0, None),
        explanation=explanation,
        method=method,
        controls=("transfer_entropy.delay",),
        is_flow=True,
        analysis=Analysis(
            label,
            1,
            options,
            partial(_links, name, estimate),
            seconds,
            joint=estimate is _multivariate,
            pairwise=estimate is not _multivariate,
        ),
        surrogates=Analysis(
            f"{label} surrogates",
            1,
            lambda s: (options(s), nulls.null_of(s.transfer_entropy)),
            partial(_on_surrogates, name, estimate),
            25 * seconds,
        ),
        section="transfer_entropy",
        directed=True,
        missing="a flat channel, or too little clean signal",
    )


def _method(how: str, settings: Settings) -> str:
    embedding = Embedding.of(settings)
    first, last = (1000 * embedding.delays[end] / RATE for end in (0, -1))
    delay = f"a delay of {first:g} ms"
    if last > first:
        delay = f"the delay from {first:g} to {last:g} ms that gave each link its largest value"
    return (
        f"Transfer entropy (Schreiber 2000) was computed in nats on ranks at {RATE:g} Hz, from one "
        f"sample of the source at {delay}, given the target's last "
        f"{1000 * embedding.history / RATE:g} ms. It was estimated "
        f"{how.format(bins=entropy.BINS[embedding.history])}. Negative estimates were set to 0."
    )


_BINNED = partial(_pairwise, entropy.binned, None)
_WHAT = (
    "How much one electrode's past tells about another's present, beyond what its own past does. "
    "{} Mixing and unequal noise can make it too."
)
_THINNED = f"at most {MOST_SAMPLES} evenly spread samples"
_NEIGHBOURS = (
    f"from the {entropy.NEIGHBOURS} nearest neighbours (Frenzel and Pompe 2007) among {_THINNED}"
)
MEASURES = (
    replace(
        _measure(
            "delayed_correlation",
            "delayed correlation",
            _correlations,
            0.03,
            "The strongest correlation, without its sign, between one electrode and another 10 to "
            "100 ms later. A shared rhythm makes it high both ways, so it is weak evidence of "
            "direction.",
            lambda s: (
                f"Delayed correlation (Ricci 2023, eq. 2.21) was the largest absolute Pearson's r "
                f"over delays of 10 to 100 ms, at {RATE:g} Hz."
            ),
            lambda s: Embedding(_CORRELATION_DELAYS, 0),
        ),
        unit="",
        limits=(0, 1),
    ),
    _measure(
        "transfer_entropy",
        "transfer entropy",
        _BINNED,
        0.06,
        _WHAT.format("It is counted in bins, which is quick and coarse."),
        partial(_method, "in {bins} equally full bins an axis, with the Miller–Madow correction"),
    ),
    _measure(
        "kernel_transfer_entropy",
        "kernel transfer entropy",
        partial(_pairwise, entropy.kernel, MOST_SAMPLES),
        2.3,
        _WHAT.format("It comes from smoothed densities, and understates strong links."),
        partial(
            _method,
            f"with Gaussian kernels of Silverman's width, on {_THINNED}, less the estimate for "
            "the source shifted by half its length",
        ),
    ),
    _measure(
        "adaptive_transfer_entropy",
        "adaptive transfer entropy",
        partial(_pairwise, entropy.adaptive, None),
        0.4,
        _WHAT.format("It is counted in cells that are finer where the data have structure."),
        partial(_method, "by Darbellay–Vajda partitioning (de Tommaso et al.)"),
    ),
    _measure(
        "neighbour_transfer_entropy",
        "nearest-neighbour transfer entropy",
        partial(_pairwise, entropy.neighbour, MOST_SAMPLES),
        10,
        _WHAT.format("It comes from nearest neighbours, which is slow and has little bias."),
        partial(_method, _NEIGHBOURS),
    ),
    _measure(
        "multivariate_transfer_entropy",
        "multivariate transfer entropy",
        _multivariate,
        32,
        _WHAT.format("What the two most telling signals from other electrodes explain is removed."),
        partial(
            _method,
            f"{_NEIGHBOURS}, given also the {CONDITIONS} past samples of other channels that best "
            "predicted the target linearly",
        ),
    ),
)


def _scan(signal: Signal, options: tuple[Embedding, str, str], _: Any) -> Arrays:
    embedding, *ends = options
    rows = [signal.ch_names.index(each) for each in ends]
    pair = _slowed(replace(signal, data=signal.data[rows], ch_names=tuple(ends)))
    delays = np.arange(1, max(_SCANNED, *embedding.delays) + 1)
    values = _by_delay(_BINNED, pair.data, pair, replace(embedding, delays=tuple(delays)))
    ways, both = ("forward", "backward"), values[:, [0, 1], [1, 0]].T
    return {"scan": labelled(both, pair, "component", "time", component=ways, time=delays / RATE)}


DELAY_SCAN = Analysis("this link's delays", 1, Embedding.of, _scan, seconds=0.03)
"""`on` the names of a source and a target: binned transfer entropy at each delay, both ways."""
