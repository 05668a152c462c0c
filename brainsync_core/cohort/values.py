"""A measure's values for a whole cohort, with recordings on the first axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import frozen, regions, tabulated
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import Metric, apply_metric, find_metric
from brainsync_core.graphs.thresholds import SWEEP, area_of_sweep, near_strongest, scaled
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.measures.definition import Analysis, Measure
from brainsync_core.signals import surrogates
from brainsync_core.study.channels import DENSE
from brainsync_core.study.value_tables import Tabulated
from brainsync_core.wording import seconds_between
from brainsync_core.work import jobs, room
from brainsync_core.work.memory import Memory


@dataclass(frozen=True, eq=False)
class Values:
    data: FloatArray
    """Shape (n_recordings, *dimensions), in the order of `cohort.included`; NaN where missing."""
    labels: Mapping[str, Sequence[Any]]
    failures: Mapping[int, str]
    """Why a recording has no values at all."""
    undirected: bool = False
    self_links: Sequence[bool] = ()
    """For links, which nodes have one to themselves."""
    sites: Sequence[bool] = ()
    """Which nodes have a row, if not all do."""

    @cached_property
    def cells(self) -> np.ndarray:
        """Flat indices of the cells that are rows of a table: an undirected pair counts once."""
        kept = np.ones(self.data.shape[1:], bool)
        if len(self.sites):
            kept &= np.outer(self.sites, self.sites) if "source" in self.labels else self.sites
        if len(self.self_links):
            kept &= ~np.diag(~np.array(self.self_links))
        return np.flatnonzero(np.triu(kept) if self.undirected else kept)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The labels of `flat`'s columns."""
        at = np.unravel_index(self.cells, self.data.shape[1:]) if self.labels else ()
        pairs = zip(self.labels.items(), at, strict=True)
        columns = {dim: np.asarray(labels)[i] for (dim, labels), i in pairs}
        return pd.DataFrame(columns, index=range(len(self.cells)))

    @property
    def flat(self) -> FloatArray:
        return self.data.reshape(len(self.data), -1)[:, self.cells].astype(float, copy=False)


_VALUES: Memory[Values] = Memory(4e8, lambda values: values.data.nbytes + 4e6)


def stored(
    cohort: Cohort,
    analysis: Analysis,
    name: str,
    part: str | None = None,
    rule: str | float | None = None,
) -> Values:
    """One array of an analysis; with `part`, only that label of its first dimension.

    With `rule` the array holds surrogates, and is reduced to their threshold.
    """
    key = (cohort, analysis, name, part, rule)
    return _VALUES.recall(key, lambda: _load(*key))


def stored_for(cohort: Cohort, analysis: Analysis, name: str, recording: int) -> xr.DataArray:
    """One array of one recording, computed for that recording alone."""
    entry = next(jobs.results([cohort.tasks(analysis)[recording]], [name]))
    if "error" in entry:
        raise BrainSyncError(f"{cohort.included[recording].label}: {entry['error']}")
    return xr.DataArray(entry[name], entry["labels"][name], list(entry["labels"][name]))


def _load(
    cohort: Cohort, analysis: Analysis, name: str, part: str | None, rule: str | float | None
) -> Values:
    if cohort.study.values:
        return _part_of(
            tabulated.at_every_node(cohort.study.values.arrays[name], cohort.nodes), part, {}
        )
    if cohort.held:
        whole, about = frozen.array(cohort.study, cohort.held, analysis, name)
        return _part_of(Tabulated(whole, about.labels), part, about.failures)
    data, labels, failures = None, {}, {}
    for index, entry in enumerate(jobs.results(cohort.tasks(analysis), [name], part)):
        if "error" in entry:
            failures[index] = entry["error"]
            continue
        array, labels = entry[name], entry["labels"][name]
        if rule is not None:
            array, labels = surrogates.threshold(array, rule), dict(list(labels.items())[:-1])
        if data is None:
            size = 6 * len(cohort.included) * 8e-6 * array.size  # a test makes several copies
            room.require(size, f"Testing everyone's {analysis.name}", "one band, or fewer channels")
            data = np.full((len(cohort.included), *array.shape), np.nan, array.dtype)
        data[index] = array
    if data is None:
        raise BrainSyncError(
            f"No recording gives {analysis.name}. {cohort.included[0].label}: {failures[0]}"
        )
    data.flags.writeable = False
    return Values(data, labels, failures)


