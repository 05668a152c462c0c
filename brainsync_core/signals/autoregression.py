"""Autoregressive models of plain arrays, and the directed flow that they imply.

Every model is fitted by least squares with a constant, from one lagged covariance of all
channels. Matrices of links are indexed (source, target); a link with no sound model is NaN.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from brainsync_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, by_rows
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import stability
from brainsync_core.signals.signal import Signal

Order: TypeAlias = int | str
"""A number of lags, "aic" or "bic"."""
MOST_LAGS = 30
"""The highest order that AIC or BIC may choose."""
_SAMPLES_PER_WEIGHT = 3
_RIDGE = 1e-12  # lets a batch be factorised although some of its members are singular
SINGULAR = 1e-9
_BATCH = 400_000
_WHITENESS_BINS = 48
_TILE, _BLOCKS = 6, 144


def resampled(signal: Signal, rate: float) -> tuple[FloatArray, BoolArray]:
    """The data at `rate`, and which of its samples owe nothing to a bad one."""
    ratio = Fraction(rate / signal.sfreq).limit_denominator(1000)
    if ratio == 1:
        return signal.data.astype(float), signal.clearance > 0
    clean = signal.clearance > 0

    def slower(rows: FloatArray) -> FloatArray:
        rows = (rows - (rows @ clean / max(clean.sum(), 1))[:, None]).astype(float, copy=False)
        return scipy.signal.resample_poly(rows, ratio.numerator, ratio.denominator, axis=1)

    data = by_rows(slower, signal.data)
    nearest = np.rint(np.arange(data.shape[1]) / float(ratio)).astype(int)
    # The resampling filter reaches ten samples to either side.
    return data, signal.clearance.take(nearest, mode="clip") > 11 / rate


def lags_of(order: Order) -> int:
    return MOST_LAGS if isinstance(order, str) else order


def predictable(good: BoolArray, lags: int) -> BoolArray:
    """The good samples whose whole past is good, so that no model reaches across a gap."""
    index = np.arange(len(good))
    return index - np.maximum.accumulate(np.where(good, -1, index)) > lags


def segments(usable: BoolArray, most: int) -> IntArray:
    """Times, in rows of one length: `most`, or less where that would waste short stretches."""
    runs = np.flatnonzero(np.diff(np.r_[False, usable, False])).reshape(-1, 2)
    lengths = np.diff(runs).ravel()
    n = min(most, int(np.median(np.repeat(lengths, lengths))))
    return np.add.outer(
        [at for start, stop in runs for at in range(start, stop - n + 1, n)], np.arange(n)
    )


def require_samples(count: int, weights: int, lags: int) -> None:
    if count < _SAMPLES_PER_WEIGHT * weights:
        raise BrainSyncError(
            f"Too few clean samples for an autoregressive model of order {lags}: it has {weights} "
            f"weights a channel and needs {_SAMPLES_PER_WEIGHT * weights} samples, but there are "
            f"{count}. Set granger.order to a lower number, lengthen signals.duration or, for a "
            "model of all channels, use fewer channels."
        )


def _lagged_products(data: FloatArray, used: BoolArray, lags: int) -> FloatArray:
    """Σ data[a, t] · data[b, t − k] over the used t, shape (k, a, b), with a last a that is all 1.

    The spectra of short blocks give every lag at once.
    """
    size = 2 ** int(np.ceil(np.log2(3 * lags + 1)))
    step, spectra = size - lags, np.zeros((size // 2 + 1, len(data) + 1, len(data)), complex)
    for start in range(lags, data.shape[1], _BLOCKS * step):
        stop = min(start + _BLOCKS * step, data.shape[1])
        spare = (0, 0), (0, (start - stop) % step)
        present = np.vstack([data[:, start:stop] * used[start:stop], used[start:stop]])
        now = np.pad(present, spare).reshape(len(present), -1, step)
        past = sliding_window_view(np.pad(data[:, start - lags : stop], spare), size, 1)[:, ::step]
        left, right = (fft.rfft(each, size).transpose(2, 0, 1).copy() for each in (now, past))
        spectra += left.conj() @ right.mT
    return fft.irfft(spectra, size, axis=0)[lags::-1]


@dataclass(frozen=True)
class Lagged:
    covariance: FloatArray
    """Shape (n_channels, n_channels, lags + 1, lags + 1)."""
    count: int
    order: Order

    @classmethod
    def of(
        cls, data: FloatArray, order: Order, good: BoolArray | None = None, together: int = 2
    ) -> "Lagged":
        """`together` is how many channels one model will hold."""
        (n, n_times), lags = data.shape, lags_of(order)
        good = np.ones(n_times, bool) if good is None else good
        used = predictable(good, lags)
        count = int(used.sum())
        require_samples(count, together * lags + 1, lags)
        data = data - data.mean(axis=1, keepdims=True, where=good)
        data[:, ~good] = 0
        first = _lagged_products(data, used, lags) / count
        means = first[:, -1]
        first = first[:, :-1] - means[0, :, None] * means[:, None]
        sums = np.empty((n, lags + 1, lags + 1, n))
        sums[:, 0], sums[:, :, 0] = first.transpose(1, 0, 2), first.transpose(2, 0, 1)
        # One lag further back, a sum differs only by its mean, and each stretch's two ends.
        steps = np.diff(used.astype(float), append=0)
        ends = np.flatnonzero(steps)
        edge = data[:, ends - np.arange(lags)[:, None]].transpose(1, 0, 2)
        edge, signs = np.dstack([edge, means[:-1], means[1:]]), np.r_[steps[ends] / count, 1, -1]
        for k in range(lags):
            change = (edge[k] * signs) @ edge.reshape(lags * n, -1).T
            np.add(sums[:, k, :-1], change.reshape(n, lags, n), out=sums[:, k + 1, 1:])
        return cls(sums.transpose(0, 3, 1, 2), count, order)

    def backwards(self) -> "Lagged":
        """Of the time-reversed signal."""
        return replace(self, covariance=self.covariance[..., ::-1, ::-1])

    @cached_property
    def _own(self) -> FloatArray:
        return np.roll(np.einsum("iikm->ikm", self.covariance), -1, axis=(1, 2))

    def among(self, sets: IntArray) -> FloatArray:
        """For each row of channels, the covariance of lag 1, lag 2, … and last the present."""
        (n_sets, size), span = sets.shape, self.covariance.shape[-1]
        blocks = np.empty((n_sets, span, size, span, size))
        for one in range(size):
            blocks[:, :, one, :, one] = self._own[sets[:, one]]
            for other in range(one + 1, size):
                between = np.roll(self.covariance[sets[:, one], sets[:, other]], -1, axis=(1, 2))
                blocks[:, :, one, :, other], blocks[:, :, other, :, one] = between, between.mT
        return blocks.reshape(n_sets, span * size, span * size)


def factorise(covariances: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Cholesky factors of a batch, which is overwritten, and which members are singular."""
    diagonal = np.einsum("...ii->...i", covariances)
    flat = diagonal <= 0
    diagonal[...] = np.where(flat, 1, diagonal * (1 + _RIDGE))
    factors = np.linalg.cholesky(covariances)
    lost = np.einsum("...ii->...i", factors) ** 2 < SINGULAR * diagonal
    return factors, np.any(flat | lost, axis=-1)


