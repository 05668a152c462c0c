"""Who lies far from everyone else."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.stats.design import Design

FAR = 4.0
"""In robust SDs."""


def _far(x: FloatArray, groups: np.ndarray) -> FloatArray:
    medians = np.array([np.median(x[groups == each], axis=0) for each in range(groups.max() + 1)])
    distance = np.abs(x - medians[groups])
    scale = 1.4826 * np.median(distance, axis=0)
    return np.divide(distance, scale, out=np.zeros_like(distance), where=scale > 0)


def distances(y: FloatArray, design: Design, row: int) -> FloatArray:
    """Each subject's distance from their group: at `row`, in most rows, or in a column used."""
    groups = np.zeros(len(y), int) if design.groups is None else design.groups
    if design.n_conditions > 1:
        y = y - y.mean(axis=1, keepdims=True)
    far = _far(y, groups).max(axis=1)
    found = [far[:, row], np.median(far, axis=1)]
    for column in (design.score, design.covariates, design.moderator):
        if column is not None:
            found.append(_far(column.reshape(len(y), -1), groups).max(axis=1))
    return np.max(found, axis=0)
