"""Whether a second measure repeats a comparison's findings."""

import pandas as pd
from scipy import special

from brainsync_core.comparing.comparison import Comparison
from brainsync_core.stats.effects import ALPHA


def repeated_by(comparison: Comparison, other: Comparison) -> pd.Series:
    """For each significant row that `other` has too, whether it differs there the same way."""
    table = comparison.table.assign(way=comparison.direction)
    found = table[table["significant"]].reset_index()
    second = other.table.assign(way=other.direction)
    shared = [dim for dim in comparison.dims if dim in other.dims]
    both = found.merge(second, on=shared, suffixes=("", "_other")).set_index("index")
    return both["significant_other"] & (both["way"] * both["way_other"] >= 0)


def is_beyond_chance(n_repeated: int, n: int) -> bool:
    """Links are not independent, so this tail is a rule of thumb and is never shown as a p."""
    return bool(n_repeated and special.bdtrc(n_repeated - 1, n, ALPHA) < ALPHA * 1.001)