def _part_of(own: Tabulated, part: str | None, failures: Mapping[int, str]) -> Values:
    if part is None:
        return Values(own.data, own.labels, failures)
    dim, parts = next(iter(own.labels.items()))
    return Values(own.data[:, [parts.index(part)]], {**own.labels, dim: [part]}, failures)


def has_thresholds(cohort: Cohort, measure: Measure) -> bool:
    return measure.surrogates is not None and measure.null(cohort.settings).surrogates > 0


def needs_thresholds(quantity: Quantity) -> bool:
    """Whether its values, and not only their reading, depend on the surrogates."""
    return quantity.measure.excess_of is not None or quantity.links == "surrogate"


def thresholds(cohort: Cohort, quantity: Quantity) -> Values:
    measure = quantity.measure
    if measure.surrogates is None or not has_thresholds(cohort, measure):
        raise BrainSyncError(
            f"{measure.name} needs surrogate thresholds, and the study has surrogates = 0. "
            "Set it to 25."
        )
    name, rule = measure.excess_of or measure.name, measure.null(cohort.settings).threshold
    values = stored(cohort, measure.surrogates, name, quantity.part, rule)
    if not measure.directed:  # each pair was drawn both ways round, and one serves for both
        values = replace(values, data=np.triu(values.data) + np.triu(values.data, 1).mT)
    return _as_links(values, measure)


def angles(cohort: Cohort, quantity: Quantity) -> Values:
    return values_of(cohort, replace(quantity, measure=find_measure(str(quantity.measure.angle))))


def values_of(cohort: Cohort, quantity: Quantity) -> Values:
    return _VALUES.recall((cohort, quantity), lambda: _derive(cohort, quantity))


def _as_links(values: Values, measure: Measure) -> Values:
    if not measure.is_network:
        return values
    own = [measure.self_links] * len(values.labels["source"])
    return replace(values, undirected=not measure.directed, self_links=own)


def _as_scores(scores: FloatArray, links: Values, metric: Metric) -> Values:
    nodes = links.labels["source"]
    if metric.scope == "link":
        return replace(links, data=scores, self_links=[False] * len(nodes))
    labels = {dim: each for dim, each in links.labels.items() if dim not in ("source", "target")}
    if metric.scope == "node":
        labels["node"] = nodes
    return Values(scores, labels, links.failures)


def over_areas(values: Values, quantity: Quantity) -> Values:
    """Average electrodes' values over the quantity's regions, if it has any."""
    if not quantity.areas:
        return values
    circular, own = quantity.measure.circular, quantity.self_links
    data = np.exp(1j * values.data) if circular else values.data
    names = [name for name, _ in quantity.areas]
    if "node" in values.labels:
        labels = {**values.labels, "node": names}
        data = regions.average_nodes(data, quantity.areas)
        return replace(values, data=data, labels=labels, sites=())
    targets = quantity.targets or quantity.areas
    data = regions.average_links(data, quantity.areas, targets, own=own)
    return replace(
        values,
        data=np.angle(data) % (2 * np.pi) if circular else data,
        labels={**values.labels, "source": names, "target": [name for name, _ in targets]},
        sites=(),
        self_links=[own or len(each) > 1 or bool(quantity.targets) for _, each in quantity.areas],
    )


def change_between(stimulus: FloatArray, baseline: FloatArray, quantity: Quantity) -> FloatArray:
    if quantity.of_one_recording.skewed:
        return 10 * np.log10(stimulus / baseline)
    return (stimulus - baseline) % (2 * np.pi) if quantity.measure.circular else stimulus - baseline


def mean_over(data: FloatArray, *, circular: bool) -> FloatArray:
    """The mean along the first axis; of angles, the direction of their mean vector."""
    return np.angle(np.exp(1j * data).mean(axis=0)) % (2 * np.pi) if circular else data.mean(axis=0)


def weights_of(cohort: Cohort, quantity: Quantity) -> Values:
    """The links that a metric is given: scaled, then thresholded by any rule but a density."""
    links = values_of(cohort, quantity.of_links)
    if links.undirected:  # rounding must not let a threshold keep one half of a link
        links = replace(links, data=np.triu(links.data) + np.triu(links.data, 1).mT)
    data = scaled(links.data, quantity.sum_to) if quantity.sum_to else links.data
    if quantity.of_max:
        data = near_strongest(data, quantity.of_max)
    # An excess is already zero below its threshold.
    if quantity.links == "surrogate" and not quantity.measure.excess_of:
        data = data * np.heaviside(links.data - thresholds(cohort, quantity).data, 0)
    return replace(links, data=data)


