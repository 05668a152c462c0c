"""Sets of electrodes: lobes, hemispheres, the study's own, and averages over them."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.columns import choose
from brainsync_core.study import channels

SCHEMES = {"lobes": "lobes", "hemispheres": "hemispheres", "own": "my regions"}
LOBES = ("frontal", "central", "temporal", "parietal", "occipital")
_LOBE_OF = (
    (r"(FT|T|TP|FTT|TTP)\d", "temporal"),
    (r"(FCC?|C|CCP)[\dz]", "central"),
    (r"(Fp|AF|F)", "frontal"),
    (r"(PO|O|I)", "occipital"),
    (r"(CP|P|TPP)", "parietal"),
)
Regions = tuple[tuple[str, tuple[int, ...]], ...]
"""Each region's name, and the places of its channels."""


def lobe_of_each(cohort: Cohort) -> list[str]:
    """By the electrode's name, or else by that of the nearest classic site; empty if unknown."""
    sites = channels.standard_positions(channels.CLASSIC)
    lobes = []
    for name, at in zip(cohort.channels, cohort.positions, strict=True):
        if not np.isfinite(at).all():
            lobes.append("")
            continue
        named = channels.is_standard(name) and not channels.is_bipolar(name)
        site = name if named else channels.CLASSIC[int(np.argmax(sites @ at))]
        lobes.append(next((lobe for start, lobe in _LOBE_OF if re.match(start, site)), ""))
    return lobes


def side_of_each(cohort: Cohort) -> list[str]:
    """Empty on the midline, which belongs to neither hemisphere."""
    return ["left" if x < -0.02 else "right" if x > 0.02 else "" for x in cohort.positions[:, 0]]


def _gathered(labels: Sequence[str], order: Sequence[str]) -> dict[str, tuple[int, ...]]:
    found = {name: tuple(i for i, label in enumerate(labels) if label == name) for name in order}
    return {name: members for name, members in found.items() if members}


def _own(cohort: Cohort) -> dict[str, tuple[int, ...]]:
    def place(label: str, region: str) -> int:
        if (name := channels.standard_name(label)) not in cohort.channels:
            raise unknown(
                f"analysed channel for the region {region} called", label, cohort.channels
            )
        return cohort.channels.index(name)

    return {
        region: tuple(dict.fromkeys(place(label, region) for label in labels))
        for region, labels in cohort.settings.regions.items()
    }


def scheme(cohort: Cohort, name: str) -> Regions:
    if name == "own":
        found, remedy = _own(cohort), 'Add a [regions] section, like back = ["O1", "O2"].'
    else:
        labels = lobe_of_each(cohort) if name == "lobes" else side_of_each(cohort)
        found = _gathered(labels, LOBES if name == "lobes" else ("left", "right"))
        remedy = "They need electrode positions: give recordings.positions."
    if not found:
        raise BrainSyncError(f"This study has no regions of the kind '{name}'. {remedy}")
    return tuple(found.items())


def everywhere(cohort: Cohort) -> Mapping[str, tuple[int, ...]]:
    """Every place that a question can name. The study's own regions win over the others."""
    lobes, sides = lobe_of_each(cohort), side_of_each(cohort)
    halves = [f"{side} {lobe}" for side, lobe in zip(sides, lobes, strict=True)]
    return (
        _gathered(lobes, LOBES)
        | _gathered(sides, ("left", "right"))
        | {"whole head": tuple(range(len(cohort.channels)))}
        | _gathered(halves, [f"{side} {lobe}" for lobe in LOBES for side in ("left", "right")])
        | {name: (index,) for index, name in enumerate(cohort.channels)}
        | _own(cohort)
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
