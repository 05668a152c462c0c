"""How slow rhythms at one electrode drive the fast rhythm at another."""

from dataclasses import replace

import streamlit as st

from brainsync_core.figures import coupling, maps, matrices
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.pipeline import details
from brainsync_core.pipeline.comparison import compare
from brainsync_core.wording import listing
from pages.widgets import charts, controls, frame, surrogates
from pages.widgets.words import literal

view = frame.open_page("Coupling")
settings = view.cohort.settings
with view.row():
    kinds = {
        "coupling_strength": "strength",
        "polar_similarity": "similarity",
        "polar_angle": "angle",
    }
    measure = controls.choice("Measure", "measure", kinds)
    component = controls.part(view.cohort, measure)
    layout = controls.choice("Show as", "view", ["head", "matrix"])
shown = view.answer(view.question(measure, **component))
view.main_figure(shown, maps.side_by_side if layout == "head" else matrices.side_by_side)
answer, link = shown.comparison, literal(shown.place)
drivers, target = (
    literal(listing(f"{name} ({low:g}–{high:g} Hz)" for name, (low, high) in bands.items()))
    for bands in (settings.coupling.drivers, settings.coupling.target)
)
st.caption(
    f"An arrow runs from the electrode whose {drivers} drive to the one whose {target} is driven; "
    "a ring is both at one electrode. *net* is every term, *joint* the terms in both drivers."
)

st.subheader("Is there more coupling than chance gives?", anchor=False)
judged = (
    replace(answer.question, measure="polar_similarity")
    if answer.design.circular
    else answer.question
)
surrogates.tab(replace(shown, comparison=compare(view.cohort, judged)))

st.subheader(f"The coupling function of {link}", anchor=False)
forms = details.mean_forms(answer, shown.index)
charts.show(coupling.surfaces(answer, forms), "form", "Each level's mean coupling function")
st.caption("Each level's mean; drag to turn. Subjects whose ridges lie at different phases cancel.")

with view.row():
    st.subheader(f"Similarity and angle of {link}", anchor=False, width="content")
    directions = CATALOGUE["polar_similarity"].parts(settings)
    direction = controls.choice("Direction of the wave", "direction", directions, shown.part)
vectors = details.polar_vectors(answer, shown.index, direction)
charts.show(coupling.polar(answer, vectors), "polar", "Each subject's similarity and angle")
view.details(shown, "networks")
