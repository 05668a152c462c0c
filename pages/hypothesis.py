"""One sentence, one test."""

from dataclasses import replace

import streamlit as st

from brainsync_core.answer.judged import Judged
from brainsync_core.comparing.comparison import compare
from pages import frame
from pages.parts.hypothesis import beforehand, claim, many_looks, verdict_checks
from pages.shell import caution_line, charts

view = frame.open_page("Hypothesis check")
question, line, ending = claim.fill_in(view)
with ending:
    is_blind = beforehand.is_blind()
if is_blind:
    beforehand.fix(view.cohort, question)
    beforehand.saved(view.cohort, None)
else:
    comparison = compare(view.cohort, question.plain)
    question = replace(question, frequency=claim.frequency(comparison, line))

    answer, cautions = st.container(key="answer"), st.container()
    left, right = st.columns([2, 3], gap="medium")
    with right:
        above = st.container()
        size = verdict_checks.size(comparison.design.effect)
    result = Judged(view.cohort, replace(question, size=size))
    with answer:
        verdict_checks.announce(result)
        beforehand.standing(result)
    with cautions:
        caution_line.show(result)
    with above:
        charts.show(result, "interval")
    with left:
        charts.show(result, "subjects")
    caution_line.finish()  # the checks below show the same work

    verdict_checks.holds_up(result)
    left, right = st.columns(2, gap="medium")
    with left:
        verdict_checks.reliability(result)
    with right:
        verdict_checks.power(result)

    verdict_checks.separation(result)
    st.subheader("How many looks so far?", anchor=False)
    many_looks.show(comparison, result.verdict.p)
    beforehand.saved(view.cohort, result)
    view.details(result, "findings")
