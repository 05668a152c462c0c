"""Binned transfer entropy of all pairs, on 19 channels × 60 s × 100 Hz."""

from itertools import permutations

import numpy as np

from benchmarks.measuring import Result, speed_up
from benchmarks.workload import background
from brainsync_core.signals import entropy


def binned() -> Result:
    """Both sides rank and bin the signals. PyInform counts in C."""
    import pyinform

    data = background(sfreq=100)

    def ours() -> None:
        ranked = entropy.ranks(data)
        entropy.binned(ranked[:, :-1], ranked[:, 1:], ranked[:, None, :-1])

    def peer() -> None:
        symbols = entropy.symbols(entropy.ranks(data), entropy.BINS[1]).astype(np.int32)
        for source, target in permutations(symbols, 2):
            pyinform.transfer_entropy(source, target, 1)

    return speed_up(ours, peer)
