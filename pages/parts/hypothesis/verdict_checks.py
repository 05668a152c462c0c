"""A verdict, and the checks beneath it."""

from dataclasses import replace

import streamlit as st

from brainsync_core.answer import verdict_words as wording
from brainsync_core.answer.classified import Classified
from brainsync_core.answer.judged import Judged
from brainsync_core.checks import robustness
from brainsync_core.comparing.hypothesis import DEFAULT_SIZE, LARGEST_SIZE
from brainsync_core.comparing.question_kinds import ClassifyQuestion
from brainsync_core.work import jobs
from pages.frame import answers
from pages.shell import address, charts, controls, work
from pages.shell.words import explained, literal, unbroken

_LOOKS = {
    "supported": ("green", "check_circle"),
    "contradicted": ("red", "cancel"),
    "equivalent": ("blue", "equal"),
    "undecided": ("orange", "help"),
}


def size(effect: str) -> float:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="center"):
        st.markdown(f"Smallest effect that would matter: {effect} =", width="content")
        # Each kind of effect has its own parameter, so that a g is never read as an r.
        name, here = f"size_{effect.replace('η²', 'eta2')}", address.current()
        if given := here.given.pop("size", None):
            here.given[name] = given
        return controls.number(
            st.number_input,
            "Smallest effect that would matter",
            name,
            DEFAULT_SIZE[effect],
            0.01,
            LARGEST_SIZE[effect],
            step=0.01 if effect == "η²" else 0.1,
            format="%.2f",
            width=140,
            label_visibility="collapsed",
        )


def announce(result: Judged) -> None:
    verdict = result.verdict
    colour, icon = _LOOKS[verdict.kind]
    headline = literal(wording.headline(verdict))
    st.header(f":{colour}[:material/{icon}: {headline}]", anchor=False)
    simulated = "Simulated data. " if result.simulated else ""
    grounds = simulated + wording.grounds(verdict)
    st.markdown(unbroken(grounds), help=explained(grounds))


def holds_up(result: Judged) -> None:
    st.subheader("Does it hold up?", anchor=False)
    with work.section(), jobs.working(jobs.not_waiting):
        variants = robustness.variants(result.comparison, result.index)
        st.markdown(literal(wording.holding(result.verdict, variants)))
        charts.show(result, "variants")
        advice = (
            "These share their data, so none is a replication. Report the test you planned, not "
            "the best of them. A reference changes what is measured, and half a window is noisier."
        )
        st.caption(literal(" ".join([*wording.inapplicable(variants), advice])))


def reliability(result: Judged) -> None:
    st.subheader("Is the measure reliable here?", anchor=False)
    with work.section():
        try:
            with jobs.working(jobs.not_waiting):
                found = robustness.split_half(result.comparison, result.index)
        except jobs.Pending:
            st.caption("This appears once the two halves above are computed.")
            return
        charts.show(result, "halves")
        st.markdown(literal(wording.reliable(found)))
        st.caption(
            "Spearman–Brown, within groups, from the two halves of each recording's window. A "
            "second visit would usually agree less, and a steady artefact is reliable too."
        )


def power(result: Judged) -> None:
    st.subheader("How many subjects would settle it?", anchor=False)
    if not (words := wording.settling(result.verdict)):
        st.caption("Subjects do not vary here, so there is no spread to plan a study from.")
        return
    charts.show(result, "power")
    st.markdown(literal(words))
    st.caption("For a new study. Adding subjects until p falls below 0.05 finds false effects.")


def separation(result: Judged) -> None:
    comparison = result.comparison
    if comparison.design.effect != "g" or not comparison.has_own_levels:
        return
    box = st.expander("Could this tell the groups apart?", key="apart", on_change="rerun")
    if not box.open:
        return
    one = ClassifyQuestion.like(result.question, permutations=ClassifyQuestion.permutations)
    asked = [one] if result.question.frequency is None else []
    asked += [replace(one, place=())] * bool(one.place)
    with box:
        for column, question in zip(st.columns(2), asked, strict=False):
            with column, work.section():
                found = Classified(result.cohort, question)
                answers.say(found)
                charts.show(found, "roc", f"roc {len(question.place)}")
