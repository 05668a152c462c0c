"""What share of the machine's matrix-product or FFT rate each kernel reaches.

Only the products, factorisations and transforms named here are counted, while all of the kernel's
time is. They are those of the plain algorithm.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from benchmarks import kernels
from benchmarks.measuring import Result, cpu_seconds
from benchmarks.workload import SFREQ, background
from brainsync_core.arrays import FloatArray
from brainsync_core.measures.coherence import KERNELS
from brainsync_core.measures.granger import RATE
from brainsync_core.signals import wavelets
from brainsync_core.signals.autoregression import Lagged, Pairs
from brainsync_core.signals.signal import Signal
from brainsync_core.stats.design import Design
from brainsync_core.stats.permutation import permute
from brainsync_core.study.settings import DEFAULT_PASSBAND

_CHANNELS = 64


def _product_rate(precision: type) -> float:
    square: FloatArray = np.random.default_rng(0).random((1500, 1500)).astype(precision)
    return 2 * len(square) ** 3 / cpu_seconds(lambda: square @ square)


def _fft_operations(length: int) -> float:
    """The customary count for one complex transform."""
    return float(5 * length * np.log2(length))


def _fft_rate() -> float:
    """At a power of two that fits in the cache, which is the FFT's best case."""
    rows = np.random.default_rng(0).random((32, 1024)).astype(np.complex64)
    seconds = cpu_seconds(lambda: sum(len(fft.ifft(rows)) for _ in range(100)))
    return 100 * len(rows) * _fft_operations(rows.shape[1]) / seconds


def _share(operations: float, work: Callable[[], object], best: float) -> Result:
    rate = operations / cpu_seconds(work)
    return Result(100 * rate / best, f"{rate / 1e9:.1f} of {best / 1e9:.1f} GFLOP/s")


def _bank() -> tuple[Signal, list[wavelets.Wavelet]]:
    signal = Signal.of(background(_CHANNELS), SFREQ)
    return signal, wavelets.bank(signal, wavelets.frequencies(DEFAULT_PASSBAND))


def wavelet() -> Result:
    """One real FFT a channel, and one short inverse a channel and frequency."""
    signal, bank = _bank()
    inverses = sum(_fft_operations(each.n_samples) for each in bank if each.kept is not None)
    return _share(
        _CHANNELS * (_fft_operations(signal.data.shape[1]) / 2 + inverses),
        lambda: sum(1 for _ in wavelets.transform(wavelets.fourier(signal.data), bank)),
        _fft_rate(),
    )


def coherence() -> Result:
    """From wavelet coefficients: eight operations a coefficient and unordered pair."""
    signal, bank = _bank()
    found = [values for _, values in wavelets.transform(wavelets.fourier(signal.data), bank)]
    return _share(
        8 * _CHANNELS * (_CHANNELS - 1) / 2 * sum(values.shape[1] for values in found),
        lambda: [KERNELS["phase_coherence"](values) for values in found],
        _product_rate(np.float32),
    )


def coupling() -> Result:
    """From phases, with surrogates: the products that give the moments, and the factorisations.

    A link has 9³ moments and 5³ terms. Its shifts take 47 products of one of 32 blocks.
    """
    points = kernels.phases()
    products = 2 * (9**3 + 5**3) * points.targets.shape[1] * (1 + 47 / 32)
    factorisations = (1 + kernels.N_SURROGATES) * 125**3 / 3
    return _share(
        len(points.drivers) * len(points.targets) * (products + factorisations),
        lambda: kernels.infer_with_surrogates(points),
        _product_rate(np.float32),
    )


def granger() -> Result:
    """From resampled data: as if by one product a lag, and one factorisation a pair."""
    data, order = background(_CHANNELS, sfreq=RATE), 20
    products = 2 * _CHANNELS**2 * (order + 1) * (data.shape[1] - order)
    factorisations = _CHANNELS * (_CHANNELS - 1) / 2 * (2 * order + 2) ** 3 / 3
    return _share(
        products + factorisations,
        lambda: Pairs.of(Lagged.of(data, order)).granger(),
        _product_rate(np.float64),
    )


def permutation() -> Result:
    """Two groups of 100 on 10,080 links: each relabelling multiplies one column by the data."""
    y, most = np.random.default_rng(0).normal(size=(200, 1, 10_080)), 1000
    design = Design(len(y), groups=np.repeat([0, 1], 100))
    return _share(
        2 * most * y.size,
        lambda: permute(y, design, "anova", most=most),
        _product_rate(np.float64),
    )
