"""Transfer entropy within a band, with the direction settled before any filter.

A filter smears time, so filtered signals predict each other both ways. Here each pair's model
first takes from the source all that the target's present and past explain (Hosoya 1991). What is
left can be related to the target only by flow towards it, so both may then be filtered freely.
"""

import numpy as np
from scipy import fft

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.signals import entropy, stability
from brainsync_core.signals.autoregression import Pairs, response

DELAYS = (1, 3, 5, 7, 9)
"""In samples. A link's value is the largest among them."""
_QUARTILE = 0.6745


def _quarters(x: FloatArray, size: FloatArray) -> np.ndarray:
    return (x > -_QUARTILE * size).view(np.uint8) + (x > 0) + (x > _QUARTILE * size)


def _size(x: FloatArray) -> FloatArray:
    """Of each segment, so that a burst which all channels share is no information."""
    return np.sqrt(np.vecdot(x, x) / x.shape[-1])[..., None]


def _information(sources: np.ndarray, targets: np.ndarray) -> FloatArray:
    """Between 16 symbols and 4, of shape (band, segment, time), at the best delay."""
    offsets = 64 * np.arange(len(targets), dtype=np.uint16)[:, None, None] + targets
    counts = [
        np.bincount(
            (offsets + 4 * np.roll(sources, delay, axis=2)).ravel(), minlength=64 * len(targets)
        )
        for delay in DELAYS
    ]
    joint = np.reshape(counts, (-1, 16, 4))
    parts = (joint.sum(axis=1), joint.sum(axis=2), joint.reshape(-1, 64))
    target, source, both = map(entropy.entropy, parts)
    return (target + source - both).reshape(len(DELAYS), -1).max(axis=0).clip(0)


def transfer_entropy(
    data: FloatArray, pairs: Pairs, segments: IntArray, bands: BoolArray, missing: BoolArray
) -> FloatArray:
    """In nats, shape (band, source, target).

    `segments` holds times with a clean past, a row each, and `bands` marks their frequencies.
    """
    n, masks = segments.shape[1], bands[:, None].astype(np.float32)
    result = np.zeros((len(bands), pairs.n, pairs.n))
    for ends, weights, noise, is_missing in zip(
        pairs.channels, pairs.weights, pairs.noise, missing, strict=True
    ):
        if is_missing:
            result[:, ends, ends[::-1]] = np.nan
            continue
        filters, a = stability.polynomial(weights), response(weights, fft.rfftfreq(n))
        parts = np.array(
            [
                [np.convolve(data[end], own)[segments] for end, own in zip(ends, row, strict=True)]
                for row in filters
            ]
        )
        parts = fft.rfft(parts.astype(np.float32))
        parts[..., 0] = 0
        innovations, determinant = parts.sum(axis=1), a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]
        for target, source in ((0, 1), (1, 0)):
            private = (
                innovations[source] - noise[0, 1] / noise[target, target] * innovations[target]
            )
            own = fft.ifft(
                (private * a[target, target] / determinant).astype(np.complex64) * masks, n
            )
            reached, size = fft.irfft(parts[target, target] * masks, n), _size(own.real)
            symbols = 4 * _quarters(own.real, size) + _quarters(own.imag, size)
            result[:, ends[source], ends[target]] = _information(
                symbols, _quarters(reached, _size(reached))
            )
    return result
