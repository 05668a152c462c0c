"""Hedges' g, its interval, and the size that a sample can show. Subjects lie on the first axis."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray

ALPHA = 0.05
LARGE = {"g": 0.8, "r": 0.5, "η²": 0.14}
"""Cohen's (1988)."""


def _ratio(difference: FloatArray, spread: FloatArray) -> FloatArray:
    """Zero where nothing differs, NaN where the levels differ but no subjects within them do."""
    undefined = np.where(np.abs(difference) > 1e-12, np.nan, 0.0)
    return np.divide(difference, spread, out=undefined, where=spread > 0)


def variance(x: FloatArray) -> FloatArray:
    """Exactly zero for a constant column, which rounding would leave a little above."""
    return (x - x[0]).var(axis=0, ddof=1)


def pooled_sd(levels: Sequence[FloatArray]) -> FloatArray:
    weights = [len(each) - 1 for each in levels]
    return np.sqrt(np.average([variance(each) for each in levels], axis=0, weights=weights))


def welch_df(a: FloatArray, b: FloatArray) -> FloatArray:
    one, other = variance(a) / len(a), variance(b) / len(b)
    parts = one**2 / (len(a) - 1) + other**2 / (len(b) - 1)
    return np.divide((one + other) ** 2, parts, out=np.ones_like(parts), where=parts > 0)


def hedges_g(
    a: FloatArray, b: FloatArray, *, paired: bool, unequal: bool = False, alpha: float = ALPHA
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """g and the ends of its interval, which with `unequal` holds under unequal spread.

    Paired g divides by the conditions' average spread, so that it compares with unpaired g. Its
    interval is Bonett's (2008), which allows for the correlation between conditions.
    """
    n_a, n_b = len(a), len(b)
    var_a, var_b = variance(a), variance(b)
    df = n_a + n_b - 2
    pooled = ((n_a - 1) * var_a + (n_b - 1) * var_b) / df
    g = _ratio(a.mean(axis=0) - b.mean(axis=0), np.sqrt(pooled)) * (1 - 3 / (4 * df - 1))
    if paired:
        df = n_a - 1
        change = variance(a - b)
        covariance = (var_a + var_b - change) / 2
        squares = var_a**2 + var_b**2 + 2 * covariance**2
        error = np.sqrt((g**2 * _ratio(squares, 8 * pooled**2) + _ratio(change, pooled)) / df)
        margin = stats.norm.isf(alpha / 2) * error
    elif unequal:
        squares = (n_a - 1) * var_a**2 + (n_b - 1) * var_b**2
        error = _ratio(var_a / n_a + var_b / n_b, pooled) + g**2 * _ratio(
            squares, 2 * (df * pooled) ** 2
        )
        margin = stats.t.isf(alpha / 2, welch_df(a, b)) * np.sqrt(error)
    else:
        margin = stats.t.isf(alpha / 2, df) * np.sqrt(1 / n_a + 1 / n_b + g**2 / (2 * (n_a + n_b)))
    return g, g - margin, g + margin
