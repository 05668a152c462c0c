"""Choose a file's reader, and reduce what it reads to EEG channels under standard names."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels
from brainsync_core.study.readers.matrices import read_mat
from brainsync_core.study.readers.source import Source, Stated
from brainsync_core.study.readers.through_mne import read_with_mne

READERS: dict[str, Callable[[Path, Stated], Source]] = {
    **dict.fromkeys((".edf", ".bdf", ".vhdr", ".set", ".fif"), read_with_mne),
    ".mat": read_mat,
}
_COMPANIONS = {".vhdr": (".eeg", ".vmrk"), ".set": (".fdt",)}


def parts_of(path: Path) -> list[Path]:
    """Every file that the recording's content depends on."""
    return [path, *(path.with_suffix(end) for end in _COMPANIONS.get(path.suffix.lower(), ()))]


def open_source(path: Path, stated: Stated) -> Source:
    """Errors speak of "it": the caller names the file."""
    reader = READERS.get(path.suffix.lower())
    if reader is None:
        raise BrainSyncError(f"Its type is not one that BrainSync reads: {', '.join(READERS)}.")
    try:
        return _eeg_only(reader(path, stated))
    except BrainSyncError:
        raise
    except Exception as error:  # third-party readers raise anything on a damaged file
        cause = re.sub(r"\s+", " ", str(error))[:200] or type(error).__name__
        raise BrainSyncError(
            f"It could not be read ({cause}). Export it again, or leave it out."
        ) from error


def _eeg_only(source: Source) -> Source:
    names = [channels.standard_name(label) for label in source.ch_names]
    picks = [
        index
        for index, name in enumerate(names)
        if not channels.is_not_eeg(name) and names.index(name) == index
    ]
    if not picks:
        raise BrainSyncError("It holds no EEG channels. Leave it out.")

    def read(start: int, stop: int) -> FloatArray:
        return source.read(start, stop)[picks]

    return replace(
        source,
        ch_names=tuple(names[pick] for pick in picks),
        read=read,
        bad_channels=tuple(map(channels.standard_name, source.bad_channels)),
    )
