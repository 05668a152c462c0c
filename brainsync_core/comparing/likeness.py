"""Whether people's coupling functions are more alike in one level than in another."""

import numpy as np

from brainsync_core.cohort import values
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import coupling
from brainsync_core.signals import coupling_function
from brainsync_core.stats.likeness import Likeness, compare_likeness


def between_subjects(people: Arranged) -> tuple[Likeness, int]:
    """One test for the whole head, and its number of links: those that everyone has."""
    people.require_own_levels()
    forms = values.stored(people.cohort, coupling.COUPLING, coupling.FORM).data
    levels = [coupling_function.shapes(sample.of(forms)) for sample in people.samples]
    shapes = np.stack(levels, axis=1) if people.paired else np.concatenate(levels)
    shapes = shapes.reshape(-1, forms.shape[1] * forms.shape[2], forms.shape[3])
    known = np.isfinite(shapes).all(axis=(0, 2))
    if not known.any():
        raise BrainSyncError(
            "No link has a coupling function in every subject. Exclude the recordings whose phases "
            "are locked, or choose other bands."
        )
    flat = shapes[:, known].reshape(len(shapes), -1).astype(float)
    found = compare_likeness(
        flat @ flat.T / known.sum(), people.design, people.question.permutations
    )
    return found, int(known.sum())
