"""Who drives whom: Granger causality, transfer entropy and their kin."""

from brainsync_core.measures.catalogue import FAMILIES
from brainsync_core.wording import sentence
from pages import frame
from pages.frame import band_editor, measure_guide, surrogate_tab
from pages.parts.information_flow import flow_checks, flow_controls, flow_fit, flow_tabs
from pages.shell import controls
from pages.shell.words import about_nodes

view = frame.open_page("Information flow")
family = {each.name: each for each in FAMILIES["information_flow"]}
with view.controls:
    labels = {name: sentence(each.label) for name, each in family.items()}
    name = controls.choice("Measure", "measure", labels, "granger", menu=270, clears=["at"])
    measure = family[name]
    measure_guide.show(FAMILIES["information_flow"])
    part = controls.part(view.cohort, name)
    if measure.split == "band":
        band_editor.edit(view.cohort)
    if "granger.order" in measure.controls:
        flow_controls.order(view.cohort)
    elif "transfer_entropy.delay" in measure.controls:
        flow_controls.delay(view.cohort)
    if "granger.kernel" in measure.controls:
        flow_controls.kernel(view.cohort)
    if measure.of_neural_masses:
        flow_fit.nodes(view.cohort)
    flow_controls.change(view)
shown = view.answer(view.question(name, **part))
view.main_figure(shown)
about_nodes(
    view.cohort,
    measure.explanation
    if measure.of_neural_masses
    else "An arrow runs from the electrode whose past helps to predict the other. That is "
    "prediction between electrodes, and no proof that one part of the brain drives another.",
)

tabs: dict[str, tuple[str, frame.Tab]] = {
    "net": ("Net flow", flow_tabs.net),
    "lobes": ("Between lobes", flow_tabs.lobes),
    "totals": ("Front and back", flow_tabs.totals),
    "spectrum": ("Spectrum", flow_tabs.spectrum),
}
if "transfer_entropy.delay" in measure.controls:
    tabs["delay"] = ("Delay", flow_tabs.delay)
tabs["checks"] = ("Checks", flow_checks.tab)
if measure.surrogates:
    tabs["surrogates"] = ("Surrogates", surrogate_tab.tab)
if measure.of_neural_masses:
    tabs = {
        "fit": ("Model and person", flow_fit.curves),
        "fits": ("How well each fits", flow_fit.quality),
    }
view.tabs(shown, tabs)
view.details(shown, "networks")
