"""A cohort's coupling over all links at once, for the people of a comparison."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from pydantic import ValidationError

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.details import per_level
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import coupling
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.signals import coupling_function
from brainsync_core.study.settings import RESERVED_DRIVER_NAMES, Coupling

Bands = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class LinkMaps:
    quantity: Quantity | None
    """Gives the regions, if there are any."""
    columns: dict[str, list[FloatArray]]
    """For each heading and level, shape (source, target)."""
    title: str
    signed: bool = False


def median_excess(excess: FloatArray) -> FloatArray:
    """Among the subjects who pass, since the median of everyone is nearly always 0."""
    return np.ma.median(np.ma.masked_where(~(excess > 0), excess), axis=0).filled(np.nan)


def direction(excess: FloatArray) -> FloatArray:
    """Mean excess one way less the other. Raw strength would point at the noisier electrode."""
    return coupling_function.known_mean(excess - excess.mT, 0)


_SUMMARIES: dict[str, tuple[Callable[[FloatArray], FloatArray], str]] = {
    "percent": (
        lambda x: 100 * coupling_function.known_mean(x, 0),
        "subjects above threshold in {} (%)",
    ),
    "excess": (median_excess, "median excess of {} among those above threshold{}"),
    "direction": (direction, "mean excess of {}, this way less the way back{}"),
}


def over_threshold(comparison: Comparison, measure: str, summary: str) -> LinkMaps:
    """Every component of strength or of similarity, as `percent`, `excess` or `direction`."""
    cohort = comparison.cohort
    asked = Question(f"effective_{measure}", regions=comparison.question.regions)
    quantity = quantity_of(cohort, asked)[0]
    found = values.values_of(cohort, quantity.at_electrodes)
    if summary == "percent":
        found = replace(found, data=np.sign(found.data))  # 1 above threshold, else 0
    data = values.over_areas(found, quantity).data
    reduce, title = _SUMMARIES[summary]
    levels = [reduce(sample.of(data)) for sample in comparison.samples]
    columns = {
        part: [level[i] for level in levels] for i, part in enumerate(found.labels["component"])
    }
    unit = f" ({quantity.unit})" * bool(quantity.unit)
    title = title.format(find_measure(measure).label, unit)
    return LinkMaps(quantity, columns, title, signed=summary == "direction")


@dataclass(frozen=True, eq=False)
class HeadForms:
    forms: per_level.Forms
    """Its surfaces have the electrode as their first axis."""
    arrows: dict[str, list[np.ndarray]]
    """For each direction and level, each electrode's mean of similarity × exp(i·angle)."""


def forms_on_head(comparison: Comparison, source: str | None, target: str | None) -> HeadForms:
    """Each electrode's link from `source` or to `target`; with neither, its link to itself."""
    cohort = comparison.cohort
    every: IntArray = np.arange(len(cohort.nodes))
    sources, targets = (every if n is None else cohort.nodes.index(n) for n in (source, target))
    forms = per_level.stored_forms(cohort)[:, sources, targets]
    drivers = list(cohort.settings.coupling.drivers)
    size, angle = coupling_function.polar_similarity(forms, len(drivers))

    def means(data: np.ndarray) -> list[np.ndarray]:
        return [coupling_function.known_mean(sample.of(data), 0) for sample in comparison.samples]

    arrows = zip(
        coupling_function.similarity_components(drivers), size * np.exp(1j * angle), strict=True
    )
    return HeadForms(
        per_level.as_surfaces(cohort, means(forms), 17),
        {name: means(each) for name, each in arrows},
    )


def variability(comparison: Comparison) -> LinkMaps:
    """How alike each link's form is to its subject's other links, and from subject to subject."""
    forms, within, between = per_level.stored_forms(comparison.cohort), [], []
    for sample in comparison.samples:
        own = sample.of(forms)
        within.append(coupling_function.known_mean(coupling_function.consistency(own), 0))
        shapes = coupling_function.shapes(own)
        n = np.isfinite(shapes[..., 0]).sum(axis=0)
        pairs = np.where(n > 1, n * (n - 1), np.nan)
        between.append((np.sum(np.nansum(shapes, axis=0) ** 2, axis=-1) - n) / pairs)
    columns = {"within subjects": within, "between subjects": between}
    return LinkMaps(None, columns, "mean correlation between forms (higher is more alike)", True)


def locked_links(cohort: Cohort) -> dict[str, list[str]]:
    """For each recording that has any, the links that could not be inferred."""
    found = values.stored(cohort, coupling.COUPLING, coupling.FORM)
    locked: dict[str, list[str]] = {}
    for index, source, target in np.argwhere(np.isnan(found.data[..., 0])):
        if index not in found.failures:
            link = f"{cohort.nodes[source]} → {cohort.nodes[target]}"
            locked.setdefault(cohort.included[index].label, []).append(link)
    return locked


def check_bands(cohort: Cohort, drivers: Bands, target: Bands) -> None:
    """Raise if this cohort's recordings cannot give coupling between these bands."""
    try:
        section = Coupling(drivers=dict(drivers), target=dict(target))
    except ValidationError as error:
        raise BrainSyncError(
            "Give each band a name and two edges from 0.05 to 1000 Hz, the lower first. A driver "
            f"cannot be named {', '.join(RESERVED_DRIVER_NAMES)}."
        ) from error
    nyquist = min(member.survey.sfreq for member in cohort.included if member.survey) / 2
    for name, (_, high) in [*drivers.items(), *target.items()]:
        if high >= nyquist:
            raise BrainSyncError(
                f"The band {name} reaches {high:g} Hz, and a recording sampled at {2 * nyquist:g} "
                f"Hz holds nothing from {nyquist:g} Hz up. End the band below that."
            )
    signals = cohort.settings.signals.model_copy(update={"duration": cohort.standard.duration})
    coupling.Rhythms.of(
        cohort.settings.model_copy(update={"coupling": section, "signals": signals})
    )
