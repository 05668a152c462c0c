"""Several studies' effects as one."""

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats.effects import ALPHA


def pooled(effects: FloatArray, *, are_correlations: bool) -> tuple[FloatArray, float, float]:
    """The inverse-variance mean with its interval, its p, and the p of Cochran's Q.

    Each row of `effects` is an effect and its 95% interval. Correlations are pooled as Fisher's z.
    """
    size, low, high = (np.arctanh(effects) if are_correlations else effects).T
    reach = stats.norm.isf(ALPHA / 2)
    weights = (2 * reach / (high - low)) ** 2
    mean, error = np.average(size, weights=weights), weights.sum() ** -0.5
    found = mean + np.array([0, -reach, reach]) * error
    differ = stats.chi2.sf((weights * (size - mean) ** 2).sum(), len(size) - 1)
    p = 2 * stats.norm.sf(abs(mean) / error)
    return np.tanh(found) if are_correlations else found, float(p), float(differ)
