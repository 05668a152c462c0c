"""What is measured: a measure, perhaps under a graph metric, over regions or as a change."""

from dataclasses import dataclass, replace

from brainsync_core.cohort import regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.graphs.metrics import Metric
from brainsync_core.measures.definition import Measure
from brainsync_core.wording import seconds_between


@dataclass(frozen=True)
class Quantity:
    measure: Measure
    part: str | None
    signal_unit: str
    metric: Metric | None = None
    density: float | None = None
    areas: regions.Regions = ()
    """What takes the electrodes' place, if anything."""
    targets: regions.Regions = ()
    """For one link between two places, its far end."""
    change: tuple[str, ...] = ()
    """The value is the first of these two conditions less the second."""
    links: str = "all"
    """The rule by which a metric's links are kept."""
    of_max: float | None = None
    sum_to: float | None = None
    during: tuple[float, float] | None = None
    """The seconds after an event that are averaged."""
    on_cortex: bool = False

    @property
    def label(self) -> str:
        """As it reads in a sentence: "alpha coherence", "degree in the alpha coherence network"."""
        return self.label_for(self.part)

    def label_for(self, part: str | None) -> str:
        words = self.measure.label
        if part:
            words = self.measure.with_part.format(part=part, label=words)
        if self.on_cortex:
            words = f"cortical {words}"
        if self.during:
            words += f" from {seconds_between(*self.during)}"
        if self.sum_to:
            words = f"scaled {words}"
        if self.metric:
            words = f"{self.metric.label} in the {words} network"
        if self.change:
            words = f"the change in {words} from {self.change[1]} to {self.change[0]}"
        return words

    @property
    def unit(self) -> str:
        if self.change and self.of_one_recording.skewed:
            return "dB"
        if self.metric and self.metric.unit is not None:
            return self.metric.unit
        if self.metric and self.sum_to:
            return "scaled"
        return self.measure.unit.format(signal=self.signal_unit).replace("a.u.²", "a.u.")

    @property
    def axis_title(self) -> str:
        label = self.metric.label if self.metric else self.measure.label
        if self.links == "sweep":
            label += ", area of sweep"
        if self.change:
            label += " change"
        bounded = self.measure.limits == (0, 1) and not (self.metric or self.change)
        unit = self.unit or ("0–1" if bounded else "no unit")
        return f"{label} ({unit})"

    @property
    def skewed(self) -> bool:
        return self.measure.skewed and self.metric is None and not self.change

    @property
    def scope(self) -> str:
        """What has a value: each "node", each "link", or the whole "network"."""
        if self.metric:
            return self.metric.scope
        if self.measure.is_network:
            return "link"
        return "node" if "node" in self.measure.dims else "network"

    @property
    def missing(self) -> str:
        """Why a recording may have no value."""
        if self.metric and self.metric.undefined:
            return f"{self.metric.undefined}; or {self.measure.missing}"
        return self.measure.missing

    @property
    def self_links(self) -> bool:
        return self.measure.self_links and self.metric is None

    @property
    def of_links(self) -> "Quantity":
        """The measure beneath a metric, at electrodes."""
        return Quantity(
            self.measure, self.part, self.signal_unit, during=self.during, on_cortex=self.on_cortex
        )

    def at_density(self, density: float) -> "Quantity":
        return replace(self, links="density", density=density, of_max=None)

    @property
    def of_one_recording(self) -> "Quantity":
        return replace(self, change=())

    @property
    def at_electrodes(self) -> "Quantity":
        return replace(self, change=(), areas=(), targets=())

    def nodes(self, cohort: Cohort) -> dict[str, tuple[int, ...]]:
        """The electrodes or regions that rows are named after, with their channels."""
        return dict(self.areas + self.targets) or {n: (i,) for i, n in enumerate(cohort.nodes)}
