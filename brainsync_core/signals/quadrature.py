"""Links that one source reaching two electrodes at once cannot make.

Each takes one frequency's coefficients, shape (n_channels, n_times), and gives every pair's value:
NaN for a flat channel, and 0 for two channels that are copies of each other.
"""

from collections.abc import Iterator

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray

_ROUNDING = 1e-5
"""Of signals with unit power, a part this small is single precision's error."""


def _unit_power(values: ComplexArray) -> ComplexArray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return values * (1 / np.sqrt(np.mean(np.abs(values) ** 2, axis=1, keepdims=True)))


def _imaginary(unit: ComplexArray) -> FloatArray:
    half = np.ascontiguousarray(unit.imag) @ np.ascontiguousarray(unit.real).T
    return np.abs(half - half.T) / unit.shape[1]


def _sizes(unit: ComplexArray) -> Iterator[tuple[int, FloatArray]]:
    """|Im(a·b*)| through time, of each channel with those after it: all at once would not fit."""
    real, imag = np.ascontiguousarray(unit.real), np.ascontiguousarray(unit.imag)
    for a in range(len(unit) - 1):
        size = real[a + 1 :] * imag[a]
        size -= imag[a + 1 :] * real[a]
        yield a, np.abs(size, out=size)


def imaginary_coherence(values: ComplexArray) -> FloatArray:
    """The size of coherency's imaginary part (Nolte et al. 2004)."""
    return _imaginary(_unit_power(values))


def wpli(values: ComplexArray) -> FloatArray:
    """|⟨Im(a·b*)⟩| / ⟨|Im(a·b*)|⟩ (Vinck et al. 2011)."""
    unit = _unit_power(values)
    total = np.zeros((len(unit), len(unit)), np.float32)
    for a, size in _sizes(unit):
        total[a, a + 1 :] = total[a + 1 :, a] = size.mean(axis=1)
    return np.minimum(_imaginary(unit) / np.where(total < _ROUNDING, np.inf, total), 1)


def envelope_correlation(values: ComplexArray) -> FloatArray:
    """Pearson's r of a's amplitude with that of b's part at right angles to a (Hipp et al. 2012).

    It is the mean of the two ways round.
    """
    unit = _unit_power(values)
    n, n_times = unit.shape
    amplitude = np.abs(unit)
    inverse = 1 / np.maximum(amplitude, _ROUNDING)
    centred = amplitude - amplitude.mean(axis=1, keepdims=True)
    mean, square, product = np.zeros((3, n, n))
    for a, size in _sizes(unit):
        later = slice(a + 1, n)
        for cells, own in (((a, later), a), ((later, a), later)):
            part = size * inverse[own]
            mean[cells] = part.mean(axis=1)
            square[cells] = np.einsum("...t,...t", part, part) / n_times
            product[cells] = np.einsum("...t,...t", part, centred[own]) / n_times
    spread = np.sqrt(np.maximum(square - mean**2, 0)) * centred.std(axis=1, keepdims=True)
    r = product / np.where(spread < _ROUNDING, np.inf, spread)
    return (r + r.T) / 2
