"""Undirected links between electrodes: coherence and its kin."""

import streamlit as st

from brainsync_core.measures.catalogue import FAMILIES
from brainsync_core.wording import sentence
from pages import frame
from pages.frame import band_editor, measure_guide
from pages.parts.coherence import coherence_tabs
from pages.shell import address, controls

view = frame.open_page("Coherence")
family = {each.name: each for each in FAMILIES["coherence"]}
excess = {each.excess_of: name for name, each in family.items() if each.excess_of}
here = address.current()
asked = family.get(here.one("measure") or "", family["phase_coherence"])
measure = asked.excess_of or asked.name
here.use("measure", [asked.name])
with view.controls:
    # The menu and the switch share one parameter, so the menu shows what the switch is applied to.
    controls.mirror(
        st.selectbox,
        "Measure",
        "family",
        measure,
        lambda new: address.change({"measure": [new]}),
        options=[name for name, each in family.items() if not each.excess_of],
        format_func=lambda name: sentence(family[name].label),
        label_visibility="collapsed",
        width=min(60 + 8 * len(family[measure].label), 290),
    )
    measure_guide.show(FAMILIES["coherence"])
    band = controls.part(view.cohort, measure)
    if band:
        band_editor.edit(view.cohort)
    if measure in excess:
        measure = controls.switch(
            "Above surrogates only",
            "measure",
            off=measure,
            on=excess[measure],
            help="Count only what exceeds the coherence of unrelated signals with like spectra.",
        )
shown = view.answer(view.question(measure, **band))
view.main_figure(shown)

tabs: dict[str, tuple[str, frame.Tab]] = {
    "where": ("Where links differ", coherence_tabs.geography),
    "spectrum": ("Spectrum", coherence_tabs.spectrum),
    "time": ("Through time", coherence_tabs.through_time),
    "networks": ("Changing network", coherence_tabs.changing_network),
}
if asked.surrogates:
    tabs["surrogates"] = ("Surrogates", coherence_tabs.chance)
view.tabs(shown, tabs, "spectrum" if shown.comparison.quantity.areas else None)
view.details(shown, "coupling")
