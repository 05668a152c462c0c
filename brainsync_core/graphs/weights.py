"""What can be a graph's weights, and arithmetic that an empty graph survives."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError


def checked(weights: FloatArray) -> FloatArray:
    """In double precision and one memory order, so that sums repeat; without self-links."""
    networks = np.array(weights, float, order="C")
    networks[..., np.eye(networks.shape[-1], dtype=bool)] = 0
    if not np.isfinite(networks).all():
        raise BrainSyncError("A network has a link with no value. Leave that recording out.")
    if (networks < 0).any():
        raise BrainSyncError(
            "A network has a link below zero, and graph measures need weights of zero or more. "
            "Choose a measure without a sign."
        )
    return networks


def ratio(top: FloatArray, bottom: FloatArray, otherwise: float = 0.0) -> FloatArray:
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise)
    return np.divide(top, bottom, out=out, where=bottom > 0)
