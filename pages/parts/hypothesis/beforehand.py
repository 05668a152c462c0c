"""Fixing a hypothesis before its answer is shown, and putting a fixed one to another study."""

from dataclasses import replace

import streamlit as st

from brainsync_core.answer.judged import Judged
from brainsync_core.answer.replicated import Replicated
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.arranging import checked
from brainsync_core.comparing.hypothesis import planned_effect
from brainsync_core.comparing.question_kinds import HypothesisQuestion, ReplicationQuestion
from brainsync_core.report import hypotheses
from brainsync_core.study import library
from pages.frame import answers
from pages.parts.hypothesis import verdict_checks
from pages.shell import address, controls, navigation, work
from pages.shell.words import literal


def is_blind() -> bool:
    words = "Hides the answer until the hypothesis is saved with today's date."
    return controls.switch("Lock it before I look", "blind", "no", "yes", help=words) == "yes"


def fix(cohort: Cohort, question: HypothesisQuestion) -> None:
    if "frequency" in cohort.measure(question.measure).dims:
        hertz = controls.number(
            st.number_input, "Frequency (Hz)", "frequency", 10.0, 0.1, 500.0, width=200
        )
        question = replace(question, frequency=hertz)
    size = verdict_checks.size(planned_effect(cohort, checked(cohort, question.plain)[1]))
    st.caption(
        "A saved hypothesis cannot be changed or removed, and every report gives its answer."
    )
    if st.button("Save it, and show the answer", type="primary"):
        hypotheses.save(cohort, replace(question, size=size))
        address.change({"blind": ["no"]})
        st.rerun()


def standing(result: Judged) -> None:
    for each in hypotheses.load(result.cohort.study.source):
        if each.asked == result.question:
            st.caption(f":material/lock: {literal(each.standing)}")


def saved(cohort: Cohort, result: Judged | None) -> None:
    source = cohort.study.source
    for notice in hypotheses.file_for(source).notices():
        st.warning(literal(notice))
    if not (fixed := hypotheses.load(source)):
        return
    st.subheader("Fixed beforehand", anchor=False)
    for each in fixed:
        label = literal(f"{each.saved:%d %b %Y}: {each.statement}")
        navigation.link("hypothesis", label, {"study": [source], **each.question})
    if result is None or all(each.asked != result.question for each in fixed):
        return
    own = library.folder_for(source)
    others = {
        each.source: each.name
        for each in library.everything()
        if each.source and each.folder != own
    }
    style = {"format_func": others.get, "width": 420, "placeholder": "a study that you have opened"}
    if other := controls.optional("Put this one to another study", "other", list(others), **style):
        with work.section():
            question = ReplicationQuestion(**vars(result.question), other=other)
            answers.other_test(Replicated(cohort, question), "studies")
