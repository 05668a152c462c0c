"""Corrections for testing many rows at once."""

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
_STATSMODELS = {"fdr": "fdr_bh", "holm": "holm", "bonferroni": "bonferroni"}


def correct(p: FloatArray, correction: str) -> FloatArray:
    return p if correction == "none" else multipletests(p, method=_STATSMODELS[correction])[1]
