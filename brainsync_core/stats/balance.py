"""Whether levels differ in a nuisance variable: one p-value, whatever its kind."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import two_levels


def numbers_differ(levels: Sequence[FloatArray], *, paired: bool) -> float:
    """A rank test on the subjects that have a value; 1 where there is nothing to test."""
    known = [np.isfinite(each) for each in levels]
    kept = [
        each[np.all(known, axis=0) if paired else own]
        for each, own in zip(levels, known, strict=True)
    ]
    if (
        min(map(len, kept)) < 2
        or not np.ptp(kept if paired else np.concatenate(kept), axis=0).any()
    ):
        return 1.0
    if len(kept) == 2:
        test = two_levels.wilcoxon if paired else two_levels.mann_whitney
        return float(test(kept[0][:, None], kept[1][:, None]).p[0])
    return float((stats.friedmanchisquare if paired else stats.kruskal)(*kept).pvalue)


def labels_differ(levels: Sequence[Sequence[str]]) -> float:
    """Fisher's exact test on two by two, else the chi-squared test."""
    labels = sorted({label for each in levels for label in each})
    table = np.array(
        [[list(each).count(label) for label in labels] for each in levels if len(each)]
    )
    if table.ndim < 2 or min(table.shape) < 2:
        return 1.0
    return float(
        (stats.fisher_exact if table.shape == (2, 2) else stats.chi2_contingency)(table).pvalue
    )
