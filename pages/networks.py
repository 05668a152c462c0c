"""Which electrodes are central in each level's network."""

import streamlit as st

from brainsync_core.figures import maps
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.graphs.thresholds import DEFAULT_DENSITY
from brainsync_core.measures.catalogue import CATALOGUE
from pages.widgets import controls, frame

view = frame.open_page("Networks")
with view.row():
    metrics = {name: metric.label for name, metric in METRICS.items()}
    metric = controls.choice("Centrality", "metric", metrics, clears=["density"], menu=190)
    networks = {name: each.label for name, each in CATALOGUE.items() if each.has_weights}
    measure = controls.choice("Links", "measure", networks, menu=190)
    part = controls.part(view.cohort, measure)
    with st.popover("Density"):
        default = DEFAULT_DENSITY if METRICS[metric].sparse else 1.0
        label = "Share of each subject's strongest links to keep"
        density = controls.number(st.slider, label, "density", default, 0.01, 1.0, step=0.01)
shown = view.answer(
    view.question(measure, metric=metric, density=None if density == default else density, **part)
)
view.main_figure(shown, maps.side_by_side)
st.caption(
    f"{METRICS[metric].explanation} Larger, darker nodes are more central; grey lines are each "
    "level's strongest mean links. "
    + (f"Computed on each subject's strongest {density:.0%} of links." if density < 1 else "")
)
view.details(shown, "hypothesis")
