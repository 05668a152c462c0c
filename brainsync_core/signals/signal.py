"""The clean signal that every measure starts from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Signal:
    data: FloatArray
    """µV, shape (n_channels, n_times)."""
    sfreq: float
    ch_names: tuple[str, ...]
    clearance: FloatArray
    """Seconds from each sample to the nearest end, seam or bad sample.

    Bad data is never cut out. Each measure averages over the samples whose clearance exceeds the
    reach of its own filters, so ends and artefacts are left out by one rule.
    """
    others: tuple[Callable[[], "Signal"], ...] = ()
    """Other subjects' signals, each read when called, where they serve as surrogates."""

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
