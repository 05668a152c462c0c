"""All that BrainSync uses of MNE beyond what it documents."""

from pathlib import Path

import mne
import numpy as np
from mne._fiff.open import _get_next_fname, fiff_open

from brainsync_core.arrays import FloatArray


def edf_factors(raw: mne.io.BaseRaw) -> FloatArray:
    """What MNE multiplied each channel of an EDF or BDF file by, to get volts."""
    return np.asarray(raw._raw_extras[0]["units"], float)


def next_part(path: Path) -> Path | None:
    """The part of a split FIF recording that this one names, without opening that part."""
    file, tree, _ = fiff_open(path, verbose="error")
    with file:
        found: Path | None = _get_next_fname(file, path, tree)
    return found
