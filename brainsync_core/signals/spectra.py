"""Welch spectra, their 1/f background, and the alpha peak that stands above it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from brainsync_core.arrays import ComplexArray, FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals.signal import Signal

ALPHA_SEARCH = (7.0, 14.0)
OWN_ALPHA = (6.0, 13.0)
"""Where a person's one alpha frequency is looked for. Young children's lies low."""
LEAST_PEAK = 1.5
"""Times the background. Short recordings need more: see `alpha_peaks`."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    freqs: FloatArray
    density: FloatArray
    """Variance per Hz, shape (n_channels, n_frequencies); NaN for a flat channel."""
    n_segments: int

    def within(self, low: float, high: float) -> "Spectrum":
        kept = (self.freqs >= low - 1e-9) & (self.freqs <= high + 1e-9)
        return Spectrum(self.freqs[kept], self.density[:, kept], self.n_segments)

    def power(self, low: float, high: float) -> FloatArray:
        """A frequency on the band's edge counts in part, so that bands add up."""
        half = (self.freqs[1] - self.freqs[0]) / 2
        edges = np.r_[self.freqs - half, self.freqs[-1] + half]
        return self.density @ np.diff(np.clip(edges, low, high))


def segment_starts(signal: Signal, seconds: float) -> tuple[IntArray, int]:
    """Of half-overlapping segments, less those that touch a seam or bad data; and their length."""
    n = 2 * round(seconds * signal.sfreq / 2)
    if signal.layout:
        starts, n = signal.segments(seconds)
    else:
        starts = np.arange(0, signal.data.shape[1] - n + 1, n // 2)
        starts = starts[signal.clearance[starts + n // 2] * signal.sfreq >= n // 2 - 1]
    if len(starts) < 2:
        raise BrainSyncError(
            f"A Welch spectrum needs at least two unbroken stretches of {seconds:g} s of clean "
            "signal. Use a longer or cleaner window."
        )
    return starts, n


def cross_spectrum(
    signal: Signal, seconds: float, channels: Sequence[bool]
) -> tuple[FloatArray, ComplexArray, int]:
    """Frequencies, densities of shape (frequency, channel, channel), and the number of segments."""
    (starts, n), data = segment_starts(signal, seconds), signal.data[np.array(channels)]
    taper, total = np.hanning(n + 1)[:-1], np.zeros((n // 2 + 1, len(data), len(data)), complex)
    for batch in np.array_split(starts, -(-len(starts) // 128)):
        segments = data[:, batch[:, None] + np.arange(n)]
        each = np.fft.rfft((segments - segments.mean(axis=2, keepdims=True)) * taper).transpose(
            2, 0, 1
        )
        total += each @ each.conj().mT
    return (
        np.fft.rfftfreq(n, 1 / signal.sfreq),
        2 * total / (len(starts) * signal.sfreq * (taper @ taper)),
        len(starts),
    )


def welch(signal: Signal, seconds: float, padding: int = 1) -> Spectrum:
    """With a Hamming window."""
    from scipy.signal import periodogram

    starts, n = segment_starts(signal, seconds)
    n_padded = 2 * round(seconds * signal.sfreq / 2) * padding
    total = np.zeros((len(signal.data), n_padded // 2 + 1))
    for batch in np.array_split(starts, -(-len(starts) // 32)):
        segments = signal.data[:, batch[:, None] + np.arange(n)]
        freqs, each = periodogram(segments, signal.sfreq, "hamming", n_padded)
        total += each.sum(axis=1)
    total[np.ptp(signal.data, axis=1) == 0] = np.nan
    return Spectrum(freqs, total / len(starts), len(starts))


def background(
    spectrum: Spectrum, alpha: tuple[float, float] = ALPHA_SEARCH
) -> tuple[FloatArray, FloatArray]:
    """Each channel's exponent χ and its line, power ∝ 1/f^χ, fitted beneath the peaks."""
    freqs, y = spectrum.freqs, np.log(spectrum.density)
    x, hertz = np.log(freqs), round(1 / (freqs[1] - freqs[0]))
    # Every octave weighs the same. Alpha is left out from the start, or it would hold the line up.
    even = ((freqs < alpha[0]) | (freqs > alpha[1])) / freqs
    weights = np.broadcast_to(even, y.shape)
    for _ in range(6):
        weights = weights / weights.sum(axis=1, keepdims=True)
        dx = x - (weights @ x)[:, None]
        slope = np.vecdot(weights * dx, y) / np.vecdot(weights * dx, dx)
        line = np.vecdot(weights, y)[:, None] + slope[:, None] * dx
        above = ndimage.uniform_filter1d(y - line, hertz) > 1.5 / np.sqrt(spectrum.n_segments)
        # The floor keeps a fit possible on a spectrum that is all peaks.
        weights = even * np.where(ndimage.maximum_filter1d(above, hertz), 1e-3, 1)
    return -slope, np.exp(line)


def _least_peak(spectrum: Spectrum) -> float:
    """What noise reaches once in 20,000, if smoothing pools two independent bins a segment."""
    pooled = 2 * spectrum.n_segments
    return float(max(LEAST_PEAK, special.gammainccinv(pooled, 5e-5) / pooled))


def alpha_frequency(spectrum: Spectrum) -> tuple[float, bool]:
    """Of the channels together, and whether it is a clear peak and not a centre of gravity."""
    from scipy.signal import argrelmax, savgol_filter

    known = spectrum.density[np.isfinite(spectrum.density).all(axis=1)]
    if not len(known):
        return np.nan, False
    mean = Spectrum(spectrum.freqs, known.mean(axis=0, keepdims=True), spectrum.n_segments)
    freqs, (low, high) = mean.freqs, OWN_ALPHA
    line, smooth = (
        background(mean, (low - 0.5, high + 1))[1][0],
        savgol_filter(mean.density[0], 27, 5),
    )
    excess, searched = smooth - line, (freqs >= low) & (freqs <= high)
    peaks = argrelmax(excess)[0]
    if len(peaks := peaks[(searched & (smooth > _least_peak(mean) * line))[peaks]]):
        return float(freqs[peaks[excess[peaks].argmax()]]), True
    weights = excess.clip(0) * searched
    return float(freqs @ weights / weights.sum()) if weights.any() else np.nan, False


def alpha_peaks(spectrum: Spectrum) -> FloatArray:
    """Each channel's lower bound, peak and upper bound in Hz; NaN where no peak stands out.

    After Ricci 2023, §4.1.2.3.2, on a grid of 0.1 Hz.
    """
    from scipy.signal import argrelmax, savgol_filter

    freqs, lines = spectrum.freqs, background(spectrum)[1]
    least = _least_peak(spectrum)
    found = np.full((len(lines), 3), np.nan)
    for channel in np.flatnonzero(np.isfinite(lines).all(axis=1)):
        smooth, line = savgol_filter(spectrum.density[channel], 27, 5), lines[channel]
        excess, tall = smooth - line, smooth > least * line
        # A spectrum that only bends is above its line too, so a peak must also rise from its left.
        rises = smooth > LEAST_PEAK * np.minimum.accumulate(smooth)
        searched = (freqs >= ALPHA_SEARCH[0]) & (freqs <= ALPHA_SEARCH[1])
        peaks = argrelmax(excess)[0]
        peaks = peaks[(tall & rises & searched)[peaks]]
        if not len(peaks):
            continue
        peak = peaks[excess[peaks].argmax()]
        dips = np.zeros(len(freqs), bool)
        dips[argrelmax(-excess)[0]] = True
        # A dip within a split peak is no bound.
        ends = np.flatnonzero((excess <= 0) | dips & (~tall | (excess < excess[peak] / 10)))
        before, after = ends[ends < peak], ends[ends > peak]
        if len(before) and len(after):
            found[channel] = freqs[[before[-1], peak, after[0]]]
    return found
