"""What lies behind a comparison of undirected links: spectra, time courses and geography."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import regions, values
from brainsync_core.cohort.lobes import LOBES, lobe_of_each, side_of_each
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import coherence, coherence_detail
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.measures.definition import Measure
from brainsync_core.signals import template

SIDES = ("left", "right", "between", "midline")


def _links(comparison: Comparison, index: int) -> tuple[tuple[int, int], ...]:
    row, nodes = naming.row_at(comparison, index), comparison.quantity.nodes(comparison.cohort)
    return tuple(regions.link_members(nodes[row["source"]], nodes[row["target"]], own=False))


def _require_electrodes(comparison: Comparison) -> None:
    if comparison.quantity.areas:
        raise BrainSyncError(
            "This view is of single links, not of averages. Switch off Average over, under "
            "Advanced."
        )


@dataclass(frozen=True, eq=False)
class LinkSpectra:
    measure: Measure
    frequencies: FloatArray
    levels: list[FloatArray]
    """For each level, shape (n_subjects, `coherence_detail.CURVES`, n_frequencies)."""


def spectra(comparison: Comparison, index: int) -> LinkSpectra:
    """Of the compared measure if it comes from wavelets, and else of phase coherence."""
    name = comparison.quantity.measure.name
    name = name if name in coherence.KERNELS else "phase_coherence"
    analysis = coherence_detail.SPECTRUM.on(name, _links(comparison, index))
    found = values.stored(comparison.cohort, analysis, "curves")
    levels = [sample.of(found.data) for sample in comparison.samples]
    return LinkSpectra(find_measure(name), np.array(found.labels["frequency"]), levels)


def through_time(
    comparison: Comparison, index: int, recording: int, cycles: int
) -> tuple[xr.DataArray, float]:
    """Coherence by frequency and time, and the value that chance passes in 5% of windows."""
    _require_electrodes(comparison)
    analysis = coherence_detail.THROUGH_TIME.on(_links(comparison, index)[0], cycles)
    localised, chance = (
        values.stored_for(comparison.cohort, analysis, name, recording)
        for name in ("localised", "chance")
    )
    return localised, chance.item()


def geography(comparison: Comparison) -> pd.DataFrame:
    """The rows whose ends are placed, with `side`, `lobes` and `distance` (degrees, or mm)."""
    _require_electrodes(comparison)
    cohort, table = comparison.cohort, comparison.table
    a, b = (
        pd.Index(cohort.nodes).get_indexer(pd.Index(table[end])) for end in ("source", "target")
    )
    if cohort.inverse:
        distance = 1000 * np.linalg.norm(template.centres()[a] - template.centres()[b], axis=1)
    else:
        at = cohort.standard.places
        distance = np.degrees(np.arccos(np.sum(at[a] * at[b], axis=1).clip(-1, 1)))
    sides = np.array(side_of_each(cohort.standard))
    names = (*LOBES, "other")
    lobes = np.array([names.index(each or "other") for each in lobe_of_each(cohort.standard)])
    pairs = [f"{one}–{other}" for one in names for other in names]
    codes = np.minimum(lobes[a], lobes[b]) * len(names) + np.maximum(lobes[a], lobes[b])
    side = np.where(sides[a] == sides[b], sides[a], "between")
    found = table.assign(
        distance=distance,
        side=pd.Categorical(np.where((sides[a] == "") | (sides[b] == ""), "midline", side), SIDES),
        lobes=pd.Categorical.from_codes(codes, pd.Index(pairs)),
    ).dropna(subset="distance")
    if found.empty:
        raise BrainSyncError("This view needs electrode positions: give recordings.positions.")
    return found
