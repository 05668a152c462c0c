"""Granger causality with a polynomial or Gaussian kernel (after Marinazzo et al. 2008).

The kernel's features are written out, so the work grows with the samples and not their square.
"""

from collections.abc import Iterator

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.signals import autoregression
from brainsync_core.signals.autoregression import Pairs

PRODUCT_LAGS = 3
"""The kernel reaches no further back: products of 20 lags would add 820 weights to each model."""
CENTRES = 12
"""The samples that a Gaussian kernel is centred on (Nyström's approximation)."""


def kernel_granger(
    data: FloatArray, good: BoolArray, linear: Pairs, *, gaussian: bool = False
) -> FloatArray:
    """Shape (source, target), at each pair's order in `linear`."""
    result = np.zeros((len(data), len(data)))
    for pair, terms, n_own in _terms(data, good, linear, gaussian):
        a, b = linear.channels[pair]
        result[b, a], result[a, b] = (
            (np.nan, np.nan) if linear.unsound[pair] else _gains(terms, n_own)
        )
    return result


def beyond_linear(
    data: FloatArray,
    good: BoolArray,
    linear: Pairs,
    segments: IntArray,
    bands: BoolArray,
    *,
    gaussian: bool,
) -> FloatArray:
    """The power that a source's nonlinear terms explain in each band, over that which nothing does.

    `segments` holds times, a row each, and `bands` marks their frequencies. The result has shape
    (band, source, target).
    """
    places = np.cumsum(autoregression.predictable(good, linear.weights.shape[-1]))[segments] - 1
    result, taper = (
        np.zeros((len(bands), len(data), len(data))),
        np.hanning(segments.shape[1] + 1)[:-1],
    )
    for pair, terms, n_own in _terms(data, good, linear, gaussian):
        gram, lags, ends = _gram(terms), np.arange(linear.orders[pair]), linear.channels[pair]
        if linear.unsound[pair] or autoregression.factorise(gram.copy())[1]:
            result[:, ends, ends[::-1]] = np.nan
            continue
        for target in (0, 1):
            given = np.r_[target * n_own + np.arange(n_own), (1 - target) * n_own + lags]
            filters = np.zeros((2, len(terms)))
            for row, known in zip(filters, (given, np.arange(len(terms) - 2)), strict=True):
                row[known], row[target - 2] = (
                    -np.linalg.solve(gram[np.ix_(known, known)], gram[known, target - 2]),
                    1,
                )
            without, left = filters @ terms
            parts = np.array([without - left, left])
            cut = (parts - parts.mean(axis=1, keepdims=True))[:, places]
            explained, noise = (np.abs(np.fft.rfft(cut * taper)) ** 2).sum(axis=1) @ bands.T
            result[:, ends[1 - target], ends[target]] = explained / noise
    return result


def _terms(
    data: FloatArray, good: BoolArray, linear: Pairs, gaussian: bool
) -> Iterator[tuple[int, FloatArray, int]]:
    """Each pair's rows: the first's own terms, the second's, mixed ones, and the presents."""
    most = linear.weights.shape[-1]
    times = np.flatnonzero(autoregression.predictable(good, most))
    near = min(most, PRODUCT_LAGS)
    nonlinear = 3 * CENTRES if gaussian else near * (2 * near + 1)
    autoregression.require_samples(len(times), 2 * most + nonlinear + 1, most)
    data = data - data[:, good].mean(axis=1, keepdims=True)
    held = (-1, -1)
    for pair, ((a, b), order) in enumerate(zip(linear.channels, linear.orders, strict=True)):
        if held != (a, order):
            held, first = (a, order), _own_terms(data[a], times, order, gaussian)
        second, near = _own_terms(data[b], times, order, gaussian), min(order, PRODUCT_LAGS)
        if gaussian:  # the kernel of two signals together is the product of their own
            mixed = first[order:-1] * second[order:-1]
        else:
            mixed = (first[:near, None] * second[:near]).reshape(near**2, -1)
        yield (
            pair,
            np.vstack([first[:-1], second[:-1], mixed, first[-1], second[-1]]),
            len(first) - 1,
        )


def _own_terms(x: FloatArray, times: IntArray, order: int, gaussian: bool) -> FloatArray:
    """Rows: each lag, the kernel's features of the nearest lags, and last the present."""
    near, start, stop = min(order, PRODUCT_LAGS), times[0], times[-1] + 1
    past = [x[start - lag : stop - lag] for lag in range(1, order + 1)]
    if gaussian:
        points = np.array(past[:near]) / (x[times].std() or 1)
        centres = points[:, times[np.arange(CENTRES) * len(times) // CENTRES] - start]
        apart = (centres**2).sum(axis=0)[:, None] - 2 * centres.T @ points + (points**2).sum(axis=0)
        features = list(np.exp(-apart / (near if near > 1 else 0.2)))
    else:
        features = [past[k] * past[m] for k, m in zip(*np.triu_indices(near), strict=True)]
    terms = np.array([*past, *features, x[start:stop]])
    return terms if len(times) == stop - start else terms[:, times - start]


def _gram(terms: FloatArray) -> FloatArray:
    sums = terms.sum(axis=1)
    return terms @ terms.T - np.outer(sums, sums) / terms.shape[1]


def _gains(terms: FloatArray, n_own: int) -> FloatArray:
    """The flow into each of the two."""
    gram, own = _gram(terms), np.array([np.r_[:n_own, -2], np.r_[n_own : 2 * n_own, -1]])
    alone = autoregression.factorise(gram[own[:, :, None], own[:, None]])[0][:, -1, -1] ** 2
    factor, singular = autoregression.factorise(gram)
    together = np.sum(factor[-2:, -2:] ** 2, axis=1)
    return np.where(singular, np.nan, np.log(np.maximum(alone / together, 1)))
