"""Whether a question's values could tell its two levels apart."""

import numpy as np

from brainsync_core.arrays import BoolArray
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import separation
from brainsync_core.work.memory import Memory

FEWEST = 5
_FOUND: Memory[tuple[separation.Separation, BoolArray]] = Memory(16)


def separate(people: Arranged) -> tuple[separation.Separation, BoolArray]:
    """With who is in the first level. A person's conditions, or a pair, count as a family."""
    return _FOUND.recall((people.values, people.question), lambda: _separate(people))


def _separate(people: Arranged) -> tuple[separation.Separation, BoolArray]:
    design, n, k = people.design, *people.y.shape[:2]
    if design.effect != "g":
        raise BrainSyncError("This tells two levels apart. Choose two, or split a score.")
    if min(design.sizes) < FEWEST:
        raise BrainSyncError(f"This takes at least {FEWEST} subjects of each level.")
    first = np.tile([True, False], n) if design.groups is None else design.groups == 0
    families = np.arange(n) if design.families is None else design.families
    covariates = np.zeros((n, k, 0)) if design.covariates is None else design.covariates
    found = separation.separate(
        people.scaled.reshape(n * k, -1),
        first,
        covariates.reshape(n * k, covariates.shape[-1]),
        np.repeat(families, k),
        people.question.permutations,
    )
    return found, first
