"""From a question to its quantity, with every name checked."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from brainsync_core.cohort import regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.columns import choose, levels_of
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import find_metric
from brainsync_core.graphs.thresholds import DEFAULT_DENSITY, DEFAULT_OF_MAX, RULES
from brainsync_core.measures import event_locked
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.definition import Measure
from brainsync_core.wording import seconds_between


def quantity_of(cohort: Cohort, question: Question) -> tuple[Quantity, Question]:
    """The quantity, and the question with its names spelt as the study spells them."""
    measure = cohort.measure(question.measure)
    spelt: dict[str, Any] = {"measure": measure.name, "change": _change(cohort, question)}
    for dim in ("band", "component"):
        given = getattr(question, dim)
        if given is not None and dim != measure.split:
            instead = f" Choose a {measure.split} instead." if measure.split else ""
            raise BrainSyncError(f"{measure.name} has no {dim}s.{instead}")
        if dim == "band" and measure.per_trial and given is not None:
            band = choose(dim, given, cohort.settings.bands)
            if band not in event_locked.resolved_bands(cohort.settings):
                raise BrainSyncError(event_locked.too_slow(cohort.settings, band))
        if given is not None:
            spelt[dim] = choose(dim, given, measure.parts(cohort.settings))
    question = replace(question, **spelt)
    change = question.change if len(question.change) == 2 else ()
    during = _during(cohort, measure, question)
    quantity = Quantity(
        measure,
        question.part,
        cohort.signal_unit,
        change=change,
        during=during,
        on_cortex=bool(cohort.inverse),
    )
    quantity = _with_areas(cohort, _with_metric(quantity, question), question)
    return _at_sites(cohort, quantity), question


def _during(cohort: Cohort, measure: Measure, question: Question) -> tuple[float, float] | None:
    if not question.during:
        return None
    if "time" not in measure.dims:
        raise BrainSyncError(f"{measure.name} has no time course. Leave out during.")
    first, last = cohort.settings.events.window
    with suppress(ValueError):
        start, stop = map(float, question.during)
        if first <= start <= stop <= last:
            return start, stop
    raise BrainSyncError(
        f"during must be a start and an end inside the window ({seconds_between(first, last)}), "
        f"not {' and '.join(question.during)}."
    )


def _at_sites(cohort: Cohort, quantity: Quantity) -> Quantity:
    """Regions keep only the electrodes at which the measure has a row."""
    if quantity.measure.sites is None:
        return quantity
    has = quantity.measure.sites(cohort.nodes, cohort.settings)

    def kept(places: regions.Regions) -> regions.Regions:
        found = [(name, tuple(i for i in own if has[i])) for name, own in places]
        if found and not any(own for _, own in found):
            names = ", ".join(np.array(cohort.nodes)[has])
            raise BrainSyncError(
                f"{quantity.measure.name} is taken only at {names}. Choose among them."
            )
        return tuple((name, own) for name, own in found if own)

    return replace(quantity, areas=kept(quantity.areas), targets=kept(quantity.targets))


def _change(cohort: Cohort, question: Question) -> tuple[str, ...]:
    conditions = levels_of(cohort, "condition") if question.change else []
    change = tuple(choose("condition", each, conditions) for each in question.change)
    if change and not 2 <= len(set(change)) == len(change):
        raise BrainSyncError(
            "A change is taken across different conditions, stimulus first and baseline second. "
            f"Choose from: {', '.join(conditions)}."
        )
    return change


def _with_metric(quantity: Quantity, question: Question) -> Quantity:
    if question.metric is None:
        for name in ("links", "density", "of_max", "sum_to"):
            if getattr(question, name) is not None:
                raise BrainSyncError(f"{name} applies to a graph measure. Name a metric too.")
        return quantity
    metric, measure = find_metric(question.metric), quantity.measure
    if not measure.has_weights:
        networks = ", ".join(name for name, each in CATALOGUE.items() if each.has_weights)
        cause = "has values below zero" if measure.is_network else "has no links"
        cause = "is an angle" if measure.circular else cause
        raise BrainSyncError(f"{measure.name} {cause}, so no metric. Choose from: {networks}.")
    if metric.needs_direction and not measure.directed:
        networks = ", ".join(
            n for n, each in CATALOGUE.items() if each.has_weights and each.directed
        )
        raise BrainSyncError(
            f"{measure.name} has no direction, so no {metric.label}. Choose from: {networks}."
        )
    return _with_threshold(replace(quantity, metric=metric), question, sparse=metric.sparse)


def _with_threshold(quantity: Quantity, question: Question, *, sparse: bool) -> Quantity:
    density, of_max, sum_to = question.density, question.of_max, question.sum_to
    implied = "density" if density is not None or sparse else "all"
    implied = implied if of_max is None else "adaptive"
    links = choose("rule for links", question.links or implied, RULES)
    for name, value, rule in (("density", density, "density"), ("of_max", of_max, "adaptive")):
        if value is not None and links != rule:
            raise BrainSyncError(f"{name} goes with links = {rule}, not {links}. Leave one out.")
        if value is not None and not 0 < value <= 1:
            raise BrainSyncError(
                f"{name} = {value:g} is not a share. Give a number above 0 and up to 1, like 0.3."
            )
    if sum_to is not None and not 1e-3 <= sum_to <= 1e6:
        raise BrainSyncError(f"sum_to = {sum_to:g} must be from 0.001 to a million, like 100.")
    if links == "surrogate" and quantity.measure.surrogates is None:
        raise BrainSyncError(f"{quantity.measure.name} has no surrogates. Keep links by density.")
    if links == "surrogate" and quantity.during:
        raise BrainSyncError("A threshold is of one moment, not of a mean. Keep links by density.")
    return replace(
        quantity,
        links=links,
        density=(density or DEFAULT_DENSITY) if links == "density" else None,
        of_max=(of_max or DEFAULT_OF_MAX) if links == "adaptive" else None,
        sum_to=sum_to,
    )


def _with_areas(cohort: Cohort, quantity: Quantity, question: Question) -> Quantity:
    if question.regions and question.place:
        raise BrainSyncError("Give regions, for all of them, or a place, for one; not both.")
    if quantity.scope == "network":
        if question.place:
            name = question.metric or quantity.measure.name
            raise BrainSyncError(f"{name} is of the whole head. Give no place.")
        return quantity
    if question.regions:
        name = choose("kind of regions", question.regions, regions.SCHEMES)
        return replace(quantity, areas=regions.scheme(cohort, name))
    found = regions.named(cohort, question.place) if question.place else ()
    if not found or quantity.scope != "link":
        return replace(quantity, areas=tuple(dict.fromkeys(found)))
    if len(found) > 2 or not regions.link_members(
        found[0][1], found[-1][1], own=quantity.self_links
    ):
        raise BrainSyncError("A link needs two places, or one region with several electrodes.")
    return replace(quantity, areas=found[:1], targets=found[-1:])
