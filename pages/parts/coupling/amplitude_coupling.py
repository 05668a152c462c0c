"""The tab of phase–amplitude coupling, to hold against the coupling functions."""

from dataclasses import replace

from brainsync_core.answer.compared import Compared
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import compare
from brainsync_core.details import link_detail
from brainsync_core.figures.link_detail import comodulogram
from brainsync_core.measures.modulation import MAP_SHIFTS
from pages.frame import answers, surrogate_tab
from pages.shell import address, charts, controls


def tab(shown: Compared) -> None:
    """The groups' modulation index, at the link that the page is looking at."""
    names = {name: f"phase of {name}" for name in shown.cohort.settings.coupling.drivers}
    driver = controls.choice("Phase of", "phase_of", names, shown.part)
    question = replace(shown.question, measure="modulation_index", component=driver)
    own = answers.looking_at(compare(shown.cohort, question), "at_modulation")
    same_link = naming.find_row(own.comparison, shown.at)
    if same_link is not None and not address.current().all("at_modulation"):
        own = Compared(own.comparison, same_link)
    answers.say(own)
    answers.with_subjects(own, "head", "modulation")

    views = {"comodulogram": "Comodulogram", "surrogates": "Surrogates"}
    if controls.choice("Modulation in detail", "modulation", views) == "surrogates":
        surrogate_tab.tab(own)
    else:
        _comodulogram(own)


def _comodulogram(shown: Compared) -> None:
    link = link_detail.electrodes(shown.comparison, shown.index)
    recording, _ = controls.recording(shown.comparison)
    index, passed = link_detail.comodulogram(shown.cohort, recording, link)
    charts.describe(
        comodulogram(index, passed, link),
        "comodulogram",
        f"The comodulogram of {shown.place} in {shown.cohort.included[recording].label}",
        shown,
        f"{'Dotted cells are' if passed.any() else 'No cell is'} beyond chance ({MAP_SHIFTS} time "
        "shifts, 5% for the whole map). Blank cells leave the amplitude no room for its sidebands. "
        "A sharp-edged slow wave also gives a high index, through its harmonics.",
        of_levels=False,
    )
