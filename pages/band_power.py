"""Power in each band, on the head and as spectra."""

from dataclasses import replace

import streamlit as st

from brainsync_core.figures import curves, maps
from brainsync_core.pipeline import details, naming
from brainsync_core.pipeline.comparison import compare
from pages.widgets import charts, controls, frame

view = frame.open_page("Band power")
with view.row():
    measure = controls.choice(
        "Power", "measure", {"absolute_power": "absolute", "relative_power": "relative"}
    )
    question = view.question(measure, **controls.part(view.cohort, measure))
shown = view.answer(question)
view.main_figure(shown, maps.side_by_side)

tab = controls.choice("More", "tab", {"spectra": "Spectra", "bands": "Every band"})
if tab == "spectra":
    node = naming.row_at(shown.comparison, shown.index)["node"]
    for column, at in zip(st.columns(2), (node, None), strict=True):
        with column:
            figure = curves.spectra(
                shown.comparison, details.spectra(shown.comparison, at), shown.part
            )
            charts.show(figure, f"spectra {at is None}", f"Spectra at {at or 'all electrodes'}")
else:
    every = compare(view.cohort, replace(question, band=None))
    charts.show(
        maps.every_part(every),
        "every band",
        "Power in every band",
        about=charts.Shown(every, every.strongest),
    )
    st.caption(
        f"These marks are corrected over all {len(every.table)} bands and electrodes together."
    )
view.details(shown, "coherence")
