"""ANT's and MEF's readers are written in C, and a bad file can crash them. So they run apart."""

import subprocess
import sys
import tempfile
from functools import lru_cache
from pathlib import Path
from statistics import mode
from typing import Any

import mne
import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.source import MAX_WHOLE_BYTES, MICROVOLTS, unit_named

_TOO_LARGE = 3


def read_raw(path: Path) -> Any:
    return _converted(path.absolute(), path.stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _converted(path: Path, changed: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy_raw.fif")
        command = [sys.executable, "-m", __name__, str(path), str(copy)]
        status = subprocess.run(command, capture_output=True, check=False).returncode
        if status == _TOO_LARGE:
            raise BrainSyncError(
                f"Its samples take over {MAX_WHOLE_BYTES / 1e9:g} GB, the limit for its format. "
                "Export a shorter part of it."
            )
        if status:
            raise ValueError("its reader failed")
        return mne.io.read_raw_fif(copy, preload=True, verbose="error")


def _require_room(n_channels: int, n_times: int) -> None:
    if 8 * n_channels * n_times > MAX_WHOLE_BYTES:
        sys.exit(_TOO_LARGE)


def _ant(path: str) -> Any:
    """Not through MNE, which asks for the birth date, and crashes on a file that has none."""
    from antio import parser, read_cnt

    file = read_cnt(path)
    sfreq = file.get_sample_frequency()
    _require_room(file.get_channel_count(), file.get_sample_count())
    names, units, references, *_ = parser.read_info(file, encoding="latin-1")
    # A bipolar input has a reference of its own.
    kinds = ["eeg" if each == mode(references) else "misc" for each in references]
    volts = np.array([1e-6 * MICROVOLTS[unit_named(unit) or "uV"] for unit in units])
    raw = mne.io.RawArray(
        parser.read_data(file) * volts[:, None], mne.create_info(names, sfreq, kinds)
    )
    onsets, lengths, texts, _, unplugged = parser.read_triggers(file)
    for onset, length, text in zip(onsets, lengths, texts, strict=True):
        raw.annotations.append(
            onset / sfreq, length / sfreq, "BAD_impedance" if text == "impedance" else text
        )
    for start, stop in zip(unplugged["start"], unplugged["stop"], strict=False):
        raw.annotations.append(start / sfreq, (stop - start) / sfreq, "BAD_disconnection")
    return raw


def _convert(path: str, copy: str) -> None:
    raw = _ant(path) if path.lower().endswith(".cnt") else mne.io.read_raw(path)
    _require_room(len(raw.ch_names), raw.n_times)
    raw.info["subject_info"] = raw.info["device_info"] = None
    raw.save(copy, fmt="double")


if __name__ == "__main__":
    _convert(*sys.argv[1:])
