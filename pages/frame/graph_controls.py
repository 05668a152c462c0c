"""Which graph measure, on which network, with which links."""

from typing import Any

import streamlit as st

from brainsync_core.graphs.metrics import METRICS, Metric
from brainsync_core.graphs.thresholds import DEFAULT_DENSITY, DEFAULT_OF_MAX, RULES
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.definition import Measure
from pages.shell import address, controls

_SCOPES = {"node": "", "network": " (network)", "link": " (links)"}
_LEVELS = {
    "density": ("density", "Share of each subject's strongest links to keep", DEFAULT_DENSITY),
    "adaptive": ("of_max", "Keep links that reach this share of the strongest", DEFAULT_OF_MAX),
}


def _usual(metric: Metric) -> str:
    return "density" if metric.sparse else "all"


def metric_and_measure() -> tuple[str, str]:
    here, first = address.current(), st.container(width="content")
    networks = {
        name: each.label
        for name, each in CATALOGUE.items()
        if each.has_weights and not each.per_trial and "time" not in each.dims
    }
    measure = controls.choice("Links", "measure", networks, menu=200)
    offered = {
        name: each.label + _SCOPES[scope]
        for scope in _SCOPES
        for name, each in METRICS.items()
        if each.scope == scope and (CATALOGUE[measure].directed or not each.needs_direction)
    }
    # A threshold that the user chose outlasts a change of metric; a metric's own default does not.
    now = METRICS.get(here.one("metric") or "", METRICS["strength"])
    untouched = here.one("links") in (None, _usual(now))
    untouched &= here.one("density") in (None, str(DEFAULT_DENSITY))
    with first:
        clears = ["links", "density"] * untouched
        metric = controls.choice("Graph measure", "metric", offered, clears=clears, menu=250)
    return metric, measure


def threshold(metric: str, measure: Measure) -> dict[str, Any]:
    """The threshold and the scaling, as arguments of a question; defaults are left out."""
    here, usual = address.current(), _usual(METRICS[metric])
    implied = next((rule for rule, (name, *_) in _LEVELS.items() if here.one(name)), usual)
    rules = {
        name: label for name, label in RULES.items() if name != "surrogate" or measure.surrogates
    }
    options: dict[str, Any] = {}
    with st.popover("Threshold"), st.container(width=340):
        clears = [name for name, *_ in _LEVELS.values()]
        links = controls.choice("Links to keep", "links", rules, implied, menu=True, clears=clears)
        for rule, (name, label, default) in _LEVELS.items():
            if rule != links:
                here.use(name, [])
                continue
            level = controls.number(st.slider, label, name, default, 0.01, 1.0, step=0.01)
            options[name] = None if level == default else level
        options["sum_to"] = _scaling()
    said = links == usual or any(options.get(name) for name in clears)
    return options | {"links": None if said else links}


def _scaling() -> float | None:
    here = address.current()
    try:
        total = float(here.one("sum_to") or 0)
    except ValueError:
        total = 0
        here.use("sum_to", [])
    controls.mirror(
        st.toggle,
        f"Scale each network to a sum of {total or 100:g}",
        "sum_to",
        bool(total),
        lambda new: address.change({"sum_to": ["100"] * new}),
        help="Compares how links are shared out, whatever a subject's overall level (Ricci 2023).",
    )
    return total or None