def few_channels(cohort: Cohort, quantity: Quantity) -> tuple[int, ...]:
    """Those that its places rest on, if they are a small part of a dense cap."""
    used = sorted({i for _, own in quantity.areas + quantity.targets for i in own})
    is_few = len(cohort.nodes) > DENSE and 1 < len(used) <= 0.6 * len(cohort.nodes)
    is_apart = quantity.measure.analysis.pairwise and not quantity.metric
    return tuple(used) if is_few and is_apart and not (cohort.held or cohort.is_table) else ()


def narrowed(cohort: Cohort, quantity: Quantity) -> Quantity:
    """The same values from `few_channels` alone, unless those of all channels are stored."""
    measure, used = quantity.measure, few_channels(cohort, quantity)
    # Surrogates are drawn for all channels together, so an excess over fewer would be another.
    if not used or measure.excess_of or not jobs.unfinished(cohort.tasks(measure.analysis)):
        return quantity

    def moved(places: regions.Regions) -> regions.Regions:
        return tuple((name, tuple(map(used.index, own))) for name, own in places)

    analysis, null = (
        each and replace(each, only=used) for each in (measure.analysis, measure.surrogates)
    )
    assert analysis
    own = replace(measure, analysis=analysis, surrogates=null)
    return replace(
        quantity, measure=own, areas=moved(quantity.areas), targets=moved(quantity.targets)
    )


def sweep(cohort: Cohort, quantity: Quantity) -> list[Values]:
    return jobs.each_of(lambda density: values_of(cohort, quantity.at_density(density)), SWEEP)


def _score(
    metric: str, weights: FloatArray, directed: bool, density: float | None
) -> dict[str, Any]:
    return {
        "scores": apply_metric(find_metric(metric), weights, directed=directed, density=density)
    }


def _scores(weights: FloatArray, quantity: Quantity, metric: Metric) -> FloatArray:
    n = weights.shape[-1]
    seconds = metric.seconds * weights.size / n**2 * (n / 64) ** 3
    pieces = np.array_split(weights, min(1 + int(seconds / 2), len(weights)))
    parts = [(metric.name, each, quantity.measure.directed, quantity.density) for each in pieces]
    return np.concatenate(
        [each["scores"] for each in jobs.reckoned(metric.label, seconds, _score, parts)]
    )


def _derive(cohort: Cohort, quantity: Quantity) -> Values:
    measure = quantity.measure
    if measure.is_network and len(cohort.nodes) < 2 and cohort.included:
        raise BrainSyncError(f"{measure.name} needs at least two channels.")
    if quantity.areas:
        few = narrowed(cohort, quantity)
        return over_areas(values_of(cohort, few.at_electrodes), few)
    if quantity.metric and quantity.links == "sweep":
        curve = sweep(cohort, quantity)
        return replace(curve[0], data=area_of_sweep(np.array([each.data for each in curve])))
    if quantity.metric:
        links = weights_of(cohort, quantity)
        return _as_scores(_scores(links.data, quantity, quantity.metric), links, quantity.metric)
    values = stored(cohort, measure.analysis, measure.excess_of or measure.name, quantity.part)
    if measure.sites:
        values = replace(values, sites=measure.sites(cohort.nodes, cohort.settings))
    if measure.excess_of:
        values = replace(
            values, data=np.maximum(values.data - thresholds(cohort, quantity).data, 0)
        )
    return _as_links(_over_time(values, *quantity.during) if quantity.during else values, measure)


def _over_time(values: Values, start: float, stop: float) -> Values:
    times, axis = np.array(values.labels["time"]), 1 + list(values.labels).index("time")
    if not (inside := (times >= start - 1e-9) & (times <= stop + 1e-9)).any():
        raise BrainSyncError(
            f"No value falls from {seconds_between(start, stop)}. Widen during, or shorten "
            "events.step."
        )
    labels = {dim: each for dim, each in values.labels.items() if dim != "time"}
    return replace(values, data=values.data.compress(inside, axis).mean(axis), labels=labels)


def mean_of_repeats(
    data: FloatArray, repeats: Sequence[Sequence[int]], *, circular: bool = False
) -> FloatArray:
    """One row for each list of recordings: a person recorded twice is still one person."""
    result = data[[each[0] for each in repeats]]
    for row, each in enumerate(repeats):
        if len(each) > 1:
            result[row] = mean_over(data[list(each)], circular=circular)
    return result
