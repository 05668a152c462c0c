"""The pin button, which keeps any figure of the current view, with its result, as a finding."""

import streamlit as st

from brainsync_core.cohort.opening import open_source
from brainsync_core.report import finding, findings
from brainsync_core.work import jobs
from pages.shell import address, as_seen, charts


def button(page: str) -> None:
    if not charts.drawn():
        return
    here, opened = address.current(), st.session_state.get("pins", 0)
    pop = st.popover("Pin", icon=":material/push_pin:", key=f"pin {opened}", on_change="rerun")
    if not pop.open:
        return
    with pop.container(width=460):
        drawn = as_seen.choose("Figure")
        with jobs.working(jobs.not_waiting):
            headline = drawn.result.headline
        with st.form("pinning", border=False):
            title = st.text_input("Title", headline, 300)
            note = st.text_area("Note", max_chars=5000, height=80)
            if not st.form_submit_button("Pin to findings", type="primary"):
                return
    view = {name: values for name, values in here.whole().items() if name != "slide"}
    if drawn.parameter:
        view[drawn.parameter] = drawn.result.at
    with jobs.working(jobs.not_waiting):  # a check that is still running joins the pin later
        pinned = finding.of_result(drawn.result, page, view, drawn.drawing, drawn.figure)
    own = {"title": title.strip() or pinned.title, "note": note.strip()}
    findings.add(open_source(str(here.one("study"))).source, pinned.model_copy(update=own))
    st.session_state["pins"] = opened + 1
    st.session_state["toast"] = "Pinned. It is on the Findings page."
    st.rerun()
