"""Whether the subjects of one level are more alike than those of another.

Likeness belongs to pairs of subjects, so there is no value a subject to give to an ordinary test.
Comparing each subject with their own level's mean instead makes the smaller level look more alike.
"""

from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import permutation, testing
from brainsync_core.stats.design import Design


@dataclass(frozen=True, eq=False)
class Likeness:
    means: FloatArray
    """Each level's mean similarity between two different subjects."""
    p: float
    n_relabellings: int
    exact: bool


def compare_likeness(similarity: FloatArray, design: Design, most: int, seed: int = 0) -> Likeness:
    """`similarity` is square, with a row for each subject's each condition, subject by subject.

    Subjects are permuted between groups, and conditions within each subject.
    """
    if design.kind not in ("groups", "conditions") or not design.is_plain:
        raise BrainSyncError(
            "Variability between subjects is tested between groups or between conditions, with no "
            "covariate and no change between conditions. Split a score at a cut-off, choose one "
            "condition, or leave out the covariates."
        )
    conditions = np.tile(np.arange(design.n_conditions), design.n_subjects)
    levels = conditions if design.groups is None else design.groups
    orders = permutation.relabellings(design, most, np.random.default_rng(seed))
    between = similarity - np.diag(similarity.diagonal())
    sizes = np.bincount(levels)
    members = (1.0 * (levels[orders] == level) for level in range(len(sizes)))
    sums = np.array([np.sum(each @ between * each, axis=1) for each in members])
    means = sums.T / (sizes * (sizes - 1))
    spread = (means - (means @ sizes / sizes.sum())[:, None]) ** 2 @ sizes
    p = np.mean(spread >= spread[0] * (1 - 1e-9) - 1e-24)
    return Likeness(means[0], float(p), len(orders), testing.n_labellings(design) <= most)
