"""Formats with a header, read by MNE."""

from pathlib import Path

import mne

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.source import Source, Stated


def read_with_mne(path: Path, stated: Stated) -> Source:
    raw = mne.io.read_raw(path, verbose="error")
    picks = mne.pick_types(raw.info, eeg=True, exclude=())
    if not len(picks):
        raise BrainSyncError("It holds no EEG signals. Leave it out.")
    sfreq = float(raw.info["sfreq"])
    marks = [
        (str(mark["description"]).lower(), mark["onset"] - raw.first_time, mark["duration"])
        for mark in raw.annotations
    ]
    return Source(
        ch_names=tuple(raw.ch_names[pick] for pick in picks),
        sfreq=sfreq,
        n_times=int(raw.n_times),
        read=lambda start, stop: raw.get_data(picks, start, stop, verbose="error") * 1e6,
        breaks=tuple(
            round(onset * sfreq)
            for text, onset, _ in marks
            if "boundary" in text or text.startswith("new segment")
        ),
        bad_spans=tuple(
            (float(onset), float(onset + length))
            for text, onset, length in marks
            if text.startswith("bad") and "boundary" not in text
        ),
        bad_channels=tuple(raw.info["bads"]),
    )
