"""Granger causality with a polynomial kernel of degree two (after Marinazzo et al. 2008).

The kernel's features are written out, so the work grows with the samples and not their square.
"""

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.signals import autoregression
from brainsync_core.signals.autoregression import Pairs

PRODUCT_LAGS = 3
"""Products reach no further back: those of 20 lags would add 820 weights to each model."""


def kernel_granger(data: FloatArray, good: BoolArray, linear: Pairs) -> FloatArray:
    """Shape (source, target), at each pair's order in `linear`."""
    most = linear.weights.shape[-1]
    times = np.flatnonzero(autoregression.predictable(good, most))
    near = min(most, PRODUCT_LAGS)
    autoregression.require_samples(len(times), 2 * most + near * (2 * near + 1) + 1, most)
    data = data - data[:, good].mean(axis=1, keepdims=True)
    result = np.zeros((len(data), len(data)))
    held = (-1, -1)
    for (a, b), order, unsound in zip(linear.channels, linear.orders, linear.unsound, strict=True):
        if held != (a, order):
            held, first = (a, order), _own_terms(data[a], times, order)
        into = _pair(first, _own_terms(data[b], times, order), min(order, PRODUCT_LAGS))
        result[b, a], result[a, b] = (np.nan, np.nan) if unsound else into
    return result


def _own_terms(x: FloatArray, times: np.ndarray, order: int) -> FloatArray:
    """Rows: each lag, the products of the nearest lags, and last the present."""
    i, j = np.triu_indices(min(order, PRODUCT_LAGS))
    start, stop = times[0], times[-1] + 1
    past = [x[start - lag : stop - lag] for lag in range(1, order + 1)]
    terms = np.array(
        [*past, *(past[k] * past[m] for k, m in zip(i, j, strict=True)), x[start:stop]]
    )
    return terms if len(times) == stop - start else terms[:, times - start]


def _pair(first: FloatArray, second: FloatArray, near: int) -> FloatArray:
    """The flow into each of the two."""
    mixed = (first[:near, None] * second[:near]).reshape(near**2, -1)
    terms = np.vstack([first[:-1], second[:-1], mixed, first[-1], second[-1]])
    sums = terms.sum(axis=1)
    gram = terms @ terms.T - np.outer(sums, sums) / terms.shape[1]
    own = np.array([np.r_[: len(first) - 1, -2], np.r_[len(first) - 1 : 2 * len(first) - 2, -1]])
    alone = autoregression.factorise(gram[own[:, :, None], own[:, None]])[0][:, -1, -1] ** 2
    factor, singular = autoregression.factorise(gram)
    together = np.sum(factor[-2:, -2:] ** 2, axis=1)
    return np.where(singular, np.nan, np.log(np.maximum(alone / together, 1)))
