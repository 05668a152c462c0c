"""The scan, with the choice of its measures."""

import streamlit as st

from brainsync_core.answer.scanned import Scanned
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming, scan
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import ScanQuestion
from pages.frame import answers
from pages.shell import charts, controls, navigation


def show(cohort: Cohort, design: Question) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Scan: many measures at once", anchor=False, width="content")
        with st.popover("Measures", icon=":material/tune:"), st.container(width=520):
            measures = controls.several(
                "Measures to scan",
                "measures",
                scan.offered(cohort),
                scan.usual(cohort),
                least=1,
                format_func=lambda name: cohort.measures[name].label,
            )
    result = Scanned(cohort, ScanQuestion.like(design, measures=measures))

    def open_cell(index: int) -> None:
        cell = result.scan.cells[index]
        page, parameters = naming.page_for(cell.comparison, cell.clearest)
        if split := cell.comparison.quantity.measure.split:
            parameters[split] = [str(cell.part)]
        navigation.go(page, parameters)

    answers.say(result)
    charts.show(result, "scan", on_click=open_cell)
    st.caption("Click a cell to open that band, where the correction covers that band alone.")
