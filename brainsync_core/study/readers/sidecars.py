"""Apply what BIDS says beside a recording to what its own file says."""

from dataclasses import replace

import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels
from brainsync_core.study.readers.annotations import with_annotations
from brainsync_core.study.readers.source import MICROVOLTS, Sidecar, Source, picked
from brainsync_core.wording import count, listing

_PLAUSIBLE = (0.3, 1000.0)
"""The spread of unfiltered EEG in µV, where the header and channels.tsv disagree on its unit."""


def applied(source: Source, sidecar: Sidecar) -> Source:
    """`source` still has its file's own labels."""
    others = set(map(channels.standard_name, sidecar.not_eeg))
    names = list(map(channels.standard_name, source.ch_names))
    if typed := [name for name in names if name in others]:
        if len(typed) == len(names):
            raise BrainSyncError("Its channels.tsv gives no channel the type EEG. Leave it out.")
        source = picked(source, [row for row, name in enumerate(names) if name not in others])
        source = replace(source, left_out=tuple(typed))
        if sites := [name for name in typed if channels.is_standard(name)]:
            source = _noted(
                source, f"Left out, as channels.tsv types them not EEG: {listing(sites)}."
            )

    marked = with_annotations(_in_its_units(source, dict(sidecar.units)), sidecar.marks)
    if n_new := len(marked.bad_spans + marked.breaks) - len(source.bad_spans + source.breaks):
        spans = count(n_new, "bad span or boundary", "bad spans or boundaries")
        marked = _noted(marked, f"Its events.tsv marks {spans}.")
    return replace(
        marked,
        mains=sidecar.mains,
        bad_channels=(*source.bad_channels, *sidecar.bad_channels),
        positions=dict(sidecar.positions) or source.positions,
    )


def _noted(source: Source, note: str) -> Source:
    return replace(source, notes=(*source.notes, note))


def _in_its_units(source: Source, listed: dict[str, str]) -> Source:
    """A header with no unit takes the table's. Where both have one, the amplitude decides."""
    if not source.units:
        return source
    own = {label: source.units[label] for label in source.ch_names}
    wanted = {label: listed.get(label, unit) for label, unit in own.items()}
    factors = np.array(
        [MICROVOLTS[wanted[n] or "uV"] / MICROVOLTS[own[n] or "uV"] for n in source.ch_names]
    )
    contested = [n for n in own if own[n] not in (None, "arbitrary") and own[n] != wanted[n]]
    rows = np.isin(source.ch_names, contested) & (factors != 1)
    if rows.any():
        start = source.read(0, min(source.n_times, round(10 * source.sfreq)))[rows]
        spread = float(np.median(np.nan_to_num(start).std(axis=1)))
        low, high = _PLAUSIBLE
        table_wins = not low < spread < high and low < spread * np.median(factors[rows]) < high
        source = _noted(
            source,
            f"It is in {own[contested[0]]} by its format, and in {wanted[contested[0]]} by "
            f"channels.tsv. Its amplitude fits the {'second' if table_wins else 'first'}, which is "
            "used.",
        )
        if not table_wins:
            factors[rows] = 1
    if unsaid := [label for label, unit in wanted.items() if not unit]:
        source = _noted(
            source, f"It gives no unit for {listing(unsaid, most=3)}. Set recordings.unit."
        )
    is_arbitrary = 2 * sum(unit in (None, "arbitrary") for unit in wanted.values()) > len(wanted)
    if (factors == 1).all():
        return replace(source, arbitrary=is_arbitrary)
    read = source.read
    return replace(
        source,
        read=lambda start, stop: read(start, stop) * factors[:, None],
        arbitrary=is_arbitrary,
        revisions=(*source.revisions, f"scaled by {factors.tolist()}"),
    )
