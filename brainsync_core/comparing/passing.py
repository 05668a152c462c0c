"""Who passes a link's surrogate threshold, and how many chance would let pass."""

from dataclasses import dataclass, replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.measures.definition import Measure
from brainsync_core.signals.surrogates import chance_level


@dataclass(frozen=True, eq=False)
class Passing:
    subjects: list[FloatArray]
    """For each level, 1 where a subject is above threshold; shape (n_subjects, n_rows)."""
    chance: float


def chance(cohort: Cohort, measure: Measure) -> float:
    """How often a link with nothing in it passes its threshold."""
    section = measure.null(cohort.settings)
    others = (
        cohort.table["subject"].nunique() - 1 if section.surrogate_kind == "subjects" else np.inf
    )
    return chance_level(int(min(section.surrogates, others)), section.threshold)


def _passed(cohort: Cohort, quantity: Quantity) -> values.Values:
    links = quantity.at_electrodes
    found, limits = values.values_of(cohort, links), values.thresholds(cohort, links)
    passed = found.data > (0 if quantity.measure.excess_of else limits.data)
    return values.over_areas(replace(found, data=1.0 * passed), quantity)


def above_threshold(comparison: Comparison) -> Passing:
    cohort, quantity = comparison.cohort, comparison.quantity
    return Passing(
        comparison.per_subject(_passed(cohort, quantity)), chance(cohort, quantity.measure)
    )


def share_above_threshold(comparison: Comparison, measure: Measure) -> list[float]:
    """For each level, on the significant links; on all links if the rows are not `measure`'s."""
    cohort, quantity = comparison.cohort, comparison.quantity
    if quantity.metric or quantity.scope != "link":
        passed = _passed(cohort, replace(quantity.of_links, measure=measure)).flat
    else:
        rows = comparison.tested[comparison.table["significant"].to_numpy()]
        passed = _passed(cohort, values.narrowed(cohort, replace(quantity, measure=measure))).flat[
            :, rows
        ]
    return [float(sample.of(passed).mean()) for sample in comparison.samples]
