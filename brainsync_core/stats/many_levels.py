"""Three or more groups or conditions: the overall test, then each pair."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import special, stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import two_levels
from brainsync_core.stats.corrections import holm
from brainsync_core.stats.effects import variance, welch_df


def _by_ranks(
    between: FloatArray, total: FloatArray, n_levels: int
) -> tuple[FloatArray, FloatArray]:
    statistic = np.divide(between, total, out=np.zeros_like(total), where=total > 0)
    return statistic, stats.chi2.sf(statistic, n_levels - 1)


def _pooled_ranks(levels: Sequence[FloatArray]) -> tuple[list[FloatArray], FloatArray]:
    """Each level's mean rank from the middle, and the ranks' variance, which allows for ties."""
    ranks = stats.rankdata(np.concatenate(levels), axis=0)
    parts = np.split(ranks - ranks.mean(axis=0), np.cumsum([len(each) for each in levels])[:-1])
    return [part.mean(axis=0) for part in parts], variance(ranks)


def kruskal_wallis(levels: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    means, spread = _pooled_ranks(levels)
    between = np.sum(
        [len(each) * mean**2 for each, mean in zip(levels, means, strict=True)], axis=0
    )
    return _by_ranks(between, spread, len(levels))


def friedman(levels: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    ranks = stats.rankdata(levels, axis=0) - (len(levels) + 1) / 2
    between = (ranks.sum(axis=1) ** 2).sum(axis=0) * (len(levels) - 1)
    return _by_ranks(between, (ranks**2).sum(axis=(0, 1)), len(levels))


def welch_f(
    means: FloatArray, variances: FloatArray, sizes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Welch's F and its second degrees of freedom. Levels lie on the first axis."""
    k, pooled = len(means), variances.mean(axis=0)
    # A level with no spread would take all the weight, so it is given the others' mean spread.
    weights = sizes / np.where(
        variances > 1e-12 * pooled, variances, np.where(pooled > 0, pooled, np.inf)
    )
    shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
    between = (weights * (means - (shares * means).sum(axis=0)) ** 2).sum(axis=0) / (k - 1)
    lack = ((1 - shares) ** 2 / (sizes - 1)).sum(axis=0) / (k**2 - 1)
    return between / (1 + 2 * (k - 2) * lack), 1 / (3 * lack)


def _moments(levels: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray, FloatArray]:
    means, variances = [x.mean(axis=0) for x in levels], [variance(x) for x in levels]
    return np.array(means), np.array(variances), np.array([[float(len(x))] for x in levels])


def welch_anova(levels: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    f, df = welch_f(*_moments(levels))
    return f, stats.f.sf(f, len(levels) - 1, df)


def studentized_range_sf(q: FloatArray, k: int, df: FloatArray) -> FloatArray:
    """By quadrature over whole arrays. SciPy integrates each value apart, for milliseconds."""
    z = np.linspace(-8.5, 8.5, 171)
    widths = np.linspace(0, 30, 3001)
    inside = special.ndtr(z) ** (k - 1) - (special.ndtr(z) - special.ndtr(z - widths[:, None])) ** (
        k - 1
    )
    wider = np.log(np.maximum(k * np.trapezoid(stats.norm.pdf(z) * inside, z), 1e-300))
    # The estimated SD, on a grid in its logarithm that narrows as it becomes more certain.
    df = np.broadcast_to(df, q.shape)[..., None]
    log_sd = np.linspace(-1, 0.35, 271) * np.maximum(14 / np.sqrt(df), 30 / df)
    log_density = df * (log_sd - np.exp(2 * log_sd) / 2)
    density = np.exp(log_density - log_density.max(axis=-1, keepdims=True))
    tail = np.exp(np.interp(q[..., None] * np.exp(log_sd), widths, wider))
    return np.minimum((density * tail).sum(axis=-1) / density.sum(axis=-1), 1)


def pairs_of(n_levels: int) -> list[tuple[int, int]]:
    return list(combinations(range(n_levels), 2))


def holm_across_pairs(p: FloatArray) -> FloatArray:
    return holm(p)


def _standardised(difference: FloatArray, square: FloatArray) -> FloatArray:
    return np.divide(
        np.abs(difference), np.sqrt(square), out=np.zeros_like(square), where=square > 0
    )


def tukey(levels: Sequence[FloatArray]) -> FloatArray:
    """Tukey–Kramer p for each pair, shape (n_pairs, n_rows); likewise the two below."""
    means, variances, sizes = _moments(levels)
    a, b = np.transpose(pairs_of(len(levels)))
    df = (sizes - 1).sum()
    square = ((sizes - 1) * variances).sum(axis=0) / df * (1 / sizes[a] + 1 / sizes[b])
    q = np.sqrt(2) * _standardised(means[a] - means[b], square)
    return studentized_range_sf(q, len(levels), df)


def games_howell(levels: Sequence[FloatArray]) -> FloatArray:
    pairs = [(levels[a], levels[b]) for a, b in pairs_of(len(levels))]
    t = np.array([two_levels.t_test(a, b, paired=False).statistic for a, b in pairs])
    df = np.array([welch_df(a, b) for a, b in pairs])
    return studentized_range_sf(np.sqrt(2) * np.abs(t), len(levels), df)


def dunn(levels: Sequence[FloatArray]) -> FloatArray:
    means, spread = _pooled_ranks(levels)
    z = [
        _standardised(means[a] - means[b], spread * (1 / len(levels[a]) + 1 / len(levels[b])))
        for a, b in pairs_of(len(levels))
    ]
    return holm_across_pairs(2 * stats.norm.sf(z))
