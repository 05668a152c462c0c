"""What figures show beside a comparison's own rows, for the same people."""

from dataclasses import dataclass, replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.measures import coupling
from brainsync_core.pipeline import naming, values
from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.pipeline.quantity import Quantity, quantity_of
from brainsync_core.pipeline.question import Question
from brainsync_core.signals.surrogates import chance_level


def _other(comparison: Comparison, measure: str, component: str | None = None) -> Quantity:
    return quantity_of(comparison.cohort, Question(measure, component=component))[0]


def _link(comparison: Comparison, index: int) -> tuple[int, int]:
    row, channels = naming.row_at(comparison, index), comparison.cohort.channels
    return channels.index(row["source"]), channels.index(row["target"])


def mean_networks(comparison: Comparison, part: str | None) -> list[FloatArray]:
    """Each level's mean link weights behind a graph metric, shape (source, target)."""
    links = replace(comparison.quantity, metric=None, density=None)
    found = values.values_of(comparison.cohort, links)
    split = links.measure.split
    data = found.data[:, list(found.labels[split]).index(part)] if split else found.data
    return [sample.of(data).mean(axis=0) for sample in comparison.samples]


@dataclass(frozen=True, eq=False)
class Spectra:
    frequencies: FloatArray
    subjects: list[FloatArray]
    """For each level, shape (n_subjects, n_frequencies)."""
    unit: str
    node: str | None


def spectra(comparison: Comparison, node: str | None) -> Spectra:
    """At one electrode, or averaged over all; as shares of the total for relative power."""
    quantity = _other(comparison, "power_spectrum")
    found = values.values_of(comparison.cohort, quantity)
    freqs, data, unit = np.array(found.labels["frequency"]), found.data, quantity.unit
    if comparison.quantity.measure.name == "relative_power":
        data, unit = data / np.trapezoid(data, freqs, axis=1)[:, None], "fraction/Hz"
    picked = data[..., comparison.cohort.channels.index(node)] if node else data.mean(axis=-1)
    return Spectra(freqs, [sample.of(picked) for sample in comparison.samples], unit, node)


@dataclass(frozen=True, eq=False)
class Passing:
    subjects: list[FloatArray]
    """For each level, 1 where a subject is above threshold; shape (n_subjects, n_rows)."""
    chance: float


def above_threshold(comparison: Comparison) -> Passing:
    cohort, quantity = comparison.cohort, comparison.quantity
    found, limits = values.values_of(cohort, quantity), values.thresholds(cohort, quantity)
    passed = found.data > (0 if quantity.measure.excess_of else limits.data)
    return Passing(
        comparison.per_subject(replace(found, data=1.0 * passed)),
        chance_level(quantity.measure.n_surrogates(cohort.settings)),
    )


@dataclass(frozen=True, eq=False)
class Forms:
    grid: FloatArray
    surfaces: list[FloatArray]
    """Each level's mean coupling function in rad/s: the first phase, then the second."""
    phases: tuple[str, str]


def mean_forms(comparison: Comparison, index: int) -> Forms:
    cohort = comparison.cohort
    source, target = _link(comparison, index)
    forms = values.stored(cohort, coupling.COUPLING, coupling.FORM).data[:, source, target]
    grid = np.linspace(0, 2 * np.pi, 41)
    first, second, *_ = [*cohort.settings.coupling.drivers, *cohort.settings.coupling.target]
    means = [coupling.surface(each.of(forms).mean(axis=0), grid) for each in comparison.samples]
    return Forms(grid, means, (first, second))


def polar_vectors(comparison: Comparison, index: int, component: str) -> list[np.ndarray]:
    """Each subject's similarity × exp(i·angle) on one link."""
    cohort, quantity = comparison.cohort, _other(comparison, "polar_similarity", component)
    source, target = _link(comparison, index)
    size = values.values_of(cohort, quantity).data[:, 0, source, target]
    angle = values.angles(cohort, quantity).data[:, 0, source, target]
    return [each.of(size * np.exp(1j * angle)) for each in comparison.samples]
