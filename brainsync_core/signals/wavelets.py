"""The Morlet transform (Ticcinelli 2018, eq. 3.7–3.8), each frequency at the rate it needs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from brainsync_core.arrays import ComplexArray, FloatArray, IntArray, by_rows
from brainsync_core.signals.signal import Signal

F0 = 2.0
VOICES = 33
N_CYCLES = 2 * np.pi * F0
EDGE_CYCLES = 2.576 * F0
"""99% of the wavelet's envelope lies within this many cycles of its centre."""
MIN_CYCLES = 2.0
"""A frequency with fewer cycles clear of ends and bad data has no value."""
_REACH = 4.0
# The phasor is wider in frequency than the coefficient it comes from.
_OVERSAMPLING = 1.25


def frequencies(passband: tuple[float, float]) -> FloatArray:
    low, high = passband
    return low * 2 ** (np.arange(int(VOICES * np.log2(high / low) + 1e-9) + 1) / VOICES)


def shortest_window(frequency: float) -> float:
    return (2 * EDGE_CYCLES + MIN_CYCLES) / frequency


@dataclass(frozen=True, eq=False)
class Wavelet:
    bins: slice
    response: FloatArray
    n_samples: int
    samples: IntArray
    """The signal's sample at each coefficient."""
    kept: slice | IntArray | None
    """The coefficients clear of ends and bad data; None if they are too few."""


def cycles(signal: Signal, freqs: FloatArray) -> FloatArray:
    """Each wavelet's number. In short pieces, its SD is at most a sixth of one."""
    if signal.layout is None or not signal.layout.shortened:
        return np.full(len(freqs), N_CYCLES)
    return np.minimum(N_CYCLES, 2 * np.pi * freqs * signal.layout.piece / 6)


def of_signal(signal: Signal, freqs: FloatArray) -> Iterator[tuple[int, ComplexArray]]:
    """As `transform`, with no wavelet reaching from one piece into the next."""
    if signal.layout is None:
        return transform(fourier(signal.data), bank(signal, freqs))
    own = cycles(signal, freqs)
    pad = round(3 * np.max(own / (2 * np.pi * freqs)) * signal.sfreq)
    pieces = [np.r_[each] for each in signal.pieces]
    mirrored = np.concatenate([np.pad(each, pad, "reflect") for each in pieces])
    clearance = np.concatenate([np.pad(signal.clearance[each], pad) for each in pieces])
    spaced = Signal(signal.data[:, mirrored], signal.sfreq, signal.ch_names, clearance)
    reaches = [signal.margin(EDGE_CYCLES / frequency, 1 / 3) for frequency in freqs]
    return transform(fourier(spaced.data), _bank(spaced, freqs, own, reaches))


def bank(signal: Signal, freqs: FloatArray, n_cycles: float = N_CYCLES) -> list[Wavelet]:
    reaches = EDGE_CYCLES * n_cycles / N_CYCLES / freqs
    return _bank(signal, freqs, np.full(len(freqs), n_cycles), reaches)


def _bank(
    signal: Signal, freqs: FloatArray, n_cycles: FloatArray, reaches: Iterable[float]
) -> list[Wavelet]:
    wavelets = []
    shapes = _shapes(signal.data.shape[1], signal.duration, tuple(freqs), tuple(n_cycles))
    for frequency, reach, (bins, response, samples) in zip(freqs, reaches, shapes, strict=True):
        clear = (signal.clearance[samples] >= reach).nonzero()[0]
        kept: slice | IntArray | None = clear
        if len(clear) * (frequency * signal.duration) / len(samples) < MIN_CYCLES / 2:
            kept = None
        elif clear[-1] - clear[0] + 1 == len(clear):
            kept = slice(clear[0], clear[-1] + 1)
        wavelets.append(Wavelet(bins, response, len(samples), samples, kept))
    return wavelets


@lru_cache(maxsize=4)
def _shapes(
    n_times: int, duration: float, freqs: tuple[float, ...], each_cycles: tuple[float, ...]
) -> list[tuple[slice, FloatArray, IntArray]]:
    """Each wavelet's bins, response and samples, which all of a cohort's windows share."""
    shapes = []
    for frequency, n_cycles in zip(freqs, each_cycles, strict=True):
        centre = frequency * duration
        width = centre / n_cycles
        low = max(int(centre - _REACH * width), 1)
        high = min(int(centre + _REACH * width) + 2, n_times // 2)
        n_samples = fft.next_fast_len(max(int(_OVERSAMPLING * (high - low)), 128), real=True)
        response = np.exp(-0.5 * ((np.arange(low, high) - centre) / width) ** 2)
        scaled = (response * 2 / n_times).astype(np.float32)
        shapes.append((slice(low, high), scaled, np.arange(n_samples) * n_times // n_samples))
    return shapes


def fourier(data: FloatArray) -> ComplexArray:
    return by_rows(lambda rows: fft.rfft(rows.astype(np.float32)), data)


def coefficients(spectrum: ComplexArray, wavelet: Wavelet) -> ComplexArray:
    """Shape (n_channels, n_samples); a sine at the wavelet's frequency has its own amplitude.

    Only the wavelet's narrow band is inverted. That turns every channel's phase by the same
    amount, which changes neither power nor any phase difference.
    """
    band = np.zeros((len(spectrum), wavelet.n_samples), np.complex64)
    np.multiply(spectrum[:, wavelet.bins], wavelet.response, out=band[:, : len(wavelet.response)])
    return fft.ifft(band, norm="forward", overwrite_x=True)


def transform(
    spectrum: ComplexArray, wavelets: list[Wavelet]
) -> Iterator[tuple[int, ComplexArray]]:
    """The index and the kept coefficients of each frequency that has enough of them."""
    for index, wavelet in enumerate(wavelets):
        if wavelet.kept is not None:
            yield index, coefficients(spectrum, wavelet)[:, wavelet.kept]


def unit_phasors(values: ComplexArray) -> ComplexArray:
    """exp(iφ); NaN where there is no signal, and so no phase."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        size = np.abs(values)
        return values * np.reciprocal(size, out=size)
