"""Errors that let relatives be alike: Bell and McCaffrey's (2002) CR2.

Its degrees of freedom are Pustejovsky and Tipton's (2018), which keep the test at its level with
few families. statsmodels has neither, and fits one row at a time.
"""

import numpy as np
from scipy.sparse import csr_array

from brainsync_core.arrays import FloatArray, IntArray

_MANY = 1000
"""Families beyond which the degrees of freedom no longer matter."""


def summed(columns: FloatArray, data: FloatArray, families: IntArray) -> FloatArray:
    """Each family's share of each column's product with the data: (column, family, row)."""
    at = families, np.arange(len(families))
    return np.array([csr_array((column, at)) @ data for column in columns.T])


def sandwich(
    known: FloatArray, q: int, families: IntArray, residuals: FloatArray
) -> tuple[FloatArray, float]:
    """The covariance of the first `q` of the orthonormal columns, (row, q, q), and its df."""
    adjusted = known[:, :q].copy()
    for family in range(families.max() + 1):
        own = families == family
        sizes, ways = np.linalg.eigh(np.eye(own.sum()) - known[own] @ known[own].T)
        roots = np.where(sizes > 1e-9, sizes, np.inf) ** -0.5
        adjusted[own] = ways * roots @ ways.T @ adjusted[own]
    scores = summed(adjusted, residuals, families)
    return np.einsum("ifr,jfr->rij", scores, scores), _degrees(known, adjusted, families)


def _degrees(known: FloatArray, adjusted: FloatArray, families: IntArray) -> float:
    n, q = families.max() + 1, adjusted.shape[1]
    if n > _MANY:
        return float(n - 1)
    fitted = summed(adjusted, known, families)
    products = -np.einsum("sgp,thp->stgh", fitted, fitted, optimize=True)
    products[..., range(n), range(n)] += summed(adjusted, adjusted, families).transpose(0, 2, 1)
    variances = np.einsum("ssgh,ttgh->", products, products)
    return float(q * (q + 1) / (variances + np.einsum("stgh,tsgh->", products, products)))