def noise_by_order(factors: FloatArray, size: int) -> FloatArray:
    """Residual covariance at orders 1, 2, …: shape (n_models, lags, size, size)."""
    rows = factors[:, -size:].reshape(len(factors), size, -1, size).transpose(0, 2, 1, 3)
    return np.cumsum((rows @ rows.mT)[:, :0:-1], axis=1)[:, ::-1]


def chosen_order(noise: FloatArray, lagged: Lagged) -> IntArray:
    n_models, lags, size, _ = noise.shape
    if not isinstance(lagged.order, str):
        return np.full(n_models, lags)
    price = 2 if lagged.order == "aic" else np.log(lagged.count)
    penalty = price * size**2 * np.arange(1, lags + 1) / lagged.count
    return np.argmin(np.linalg.slogdet(noise)[1] + penalty, axis=1) + 1


def response(weights: FloatArray, cycles: FloatArray) -> ComplexArray:
    """A(z) on the unit circle; `cycles` are frequencies in cycles a sample."""
    terms = stability.polynomial(weights)
    angles = -2 * np.pi * np.outer(np.arange(terms.shape[-1]), cycles)
    flat = terms.reshape(-1, terms.shape[-1]) @ np.exp(1j * angles).view(float)
    return flat.view(complex).reshape(*terms.shape[:-1], -1)


