"""The Coherence page's tabs."""

import streamlit as st

from brainsync_core.answer.changing_networks import ChangingNetwork
from brainsync_core.answer.compared import Compared
from brainsync_core.cohort import values
from brainsync_core.comparing.question_kinds import ChangingNetworkQuestion
from brainsync_core.details import coherence_links
from brainsync_core.figures import coherence
from pages.frame import answers, surrogate_tab
from pages.shell import charts, controls
from pages.shell.words import about_nodes


def _fourier_caution(shown: Compared) -> None:
    comparison = shown.comparison
    fourier = (
        comparison.quantity.measure.null(comparison.cohort.settings).surrogate_kind == "fourier"
    )
    if fourier and comparison.quantity.measure.surrogate_kind == "shift":
        st.warning(
            "Fourier surrogates lack the bursts of real rhythms, so unrelated signals pass this "
            "threshold well above the stated rate. Choose circular time shifts under Surrogates. "
            "The comparison itself uses no threshold.",
            icon=":material/warning:",
        )


def chance(shown: Compared) -> None:
    _fourier_caution(shown)
    surrogate_tab.tab(shown)


def geography(shown: Compared) -> None:
    links = coherence_links.geography(shown.comparison)
    if not links["significant"].any():
        st.caption("No link is significant, so there is nothing to sort by place.")
        return
    charts.show(shown, "geography", parameter="at")
    words = (
        "Under each kind of link: significant / tested. A *midline* link has an end there. "
        "This describes and does not test: links share electrodes and subjects, and effects picked "
        "for being significant are overstated."
    )
    if unplaced := len(shown.table) - len(links):
        words += f" Left out for want of a position: {unplaced}."
    about_nodes(shown.cohort, words)


def spectrum(shown: Compared) -> None:
    found = coherence_links.spectra(shown.comparison, shown.index)
    grey = "The study has surrogates = 0, so chance is not drawn."
    if values.has_thresholds(shown.cohort, found.measure):
        grey = (
            "Grey runs from the surrogates' median to their threshold at each frequency, for each "
            "level's median subject."
        )
    charts.describe(
        coherence.spectrum(shown.comparison, found, shown.place, shown.part),
        "spectrum",
        f"The spectrum of {found.measure.label} at {shown.place}",
        shown,
        f"{grey} Chance is higher at slow rhythms. No frequency is tested here.",
    )
    _fourier_caution(shown)


def through_time(shown: Compared) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        recording, _ = controls.recording(shown.comparison)
        lengths = {str(n): f"{n} cycles" for n in (10, 20, 40)}
        cycles = int(controls.choice("Window", "cycles", lengths, "20"))
    found, chance = coherence_links.through_time(shown.comparison, shown.index, recording, cycles)
    title = f"Phase coherence of {shown.place} in {shown.cohort.included[recording].label}"
    charts.describe(
        coherence.through_time(found, chance, title),
        "localised",
        title,
        shown,
        "Colour marks what passes the 95th percentile of Fourier surrogates, so chance alone "
        "colours about 5% of the map, in patches. Blank windows reach an end or bad data.",
        of_levels=False,
    )


def changing_network(shown: Compared) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        recording, _ = controls.recording(shown.comparison)
        lengths = {str(n): f"{n} s windows" for n in (2, 5, 10, 20)}
        seconds = int(controls.choice("Window", "seconds", lengths, "5"))
    question = ChangingNetworkQuestion(
        recording=shown.cohort.included[recording].label,
        band=shown.part or controls.choice("Band", "of_band", list(shown.cohort.settings.bands)),
        seconds=seconds,
        overrides=shown.question.overrides,
    )
    answers.other_test(ChangingNetwork(shown.cohort, question), "key-graphs")
