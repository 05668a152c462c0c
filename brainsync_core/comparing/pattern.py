"""Where on the head a set of rows lies, in a few words that claim no more than the rows show."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from brainsync_core.arrays import BoolArray, IntArray
from brainsync_core.cohort import lobes
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.wording import count, listing

_MOST, _MAINLY, _NOTABLY = 0.7, 0.7, 0.25
"""Shares: of all places; then of the rows that lie in the area that is named."""
_FEW = 3


@dataclass(frozen=True, eq=False)
class _Area:
    words: str
    holds: BoolArray


def _regions(comparison: Comparison) -> dict[str, BoolArray]:
    standard = comparison.cohort.standard
    lobe, side = np.array(lobes.lobe_of_each(standard)), np.array(lobes.side_of_each(standard))
    found = {name: lobe == name for name in lobes.LOBES}
    found["posterior"] = found["parietal"] | found["occipital"]
    found |= {name: side == name for name in lobes.SIDES}
    found |= {f"{s} {name}": found[s] & found[name] for s in lobes.SIDES for name in [*found][:6]}
    return {name: own for name, own in found.items() if own.any()}


def _of_nodes(regions: dict[str, BoolArray], nodes: IntArray) -> Iterator[_Area]:
    own = {"posterior": "at the back of the head", "left": "on the left", "right": "on the right"}
    for name, holds in regions.items():
        yield _Area(own.get(name, f"at {name} electrodes"), holds[nodes])
    for a, b in combinations([name for name in lobes.LOBES if name in regions], 2):
        yield _Area(f"at {a} and {b} electrodes", (regions[a] | regions[b])[nodes])


def _of_links(
    regions: dict[str, BoolArray], sources: IntArray, targets: IntArray, *, directed: bool
) -> Iterator[_Area]:
    starts, ends = ({name: own[at] for name, own in regions.items()} for at in (sources, targets))
    for name in regions:
        among = f"on the {name}" if name in lobes.SIDES else f"among {name} electrodes"
        yield _Area(among, starts[name] & ends[name])
    for a, b in (permutations if directed else combinations)(regions, 2):
        is_alike = (a in lobes.SIDES, " " in a) == (b in lobes.SIDES, " " in b)
        if is_alike and not (regions[a] & regions[b]).any():
            there, back = starts[a] & ends[b], starts[b] & ends[a]
            words = f"from {a} to {b}" if directed else f"between {a} and {b}"
            yield _Area(f"{words} electrodes", there if directed else there | back)
    for name in regions:
        if directed:
            yield _Area(f"out of {name} electrodes", starts[name])
            yield _Area(f"into {name} electrodes", ends[name])
        else:
            yield _Area(f"on links of {name} electrodes", starts[name] | ends[name])


def where(comparison: Comparison, rows: IntArray) -> str:
    """Empty if its rows have no place. Bands, times and frequencies are pooled."""
    dims = [dim for dim in ("node", "source", "target") if dim in comparison.dims]
    if not dims or comparison.is_by_place:
        return ""
    codes = [comparison.codes[comparison.dims.index(dim)] for dim in dims]
    shape = [len(comparison.values.labels[dim]) for dim in dims]
    cells = np.ravel_multi_index(codes, shape)
    places, first = np.unique(cells, return_index=True)
    passed, noun = np.isin(places, cells[rows]), naming.place_noun(comparison)
    if len(places) > _FEW and passed.mean() >= _MOST:
        every = f"at every {noun}" if passed.all() else f"at most {noun}s"
        return (
            every
            if noun != "electrode"
            else f"over {'all' if passed.all() else 'most'} of the head"
        )
    if passed.sum() <= _FEW + (noun == "region"):
        joint = "{} → {}" if comparison.quantity.measure.directed else "{}–{}"
        labels = comparison.table[dims].to_numpy()[first[passed]]
        return f"at {listing(joint.format(*own) if len(own) > 1 else own[0] for own in labels)}"
    found = "" if comparison.quantity.areas else _area(comparison, places, shape, passed)
    scattered = "" if comparison.quantity.areas or not _regions(comparison) else "scattered "
    return comparison.cohort.worded(found) or f"at {count(int(passed.sum()), scattered + noun)}"


def _area(comparison: Comparison, places: IntArray, shape: list[int], passed: BoolArray) -> str:
    """The area that best matches what passed, of those in which at least half did."""
    regions, at = _regions(comparison), np.unravel_index(places, shape)
    if len(at) == 1:
        areas = _of_nodes(regions, at[0])
    else:
        areas = _of_links(regions, *at, directed=comparison.quantity.measure.directed)
    best, words = 0.0, ""
    for area in areas:
        inside, size = int((area.holds & passed).sum()), int(area.holds.sum())
        share, filled = inside / passed.sum(), inside / max(size, 1)
        # A broad area must be well filled, or it would be named for its size alone.
        match = share * filled**2
        is_distinct = (
            filled >= 0.5
            and filled >= passed[~area.holds].sum() / max(len(passed) - size, 1) + 0.35
        )
        if is_distinct and share >= _NOTABLY and inside > 2 and match > best:
            best = match
            words = area.words if share == 1 else f"mainly {area.words}"
            words = words if share >= _MAINLY else f"{area.words} and elsewhere"
    return words