@dataclass(frozen=True)
class Pairs:
    """A model of every two channels."""

    n: int
    channels: IntArray
    """Shape (n_pairs, 2)."""
    orders: IntArray
    weights: FloatArray
    """Shape (n_pairs, target, source, lag)."""
    noise: FloatArray
    """Residual covariance, shape (n_pairs, 2, 2)."""
    alone: FloatArray
    """Each member's residual variance from its own past, shape (n_pairs, 2)."""
    singular: BoolArray

    @classmethod
    def of(cls, lagged: Lagged) -> "Pairs":
        n, _, span, _ = lagged.covariance.shape
        channels = np.transpose(np.triu_indices(n, 1))
        batches = np.array_split(channels, 4 * len(channels) * span**2 // _BATCH + 1)
        fits = zip(*(cls._fit(lagged, batch) for batch in batches), strict=True)
        orders, weights, noise, singular = map(np.concatenate, fits)
        own = noise_by_order(factorise(lagged.among(np.arange(n)[:, None]))[0], 1)
        alone = own[channels, orders[:, None] - 1, 0, 0]
        return cls(n, channels, orders, weights, noise, alone, singular)

    @staticmethod
    def _fit(lagged: Lagged, pairs: IntArray) -> tuple[np.ndarray, ...]:
        factors, singular = factorise(lagged.among(pairs))
        past = factors.shape[-1] - 2
        if isinstance(lagged.order, str):
            each = noise_by_order(factors, 2)
            orders = chosen_order(each, lagged)
            noise = each[np.arange(len(pairs)), orders - 1]
        else:
            orders = np.full(len(pairs), lagged.order)
            noise = factors[:, -2:, -2:] @ factors[:, -2:, -2:].mT
        weights = factors[:, -2:, :past] * (np.arange(past) < 2 * orders[:, None, None])
        for k in reversed(range(past)):  # NumPy has no batched triangular solver
            weights[..., k] -= np.vecdot(weights[..., k + 1 :], factors[:, None, k + 1 : past, k])
            weights[..., k] /= factors[:, k, k, None]
        return orders, weights.reshape(len(pairs), 2, -1, 2).mT, noise, singular

    def _matrix(self, into: FloatArray, missing: BoolArray) -> FloatArray:
        """From values (…, n_pairs, member that is the target)."""
        into = np.where(missing[:, None], np.nan, into)
        result = np.zeros((*into.shape[:-2], self.n, self.n))
        first, second = self.channels.T
        result[..., second, first], result[..., first, second] = into[..., 0], into[..., 1]
        return result

    @cached_property
    def unsound(self) -> BoolArray:
        return self.singular | ~stability.are_stable(stability.determinants(self.weights))

    @property
    def _gain(self) -> FloatArray:
        return np.log(np.maximum(self.alone / np.einsum("pii->pi", self.noise), 1))

    def granger(self) -> FloatArray:
        return self._matrix(self._gain, self.unsound)

    def prediction_gain(self) -> FloatArray:
        """Granger causality for short trials, in which a signal may grow without being unsound."""
        return self._matrix(self._gain, self.singular)

    def spectrum(self, cycles: FloatArray, *, may_grow: bool = False) -> FloatArray:
        """Geweke's decomposition, shape (n_frequencies, source, target)."""
        a, into = response(self.weights, cycles), []
        for target, source in ((0, 1), (1, 0)):
            own, shared = self.noise[:, target, target, None], self.noise[:, 0, 1, None]
            private = self.noise[:, source, source, None] - shared**2 / own
            # The transfer function is adj A / det A, and the determinant cancels.
            cross = a[:, target, source]
            intrinsic = own * np.abs(a[:, source, source] - shared / own * cross) ** 2
            into.append(np.log1p(private * np.abs(cross) ** 2 / intrinsic).T)
        return self._matrix(np.stack(into, axis=-1), self.singular if may_grow else self.unsound)

    def _both_ways(self, values: FloatArray) -> FloatArray:
        result = self._matrix(np.transpose([values, values]), self.singular)
        np.fill_diagonal(result, np.nan)
        return result

    def roots(self) -> FloatArray:
        return self._both_ways(stability.largest_roots(stability.determinants(self.weights)))

    def _residuals(self, data: FloatArray, pairs: IntArray) -> FloatArray:
        """Of the numbered pairs, shape (n_pairs, 2, n_times). `data` starts with a whole past."""
        filters, channels = (
            stability.polynomial(self.weights[pairs])[..., ::-1],
            self.channels[pairs],
        )
        span = filters.shape[-1]
        residuals = np.zeros((len(pairs), 2, data.shape[1] - span + 1))
        for channel in np.unique(channels):
            rows, member = np.nonzero(channels == channel)
            past = sliding_window_view(data[channel], residuals.shape[-1]).copy()
            parts = filters[rows, :, member].reshape(-1, span) @ past
            for row, part in zip(rows, parts.reshape(len(rows), 2, -1), strict=True):
                residuals[row] += part
        return residuals

    def whiteness(
        self, data: FloatArray, good: BoolArray, cycles: tuple[float, float]
    ) -> FloatArray:
        """The flatness of the residuals' spectrum between two frequencies, at most 1.

        It is about the share of their variance that no longer model could predict. A test of
        residual correlations would reject every filtered signal, for the filter's empty edges.
        """
        used = predictable(good, self.weights.shape[-1])
        length = fft.next_fast_len(len(used), real=True)
        freqs = fft.rfftfreq(length)
        first, last = np.sum(freqs <= cycles[0]), np.sum(freqs < cycles[1])
        n_bins = int(np.clip(used.sum() // 100, 2, _WHITENESS_BINS))
        width = max(last - first, 0) // n_bins
        # Chance alone roughens a spectrum that averages so few independent values.
        bias = (1 - 1 / n_bins) * length / (max(width, 1) * used.sum())
        data = np.pad(np.where(good, data, 0), ((0, 0), (self.weights.shape[-1], 0)))
        shares, mask = np.full(len(self.channels), np.nan), used.astype(float)
        # Pairs that share a few channels are filtered together.
        tiles = self.channels // _TILE @ [self.n, 1]
        for tile in np.unique(tiles[~self.singular]):
            pairs = np.flatnonzero((tiles == tile) & ~self.singular)
            left = self._residuals(data, pairs)
            left -= (left @ mask / used.sum())[..., None]
            left *= mask
            binned = fft.rfft(left, length)[..., first : first + n_bins * width]
            binned = binned.reshape(len(pairs), 2, n_bins, width).swapaxes(1, 2)
            cross = np.vecdot(binned[:, :, :, None], binned[:, :, None])
            gap = np.linalg.slogdet(cross)[1].mean(1) - np.linalg.slogdet(cross.mean(1).real)[1]
            shares[pairs] = np.exp(np.minimum(gap / 2 + bias, 0))
        return self._both_ways(shares)


def singular_model() -> BrainSyncError:
    return BrainSyncError(
        "The autoregressive model is singular: channels are flat or copies of each other (as two "
        "are under their average reference), or were filtered to a narrow band. Mark such channels "
        "as bad, change signals.reference, or lower granger.order."
    )


def unstable_model() -> BrainSyncError:
    return BrainSyncError(
        "The autoregressive model is unstable: the signal grows or drifts, or is too short for the "
        "order. Mark artefacts as bad seconds, lengthen signals.duration, or lower granger.order."
    )
