"""Huber's M-estimate, as data on which least squares gives it, with its errors (Bickel 1976).

It equals statsmodels' RLM, which fits one row at a time.
"""

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats.design import Design
from brainsync_core.stats.linear import Model

BEND = 1.345
"""Residuals beyond so many SDs pull no harder. On normal data that costs 5% of efficiency."""
_MOST_STEPS = 50


def tamed(y: FloatArray, design: Design, *, under_null: bool = False) -> FloatArray:
    """`y` with outliers drawn in. Relabelling needs that done without the tested effect."""
    model = Model.of(design)
    known = model.others if under_null else np.hstack([model.interest, model.others])
    if design.n_conditions == 1:
        return _drawn_in(y[:, 0], known, len(y))[:, None]
    own = y.mean(axis=1, keepdims=True)
    within = (y - own).reshape(len(known), -1)
    n_free = design.n_subjects * (design.n_conditions - 1)
    level = _drawn_in(own[:, 0], np.ones((len(y), 1)), len(y))
    return level[:, None] + _drawn_in(within, known, n_free).reshape(y.shape)


def _drawn_in(y: FloatArray, known: FloatArray, n_free: int) -> FloatArray:
    p = known.shape[1]
    pairs = (known[:, :, None] * known[:, None]).reshape(len(y), -1)
    weights, fitted = np.ones_like(y), np.zeros_like(y)
    for _ in range(_MOST_STEPS):
        normal = (weights.T @ pairs).reshape(y.shape[1], p, p)
        last = fitted
        fitted = known @ np.linalg.solve(normal, ((weights * y).T @ known)[..., None])[..., 0].T
        residuals = y - fitted
        scale = np.median(np.abs(residuals), axis=0) / stats.norm.ppf(0.75)
        # Where most values are equal there is no scale, and least squares stands.
        bend = np.where(scale > 1e-6 * np.abs(residuals).max(axis=0), BEND * scale, np.inf)
        weights = np.minimum(bend, np.abs(residuals) + 1e-300) / (np.abs(residuals) + 1e-300)
        if (np.abs(fitted - last) <= 1e-8 * bend).all():
            break
    inside = (weights == 1).mean(axis=0)
    correction = 1 + p / n_free * (1 - inside) / inside
    return fitted + correction / inside * weights * residuals
