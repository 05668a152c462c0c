"""Evidence that an effect is small, and the verdict that it and an ordinary test give together."""

from typing import Literal, TypeAlias

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA
from brainsync_core.stats.power import Power

Kind: TypeAlias = Literal["supported", "contradicted", "equivalent", "undecided"]


def bounds(y: FloatArray, design: Design, test: str) -> tuple[float, float]:
    """One row's 90% interval. Two one-sided tests at 5% reject what lies outside (Lakens 2017)."""
    _, low, high = testing.effect_size(y, design, test, alpha=2 * ALPHA)
    return float(low[0]), float(high[0])


def is_within(y: FloatArray, design: Design, test: str, size: float) -> bool:
    """Whether one row's effect is shown to be smaller than `size`, in either direction."""
    low, high = bounds(y, design, test)
    # An interval of no width comes from constant data, which show nothing.
    if not -size < low <= high < size or not np.ptp(y) or (low == high and design.effect != "η²"):
        return False
    if design.effect == "η²":
        # This interval shrinks to nothing whenever F is small by luck, however few the subjects.
        power = Power.of(y, design, test)
        return bool(power.to_find(size, np.array([float(design.n_subjects)]))[0] >= 0.5)
    return True


def decide(p: float, direction: float, expected: int, *, within: bool) -> Kind:
    """`expected` is +1 or −1, or 0 for a difference of any kind. `p` is two-sided."""
    if p < ALPHA:
        return "contradicted" if direction * expected < 0 else "supported"
    return "equivalent" if within else "undecided"
