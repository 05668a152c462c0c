"""A bootstrap for groups that differ in spread, where relabelling is not fair.

Whole subjects' standardised residuals are pooled, drawn into groups of the real sizes, and given
each group's own spread. Each draw is judged by Welch's statistic, freed of its degrees of freedom.
"""

import numpy as np
from scipy import linalg

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.stats import many_levels
from brainsync_core.stats.design import Design
from brainsync_core.stats.linear import NEGLIGIBLE, Model


class Bootstrap:
    """Its statistic is a normal deviate for two groups, and a χ² for more."""

    def __init__(self, y: FloatArray, design: Design) -> None:
        groups, n = np.asarray(design.groups), design.n_subjects
        self._members = [np.flatnonzero(groups == each) for each in range(design.n_levels)]
        self._sizes = np.array(design.sizes, float)[:, None, None]
        model = Model.of(design)
        covariates = model.nuisance
        centres = np.array([covariates[own].mean(axis=0) for own in self._members])
        within = covariates - centres[groups]
        self._basis = linalg.orth(within) if within.size else within
        self._shifts = centres @ np.linalg.pinv(within) @ self._basis
        self._overlaps = [self._basis[own].T @ self._basis[own] for own in self._members]
        lost = np.array([np.trace(each) for each in self._overlaps])[:, None, None]
        self._df = np.maximum(self._sizes - 1 - lost, 0.5)
        self._shares = np.bincount(groups, model.weights**2)[:, None, None]

        data = y[:, 0] - y[0, 0]
        self._floor = NEGLIGIBLE * (data**2).mean(axis=0) + 1e-300
        ones = np.ones((design.n_levels, data.shape[1]))
        means, variances = self._moments(data, ones, np.arange(n)[None])
        self.observed = self._judged(means, variances)
        residuals = data - np.array([data[own].mean(axis=0) for own in self._members])[groups]
        residuals -= self._basis @ (self._basis.T @ residuals)
        self._spreads = np.sqrt(variances[:, 0])
        unit = (self._spreads * np.sqrt(self._df / self._sizes)[:, 0])[groups]
        self._pool = np.divide(residuals, unit, out=np.zeros_like(unit), where=unit > 0)

    def statistic(self, drawn: IntArray) -> FloatArray:
        """`drawn`, shape (n_draws, n_subjects), names the residual that each place takes."""
        return self._judged(*self._moments(self._pool, self._spreads, drawn))

    def _moments(
        self, pool: FloatArray, spreads: FloatArray, drawn: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each group's adjusted mean and residual variance, shape (group, draw, row)."""
        n_draws, n = drawn.shape
        means, squares, parts = [], [], []
        for own, spread in zip(self._members, spreads, strict=True):
            cells = (drawn[:, own] + n * np.arange(n_draws)[:, None]).ravel()
            columns = [np.ones(len(own)), *self._basis[own].T]
            taken = np.array(
                [np.bincount(cells, np.tile(c, n_draws), n_draws * n) for c in columns]
            )
            taken, scaled = taken.reshape(-1, n_draws, n), pool * spread
            sums = taken @ scaled
            means.append(sums[0] / len(own))
            squares.append(taken[0] @ scaled**2 - sums[0] * means[-1])
            parts.append(sums[1:])
        if self._basis.size:
            slopes = np.sum(parts, axis=0)
            for group, overlap in enumerate(self._overlaps):
                means[group] -= np.tensordot(self._shifts[group], slopes, 1)
                explained = 2 * parts[group] - np.tensordot(overlap, slopes, 1)
                squares[group] -= np.einsum("cbr,cbr->br", slopes, explained)
        variances = np.array(squares) / self._df
        return np.array(means), variances * (variances > self._floor)

    def _judged(self, means: FloatArray, variances: FloatArray) -> FloatArray:
        if (q := len(means) - 1) > 1:
            f, df = many_levels.welch_f(means, variances, self._sizes)
            return (df + q / 2 - 1) * np.log1p(q * f / df)
        parts = variances * self._shares + self._floor * 1e-3
        square, difference = parts[0] + parts[1], means[0] - means[1]
        df = 1 / ((parts / square) ** 2 / self._df).sum(axis=0)
        # Wallace's (1959) normal deviate of t.
        size = (8 * df + 1) / (8 * df + 3) * np.sqrt(df * np.log1p(difference**2 / square / df))
        return np.copysign(size, difference)
