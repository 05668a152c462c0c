"""Lab Streaming Layer's XDF: one EEG stream, with the file's marker streams as its events."""

from pathlib import Path
from typing import Any

import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.matrices import Matrix
from brainsync_core.study.readers.source import Stated, unit_named, which_data_set

_GAP = 0.5
"""Seconds between two samples' stamps that are no longer the network's jitter."""


def _field(table: Any, *names: str) -> Any:
    """XML as pyxdf gives it, with each level in a list; None where any is missing."""
    for name in names:
        table = (table.get(name) or [None])[0] if table else None
    return table


def read_xdf(path: Path, stated: Stated) -> Matrix:
    import pyxdf

    streams, _ = pyxdf.load_xdf(str(path), dejitter_timestamps=False, verbose=False)
    filled = [each for each in streams if len(each["time_stamps"])]
    regular = [
        each
        for each in filled
        if float(_field(each["info"], "nominal_srate") or 0) > 0
        and _field(each["info"], "channel_format") != "string"
    ]
    typed = [each for each in regular if str(_field(each["info"], "type")).lower() == "eeg"]
    named = {str(_field(each["info"], "name")): each for each in typed or regular}
    if len(named) < len(typed or regular):
        named = {f"stream {each['info']['stream_id']}": each for each in typed or regular}
    if not named:
        raise BrainSyncError("It holds no stream of samples. Leave it out.")
    eeg = named[which_data_set(list(named), stated)]
    info, stamps = eeg["info"], eeg["time_stamps"]
    sfreq = float(_field(info, "nominal_srate"))
    described = (_field(info, "desc", "channels") or {}).get("channel", [])
    labels = tuple(_field(each, "label") for each in described)
    units = [unit_named(_field(each, "unit") or "") for each in described]
    marks = [
        (str(values[0]), float(np.interp(stamp, stamps, np.arange(len(stamps)))) / sfreq, 0.0)
        for each in filled
        if not float(_field(each["info"], "nominal_srate") or 0)
        for values, stamp in zip(each["time_series"], each["time_stamps"], strict=True)
        if stamps[0] <= stamp <= stamps[-1]
    ]
    return Matrix(
        np.asarray(eeg["time_series"]).T,
        sfreq,
        labels if labels and all(labels) else None,
        next(filter(None, units), None),
        oriented=True,
        breaks=tuple((np.flatnonzero(np.abs(np.diff(stamps)) > _GAP) + 1).tolist()),
        marks=tuple(marks),
        revisions=(str(stated.variable),) if len(named) > 1 else (),
    )
