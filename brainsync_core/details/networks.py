"""The networks behind a graph measure: their means, sweep, communities and motifs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.cohort import regions, values
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.comparing.kept_links import by_level, kept
from brainsync_core.graphs import motifs, thresholds
from brainsync_core.graphs.communities import communities
from brainsync_core.graphs.degrees import degree_distribution


def sparse(comparison: Comparison) -> Comparison:
    """With the usual density where all links are kept: a full network has no motifs or degrees."""
    quantity = comparison.quantity
    if quantity.density or quantity.links not in (None, "all"):
        return comparison
    return replace(comparison, quantity=quantity.at_density(thresholds.DEFAULT_DENSITY))


def level_means(comparison: Comparison, part: str | None) -> list[FloatArray]:
    return [each.mean(axis=0) for each in by_level(comparison, kept(comparison, part))]


@dataclass(frozen=True, eq=False)
class Curves:
    x: Sequence[Any]
    levels: list[FloatArray]
    """For each level, shape (n_subjects, len(x))."""


def sweep(comparison: Comparison, index: int) -> Curves:
    """One row's value at each density, in percent."""
    quantity, row = comparison.quantity.of_one_recording, comparison.tested[index]
    curve = [each.flat[:, row] for each in values.sweep(comparison.cohort, quantity)]
    percent = [100 * density for density in thresholds.SWEEP]
    return Curves(percent, by_level(comparison, np.column_stack(curve)))


def with_communities(comparison: Comparison, part: str | None) -> tuple[FloatArray, IntArray]:
    """Each level's mean network, and the community of each of its nodes."""
    means = np.array(level_means(comparison, part))
    return means, communities(means, comparison.quantity.measure.directed)


def motif_counts(comparison: Comparison, part: str | None) -> Curves:
    directed = comparison.quantity.measure.directed
    counts = motifs.census(kept(comparison, part), directed).astype(float)
    return Curves(motifs.names(directed), by_level(comparison, counts))


def degrees(comparison: Comparison, part: str | None) -> Curves:
    """The percent of nodes with each degree, up to the highest that anyone has."""
    directed = comparison.quantity.measure.directed
    shares = 100 * degree_distribution(kept(comparison, part), directed)
    reach = int(np.flatnonzero(shares.any(axis=0))[-1]) + 1
    return Curves(range(reach), by_level(comparison, shares[:, :reach]))


def over_lobes(comparison: Comparison) -> Comparison:
    return compare(comparison.cohort, replace(comparison.question, regions="lobes", place=()))


def between_lobes(comparison: Comparison, part: str | None) -> pd.DataFrame:
    """Each level's mean weight of a link from one lobe (a row) to another (a column)."""
    lobes = regions.scheme(comparison.cohort, "lobes")
    names, tables = [name for name, _ in lobes], []
    for sample, mean in zip(comparison.samples, level_means(comparison, part), strict=True):
        table = pd.DataFrame(regions.average_links(mean, lobes, lobes, own=False), columns=names)
        table.insert(0, "lobe", names)
        table.insert(0, "level", sample.level)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
