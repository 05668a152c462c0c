"""What a question measures, once its names are checked: a measure, perhaps under a graph metric."""

from dataclasses import dataclass, replace

from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import Metric, find_metric
from brainsync_core.graphs.thresholds import DEFAULT_DENSITY
from brainsync_core.measures.catalogue import CATALOGUE, find_measure
from brainsync_core.measures.definition import Measure
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.columns import choose
from brainsync_core.pipeline.question import Question


@dataclass(frozen=True)
class Quantity:
    measure: Measure
    part: str | None
    metric: Metric | None
    density: float | None
    unit: str

    @property
    def label(self) -> str:
        """As it reads in a sentence: "alpha coherence", "degree in the alpha coherence network"."""
        return self.label_for(self.part)

    def label_for(self, part: str | None) -> str:
        base = f"{part} {self.measure.label}" if part else self.measure.label
        return f"{self.metric.label} in the {base} network" if self.metric else base

    @property
    def axis_title(self) -> str:
        label = self.metric.label if self.metric else self.measure.label
        return (
            f"{label} ({self.unit or 'no unit'})" if self.unit or self.metric else f"{label} (0–1)"
        )

    @property
    def skewed(self) -> bool:
        return self.measure.skewed and self.metric is None


def quantity_of(cohort: Cohort, question: Question) -> tuple[Quantity, Question]:
    """The quantity, and the question with its names spelt as the study spells them."""
    measure = find_measure(question.measure)
    for dim in ("band", "component"):
        given = getattr(question, dim)
        if given is not None and dim != measure.split:
            instead = f" Choose a {measure.split} instead." if measure.split else ""
            raise BrainSyncError(f"{measure.name} has no {dim}s.{instead}")
        if given is not None:
            part = choose(dim, given, measure.parts(cohort.settings))
            question = (
                replace(question, band=part) if dim == "band" else replace(question, component=part)
            )
    unit = measure.unit.format(signal=cohort.signal_unit).replace("a.u.²", "a.u.")
    if question.metric is None:
        if question.density is not None:
            raise BrainSyncError("A density applies to a graph measure. Name a metric too.")
        return Quantity(measure, question.part, None, None, unit), question

    metric = find_metric(question.metric)
    if not measure.is_network:
        networks = ", ".join(name for name, each in CATALOGUE.items() if each.is_network)
        raise BrainSyncError(f"{measure.name} has no links, so no metric. Choose from: {networks}.")
    density = DEFAULT_DENSITY if question.density is None and metric.sparse else question.density
    if density is not None and not 0 < density <= 1:
        raise BrainSyncError(
            f"density = {density:g} is not a share of the links. Give a number above 0 and up to "
            "1, like 0.3."
        )
    unit = unit if metric.unit is None else metric.unit
    return Quantity(measure, question.part, metric, density, unit), question
