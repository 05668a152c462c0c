"""Which half-seconds of a corrected recording are still artefacts, and of what kind."""

from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray

BIN = 0.5
# The rhythms under study, 4–30 Hz, stay out of both scores, or they would select against alpha.
SLOW_HERTZ, FAST_HERTZ = 3.5, 30.0
STRICTNESS = {"lenient": 1.4, "standard": 1.0, "strict": 0.8}
"""What each multiplies the limits by."""
MOVEMENT, MUSCLE = 3.0, 2.2
"""Times a channel's own usual amplitude."""
CEILING = 200.0
"""In µV. It catches what fills so many seconds that it is usual."""
CEILING_WITHOUT_UNIT = 15.0
"""Times the median channel's usual amplitude."""
CAUSES = ("", "movement", "muscle", "electrode pop", "over the ceiling")
_BESIDE = 0.7
"""Next to an artefact, this share of the limit is enough: that is its start or its end."""


@dataclass(frozen=True, eq=False)
class Scores:
    slow: FloatArray
    fast: FloatArray
    """Shape (n_rows, n_bins)."""
    peak: FloatArray
    size: FloatArray
    usable: BoolArray

    def over_limit(self) -> tuple[FloatArray, FloatArray]:
        """Slow and fast amplitude, in units of the standard limits."""
        # Half a second is a single slow wave, so its neighbours have a say.
        padded = np.pad(self.slow**2, ((0, 0), (1, 1)), "edge")
        slow = np.sqrt(padded[:, 1:-1] / 2 + (padded[:, :-2] + padded[:, 2:]) / 4)
        return self._over_usual(slow, MOVEMENT), self._over_usual(self.fast, MUSCLE)

    def _over_usual(self, score: FloatArray, limit: float) -> FloatArray:
        if not self.usable.any():
            return np.zeros_like(score)
        # The median of the calm seconds, found from below, since artefacts may be half of all.
        own = score[:, self.usable]
        calm = own <= limit * np.quantile(own, 0.25, axis=1, keepdims=True)
        usual = np.nanmedian(np.where(calm, own, np.nan), axis=1)
        # Beside a strong rhythm, a score that is next to nothing holds only the rhythm's leakage.
        floor = 0.02 * np.maximum(self.size, np.median(self.size)) + 1e-12
        return score / (limit * np.maximum(usual, floor)[:, None])

    def causes(self, strictness: str, *, in_microvolts: bool = False) -> IntArray:
        """Each bin's place in `CAUSES`."""
        factor = STRICTNESS[strictness]
        slow, fast = (each / factor for each in self.over_limit())
        ceiling = CEILING if in_microvolts else CEILING_WITHOUT_UNIT * np.median(self.size[:-1])
        n_over = np.count_nonzero(np.maximum(slow, fast) > 1, axis=0)
        found = np.where(slow.max(axis=0) > fast.max(axis=0), 1, 2)
        found[(n_over == 1) & (slow.max(axis=0) > 1) & (len(slow) > 4)] = 3
        found[(too_large := self.peak > factor * ceiling) & (n_over == 0)] = 4
        is_bad = self.usable & ((n_over > 0) | too_large)
        beside = np.convolve(is_bad, np.ones(3))[1:-1] > 0
        is_bad |= beside & (np.maximum(slow, fast).max(axis=0) > _BESIDE)
        return found * (is_bad & self.usable)
