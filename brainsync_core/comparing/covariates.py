"""Participant columns as a model's covariates."""

from collections.abc import Sequence

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.wording import listing


def matrix(cohort: Cohort, names: Sequence[str], recordings: IntArray) -> FloatArray | None:
    """Shape (*recordings.shape, n_columns). Labels become a column each, but for the first."""
    blocks: list[FloatArray] = []
    for name in names:
        labels = columns.as_labels(cohort.table[name])[recordings.ravel()]
        levels = sorted(set(labels))
        if len(levels) < 2:
            raise BrainSyncError(
                f"Everyone here has the same {name} ({levels[0]}), so it cannot be adjusted for. "
                "Leave out that covariate."
            )
        if columns.is_score(cohort, name):
            block = cohort.table[name].to_numpy(float)[recordings.ravel(), None]
        else:
            block = 1.0 * (labels[:, None] == np.array(levels[1:], object))
        blocks.append((block - block.mean(axis=0)) / block.std(axis=0))
        together = np.hstack(blocks)
        if np.linalg.matrix_rank(together, 1e-6) < together.shape[1] < len(together):
            raise BrainSyncError(
                f"The covariates are collinear: {name} repeats what "
                f"{listing(names[: len(blocks) - 1])} already says. Leave one out."
            )
    return np.hstack(blocks).reshape(*recordings.shape, -1) if blocks else None
