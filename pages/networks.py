"""How each level's network is organised: its central electrodes, its links, and the whole."""

import streamlit as st

from brainsync_core.answer import methods
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.measures.catalogue import CATALOGUE
from pages import frame
from pages.frame import answers, graph_controls
from pages.parts.networks import network_tabs
from pages.shell import address, controls
from pages.shell.words import literal

view = frame.open_page("Networks")
with view.controls:
    name, measure = graph_controls.metric_and_measure()
    part = controls.part(view.cohort, measure)
    threshold = graph_controls.threshold(name, CATALOGUE[measure])

shown = view.answer(view.question(measure, metric=name, **threshold, **part))
metric, quantity = METRICS[name], shown.comparison.quantity
words = [view.cohort.worded(metric.explanation)]
if metric.scope == "network":
    narrow, wide = st.columns([1.4, 2.7], gap="small")
    with narrow:
        answers.every_subject(shown)
    with wide:
        network_tabs.communities(shown, "main")
else:
    view.main_figure(shown)
    words.append(methods.networking(view.cohort, quantity, metric.label))
if metric.scope == "node" and (not view.cohort.inverse or address.current().one("view") == "glass"):
    words.append("Larger, darker nodes score higher; grey lines are the strongest mean links.")
st.caption(literal(" ".join(words)))

tabs: dict[str, tuple[str, frame.Tab]] = {
    "communities": ("Communities", network_tabs.communities),
    "degrees": ("Degrees", network_tabs.degrees),
    "motifs": ("Motifs", network_tabs.motifs),
    "sweep": ("Sweep", network_tabs.sweep),
    "lobes": ("Lobes", network_tabs.lobes),
    "differing": ("Differing links", network_tabs.differing),
    "export": ("Export", network_tabs.export),
}
if metric.scope == "network":
    del tabs["communities"]
view.tabs(shown, tabs, "sweep" if quantity.links == "sweep" else None)
view.details(shown, "hypothesis")
