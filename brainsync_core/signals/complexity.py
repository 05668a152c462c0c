"""Lempel–Ziv phrases, sample entropy and detrended fluctuation, on unbroken pieces.

antropy has all three, but cannot leave out what crosses a gap, and compiles in every worker.
"""

from collections.abc import Sequence

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray

_WORD, _BLOCK = 64, 512


def phrases(bits: BoolArray) -> int:
    """Lempel and Ziv's (1976) count.

    The longest earlier match is the nearest earlier start in the sorted order of what follows each.
    """
    n, codes = len(bits), np.r_[bits, np.zeros(_WORD, bool)].astype(np.uint64)
    for width in (1, 2, 4, 8, 16, 32):
        codes = codes[:-width] << np.uint64(width) | codes[width:]
    order = np.argsort(codes[:n])
    places = np.empty(n, int)
    places[order] = np.arange(1, n + 1)
    starts, code_at, place_of = (
        np.r_[-1, order, -1].data,
        codes.data,
        places.data,
    )
    text, at, count = bits.tobytes(), 1, 1
    while at < n:
        nearest = 1 << _WORD
        for step in (-1, 1):
            place = place_of[at] + step
            while starts[place] > at:
                place += step
            if starts[place] >= 0:
                nearest = min(nearest, code_at[starts[place]] ^ code_at[at])
        length = max(_WORD - nearest.bit_length(), 0)
        while (
            length >= _WORD
            and at + length < n
            and text.find(text[at : at + length + 1], 0, at + length) >= 0
        ):
            length += 1
        at, count = at + length + 1, count + 1
    return count


def lempel_ziv(x: FloatArray) -> float:
    """Of the signal split at its median; about 1 for white noise."""
    return phrases(x > np.median(x)) * np.log2(len(x)) / len(x) if np.ptp(x) else np.nan


def sample_entropy(pieces: Sequence[FloatArray], tolerance: float, order: int = 2) -> float:
    """Templates are matched across all pieces, and none spans two.

    The samples near one are a run in sorted order, so its matches in a block of templates are the
    difference of two rows of a table of bits, which compares 64 at a time.
    """
    x, ends = np.concatenate(pieces), np.cumsum([len(each) for each in pieces])
    starts = np.concatenate(
        [np.arange(end - len(own), end - order) for own, end in zip(pieces, ends, strict=True)]
    )
    by_size = np.argsort(x)
    ranks, low, high = np.empty((3, len(x)), int)
    ranks[by_size], ordered = np.arange(len(x)), x[by_size]
    low[by_size] = np.searchsorted(ordered, ordered - tolerance, "right")
    high[by_size] = np.searchsorted(ordered, ordered + tolerance, "left")
    starts, matches = starts[np.argsort(ranks[starts])], np.zeros(order + 1)
    firsts = ranks[starts]
    for first in range(0, len(starts), _BLOCK):
        reach = int(np.searchsorted(firsts, low[starts[first]]))  # lower templates match none here
        block, rows = starts[first : first + _BLOCK], starts[reach : first + _BLOCK]
        before = first - reach
        near = None
        for lag in range(order + 1):
            table, below = _bit_table(ranks[block + lag], len(x))
            own = table.take(below[high[rows + lag]], 0)
            own ^= table.take(below[low[rows + lag]], 0)
            near = own if near is None else np.bitwise_and(near, own, out=near)
            if lag >= order - 1:
                counts = np.bitwise_count(near)
                matches[lag] += counts[:before].sum() + (counts[before:].sum() - len(block)) / 2
    return float(np.log(matches[-2] / matches[-1])) if matches[-1] > 0 else np.nan


def _bit_table(ranks: IntArray, n: int) -> tuple[np.ndarray, IntArray]:
    """Row k marks the k lowest of a block; and for each rank of all, how many lie below it."""
    order, table = np.argsort(ranks), np.zeros((len(ranks) + 1, -(-len(ranks) // _WORD)), np.uint64)
    table[np.arange(1, len(ranks) + 1), order // _WORD] = np.uint64(1) << (order % _WORD).astype(
        np.uint64
    )
    return table.cumsum(axis=0), np.repeat(
        np.arange(len(ranks) + 1), np.diff(np.r_[-1, ranks[order], n])
    )


def coarse(x: FloatArray, scale: int) -> FloatArray:
    return x[: len(x) // scale * scale].reshape(-1, scale).mean(axis=1)


def fluctuation_exponent(pieces: Sequence[FloatArray], windows: IntArray) -> FloatArray:
    """Each piece has shape (n_channels, n_times), and `windows` are lengths in samples."""
    profiles = [np.cumsum(each - each.mean(axis=1, keepdims=True), axis=1) for each in pieces]
    sizes = []
    for n in windows:
        cut = np.hstack(
            [own[:, : own.shape[1] // n * n].reshape(len(own), -1, n) for own in profiles]
        )
        ramp = np.arange(n) - (n - 1) / 2
        line = np.stack([np.full(n, n**-0.5), ramp / np.linalg.norm(ramp)], axis=1)
        fitted, flat = (cut @ line).reshape(len(cut), -1), cut.reshape(len(cut), -1)
        sizes.append((np.vecdot(flat, flat) - np.vecdot(fitted, fitted)) / flat.shape[1])
    x, squares = np.log(windows) - np.log(windows).mean(), np.array(sizes)
    return x @ np.log(np.where(squares > 0, squares, np.nan)) / (2 * x @ x)
