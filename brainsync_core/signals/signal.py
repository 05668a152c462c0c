"""The clean signal that every measure starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals.layout import NEARLY, Layout


@dataclass(frozen=True, eq=False)
class Signal:
    data: FloatArray
    """µV, shape (n_channels, n_times)."""
    sfreq: float
    ch_names: tuple[str, ...]
    clearance: FloatArray
    """Seconds from each sample to the nearest end, seam or bad sample.

    Each measure averages over the samples that are `kept` for the reach of its own filters, so
    ends and artefacts are left out by one rule.
    """
    others: tuple[Callable[[], "Signal"], ...] = ()
    """Other subjects' signals, each read when called, where they serve as surrogates."""
    layout: Layout | None = None
    """What everyone gives. None for a window that is like everyone's, with no gap of its own."""
    seams: tuple[int, ...] = ()
    """Under a layout, where one piece ends and the next begins."""
    must_match: bool = True
    """Whether the amount of data biases the measure that it is given to."""

    @classmethod
    def of(
        cls,
        data: FloatArray,
        sfreq: float,
        ch_names: tuple[str, ...] | None = None,
        bad: BoolArray | None = None,
    ) -> "Signal":
        n_times = data.shape[1]
        index = np.arange(n_times)
        bad = np.zeros(n_times, bool) if bad is None else bad
        before = np.maximum.accumulate(np.where(bad, index, -1))
        after = np.minimum.accumulate(np.where(bad, index, n_times)[::-1])[::-1]
        names = ch_names or tuple(str(number) for number in range(len(data)))
        return cls(data, sfreq, names, np.minimum(index - before, after - index) / sfreq)

    @property
    def duration(self) -> float:
        return self.data.shape[1] / self.sfreq

    @property
    def pieces(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise([0, *self.seams, self.data.shape[1]])]

    @property
    def unbroken(self) -> list[slice]:
        """Its pieces; or for one window, what lies between its epochs' seams and bad samples."""
        if self.layout:
            return self.pieces
        inside = np.r_[False, self.clearance * self.sfreq > 1.5, False]
        return [slice(a - 1, b + 1) for a, b in np.flatnonzero(np.diff(inside)).reshape(-1, 2)]

    @cached_property
    def _clearest_first(self) -> FloatArray:
        return np.sort(self.clearance)[::-1]

    def margin(self, reach: float, share: float = 1 / 6) -> float:
        """The clearance that leaves as many samples as everyone has; infinite if none does.

        `share` of a piece is the most that a margin takes. A recording with more seams than the
        others makes up for them with a narrower one, down to a quarter.
        """
        if self.layout is None:
            return reach
        usual = self.layout.fitted(reach, share)
        wanted = round(self.layout.amount(usual) * self.sfreq)
        if not wanted:
            return np.inf
        ranked = self._clearest_first
        margin = max(float(ranked[min(wanted, len(ranked)) - 1]), usual / 4)
        if not self.must_match:
            return min(margin, usual)
        return np.inf if np.count_nonzero(ranked >= margin) < NEARLY * wanted else margin

    def kept(self, reach: float) -> BoolArray:
        """The samples to average over, for filters that reach so many seconds each way."""
        return self.clearance >= self.margin(reach)

    def segments(self, seconds: float) -> tuple[IntArray, int]:
        """Under a layout: the starts of half-overlapping segments, and their length."""
        assert self.layout
        n = 2 * round(self.layout.fitted(seconds) * self.sfreq / 2)
        starts = [at for own in self.pieces for at in range(own.start, own.stop - n + 1, n // 2)]
        lengths = (round(each * self.sfreq) for each in self.layout.lengths)
        wanted = sum(len(range(0, each - n + 1, n // 2)) for each in lengths)
        if self.must_match and len(starts) < NEARLY * wanted:
            raise BrainSyncError(
                f"Its clean pieces hold {len(starts)} segments of {n / self.sfreq:g} s, where "
                f"everyone gives {wanted}, since their number biases this measure."
            )
        return np.array(starts[:wanted] if self.must_match else starts, int), n
