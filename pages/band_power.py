"""Power in each band, on the head and as spectra."""

import streamlit as st

from brainsync_core.measures.catalogue import CATALOGUE, FAMILIES
from pages import frame
from pages.frame import band_editor, measure_guide
from pages.parts.band_power import power_tabs
from pages.shell import address, controls
from pages.shell.words import literal

USUAL = {"absolute_power": "absolute", "relative_power": "relative"}
OTHERS = {each.name: each.label for each in FAMILIES["band_power"] if each.name not in USUAL}
METHODS = {"wavelet": "wavelet", "welch": "Welch"}

view = frame.open_page("Band power")
with view.controls:
    other = address.current().one("measure")
    other = other if other in OTHERS else None
    measure = controls.choice("Power", "measure", USUAL | ({other: "other"} if other else {}))
    controls.mirror(
        st.selectbox,
        "Other measures",
        "other",
        other,
        lambda new: address.change({"measure": [new] if new else []}, ["at"]),
        options=list(OTHERS),
        format_func=OTHERS.get,
        index=None,
        placeholder="Other measures",
        label_visibility="collapsed",
        width=240 if other else 165,
    )
    measure_guide.show(FAMILIES["band_power"], ["at"])
    question = view.question(measure, **controls.part(view.cohort, measure))
    band_editor.edit(view.cohort)
    entry = CATALOGUE[measure]

shown = view.answer(question)
view.main_figure(shown)
if other:
    st.caption(literal(view.cohort.worded(entry.explanation)))
view.tabs(shown, power_tabs.offered(shown))
if "power.method" in entry.controls:
    controls.setting(
        st.segmented_control,
        "Power from",
        "power.method",
        view.cohort.settings.power.method,
        options=list(METHODS),
        format_func=METHODS.get,
        required=True,
    )
view.details(shown, "coherence")
