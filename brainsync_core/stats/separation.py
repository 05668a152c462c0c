"""How well values tell two levels apart: one value by itself, or many by a classifier."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.stats.effects import ALPHA

FOLDS = 5
_MANY_PEOPLE = 300


def area(scores: FloatArray, first: BoolArray) -> FloatArray:
    """Under the ROC curve: the chance that one of the first level scores higher. By last axis."""
    n, n_first = first.shape[-1], first.sum(axis=-1)
    ranks = (stats.rankdata(scores, axis=-1) * first).sum(axis=-1)
    return (ranks - n_first * (n_first + 1) / 2) / (n_first * (n - n_first))


def curve(scores: FloatArray, first: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The shares of the second level and of the first that reach each threshold."""
    thresholds = np.r_[np.inf, np.unique(scores)[::-1]][:, None]
    return (scores[~first] >= thresholds).mean(axis=1), (scores[first] >= thresholds).mean(axis=1)


def interval(scores: FloatArray, first: BoolArray, families: IntArray) -> tuple[float, float]:
    """DeLong et al.'s (1988), on the logit, with families as units (Obuchowski 1997)."""
    found, n, n_first = float(area(scores, first)), len(first), int(first.sum())
    if found in (0, 1):  # no overlap, so no spread: this is as sure as so many pairs in a row
        sure = (ALPHA / 2) ** (1 / min(n_first, n - n_first))
        return (sure, 1.0) if found else (0.0, 1 - sure)
    below, parts = stats.rankdata(scores), np.zeros(n)
    for own, other in ((first, n - n_first), (~first, n_first)):
        placed = (below[own] - stats.rankdata(scores[own])) / other
        parts[own] = (placed - placed.mean()) / np.sqrt(own.sum() * (own.sum() - 1))
    variance = (np.bincount(families, np.where(first, parts, -parts)) ** 2).sum()
    margin = stats.norm.isf(ALPHA / 2) * np.sqrt(variance) / (found * (1 - found))
    low, high = special.expit(special.logit(found) + np.array([-margin, margin]))
    return float(low), float(high)


def without(x: FloatArray, covariates: FloatArray, learnt_on: BoolArray) -> FloatArray:
    """`x` less its mean and what the covariates predict, both learnt on some subjects."""
    known = np.c_[np.ones(len(x)), covariates]
    return x - known @ np.linalg.lstsq(known[learnt_on], x[learnt_on])[0]


def n_repeats(n: int) -> int:
    return 10 if n <= _MANY_PEOPLE else 1


def held_out(x: FloatArray, covariates: FloatArray, families: IntArray) -> FloatArray:
    """The matrix that turns labels into each subject's score from the folds that lack their family.

    A ridge classifier is linear in its labels, and its folds, scaling and penalty never see them.
    So one product scores a whole permutation.
    """
    rng, (n, n_values) = np.random.default_rng(0), x.shape
    scoring = np.zeros((n, n))
    for _ in range(n_repeats(n)):
        folds = (rng.permutation(families.max() + 1) % FOLDS)[families]
        for fold in np.unique(folds):
            train = folds != fold
            left = without(x, covariates, train)
            spread = left[train].std(axis=0)
            left = left / np.where(spread > 1e-9 * np.abs(x[train]).max(axis=0), spread, np.inf)
            kernel = left @ left[train].T / n_values
            ridge = kernel[train] + np.eye(train.sum())
            scoring[np.ix_(~train, train)] += np.linalg.solve(ridge, kernel[~train].T).T
    return scoring / n_repeats(n)


def shuffled(first: BoolArray, families: IntArray, n: int) -> BoolArray:
    """`n` labellings, the real one first. They move within families, and between like sizes."""
    rng, sizes = np.random.default_rng(1), np.bincount(families)[families]
    labels, by_family = np.tile(first, (n, 1)), np.argsort(families, kind="stable")
    for size in np.unique(sizes):
        places = by_family[sizes[by_family] == size].reshape(-1, size)
        order = rng.permuted(np.tile(np.arange(len(places)), (n - 1, 1)), axis=1)
        labels[1:, places] = rng.permuted(first[places][order], axis=2)
    return labels


@dataclass(frozen=True, eq=False)
class Separation:
    scores: FloatArray
    area: float
    p: float
    chance: tuple[float, float]
    """The areas between which 95% of shuffled labels fall."""
    interval: tuple[float, float] = (np.nan, np.nan)
    """For one value. Cross-validated scores are not independent, and allow none."""
    is_lower: bool = False
    """The one value is lower in the first level, so its sign was turned."""


def separate(
    x: FloatArray, first: BoolArray, covariates: FloatArray, families: IntArray, permutations: int
) -> Separation:
    """`x` has shape (n_subjects, n_values)."""
    labels = shuffled(first, families, permutations)
    if x.shape[1] > 1:
        scores = (labels - first.mean()) @ held_out(x, covariates, families).T
        areas = area(scores, labels)
        low, high = np.quantile(areas, [ALPHA / 2, 1 - ALPHA / 2])
        p = float(np.mean(areas >= areas[0] - 1e-12))
        return Separation(scores[0], float(areas[0]), p, (low, high))
    values = without(x, covariates, np.ones(len(x), bool))[:, 0] if covariates.size else x[:, 0]
    is_lower = bool(area(values, first) < 0.5)
    values = -values if is_lower else values
    areas = area(values, labels)
    low, high = np.quantile(areas, [ALPHA / 2, 1 - ALPHA / 2])
    distance = np.abs(areas - 0.5)
    p = float(np.mean(distance >= distance[0] - 1e-12))
    ends = interval(values, first, families)
    return Separation(values, float(areas[0]), p, (low, high), ends, is_lower)
