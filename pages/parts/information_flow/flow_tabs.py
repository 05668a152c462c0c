"""The Information flow page's tabs: sums of flow, and one link in both directions."""

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.details import flow
from brainsync_core.figures import flow as figures
from pages.frame import answers
from pages.shell import address, charts, controls
from pages.shell.words import about_nodes


def net(shown: Compared) -> None:
    answers.second(flow.net(shown.comparison), "net")
    about_nodes(
        shown.comparison.cohort,
        "Net flow is all that leaves an electrode less all that reaches it: above zero for a "
        "sender. It sums to zero over the head, so a rise in one place is a fall in others.",
    )


def lobes(shown: Compared) -> None:
    view = "matrix" if address.current().one("view") == "matrix" else "head"
    answers.second(flow.between_lobes(shown.comparison), "lobes", view)
    about_nodes(
        shown.comparison.cohort,
        "The mean of the links from one lobe's electrodes to another's. A ring, or the diagonal, "
        "is flow within a lobe.",
    )


def totals(shown: Compared) -> None:
    fronts, backs = flow.fronts_and_backs(shown.comparison.cohort)
    with st.container(horizontal=True):
        front = controls.choice("Front", "front", fronts, label_visibility="visible")
        back = controls.choice("Back", "back", backs, label_visibility="visible")
    ways = {"Front to back": (front, back), "Back to front": (back, front)}
    for column, (title, ends) in zip(st.columns(2, gap="large"), ways.items(), strict=True):
        total = Compared(flow.from_to(shown.comparison, *ends))
        with column:
            st.subheader(title, anchor=False)
            charts.show(total, "subjects", title)
            answers.say(total)
    st.caption(
        "Each total is divided by its number of links. The two directions are separate questions, "
        "not corrected for each other; *Between lobes* corrects for every pair of lobes."
    )


def spectrum(shown: Compared) -> None:
    found = flow.spectra(shown.comparison, shown.index)
    figure = figures.spectra(shown.comparison, found, shown.part)
    charts.describe(
        figure,
        "spectrum",
        f"The spectrum of {shown.place}, both ways",
        shown,
        "Pairwise spectral Granger causality, whichever measure is compared. No frequency "
        "is tested here: to test a band, choose the spectral measure.",
    )


def delay(shown: Compared) -> None:
    found = flow.delays(shown.comparison, shown.index)
    charts.describe(
        figures.delays(shown.comparison, found),
        "delay",
        f"Transfer entropy of {shown.place} at each delay",
        shown,
        "A peak in one direction suggests the delay of the interaction; a rhythm repeats it every "
        "cycle. No delay is tested here, and one picked from this figure flatters a later test.",
    )
