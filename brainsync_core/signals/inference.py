"""Dynamical Bayesian inference of phase coupling, for all links at once (Ticcinelli §3.3.3).

The target's phase velocity is fitted by Σ hₖ cas(k·φ), where cas = cos + sin, φ holds the drivers'
phases and then the target's, and each entry of k runs from −2 to 2. That spans the thesis's sines
and cosines, and makes each entry of the normal matrix the sum of two moments ⟨exp(i k·φ)⟩.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import fft
from scipy.linalg import get_lapack_funcs

from brainsync_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from brainsync_core.signals.phases import turn

ORDER = 2
MIN_PIVOT = 0.01
"""A term that the others explain to within this share of its variance cannot be inferred."""


@dataclass(frozen=True, eq=False)
class Midpoints:
    """Phases half-way between samples, and the targets' velocity there."""

    drivers: FloatArray
    """Shape (n_sources, n_drivers, n_times)."""
    targets: FloatArray
    """Shape (n_targets, n_times)."""
    velocity: FloatArray
    step: float

    @classmethod
    def of(
        cls, drivers: FloatArray, targets: FloatArray, sfreq: float, kept: BoolArray | None = None
    ) -> "Midpoints":
        """From unwrapped phases. Each step is a row of its own, so leaving some out joins none."""
        rows = slice(None) if kept is None else np.flatnonzero(kept[1:] & kept[:-1])
        return cls(
            ((drivers[..., 1:] + drivers[..., :-1]) / 2)[..., rows],
            ((targets[:, 1:] + targets[:, :-1]) / 2)[:, rows],
            (np.diff(targets) * sfreq)[:, rows],
            1 / sfreq,
        )


@cache
def terms(n_phases: int, order: int = ORDER) -> IntArray:
    """Every k, shape (n_terms, n_phases). Read backwards it is −k; the middle one is zero."""
    return np.array(list(product(range(-order, order + 1), repeat=n_phases)))


def infer(points: Midpoints) -> FloatArray:
    """hₖ in rad/s, shape (n_sources, n_targets, n_terms); NaN where the phases are locked."""
    return np.stack([fits[0] for fits in _fit_sources(points, 1, np.array([0]))])


