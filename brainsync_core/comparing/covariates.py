"""Participant columns as a model's covariates, moderator and families."""

from collections.abc import Mapping, Sequence

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.wording import count, listing

_FEWEST_FAMILIES = 3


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


def moderator_levels(cohort: Cohort, name: str, recordings: IntArray) -> list[str]:
    """Those that occur among these recordings; none if it is an amount."""
    present = set(columns.as_labels(cohort.table[name])[recordings])
    levels = [each for each in columns.levels_of(cohort, name) if each in present]
    if len(levels) < 2:
        raise BrainSyncError(
            f"Everyone here has the same {name} ({levels[0]}), so nothing can depend on it. Choose "
            "another moderator."
        )
    return [] if columns.is_score(cohort, name) else levels


def moderator(cohort: Cohort, name: str, groups: Mapping[str, IntArray]) -> FloatArray:
    """An amount as it is, or a column for each label but the last. `groups` holds recordings."""
    everyone = np.concatenate(list(groups.values()))
    labels, levels = columns.as_labels(cohort.table[name]), moderator_levels(cohort, name, everyone)
    for group, own in groups.items():
        empty = [each for each in levels if each not in labels[own]]
        if empty or len(set(labels[own])) < 2:
            fault = f"Nobody in {group} has {name} {listing(empty, last='or')}"
            fault = fault if empty else f"Everyone in {group} has the same {name}"
            raise BrainSyncError(
                f"{fault}, so a dependence on {name} cannot be estimated. Leave that level out, or "
                "choose another moderator."
            )
    if not levels:
        return cohort.table[name].to_numpy(float)[everyone, None]
    return 1.0 * (labels[everyone, None] == np.array(levels[:-1], object))


def families(cohort: Cohort, name: str, groups: Mapping[str, IntArray]) -> IntArray:
    """Each subject's family, as a number. Someone with none stands alone."""
    labels = columns.as_labels(cohort.table[name])
    labels = np.array([label or f" {at}" for at, label in enumerate(labels)])
    for group, own in groups.items():
        if len(set(labels[own])) < _FEWEST_FAMILIES:
            raise BrainSyncError(
                f"By {name}, {group} has only {count(len(set(labels[own])), 'family', 'families')} "
                f"({listing(sorted(set(labels[own])))}), and a test takes {_FEWEST_FAMILIES}. "
                "Choose the column that names each person's family."
            )
    return np.unique(labels[np.concatenate(list(groups.values()))], return_inverse=True)[1]
