"""Dynamical Bayesian inference of phase coupling, for all links at once (Ticcinelli §3.3.3).

The target's phase velocity is fitted by Σ hₖ cas(k·φ), where cas = cos + sin, φ holds the drivers'
phases and then the target's, and each entry of k runs from −2 to 2. That spans the thesis's sines
and cosines, and makes each entry of the normal matrix the sum of two moments ⟨exp(i k·φ)⟩.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from itertools import compress, product

import numpy as np
from scipy.linalg import blas, lapack

from brainsync_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from brainsync_core.signals.phases import turn

ORDER = 2
MIN_PIVOT = 0.01
"""A term that the others explain to within this share of its variance cannot be inferred."""
_WAVES, _INNER = 4 * ORDER + 1, 2 * ORDER + 1
# Pieces that stay in the cache, so that a link costs the same in a recording of any size.
_SOURCES_AT_ONCE, _WAVES_AT_ONCE, _TIMES_AT_ONCE = 4, 288, 16_384
_MOMENTS_AT_ONCE, _LINKS_AT_ONCE = 200, 16
_MOST_KEPT = 2**22
"""Samples of targets beyond which their waves are made anew for each group of sources."""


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
        return cls(
            between(drivers, kept), between(targets, kept), speed(targets, sfreq, kept), 1 / sfreq
        )


def _steps(kept: BoolArray | None) -> slice | IntArray:
    return slice(None) if kept is None else np.flatnonzero(kept[1:] & kept[:-1])


def between(phases: FloatArray, kept: BoolArray | None) -> FloatArray:
    return ((phases[..., 1:] + phases[..., :-1]) / 2)[..., _steps(kept)]


def speed(phases: FloatArray, sfreq: float, kept: BoolArray | None) -> FloatArray:
    return (np.diff(phases) * sfreq)[:, _steps(kept)]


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
    n_sources, n_drivers, _ = points.drivers.shape
    n_targets, n_times = points.targets.shape
    n_times -= n_times % n_blocks
    mean = points.velocity[:, :n_times].mean(axis=1)
    variance = np.array(
        [
            np.mean((own[:n_times] - at).astype(np.float32) ** 2, dtype=float)
            for own, at in zip(points.velocity, mean, strict=True)
        ]
    )
    mix_source, mix_target, unmix = _correlation(n_blocks, shifts)
    unmix /= n_times

    def in_blocks(rows: FloatArray) -> FloatArray:
        return rows[..., :n_times].reshape(*rows.shape[:-1], n_blocks, -1)

    @lru_cache(None if points.targets.size <= _MOST_KEPT else 0)
    def target_waves(start: int, stop: int) -> tuple[FloatArray, FloatArray]:
        """In a stretch of every block: the targets' waves, and those times their velocity."""
        phases, velocity = (
            in_blocks(each)[..., start:stop] for each in (points.targets, points.velocity)
        )
        mixed = n_targets, len(mix_target), phases.shape[-1]
        waves, driven = (np.empty((n, *mixed), np.float32) for n in (_WAVES, _INNER))
        for target in range(n_targets):
            own = _waves(phases[target].ravel())
            speed = (velocity[target].ravel() - mean[target]).astype(np.float32)
            _mix(mix_target, own, waves[:, target])
            _mix(mix_target, own[:_INNER] * speed, driven[:, target])
        return waves, driven

    step = max(_MOMENTS_AT_ONCE // len(shifts), 1)
    # A few sources at once make the products large enough to run at full speed.
    for group in np.array_split(in_blocks(points.drivers), -(-n_sources // _SOURCES_AT_ONCE)):
        all_sums = _source_sums(group, target_waves, mix_source, unmix)
        for sums in zip(*all_sums, strict=True):
            fits = np.empty((len(shifts), n_targets, _INNER ** (n_drivers + 1)))
            for start in range(0, n_targets, step):
                some = slice(start, start + step)
                moments, pull = (_moments(each[..., some], n_drivers + 1) for each in sums)
                spread = np.tile(variance[some], len(shifts))
                solved = _solve(moments, pull.real + pull.imag, spread, points.step, n_drivers + 1)
                fits[:, some] = solved.reshape(len(shifts), -1, fits.shape[-1])
            fits[..., fits.shape[-1] // 2] += mean
            yield fits


def _source_sums(
    drivers: FloatArray,
    target_waves: Callable[[int, int], tuple[FloatArray, FloatArray]],
    mix: FloatArray,
    unmix: FloatArray,
) -> list[FloatArray]:
    """`_sums` with the targets' waves, and with those times their velocity, a stretch at a time."""
    n_sources, n_drivers, n_blocks, length = drivers.shape
    inner = np.flatnonzero(np.indices((_WAVES,) * n_drivers).max(axis=0) < _INNER)
    step = math.ceil(length / math.ceil(length * n_blocks / _TIMES_AT_ONCE))
    space = np.empty((n_sources, _WAVES**n_drivers, len(mix), step), np.float32)
    totals: list[FloatArray] = []
    for start in range(0, length, step):
        part, rows = slice(start, start + step), space[..., : length - start]
        for phases, out in zip(drivers[..., part], rows, strict=True):
            _mix(mix, reduce(_products, (_waves(each.ravel()) for each in phases)), out)
        waves, driven = target_waves(start, start + step)
        sums = _sums(rows, waves, unmix), _sums(rows[:, inner], driven, unmix)
        totals = [a + b for a, b in zip(totals, sums, strict=True)] if totals else list(sums)
    return totals


def _waves(phases: FloatArray) -> FloatArray:
    """1, cos φ, sin φ, … cos 4φ, sin 4φ; shape (9, n_times)."""
    waves = np.ones((_WAVES, len(phases)), np.float32)
    power = first = turn(phases)
    for row in range(1, _WAVES, 2):
        waves[row], waves[row + 1] = power.real, power.imag
        power = power * first
    return waves


def _products(first: FloatArray, second: FloatArray) -> FloatArray:
    return (first[:, None] * second).reshape(-1, first.shape[1])


def _correlation(n_blocks: int, shifts: IntArray) -> tuple[FloatArray, ...]:
    """Matrices A, B and C for which C (Ax · By) is Σ x[b] y[b + shift] around the circle.

    They are Fourier transforms across the blocks, with each complex product made of three real
    ones. All the shifts together then cost one and a half times as much as one.
    """
    parts = []
    for k in range(n_blocks // 2 + 1):
        angles = 2 * np.pi * k / n_blocks * np.arange(n_blocks)
        cos, sin = np.cos(angles), np.sin(angles)
        if 2 * k % n_blocks == 0:
            parts.append((cos, cos, cos))
        else:
            parts += [
                (cos, cos, 2 * (cos - sin)),
                (sin, sin, 2 * (cos + sin)),
                (cos - sin, cos + sin, 2 * sin),
            ]
    left, right, back = np.array(parts, np.float32).swapaxes(0, 1).copy()
    return left, right, back.T[shifts] / n_blocks


def _mix(matrix: FloatArray, rows: FloatArray, out: FloatArray) -> None:
    """Cut each row into blocks, and combine those by `matrix`."""
    if matrix.size == 1:
        out[:, 0] = rows
    else:
        np.matmul(matrix, rows.reshape(len(rows), matrix.shape[1], -1), out=out)


def _sums(sources: FloatArray, targets: FloatArray, unmix: FloatArray) -> FloatArray:
    """Means of products, shape (n_sources, source's waves, target's waves, n_shifts, n_targets)."""
    left, right = (x.reshape(-1, *x.shape[2:]).swapaxes(0, 1) for x in (sources, targets))
    sums = np.empty((len(unmix), left.shape[1], right.shape[1]), np.float32)
    for start in range(0, right.shape[1], _WAVES_AT_ONCE):
        some = slice(start, start + _WAVES_AT_ONCE)
        sums[..., some] = np.tensordot(unmix, left @ right[:, some].mT, 1)
    return np.moveaxis(sums.reshape(-1, *sources.shape[:2], *targets.shape[:2]), 0, 3)


def _moments(sums: FloatArray, n_phases: int) -> ComplexArray:
    """From one source's means of products of waves to ⟨exp(i k·φ)⟩, one row a link."""
    n_waves = sums.shape[1]
    middle = n_waves // 2
    euler = np.zeros((n_waves, n_waves), np.complex64)
    euler[0, middle] = 1
    for k in range(1, middle + 1):
        euler[2 * k - 1 : 2 * k + 1, [middle - k, middle + k]] = np.array([[1, 1], [-1j, 1j]])
    moments = sums.astype(np.complex64, order="C")
    for _ in range(n_phases):  # each turn converts the first axis, and makes it the last
        moments = moments.reshape(n_waves, -1).T @ euler
    return moments.reshape(-1, n_waves**n_phases)


@cache
def _lookups(n_phases: int) -> tuple[IntArray, IntArray, IntArray]:
    """Where the moments of l − k, l + k and k are.

    In the first two, k starts with 0 and l with −4 … 4. Every row of the normal matrix is a
    stretch of these, which is far quicker to copy than to look up.
    """
    places = _WAVES ** np.arange(n_phases)[::-1]
    zero, rest = _WAVES**n_phases // 2, terms(n_phases - 1) @ places[1:]
    wide = zero + (terms(1, 2 * ORDER) * places[0] + rest).ravel()
    return wide - rest[:, None], wide + rest[:, None], zero + terms(n_phases) @ places


def _solve(
    moments: ComplexArray, pull: FloatArray, variance: FloatArray, step: float, n_phases: int
) -> FloatArray:
    """The stationary point of eq. 3.32 under a flat prior."""
    difference, total, own = _lookups(n_phases)
    n, run = len(own), len(total)
    cos, sin = np.ascontiguousarray(moments.real), np.ascontiguousarray(moments.imag)
    slope = terms(n_phases)[:, -1] * (cos[:, own] - sin[:, own])
    fits = np.zeros((len(moments), n + 3), np.float32)
    # With the two right-hand sides as a border, the factor holds their forward solutions. A third
    # column makes the size 128, at which LAPACK is quicker than at 125.
    space = np.zeros((_LINKS_AT_ONCE, n + 3, n + 3), np.float32)
    for start in range(0, len(moments), _LINKS_AT_ONCE):
        links = slice(start, start + _LINKS_AT_ONCE)
        normal = space[: len(fits[links])]
        even, odd = (
            cos[links].take(difference, 1, mode="wrap"),
            sin[links].take(total, 1, mode="wrap"),
        )
        for at in range(0, n, run):  # only the upper triangle is read
            np.add(
                even[..., n - run : 2 * n - run - at],
                odd[..., 2 * at : n + at],
                out=normal[:, at : at + run, at:n],
            )
        normal[:, :n, n], normal[:, :n, n + 1], normal[:, :n, n + 2] = pull[links], slope[links], 0
        normal[:, n:, n:] = 1e20 * np.eye(3)
        failed = [lapack.spotrf(each.T, lower=1, clean=0, overwrite_a=1)[1] for each in normal]
        pivots = np.einsum("pii->pi", normal).min(axis=1)
        sound = np.equal(failed, 0) & (pivots > np.sqrt(MIN_PIVOT))
        plain, drift = normal[:, :n, n].astype(float), normal[:, :n, n + 1].astype(float)
        # The thesis iterates between the coefficients and the noise D; D solves a quadratic.
        residual = np.maximum(variance[links] - np.vecdot(plain, plain), 0) * step
        with np.errstate(invalid="ignore"):
            noise = 2 * residual / (1 + np.sqrt(1 - residual * step * np.vecdot(drift, drift)))
        fits[links, :n] = np.where(sound[:, None], plain - noise[:, None] / 2 * drift, np.nan)
        for factor, fit in compress(zip(normal, fits[links], strict=True), sound):
            fit[:] = blas.strsv(factor.T, fit, lower=1, trans=1)
    return fits[:, :n].astype(float)
