"""A design: who is in which group, how often each was measured, and what is adjusted for.

Data for a design have shape (n_subjects, n_conditions, n_rows). The subject is always the unit.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Design:
    n_subjects: int
    n_conditions: int = 1
    groups: IntArray | None = None
    """Each subject's group, numbered from 0."""
    score: FloatArray | None = None
    covariates: FloatArray | None = None
    """Shape (n_subjects, n_conditions, n_columns)."""
    circular: bool = False
    """The data are angles in radians."""
    moderator: FloatArray | None = None
    """Shape (n_subjects, n_columns). What is tested is then whether the effect depends on it."""
    families: IntArray | None = None
    """Subjects who share a number are not independent."""
    fixed: bool = False
    """The second of its two conditions is a constant, against which the first is tested."""

    @property
    def is_plain(self) -> bool:
        """Whether tests on the levels alone will do, with no model."""
        return self.covariates is None and self.moderator is None and self.families is None

    @property
    def arrays(self) -> dict[str, Any]:
        """Its fields that have one entry a subject."""
        names = ("groups", "score", "covariates", "moderator", "families")
        return {name: getattr(self, name) for name in names}

    @property
    def kind(self) -> Literal["groups", "conditions", "score", "interaction"]:
        if self.groups is None and self.score is None:
            return "conditions"
        if self.n_conditions > 1:
            return "interaction"
        return "score" if self.groups is None else "groups"

    @property
    def sizes(self) -> list[int]:
        return [self.n_subjects] if self.groups is None else np.bincount(self.groups).tolist()

    @property
    def n_levels(self) -> int:
        return self.n_conditions if self.kind == "conditions" else len(self.sizes)

    @property
    def effect(self) -> Literal["g", "r", "η²"]:
        """g and r have a sign; η² says only how much the levels differ."""
        if self.circular or self.kind == "interaction" or self.n_levels > 2:
            return "η²"
        if self.moderator is not None:
            return "r" if self.moderator.shape[1] == 1 else "η²"
        return "r" if self.kind == "score" else "g"

    def levels(self, y: FloatArray) -> list[FloatArray]:
        """Each group's or condition's data, shape (n, n_rows)."""
        if self.groups is None:
            return list(y.swapaxes(0, 1))
        return [y[self.groups == group].mean(axis=1) for group in range(self.n_levels)]

    def varying(self, y: FloatArray) -> list[FloatArray]:
        """The levels that are people's, and so have a spread."""
        return self.levels(y)[: 1 if self.fixed else None]

    def only(self, subjects: Any) -> "Design":
        """The design of some of the subjects, given as a mask or as indices."""
        kept: dict[str, Any] = {k: v if v is None else v[subjects] for k, v in self.arrays.items()}
        return replace(self, n_subjects=len(np.arange(self.n_subjects)[subjects]), **kept)
