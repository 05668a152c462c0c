"""Two groups, or two conditions within subjects. Arrays have shape (n_subjects, n_rows)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats.effects import variance, welch_df

EXACT_UP_TO = 50
"""Rank tests are exact with no ties and at most this many subjects a level."""


class Tested(NamedTuple):
    statistic: FloatArray
    p: FloatArray
    direction: FloatArray
    """+1 where the test finds A higher, −1 where lower. An outlier can turn g the other way."""


def _has_ties(x: FloatArray) -> np.ndarray:
    return (np.diff(np.sort(x, axis=0), axis=0) == 0).any(axis=0)


def mann_whitney(a: FloatArray, b: FloatArray) -> Tested:
    both = np.concatenate([a, b])
    middle = len(a) * len(b) / 2
    u, p = np.full(a.shape[1], middle), np.ones(a.shape[1])
    exact = ~_has_ties(both) & (max(len(a), len(b)) <= EXACT_UP_TO)
    for rows, method in ((exact, "exact"), (~exact & (variance(both) > 0), "asymptotic")):
        if rows.any():
            u[rows], p[rows] = stats.mannwhitneyu(a[:, rows], b[:, rows], method=method)
    # With few subjects and many ties the approximation falls below what any labelling can give.
    p = np.maximum(p, smallest_rank_p(len(a), len(b), paired=False))
    return Tested(u, p, np.sign(u - middle))


def wilcoxon(a: FloatArray, b: FloatArray) -> Tested:
    change = a - b
    w, p = np.zeros(a.shape[1]), np.ones(a.shape[1])
    size = np.abs(change)
    exact = ~_has_ties(size) & (size > 0).all(axis=0) & (len(a) <= EXACT_UP_TO)
    for rows, method in ((exact, "exact"), (~exact & (size > 0).any(axis=0), "asymptotic")):
        if rows.any():
            w[rows], p[rows] = stats.wilcoxon(change[:, rows], method=method, correction=True)
    p = np.clip(p, np.minimum(2 * 0.5 ** (size > 0).sum(axis=0), 1), 1)  # as in `mann_whitney`
    ranks = stats.rankdata(size, axis=0) - (size == 0).sum(axis=0)
    return Tested(w, p, np.sign((np.sign(change) * ranks).sum(axis=0)))


def t_test(a: FloatArray, b: FloatArray, *, paired: bool) -> Tested:
    """Welch's test, or the paired t-test. With no spread there is no test, and p is 1."""
    if paired:
        square, df = variance(a - b) / len(a), np.full(a.shape[1], len(a) - 1.0)
    else:
        square, df = variance(a) / len(a) + variance(b) / len(b), welch_df(a, b)
    difference = a.mean(axis=0) - b.mean(axis=0)
    t = np.divide(difference, np.sqrt(square), out=np.zeros_like(square), where=square > 0)
    return Tested(t, 2 * stats.t.sf(np.abs(t), df), np.sign(t))


def smallest_rank_p(n_a: int, n_b: int, *, paired: bool) -> float:
    return 2 / (2**n_a if paired else math.comb(n_a + n_b, n_a))
