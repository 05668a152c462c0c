"""Corrections for testing many rows at once."""

from statsmodels.stats.multitest import multipletests

from brainsync_core.arrays import FloatArray

CORRECTIONS = {
    "fdr": "false discovery rate",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "none": "no correction",
}
_STATSMODELS = {"fdr": "fdr_bh", "holm": "holm", "bonferroni": "bonferroni"}


def correct(p: FloatArray, correction: str) -> FloatArray:
    return p if correction == "none" else multipletests(p, method=_STATSMODELS[correction])[1]
