"""One autoregressive model of all channels, and the direct flow that it implies."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals.autoregression import (
    SINGULAR,
    Lagged,
    Order,
    chosen_order,
    factorise,
    lags_of,
    noise_by_order,
    require_samples,
    response,
    singular_model,
)

_CLEAR_DRIVER = 3


@dataclass(frozen=True)
class Network:
    """One model of all channels.

    A reference, an interpolated channel or a removed component makes some channels sums of others,
    so many sets of weights predict equally well. This is the set that leans least on channels other
    than the target and its clear drivers. Under the average reference a source's weight is then its
    excess over the mean weight of the rest, and no channel has to be dropped.
    """

    weights: FloatArray
    """Shape (target, source, lag)."""
    variance: FloatArray
    """Of each channel's residual."""
    contrasts: FloatArray
    """The direction that each weight reads in the channels' span: shape (target, source, rank)."""
    factor: FloatArray
    """Cholesky factor of the past's covariance in that span."""

    @classmethod
    def of(cls, data: FloatArray, order: Order, good: BoolArray | None = None) -> "Network":
        good = np.ones(data.shape[1], bool) if good is None else good
        require_samples(int(good.sum()), 2 * lags_of(order) + 1, lags_of(order))
        power, axes = np.linalg.eigh(np.cov(data[:, good]))
        basis = axes[:, power > 1e-10 * power[-1]]
        n, rank = basis.shape
        if rank < min(n, 3):
            raise BrainSyncError(
                f"The {n} channels hold only {rank} independent signal(s), too few to tell one "
                "source from another. Use more channels, or another reference."
            )
        lagged = Lagged.of(basis.T @ data, order, good, together=rank)
        factors, singular = factorise(lagged.among(np.arange(rank)[None]))
        if singular[0]:
            raise singular_model()
        noise = noise_by_order(factors, rank)
        lags = int(chosen_order(noise, lagged)[0])
        factor = factors[0, : lags * rank, : lags * rank]
        solved = linalg.solve_triangular(
            factor, factors[0, -rank:, : lags * rank].T, lower=True, trans="T"
        )
        basis[np.sum(basis**2, axis=1) < SINGULAR] = 0  # flat channels
        spanned = (basis @ solved.reshape(lags, rank, rank).mT).transpose(1, 2, 0)
        contrasts = np.array([_contrasts(basis, t, spanned[t]) for t in range(n)])
        variance = np.diag(basis @ noise[0, lags - 1] @ basis.T)
        return cls(contrasts @ spanned, variance, contrasts, factor)

    @property
    def known(self) -> BoolArray:
        """Shape (source, target). A flat channel, or the target's copy, has no weight to read."""
        return (np.sum(self.contrasts**2, axis=-1).T > SINGULAR) & (self.variance > 0)

    def granger(self) -> FloatArray:
        """Conditional on all other channels. Wald's identity spares a second fit for each link."""
        (n, _, rank), lags = self.contrasts.shape, self.weights.shape[-1]
        inverse = linalg.lapack.dpotri(self.factor, lower=True)[0]
        inverse += np.tril(inverse, -1).T
        blocks = inverse.reshape(lags, rank, lags, rank).transpose(1, 3, 0, 2).reshape(rank**2, -1)
        result = np.full((n, n), np.nan)
        for source, known in enumerate(self.known):
            c, weights = self.contrasts[known, source], self.weights[known, source, :, None]
            spread = (c[:, :, None] * c[:, None]).reshape(-1, rank**2) @ blocks
            gain = weights.mT @ np.linalg.solve(spread.reshape(-1, lags, lags), weights)
            result[source, known] = np.log1p(gain[:, 0, 0] / self.variance[known])
        np.fill_diagonal(result, 0)
        return result

    def gpdc(self, cycles: FloatArray) -> FloatArray:
        """Not squared. Shape (n_frequencies, source, target), with each source's own share."""
        scale = np.sqrt(np.where(self.variance > 0, self.variance, np.inf))
        size = np.abs(response(self.weights, cycles)).T / scale
        shares = size / np.maximum(linalg.norm(size, axis=-1, keepdims=True), 1e-300)
        return np.where(self.known, shares, np.nan)


def _contrasts(basis: FloatArray, target: int, spanned: FloatArray) -> FloatArray:
    """Turns one target's weights in the span, shape (rank, lag), into weights of channels."""

    def sparing(free: list[int]) -> FloatArray:
        duals = np.linalg.pinv(basis[free].T, SINGULAR)
        result = basis - basis @ basis[free].T @ duals
        result[free] = duals
        return result

    # A strong driver left among the rest would lend every other source a part of its weight.
    sizes = linalg.norm(sparing([target]) @ spanned, axis=1)
    sizes[target] = 0
    strongest = np.argsort(-sizes)[: basis.shape[1] // 4]
    return sparing([target, *strongest[sizes[strongest] > _CLEAR_DRIVER * np.median(sizes)]])
