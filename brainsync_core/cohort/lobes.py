"""Where each node belongs: its lobe, its side, and the study's own regions."""

import re
from collections.abc import Sequence

import numpy as np

from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import unknown
from brainsync_core.signals import atlas
from brainsync_core.study import channels

LOBES = ("frontal", "central", "temporal", "parietal", "occipital")
SIDES = ("left", "right")
_LOBE_OF = (
    (r"(FT|T|TP|FTT|TTP)\d", "temporal"),
    (r"(FCC?|C|CCP)[\dz]", "central"),
    (r"(Fp|AF|F)", "frontal"),
    (r"(PO|O|I)", "occipital"),
    (r"(CP|P|TPP)", "parietal"),
)
Sets = dict[str, tuple[int, ...]]


def lobe_of_each(standard: Standard) -> list[str]:
    """By the electrode's name, or else by that of the nearest classic site; empty if unknown."""
    if standard.on_cortex:
        return list(atlas.LOBE.values())
    sites = channels.standard_positions(channels.CLASSIC)
    lobes, has_names = [], channels.follow_standard(standard.channels)
    for name, at in zip(standard.channels, standard.places, strict=True):
        if not np.isfinite(at).all():
            lobes.append("")
            continue
        named = has_names and channels.is_standard(name) and not channels.is_bipolar(name)
        site = name if named else channels.CLASSIC[int(np.argmax(sites @ at))]
        lobes.append(next((lobe for start, lobe in _LOBE_OF if re.match(start, site)), ""))
    return lobes


def side_of_each(standard: Standard) -> list[str]:
    """Empty on the midline, which belongs to neither hemisphere."""
    if standard.on_cortex:
        return list(atlas.SIDE.values())
    return ["left" if x < -0.02 else "right" if x > 0.02 else "" for x in standard.places[:, 0]]


def gathered(labels: Sequence[str], order: Sequence[str]) -> Sets:
    found = {name: tuple(i for i, label in enumerate(labels) if label == name) for name in order}
    return {name: members for name, members in found.items() if members}


def in_halves_of_lobes(standard: Standard) -> Sets:
    pairs = zip(side_of_each(standard), lobe_of_each(standard), strict=True)
    order = [f"{side} {lobe}" for lobe in LOBES for side in SIDES]
    return gathered([" ".join(pair) for pair in pairs], order)


def in_lobes(standard: Standard) -> Sets:
    """The cortex has Ricci's eight, four a side."""
    if standard.on_cortex:
        return in_halves_of_lobes(standard)
    return gathered(lobe_of_each(standard), LOBES)


def own_regions(standard: Standard) -> Sets:
    """A study may hold sets of electrodes and of cortical regions; each kind serves its space."""
    nodes, kind = standard.nodes, "cortical region" if standard.on_cortex else "analysed channel"

    def place(label: str, region: str) -> int:
        name = label if label in nodes else channels.standard_name(label)
        if name not in nodes:
            raise unknown(f"{kind} for the region {region} called", label, nodes)
        return nodes.index(name)

    return {
        region: tuple(dict.fromkeys(place(label, region) for label in labels))
        for region, labels in standard.settings.regions.items()
        if any(label in atlas.REGIONS for label in labels) == standard.on_cortex
    }
