"""The smallest effect that a sample finds four times in five, if the data are normal."""

from dataclasses import replace

import numpy as np
from scipy import optimize, stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import linear, testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import pooled_sd, variance
from brainsync_core.stats.power import WANTED, efficiency

_SAMPLES, _HALVINGS, _MOST_HANDICAP = 1000, 7, 4
_MOST_SIMULATED = 200
"""Subjects beyond which a test is at its large-sample efficiency."""


def _shift(first: int, second: float, alpha: float) -> float:
    """The noncentrality at which the linear model's F test has the wanted power."""
    critical = stats.f.isf(alpha, first, second)
    most = 10 * first * critical + 100
    return optimize.brentq(lambda x: stats.ncf.sf(critical, first, second, x) - WANTED, 1e-9, most)


def handicap(design: Design, test: str, alpha: float) -> float:
    """How many times larger an effect must be for `test` than for the linear model.

    At a corrected `alpha` a small sample's ranks run out of orderings, which no formula for large
    samples shows, so this is simulated. NaN if no effect is large enough.
    """
    if not testing.uses_ranks(design, test) and not testing.uses_welch(design, test):
        return 1.0
    if design.n_subjects > _MOST_SIMULATED or design.moderator is not None:
        return float(efficiency(design, test) ** -0.5)
    model, shape = linear.Model.of(design), (design.n_subjects, design.n_conditions, 1)
    between = design.score if design.groups is None else design.groups
    steps = np.arange(shape[1])[:, None] if between is None else between[:, None, None]
    pattern = np.broadcast_to(steps, shape).astype(float)
    known = np.ones((*shape[:2], 1))
    if design.covariates is not None:
        known = np.concatenate([known, design.covariates], axis=2)
    pattern -= known @ np.linalg.lstsq(known.reshape(pattern.size, -1), pattern.reshape(-1, 1))[0]
    effect = (
        np.sqrt(_shift(model.interest.shape[1], model.df, alpha))
        * pattern
        / np.linalg.norm(pattern)
    )
    noise = np.random.default_rng(0).normal(size=(*shape[:2], _SAMPLES))

    def enough(factor: float) -> bool:
        p = testing.run(noise + factor * effect, design, test).p
        return float(np.mean(p < alpha)) >= WANTED

    low, high = 1.0, float(_MOST_HANDICAP)
    if not enough(high):
        return np.nan
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def detectable_g(a: FloatArray, b: FloatArray, *, paired: bool, alpha: float) -> float:
    """For a t-test, whose square is the F test of one degree of freedom."""
    if not paired:
        return float(np.sqrt(_shift(1, len(a) + len(b) - 2, alpha) * (1 / len(a) + 1 / len(b))))
    spread = (variance(a) + variance(b)) / 2
    change = np.divide(variance(a - b), spread, out=np.zeros_like(spread), where=spread > 0)
    return float(np.sqrt(_shift(1, len(a) - 1, alpha) * np.median(change) / len(a)))


def detectable(y: FloatArray, design: Design, alpha: float, handicap: float = 1) -> float:
    """In the design's own effect size."""
    if design.effect == "g" and design.is_plain and not design.fixed:
        a, b = design.levels(y)
        return handicap * detectable_g(a, b, paired=design.kind == "conditions", alpha=alpha)
    model = linear.Model.of(design)
    found, q = linear.fit(model, y), model.interest.shape[1]
    df = model.df if design.families is None else float(found.df[1][0])
    shift = handicap**2 * _shift(q, df, alpha)
    if design.effect == "g":
        # The error holds what covariates explain, and what their overlap with the groups costs.
        spread = pooled_sd(design.varying(y))
        errors = np.divide(found.error, spread, out=np.zeros_like(spread), where=spread > 0)
        return float(np.sqrt(shift) * np.median(errors))
    share = shift / (shift + q + df + 1)
    return float(np.sqrt(share) if design.effect == "r" else share)


def overlap(design: Design) -> float:
    """The share of what is compared that the covariates already tell."""
    adjusted, bare = (linear.Model.of(each) for each in (design, replace(design, covariates=None)))
    return float(1 - np.linalg.svdvals(bare.interest.T @ adjusted.interest).min() ** 2)