def infer_shifted(points: Midpoints, n_shifts: int) -> Iterator[FloatArray]:
    """For each source, hₖ with its drivers shifted in time: (n_shifts, n_targets, n_terms).

    The shifts are evenly spaced around the circle and keep a tenth of it away from zero.
    """
    gap = max(1, -(-n_shifts // 8))
    return _fit_sources(points, n_shifts + 2 * gap - 1, gap + np.arange(n_shifts))


def _fit_sources(points: Midpoints, n_blocks: int, shifts: IntArray) -> Iterator[FloatArray]:
    n_drivers = points.drivers.shape[1]
    n_targets, n_times = points.targets.shape
    n_times -= n_times % n_blocks
    mean = points.velocity[:, :n_times].mean(axis=1)
    velocity = (points.velocity[:, :n_times] - mean[:, None]).astype(np.float32)
    variance = np.tile(np.mean(velocity**2, axis=1, dtype=float), len(shifts))
    waves = _target_waves(points.targets[:, :n_times]) / np.float32(n_times)
    driven = waves[:, : 2 * ORDER + 1] * velocity[:, None]
    waves, driven = (_blocks(x.reshape(-1, n_times), n_blocks).mT for x in (waves, driven))
    inner = _inner_rows(n_drivers)

    for drivers in points.drivers:
        source = _blocks(_source_waves(drivers[:, :n_times]), n_blocks)
        if n_blocks > 1:
            np.conjugate(source, out=source)
        moments = _moments(_correlate(source, waves, shifts, n_blocks), n_targets)
        pull = _moments(_correlate(source[:, inner], driven, shifts, n_blocks), n_targets)
        fits = _solve(moments, pull.real + pull.imag, variance, points.step, n_drivers + 1)
        fits = fits.reshape(len(shifts), n_targets, -1)
        fits[..., fits.shape[-1] // 2] += mean
        yield fits


def _powers(phases: FloatArray) -> list[ComplexArray]:
    first = turn(phases)
    powers = [np.ones_like(first), first]
    for _ in range(2 * ORDER - 1):
        powers.append(powers[-1] * first)
    return powers


def _target_waves(phases: FloatArray) -> FloatArray:
    """1, cos φ, sin φ, … cos 4φ, sin 4φ; shape (n_targets, 9, n_times)."""
    one, *rest = _powers(phases)
    return np.stack([one.real, *(part for z in rest for part in (z.real, z.imag))], axis=1)


def _source_waves(phases: FloatArray) -> FloatArray:
    """Cosines, then sines, of k·φ for the k from zero on; the others are their conjugates."""
    waves = np.stack(_powers(phases[0]))
    if len(phases) == 2:
        second = np.stack(_powers(phases[1]))
        both_signs = np.concatenate([second[:0:-1].conj(), second])
        waves = (waves[:, None] * both_signs).reshape(-1, phases.shape[1])[2 * ORDER :]
    return np.concatenate([waves.real, waves.imag])


@cache
def _inner_rows(n_drivers: int) -> IntArray:
    wide = terms(n_drivers, 2 * ORDER)
    return np.flatnonzero(np.tile(np.abs(wide[len(wide) // 2 :]).max(axis=1) <= ORDER, 2))


def _blocks(rows: FloatArray, n_blocks: int) -> FloatArray:
    """Shape (n_blocks // 2 + 1, n_rows, block length), Fourier transformed across the blocks."""
    if n_blocks == 1:
        return rows[None]
    return fft.rfft(rows.reshape(len(rows), n_blocks, -1).transpose(1, 0, 2), axis=0)


def _correlate(left: FloatArray, right: FloatArray, shifts: IntArray, n_blocks: int) -> FloatArray:
    # Shifting by whole blocks is a circular correlation across them, so all the shifts together
    # cost about two matrix products.
    products = left @ right
    return products if n_blocks == 1 else fft.irfft(products, n_blocks, axis=0)[shifts]


def _moments(sums: FloatArray, n_targets: int) -> ComplexArray:
    """From real sums (n_shifts, source rows, target rows) to ⟨exp(i k·φ)⟩, one row a link."""
    n_shifts, n_rows, _ = sums.shape
    sums = sums.reshape(n_shifts, n_rows, n_targets, -1).transpose(0, 2, 1, 3)
    source = sums[:, :, : n_rows // 2] + 1j * sums[:, :, n_rows // 2 :]
    cos, sin = source[..., 1::2], 1j * source[..., 2::2]
    half = np.concatenate([(cos - sin)[..., ::-1], source[..., :1], cos + sin], axis=-1)
    whole = np.concatenate([half[:, :, :0:-1, ::-1].conj(), half], axis=2)
    return whole.reshape(n_shifts * n_targets, -1)


@cache
def _lookups(n_phases: int) -> tuple[IntArray, IntArray, IntArray]:
    """Where the moments of k − l, k + l and k are."""
    offsets = terms(n_phases) @ (4 * ORDER + 1) ** np.arange(n_phases)[::-1]
    zero = (4 * ORDER + 1) ** n_phases // 2
    return zero + offsets[:, None] - offsets, zero + offsets[:, None] + offsets, zero + offsets


def _solve(
    moments: ComplexArray, pull: FloatArray, variance: FloatArray, step: float, n_phases: int
) -> FloatArray:
    """The stationary point of eq. 3.32 under a flat prior."""
    difference, total, own = _lookups(n_phases)
    cos, sin = np.ascontiguousarray(moments.real), np.ascontiguousarray(moments.imag)
    slope = terms(n_phases)[:, -1] * (cos - sin)[:, own]
    sides = np.stack([pull, slope], axis=1).astype(np.float32)
    solved = np.full(sides.shape, np.nan)
    (posv,) = get_lapack_funcs(("posv",), (cos,))
    for link in range(len(moments)):
        normal = cos[link].take(difference)
        normal += sin[link].take(total)
        factor, solution, failed = posv(normal.T, sides[link].T, lower=True, overwrite_a=True)
        if not failed and factor.diagonal().min() ** 2 > MIN_PIVOT:
            solved[link] = solution.T
    plain, drift = solved[:, 0], solved[:, 1]
    # The thesis iterates between the coefficients and the noise D; D solves a quadratic.
    residual = np.maximum(variance - np.sum(pull * plain, axis=1), 0) * step
    with np.errstate(invalid="ignore"):
        noise = 2 * residual / (1 + np.sqrt(1 - residual * step * np.sum(slope * drift, axis=1)))
    return plain - noise[:, None] / 2 * drift
