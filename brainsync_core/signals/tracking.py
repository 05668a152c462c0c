"""Dynamical Bayesian inference in windows, each the next one's prior (Ticcinelli 2018, §3.3.3)."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.signals import inference, phases

PROPAGATION = 0.2
_ITERATIONS = 3
_FREE = 1e6
"""A variance in (rad/s)² that leaves a coefficient to the data alone."""


def runs(kept: BoolArray) -> list[slice]:
    """Each unbroken stretch of kept samples."""
    edges = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)
    return [slice(int(start), int(stop)) for start, stop in edges]


def windows(kept: BoolArray, length: int) -> list[slice]:
    """Windows within the runs. They do not overlap, or a prior would count samples twice."""
    return [
        slice(start, start + length)
        for run in runs(kept)
        for start in range(run.start, run.stop - length + 1, length)
    ]


def track(
    points: inference.Midpoints, spans: Sequence[slice], propagation: float = PROPAGATION
) -> FloatArray:
    """hₖ of the first source and target, shape (n_windows, n_terms); NaN where phases are locked.

    Between windows each coefficient diffuses by `propagation` times the norm of all the coupling
    terms. A window that does not adjoin an inferred one starts from a flat prior.
    """
    angles = np.vstack([points.drivers[0], points.targets[:1]])
    k = inference.terms(len(angles))
    constant = np.arange(len(k)) == len(k) // 2
    fits = np.full((len(spans), len(k)), np.nan)
    end, prior = None, (np.zeros(len(k)), np.zeros((len(k), len(k))))
    flat = prior
    for index, span in enumerate(spans):
        known = prior if span.start == end else flat
        found = _posterior(angles[:, span], points.velocity[0, span], points.step, *known)
        if found is not None:
            fits[index], covariance = found
            reach = propagation**2 * np.sum(fits[index, ~constant] ** 2)
            diffused = covariance + np.diag(np.where(constant, _FREE, reach))
            end, prior = span.stop, (fits[index], np.linalg.inv(diffused))
    return fits


def _posterior(
    angles: FloatArray, velocity: FloatArray, step: float, mean: FloatArray, precision: FloatArray
) -> tuple[FloatArray, FloatArray] | None:
    """The coefficients and their covariance (eq. 3.32), unless the window is singular."""
    k = inference.terms(len(angles))
    waves = phases.turn(k[: len(k) // 2 + 1] @ angles)  # those of −k are the conjugates
    basis = np.vstack([waves.real + waves.imag, (waves.real - waves.imag)[-2::-1]]).astype(float)
    normal = basis @ basis.T
    # Judged on the window's own data: a prior would hide that it says nothing.
    factor, failed = linalg.lapack.dpotrf(normal / len(velocity))
    if failed or factor.diagonal().min() ** 2 <= inference.MIN_PIVOT:
        return None
    pull, slope = basis @ velocity, k[:, -1] * basis.sum(axis=1)[::-1]
    fit = linalg.cho_solve((factor, False), pull / len(velocity))
    for _ in range(_ITERATIONS):
        noise = max(step * np.mean((velocity - fit @ basis) ** 2), 1e-12)
        factored = linalg.cho_factor(precision + step / noise * normal)
        fit = linalg.cho_solve(factored, precision @ mean + step * (pull / noise - slope / 2))
    return fit, linalg.cho_solve(factored, np.eye(len(k)))
