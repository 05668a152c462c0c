"""What figures show beside a comparison's own rows, for the same people."""

from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import regions, values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.cohort.values import Values
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import coupling
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.measures.definition import Analysis, Measure
from brainsync_core.signals import coupling_function
from brainsync_core.signals.surrogates import threshold

_LOCKED = "This link has no coupling function here: its phases are locked, or a channel is flat."


def _other(comparison: Comparison, measure: str, component: str | None = None) -> Quantity:
    return quantity_of(comparison.cohort, Question(measure, component=component))[0]


def at_place(
    comparison: Comparison, index: int, analysis: Analysis, name: str, part: str | None = None
) -> tuple[Values, list[FloatArray]]:
    """A stored array whose last dimension is the node, at a row's place, for each level."""
    found, node = (
        values.stored(comparison.cohort, analysis, name, part),
        naming.row_at(comparison, index)["node"],
    )
    data = found.data[..., list(comparison.quantity.nodes(comparison.cohort)[node])].mean(axis=-1)
    return found, [sample.of(data if part is None else data[:, 0]) for sample in comparison.samples]


def _on_link(comparison: Comparison, index: int, data: np.ndarray) -> np.ndarray:
    """From (n_recordings, source, target, …), one row's link, or the mean of its region's links."""
    row, nodes = naming.row_at(comparison, index), comparison.quantity.nodes(comparison.cohort)
    links = regions.link_members(nodes[row["source"]], nodes[row["target"]], own=True)
    return data[(slice(None), *np.transpose(links))].mean(axis=1)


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
    if comparison.quantity.measure.share_of_total:
        data, unit = data / np.trapezoid(data, freqs, axis=1)[:, None], "fraction/Hz"
    channels = list(comparison.quantity.nodes(comparison.cohort)[node]) if node else slice(None)
    picked = data[..., channels].mean(axis=-1)
    return Spectra(freqs, [sample.of(picked) for sample in comparison.samples], unit, node)


@dataclass(frozen=True, eq=False)
class Draws:
    measure: Measure
    draws: FloatArray
    threshold: float
    value: float


def draws(comparison: Comparison, index: int, recording: int) -> Draws:
    """One recording's value on one link, and that link's surrogates."""
    cohort, own = comparison.cohort, comparison.quantity.measure
    measure, row = find_measure(own.excess_of or own.name), naming.row_at(comparison, index)
    at = {dim: row[dim] for dim in measure.dims}
    assert measure.surrogates
    value, drawn = (
        values.stored_for(cohort, analysis, measure.name, recording).sel(at).to_numpy()
        for analysis in (measure.analysis, measure.surrogates)
    )
    if not np.isfinite(drawn).all():
        raise BrainSyncError("This link has no surrogate values in this recording. Choose another.")
    limit = threshold(drawn, measure.null(cohort.settings).threshold)
    return Draws(measure, drawn, float(limit), float(value))


@dataclass(frozen=True, eq=False)
class Forms:
    grid: FloatArray
    surfaces: list[FloatArray]
    """Each level's mean coupling function in rad/s: the first phase, then the second."""
    phases: tuple[str, str]


def stored_forms(cohort: Cohort) -> FloatArray:
    """Shape (n_recordings, source, target, term)."""
    return values.stored(cohort, coupling.COUPLING, coupling.FORM).data


def as_surfaces(cohort: Cohort, forms: list[FloatArray], points: int = 41) -> Forms:
    grid = np.linspace(0, 2 * np.pi, points)
    first, second, *_ = [*cohort.settings.coupling.drivers, *cohort.settings.coupling.target]
    return Forms(grid, [coupling_function.surface(each, grid) for each in forms], (first, second))


def mean_forms(comparison: Comparison, index: int) -> Forms:
    forms = _on_link(comparison, index, stored_forms(comparison.cohort))
    means = [coupling_function.known_mean(each.of(forms), 0) for each in comparison.samples]
    if np.isnan(means).any():
        raise BrainSyncError(_LOCKED)
    return as_surfaces(comparison.cohort, means)


def own_form(comparison: Comparison, index: int, recording: int) -> Forms:
    form = _on_link(comparison, index, stored_forms(comparison.cohort))[recording]
    if np.isnan(form).any():
        raise BrainSyncError(_LOCKED)
    return as_surfaces(comparison.cohort, [form])


def polar_vectors(comparison: Comparison, index: int, component: str) -> list[np.ndarray]:
    """Each subject's similarity × exp(i·angle) on one link."""
    cohort, quantity = comparison.cohort, _other(comparison, "polar_similarity", component)
    size = values.values_of(cohort, quantity).data[:, 0]
    angle = values.angles(cohort, quantity).data[:, 0]
    return [
        each.of(_on_link(comparison, index, size * np.exp(1j * angle)))
        for each in comparison.samples
    ]
