"""An ICA component that is taken out: a blink's only around the blinks, or any other whole."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from brainsync_core.arrays import FloatArray

_BLINK_HERTZ = 12.0
_RAMP = 0.25
_NAMED_WEIGHTS = 6
_ALIKE = 0.2


@dataclass(frozen=True)
class Component:
    ch_names: tuple[str, ...]
    weights: tuple[float, ...]
    """Its map, whose largest weight is 1."""
    unmixing: tuple[float, ...]
    """What gives its course from the channels."""
    spans: tuple[tuple[float, float], ...] | None
    """The seconds in which its slow part is subtracted; None if all of it always is."""

    def taken(self, data: FloatArray, times: FloatArray) -> FloatArray:
        """What is subtracted at its strongest channel. `data` holds its own channels."""
        course = np.array(self.unmixing) @ data
        if self.spans is None or len(times) < 2:
            return course
        gate = np.zeros(len(times))
        for start, stop in self.spans:
            near = slice(*np.searchsorted(times, [start - _RAMP, stop + _RAMP]))
            inside = np.minimum(times[near] - start, stop - times[near]) / _RAMP + 1
            gate[near] = np.maximum(gate[near], np.sin(np.pi / 2 * np.minimum(inside, 1)) ** 2)
        return gate * low_passed(course, 1 / (times[1] - times[0]), _BLINK_HERTZ)


def low_passed(data: FloatArray, sfreq: float, hertz: float) -> FloatArray:
    """With zero phase, and mirrored ends."""
    n = data.shape[-1]
    gain = 1 / (1 + (np.arange(n) * sfreq / (2 * n * hertz)) ** 8)
    return fft.idct(fft.dct(data) * gain.astype(data.dtype))


def without(
    components: Sequence[Component], data: FloatArray, names: Sequence[str], times: FloatArray
) -> FloatArray:
    result = data.copy() if components else data
    for each in components:
        rows = [names.index(name) for name in each.ch_names]
        result[rows] -= np.outer(each.weights, each.taken(data[rows], times))
    return result


def signature(ch_names: Sequence[str], weights: FloatArray) -> str:
    """Its strongest weights, by which it is known again after the ICA has been fitted anew."""
    strongest = np.argsort(-np.abs(weights))[:_NAMED_WEIGHTS]
    return ", ".join(f"{ch_names[row]} {weights[row]:.2f}" for row in strongest)


def known_as(written: str, ch_names: Sequence[str], maps: FloatArray) -> int | None:
    """The map that fits a signature best, if any fits."""
    named = re.findall(r"\s*([^,]+?) (-?\d\.\d+)", written)
    held = {ch_names.index(name): float(weight) for name, weight in named if name in ch_names}
    if not len(maps) or 2 * len(held) <= len(named):
        return None
    own, wanted = maps[:, list(held)], np.array(list(held.values()))
    gaps = np.minimum(np.abs(own - wanted).max(axis=1), np.abs(own + wanted).max(axis=1))
    return int(gaps.argmin()) if gaps.min() < _ALIKE else None
