"""What lies behind a comparison of directed links: sums of flow, and both directions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import regions, values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.details import link_detail
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import entropy, granger
from brainsync_core.measures.definition import Analysis
from brainsync_core.stats.corrections import ENTRY_P


def _ask(comparison: Comparison, **changes: Any) -> Comparison:
    return compare(comparison.cohort, replace(comparison.question, **changes))


def _without_clusters(comparison: Comparison) -> dict[str, Any]:
    """For rows that cannot form the question's clusters: another family-wise correction."""
    clustered = comparison.question.correction in ENTRY_P
    return {"correction": "max", "cluster_p": None} if clustered else {}


def net(comparison: Comparison) -> Comparison:
    if not comparison.quantity.measure.has_weights:
        raise BrainSyncError("This measure is a net flow already. Choose another to sum it.")
    by_links = comparison.question.correction == "nbs"
    return _ask(
        comparison, metric="net_flow", **(_without_clusters(comparison) if by_links else {})
    )


def between_lobes(comparison: Comparison) -> Comparison:
    return _ask(comparison, regions="lobes", **_without_clusters(comparison))


def from_to(comparison: Comparison, source: str, target: str) -> Comparison:
    return _ask(comparison, regions=None, place=(source, target), **_without_clusters(comparison))


def fronts_and_backs(cohort: Cohort) -> tuple[list[str], list[str]]:
    """The lobes that can stand for each end of the head, outermost first."""
    present = regions.everywhere(cohort)
    fronts: list[str] = [lobe for lobe in ("frontal", "central") if lobe in present]
    backs: list[str] = [lobe for lobe in ("occipital", "parietal") if lobe in present]
    if not fronts or not backs:
        raise BrainSyncError(
            "These totals need a frontal or central electrode, and a parietal or occipital one."
        )
    return fronts, backs


@dataclass(frozen=True, eq=False)
class BothWays:
    link: link_detail.Link
    x: FloatArray
    levels: list[FloatArray]
    """For each level, shape (n_subjects, 2, len(x)): along the link, then against it."""


def _both_ways(
    comparison: Comparison, index: int, analysis: Analysis, name: str, dim: str
) -> BothWays:
    link = link_detail.electrodes(comparison, index)
    found = values.stored(comparison.cohort, analysis.on(*link), name)
    levels = [sample.of(found.data) for sample in comparison.samples]
    if lost := np.count_nonzero(np.isnan(np.concatenate(levels)[:, 0]).all(axis=1)):
        raise BrainSyncError(
            f"{' → '.join(link)} has no curve in {lost} of the subjects, for want of clean signal "
            "or of a sound model. Click another link, or lower the order."
        )
    return BothWays(link, np.array(found.labels[dim], float), levels)


def spectra(comparison: Comparison, index: int) -> BothWays:
    return _both_ways(comparison, index, granger.LINK_SPECTRUM, "spectrum", "frequency")


def delays(comparison: Comparison, index: int) -> BothWays:
    """With `x` in milliseconds."""
    found = _both_ways(comparison, index, entropy.DELAY_SCAN, "scan", "time")
    return replace(found, x=1000 * found.x)
