"""Corrections for testing many rows at once."""

import numpy as np
from statsmodels.stats.multitest import multipletests

from brainsync_core.arrays import FloatArray

CORRECTIONS = {
    "fdr": "false discovery rate",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "max": "max-statistic permutation",
    "cluster": "clusters of neighbours",
    "nbs": "network-based statistic",
    "none": "no correction",
}
BY_PERMUTATION = ("max", "cluster", "nbs")
ENTRY_P = {"cluster": 0.05, "nbs": 0.01}
"""The uncorrected p at which a row may join a cluster, unless the question gives another."""
_STATSMODELS = {"fdr": "fdr_bh", "bonferroni": "bonferroni"}


def holm(p: FloatArray) -> FloatArray:
    """Along the first axis. statsmodels' Holm collects garbage, for 0.1 s, at every call."""
    order, corrected = np.argsort(p, axis=0), np.empty_like(p)
    scaled = (np.take_along_axis(p, order, 0).T * np.arange(len(p), 0, -1)).T
    np.put_along_axis(corrected, order, np.maximum.accumulate(scaled).clip(max=1), 0)
    return corrected


def correct(p: FloatArray, correction: str) -> FloatArray:
    if correction == "holm":
        return holm(p)
    return p if correction == "none" else multipletests(p, method=_STATSMODELS[correction])[1]
