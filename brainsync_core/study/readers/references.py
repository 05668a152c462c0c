"""What each channel was recorded against, and one reference for all where the file allows it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.study import channels
from brainsync_core.study.readers.source import Source, picked
from brainsync_core.wording import listing

_AVERAGE = ("AR", "AV", "AVG", "AVERAGE", "CAR")
_COMMON = ""
"""The amplifier's own reference, which a label leaves out or calls REF."""
Lead = tuple[str, str]
"""A site, and what it was recorded against."""


def _lead(label: str) -> Lead:
    name, against = channels.standard_name(label), channels.stated_reference(label)
    if channels.is_bipolar(name):
        site, against = name.split("-")
        return site, against
    if against.startswith("REF"):
        return name, _COMMON
    return name, "average" if against in _AVERAGE else against


def _ways_to(base: str, leads: list[Lead]) -> dict[str, FloatArray]:
    """For each point that leads join to `base`, the channels' weights that give it less `base`."""
    ways: dict[str, FloatArray] = {base: np.zeros(len(leads))}
    rows = np.eye(len(leads))
    for _ in range(3):  # as from one ear through the common reference to the other
        for (site, against), row in zip(leads, rows, strict=True):
            if against in ways:
                ways.setdefault(site, ways[against] + row)
            elif site in ways:
                ways[against] = ways[site] - row
    return ways


def under_standard_names(source: Source) -> Source:
    leads = [_lead(label) for label in source.ch_names]
    names = [channels.standard_name(label) for label in source.ch_names]
    scalp = [against for site, against in leads if site not in channels.REFERENCE_SITES]
    counts = Counter(scalp or [against for _, against in leads])
    base, n_pairs = counts.most_common(1)[0][0], sum(map(channels.is_bipolar, names))
    # Fp1-Cz, F3-Cz, … is a common reference; Fp1-F7, F7-T7, … is a bipolar montage.
    seconds = {name.split("-")[1] for name in names if channels.is_bipolar(name)}
    if 2 * n_pairs >= len(names) and (n_pairs <= 2 or len(seconds) > 1):
        return replace(source, ch_names=tuple(names))

    ways, sites = _ways_to(base, leads), [site for site, _ in leads]
    apart = [row for row, (_, against) in enumerate(leads) if against not in ways]
    strays = [
        row
        for row, (site, against) in enumerate(leads)
        if (channels.is_bipolar(names[row]) and against != base)
        or (row in apart and against != _COMMON and site in channels.REFERENCE_SITES)
    ]
    kept = [row for row in range(len(leads)) if row not in strays]
    notes, revisions = list(source.notes), list(source.revisions)
    if strays:
        labels = listing(source.ch_names[row] for row in strays)
        notes.append(f"Left out, as leads between two sites and not electrodes: {labels}.")

    read = source.read
    if moved := [row for row in kept if row not in apart and leads[row][1] != base]:
        mixing = np.eye(len(leads))
        mixing[moved] += [ways[leads[row][1]] for row in moved]
        read = _mixed(source, mixing, moved)
        others = listing(dict.fromkeys(leads[row][1] or "REF" for row in moved))
        notes.append(f"Channels recorded against {others} were brought to {base or 'REF'}.")
        revisions.append("one reference")
    named = sorted({base, *(leads[row][1] for row in apart if row in kept)} - {_COMMON})
    if len(named) > 1:
        notes.append(
            f"Its channels have different references ({listing(named)}), and it holds no lead "
            "between those. No re-referencing undoes that, so differences between the sides, and "
            "coherence, may come from the references. Export it against one."
        )
    whole = replace(
        source,
        ch_names=tuple(sites),
        read=read,
        reference=source.reference or "/".join(n for n in named if 4 * counts[n] >= len(scalp)),
        notes=tuple(notes),
        revisions=tuple(revisions),
        left_out=(*source.left_out, *(names[row] for row in strays)),
    )
    return picked(whole, kept) if strays else whole


def _mixed(
    source: Source, mixing: FloatArray, moved: list[int]
) -> Callable[[int, int], FloatArray]:
    def read(start: int, stop: int) -> FloatArray:
        data = source.read(start, stop)
        mixed = data.copy()
        for row in moved:  # one by one, so that a gap in one channel does not reach all
            used = np.flatnonzero(mixing[row])
            mixed[row] = mixing[row, used] @ data[used]
        return mixed

    return read
