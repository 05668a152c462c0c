"""Plain matrices, which say nothing of their rate, channels or unit."""

from pathlib import Path

import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.source import MICROVOLTS, Source, Stated
from brainsync_core.wording import listing


def read_mat(path: Path, stated: Stated) -> Source:
    from scipy.io import loadmat

    matrices = {
        name: value
        for name, value in loadmat(path).items()
        if isinstance(value, np.ndarray)
        and value.dtype.kind in "iuf"
        and value.ndim == 2
        and min(value.shape) > 1
    }
    if len(matrices) != 1:
        raise BrainSyncError(
            f"It holds {listing(matrices) or 'no matrix'}; it must hold one matrix of samples."
        )
    (matrix,) = matrices.values()
    if not (stated.sfreq and stated.channel_names and stated.unit):
        missing = [key for key, value in vars(stated).items() if not value]
        raise BrainSyncError(f"It needs {listing(missing)} under [recordings] in the study file.")
    if len(stated.channel_names) not in matrix.shape:
        raise BrainSyncError(
            f"Its matrix is {matrix.shape[0]} × {matrix.shape[1]}, but channel_names lists "
            f"{len(stated.channel_names)} channels. Correct the list, or leave this file out."
        )
    data = matrix if len(matrix) == len(stated.channel_names) else matrix.T
    scale = MICROVOLTS[stated.unit]
    return Source(
        stated.channel_names,
        stated.sfreq,
        data.shape[1],
        lambda start, stop: data[:, start:stop].astype(float) * scale,
        arbitrary=stated.unit == "arbitrary",
    )
