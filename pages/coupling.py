"""How slow rhythms at one electrode drive the fast rhythm at another."""

import streamlit as st

from brainsync_core.answer import sentences
from brainsync_core.answer.compared import Compared
from brainsync_core.measures.catalogue import CATALOGUE, FAMILIES
from pages import frame
from pages.frame import answers, measure_guide
from pages.parts.coupling import (
    amplitude_coupling,
    coupling_bands,
    coupling_forms,
    coupling_links,
    coupling_phase,
    coupling_time,
)
from pages.shell import controls
from pages.shell.words import about_nodes, unbroken

view = frame.open_page("Coupling")
bands = view.cohort.settings.coupling
with view.controls:
    kinds = {each.name: each.label for each in FAMILIES["coupling"]}
    measure = controls.choice("Measure", "measure", kinds, menu=270, clears=["tab", "of"])
    measure_guide.show(FAMILIES["coupling"], clears=["tab", "of"])
    component = controls.part(view.cohort, measure)
    coupling_bands.popover(view.cohort)
shown = view.answer(view.question(measure, **component))
entry = CATALOGUE[measure]
drivers, target = map(coupling_bands.described, (bands.drivers, bands.target))
parts = entry.parts(view.cohort.settings)
terms = {
    "net": " *net* is all coupling together.",
    "joint": " *joint* is what needs both slow rhythms at once.",
}
legend = "".join(words for name, words in terms.items() if name in parts)
if entry.is_network:
    view.main_figure(shown, coupling_forms.dial if shown.comparison.has_own_levels else None)
    about_nodes(
        view.cohort,
        f"An arrow runs from the electrode with the driving {drivers} to the one whose {target} "
        f"is driven; a ring is both at one electrode.{legend}",
    )
else:
    for row, column in zip(
        range(len(shown.table)), st.columns(max(len(shown.table), 2)), strict=False
    ):
        with column:
            answers.every_subject(Compared(shown.comparison, row), f"subjects {row}")
            if len(shown.table) > 1:
                st.caption(unbroken(sentences.effect(shown.comparison, row)))
    st.caption(f"One value a recording, over all links from {drivers} to {target}.{legend}")
if not entry.needs_sidebands:
    coupling_links.locked(shown.comparison)

tabs: dict[str, tuple[str, frame.Tab]] = {
    "components": ("Every component", coupling_links.components_tab),
    "forms": ("Forms", coupling_forms.forms_tab),
    "variability": ("Variability", coupling_links.variability_tab),
}
if entry.is_network:
    tabs = {"link": ("This link", coupling_forms.link_tab), **tabs}
    tabs["time"] = ("Through time", coupling_time.tab)
    tabs["phase"] = ("Phases", coupling_phase.tab)
    tabs["amplitude"] = ("Phase–amplitude", amplitude_coupling.tab)
first = None
if entry.needs_sidebands:
    first = "amplitude"
elif not entry.dims:
    first = "variability"
view.tabs(shown, tabs, first)
view.details(shown, "information_flow")
