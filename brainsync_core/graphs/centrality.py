"""Centralities that use every weight. Weights have shape (n_networks, source, target)."""

import numpy as np

from brainsync_core.arrays import FloatArray


def total(weights: FloatArray, *, directed: bool) -> FloatArray:
    return weights.sum(axis=1) + weights.sum(axis=2) if directed else weights.sum(axis=1)


def _leading(matrices: FloatArray) -> FloatArray:
    """Where power iteration from equal scores ends, found by repeated squaring.

    Unlike an eigensolver, this gives one answer for a network in several pieces.
    """
    scale = matrices.sum(axis=-1).max(axis=-1)[:, None, None]
    matrices = matrices / np.where(scale > 0, scale, 1)
    # With no cycle, the iteration ends where the longest paths do, and squaring would underflow.
    ends = np.ones((*matrices.shape[:-1], 1))
    for _ in range(matrices.shape[-1]):
        further = matrices @ ends
        largest = further.max(axis=1, keepdims=True)
        np.divide(further, largest, out=ends, where=largest > 0)
    cyclic = largest > 0
    # Adding the identity stops a bipartite or cyclic network from oscillating.
    power = matrices * cyclic + np.eye(matrices.shape[-1])
    for _ in range(30):
        power = power @ power
        power /= power.max(axis=(1, 2), keepdims=True)
        power[power < 1e-100] = 0  # subnormal numbers are slow
    scores = np.where(cyclic[:, 0], power.sum(axis=-1), ends[..., 0])
    return np.where(scores > 1e-12, scores, 0) * (scale[:, 0] > 0)


def _scaled(scores: FloatArray, order: int) -> FloatArray:
    norm = np.linalg.norm(scores, order, axis=-1, keepdims=True)
    return scores / np.where(norm > 0, norm, 1)


def eigenvector(weights: FloatArray) -> FloatArray:
    """Of unit length; in a directed network a node scores by the links that reach it."""
    return _scaled(_leading(weights.mT), 2)


def hubness(weights: FloatArray) -> FloatArray:
    """Kleinberg's HITS hub score, summing to one."""
    return _scaled(_leading(weights @ weights.mT), 1)


def authority(weights: FloatArray) -> FloatArray:
    return hubness(weights.mT)
