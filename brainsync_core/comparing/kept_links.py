"""The links that a graph measure is given."""

from dataclasses import replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import values
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.graphs import thresholds


def drawn_quantity(comparison: Arranged) -> Quantity:
    """A sweep has no one network, so the usual density stands for it."""
    quantity = comparison.quantity
    return (
        quantity.at_density(thresholds.DEFAULT_DENSITY) if quantity.links == "sweep" else quantity
    )


def weights(comparison: Arranged, quantity: Quantity, part: str | None) -> FloatArray:
    data = values.weights_of(comparison.cohort, replace(quantity, part=part)).data
    links = thresholds.without_self_links(data[:, 0] if quantity.measure.split else data)
    # A recording with a missing link is in no sample, so its zeros are never shown.
    return np.nan_to_num(links.astype(float)).clip(0)


def kept(comparison: Arranged, part: str | None) -> FloatArray:
    """Every recording's scaled and thresholded network, shape (n_recordings, source, target)."""
    quantity = drawn_quantity(comparison)
    links = weights(comparison, quantity, part)
    if quantity.density:
        return thresholds.strongest(links, quantity.density, directed=quantity.measure.directed)
    return links


def by_level(comparison: Arranged, data: FloatArray) -> list[FloatArray]:
    """From one row a recording to, for each level, one row a subject."""
    return [sample.of(data) for sample in comparison.samples]


def densities(comparison: Arranged) -> list[FloatArray]:
    """For each level, the share of the possible links that each subject keeps, over all bands."""
    links = values.weights_of(comparison.cohort, comparison.quantity).data
    kept = thresholds.without_self_links(np.nan_to_num(links)) > 0
    n_nodes = kept.shape[-1]
    shares = kept.reshape(len(kept), -1).mean(axis=1) * n_nodes / (n_nodes - 1)
    return by_level(comparison, shares)
