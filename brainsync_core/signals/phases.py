"""A band's phase: Butterworth filter, Hilbert transform, protophase to phase (Ticcinelli §3.4)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft

from brainsync_core.arrays import BoolArray, ComplexArray, FloatArray, by_rows

EDGE_PERIODS = 4
"""Periods of the slowest oscillation that are left out at each end."""
_HARMONICS = 10
_MIRRORED_PERIODS = 2.5


def filter_order(band: tuple[float, float]) -> int:
    """Steeper for faster bands (Ticcinelli's Table 5.7), or alpha would leak into their phase."""
    return 4 if band[0] < 3 else 5 if band[0] < 12 else 10


def analytic(
    data: FloatArray, sfreq: float, band: tuple[float, float], seams: Sequence[int] = ()
) -> ComplexArray:
    """Between `seams` each piece is filtered alone, with its mirror image on both sides."""
    if not seams:
        return _analytic(data, sfreq, band)
    pad = round(_MIRRORED_PERIODS / band[0] * sfreq)
    pieces = (np.pad(each, ((0, 0), (pad, pad)), "reflect") for each in np.split(data, seams, 1))
    return np.concatenate([_analytic(each, sfreq, band)[:, pad:-pad] for each in pieces], axis=1)


def analytic_at(
    data: FloatArray,
    sfreq: float,
    band: tuple[float, float],
    seams: Sequence[int],
    kept: BoolArray,
    part: Callable[[ComplexArray], np.ndarray],
) -> np.ndarray:
    """A `part` of the analytic signal, such as its angle, at the kept samples."""
    return by_rows(lambda rows: part(analytic(rows, sfreq, band, seams)[:, kept]), data)


def _analytic(data: FloatArray, sfreq: float, band: tuple[float, float]) -> ComplexArray:
    from scipy import signal  # slow to import, and most measures do without it

    sections = signal.butter(filter_order(band), band, "bandpass", fs=sfreq, output="sos")
    result = signal.sosfiltfilt(sections, data).astype(complex)
    # The Hilbert transform of a real signal needs only real FFTs, which take half the time.
    result.imag = fft.irfft(-1j * fft.rfft(result.real), data.shape[-1])
    return result


def protophase(
    data: FloatArray, sfreq: float, band: tuple[float, float], seams: Sequence[int] = ()
) -> FloatArray:
    """The analytic signal's unwrapped angle. Counting turns is quicker than `np.unwrap`."""
    angles = np.angle(analytic(data, sfreq, band, seams))
    for channel in angles:
        channel[1:] -= 2 * np.pi * np.cumsum(np.rint(np.diff(channel) / (2 * np.pi)))
    return angles


def phase(
    data: FloatArray,
    sfreq: float,
    band: tuple[float, float],
    kept: BoolArray,
    seams: Sequence[int] = (),
) -> FloatArray:
    """Unwrapped phase of each channel, growing uniformly over the `kept` samples."""
    return uniform(protophase(data, sfreq, band, seams), kept)


def uniform(protophases: FloatArray, kept: BoolArray) -> FloatArray:
    """Remove what the waveform's shape adds to the protophase (Kralemann's transformation)."""
    weights = (kept / kept.sum()).astype(np.complex64)
    result = protophases.copy()
    for channel in result:
        first = turn(channel)
        power, correction = first.copy(), np.zeros_like(first)
        for harmonic in range(1, _HARMONICS + 1):
            correction += (np.conj(power @ weights) / harmonic) * (power - 1)
            power *= first
        channel += 2 * correction.imag
    return result


def wrapped(phases: FloatArray) -> FloatArray:
    """From −π to π, where single precision is enough."""
    return (phases - 2 * np.pi * np.rint(phases / (2 * np.pi))).astype(np.float32)


def turn(phases: FloatArray) -> ComplexArray:
    """exp(iφ) in single precision, which is several times faster."""
    angles = wrapped(phases)
    result = np.empty(phases.shape, np.complex64)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result
