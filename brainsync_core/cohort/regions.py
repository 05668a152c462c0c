"""Sets of electrodes: lobes, hemispheres, the study's own, and averages over them."""

from collections.abc import Mapping, Sequence

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import lobes
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.columns import choose
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels

SCHEMES = {"lobes": "lobes", "hemispheres": "hemispheres", "own": "my regions"}
Regions = tuple[tuple[str, tuple[int, ...]], ...]
"""Each region's name, and the places of its channels."""


def scheme(cohort: Cohort, name: str) -> Regions:
    standard, remedy = cohort.standard, "They need electrode positions: give recordings.positions."
    if name == "own":
        found = lobes.own_regions(standard)
        remedy = 'Add a [regions] section, like back = ["O1", "O2"].'
    elif name == "lobes":
        found = lobes.in_lobes(standard)
    else:
        found = lobes.gathered(lobes.side_of_each(standard), lobes.SIDES)
    if not found:
        raise BrainSyncError(f"This study has no regions of the kind '{name}'. {remedy}")
    return tuple(found.items())


def everywhere(cohort: Cohort) -> Mapping[str, tuple[int, ...]]:
    """Every place that a question can name. The study's own regions win over the others."""
    standard = cohort.standard
    lobe, side = lobes.lobe_of_each(standard), lobes.side_of_each(standard)
    return (
        lobes.gathered(lobe, lobes.LOBES)
        | lobes.gathered(side, lobes.SIDES)
        | {"whole head": tuple(range(len(cohort.nodes)))}
        | lobes.in_halves_of_lobes(standard)
        | {name: (index,) for index, name in enumerate(cohort.nodes)}
        | lobes.own_regions(standard)
    )


def named(cohort: Cohort, names: Sequence[str]) -> Regions:
    known = everywhere(cohort)
    spelt = [channels.standard_name(n) if channels.standard_name(n) in known else n for n in names]
    return tuple((name, known[name]) for name in (choose("place", each, known) for each in spelt))


def link_members(
    sources: Sequence[int], targets: Sequence[int], *, own: bool
) -> list[tuple[int, int]]:
    """The links between two sets. A self-link counts only if `own`, and if there is no other."""
    between = [(a, b) for a in sources for b in targets if a != b]
    return between or ([(sources[0], targets[0])] if own else [])


def average_nodes(data: FloatArray, regions: Regions) -> FloatArray:
    return np.stack([data[..., list(members)].mean(axis=-1) for _, members in regions], axis=-1)


def average_links(data: FloatArray, sources: Regions, targets: Regions, *, own: bool) -> FloatArray:
    result = np.full((*data.shape[:-2], len(sources), len(targets)), np.nan, data.dtype)
    for i, (_, one) in enumerate(sources):
        for j, (_, other) in enumerate(targets):
            if links := link_members(one, other, own=own):
                result[..., i, j] = data[(..., *np.transpose(links))].mean(axis=-1)
    return result
