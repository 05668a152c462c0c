"""How well two halves of a recording agree on the differences between people."""

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats.effects import ALPHA


def split_half(
    first: FloatArray, second: FloatArray, groups: IntArray
) -> tuple[float, float, float]:
    """Spearman–Brown reliability of the whole, and the ends of its 95% interval, from 0 to 1.

    Each group's mean is removed, since a difference between groups would pass for reliability.
    """
    halves, present = np.column_stack([first, second]).astype(float), np.unique(groups)
    for group in present:
        own = halves[groups == group]
        own = own - own[0]  # so that a constant becomes exactly zero
        halves[groups == group] = own - own.mean(axis=0)
    df = len(halves) - len(present) - 2
    if df < 2:
        raise BrainSyncError(
            f"Reliability takes at least {len(present) + 4} subjects with a value in both halves."
        )
    if not halves.any(axis=0).all():
        raise BrainSyncError("Subjects do not differ on this measure, so it has no reliability.")
    z = np.arctanh(np.clip(np.corrcoef(halves.T)[0, 1], -1 + 1e-12, 1 - 1e-12))
    r = np.tanh(z + np.array([0, -1, 1]) * stats.norm.isf(ALPHA / 2) / np.sqrt(df)).clip(0)
    value, low, high = (2 * r / (1 + r)).tolist()
    return value, low, high
