"""Signals that keep each channel's own character and lose its relation to the others.

Every measure draws on this one family (Ticcinelli 2018, §3.5).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from brainsync_core.arrays import FloatArray, by_rows
from brainsync_core.signals import phases
from brainsync_core.signals.signal import Signal

KINDS = {
    "fourier": "Fourier surrogates",
    "aaft": "amplitude-adjusted Fourier surrogates",
    "wiaaft": "wavelet iterative amplitude-adjusted (WIAAFT) surrogates",
    "cycle": "cycle permutations",
    "shift": "circular time shifts",
    "subjects": "signals from other subjects",
}
WHOLE = ("shift", "subjects")
"""These leave the channels' relations to each other intact, and break those to the original."""
_ITERATIONS = 4
_LEVELS = 8


@dataclass(frozen=True)
class Null:
    n: int
    kind: str


def fourier(data: FloatArray, rng: np.random.Generator) -> FloatArray:
    def turned(rows: FloatArray) -> FloatArray:
        spectrum = fft.rfft(rows.astype(np.float32))
        turns = phases.turn(rng.uniform(-np.pi, np.pi, spectrum.shape))
        turns[..., [0, -1]] = 1  # the mean and Nyquist have no phase
        return fft.irfft(spectrum * turns, data.shape[-1])

    return by_rows(turned, data) if data.ndim > 1 else turned(data)


def _in_order_of(values: FloatArray, pattern: FloatArray) -> FloatArray:
    """Sorted `values`, rearranged to rise and fall as `pattern` does."""
    result = np.empty_like(values)
    np.put_along_axis(result, np.argsort(pattern), values, axis=-1)
    return result


def aaft(data: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The same values in another order, with nearly the same spectrum."""
    gaussian = _in_order_of(np.sort(rng.standard_normal(data.shape)), data)
    return _in_order_of(np.sort(data), fourier(gaussian, rng))


def _iterate(data: FloatArray, start: FloatArray) -> FloatArray:
    """Impose the spectrum and the values of `data` in turn."""
    amplitudes, values = np.abs(fft.rfft(data)), np.sort(data)
    for _ in range(_ITERATIONS):
        spectrum = fft.rfft(start)
        start = _in_order_of(
            values, fft.irfft(amplitudes * spectrum / (np.abs(spectrum) + 1e-20), data.shape[-1])
        )
    return start


def wiaaft(data: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Randomise each octave apart, and shift it to match the original best (Keylock 2006).

    The octaves are those of an undecimated wavelet transform with Daubechies' four-moment filter.
    """
    data, n_times = data.astype(np.float32), data.shape[-1]
    smooth, angle = fft.rfft(data), np.pi * fft.rfftfreq(n_times)
    rebuilt, path = np.zeros_like(smooth), np.ones(len(angle), np.float32)
    for level in range(_LEVELS):
        high = special.betainc(4, 4, np.sin(angle * 2**level) ** 2).astype(np.float32)
        gain = path * np.sqrt(high)
        own = smooth * gain
        detail = fft.irfft(own, n_times)
        drawn = fft.rfft(_iterate(detail, fourier(detail, rng)))
        lag = np.argmax(fft.irfft(own * drawn.conj(), n_times), axis=-1, keepdims=True)
        rebuilt += gain * drawn * phases.turn(-2 * angle * lag)
        path = path * np.sqrt(1 - high)
    return _iterate(data, fft.irfft(rebuilt + smooth * path**2, n_times))


def cycle_order(phase: FloatArray, rng: np.random.Generator) -> np.ndarray:
    """Sample indices with the whole cycles of an unwrapped phase shuffled."""
    turns = np.floor(np.maximum.accumulate(phase) / (2 * np.pi))
    first, *whole = np.split(np.arange(len(phase)), np.flatnonzero(np.diff(turns)) + 1)
    middle = [whole[index] for index in rng.permutation(max(len(whole) - 1, 0))]
    return np.concatenate([first, *middle, *whole[-1:]])


def shifts(n_times: int, n: int) -> list[int]:
    """Evenly spaced around the circle, and a tenth of it clear of zero."""
    return np.linspace(0.1 * n_times, 0.9 * n_times, n + 2)[1:-1].astype(int).tolist()


_BY_CHANNEL: dict[str, Callable[[FloatArray, np.random.Generator], FloatArray]] = {
    "fourier": fourier,
    "aaft": aaft,
    "wiaaft": wiaaft,
}


def stand_ins(signal: Signal, null: Null, rng: np.random.Generator) -> Iterator[FloatArray]:
    """Up to `null.n` arrays shaped like the signal's; fewer if there are too few other subjects."""
    n_times = signal.data.shape[1]
    if null.kind == "shift":
        yield from (np.roll(signal.data, shift, axis=1) for shift in shifts(n_times, null.n))
    elif null.kind == "subjects":
        # Rounding can make two recordings' windows differ by a sample.
        yield from (other().data.take(range(n_times), 1, mode="wrap") for other in signal.others)
    elif null.kind == "cycle":
        # A broadband signal has no one cycle, so it is cut at those of its slowest rhythm.
        slow = phases.protophase(signal.data, signal.sfreq, (0.8, 2.0))
        for _ in range(null.n):
            yield np.take_along_axis(signal.data, np.array([cycle_order(p, rng) for p in slow]), 1)
    else:
        yield from (_BY_CHANNEL[null.kind](signal.data, rng) for _ in range(null.n))


def _rank(n: int, rule: str | float) -> int:
    """Which surrogate, counted from the smallest. A percentile is never interpolated."""
    return n if isinstance(rule, str) else min(int(np.ceil(rule / 100 * (n + 1) - 1e-9)), n)


def threshold(draws: FloatArray, rule: str | float) -> FloatArray:
    """From surrogate values along the last axis."""
    if rule == "2sd" and draws.shape[-1] > 1:
        return draws.mean(axis=-1) + 2 * draws.std(axis=-1, ddof=1)
    chosen = np.sort(draws, axis=-1)[..., _rank(draws.shape[-1], rule) - 1]
    return np.where(np.isnan(draws).any(axis=-1), np.nan, chosen)


def chance_level(n: int, rule: str | float) -> float:
    """How often a value with nothing behind it passes; for mean + 2 SD, if values are normal."""
    if rule == "2sd" and n > 1:
        return float(special.stdtr(n - 1, -2 / np.sqrt(1 + 1 / n)))
    return 1 - _rank(n, rule) / (n + 1)


def describe(null: Null, rule: str | float) -> str:
    named = {"max": "largest", "2sd": "mean + 2 SD"}
    which = named[rule] if isinstance(rule, str) else f"{rule:g}th percentile"
    return f"the {which} of {'up to ' * (null.kind == 'subjects')}{null.n} {KINDS[null.kind]}"
