"""The pin button, which keeps any figure of the current view as a finding."""

import streamlit as st

from brainsync_core.answer import sentences
from brainsync_core.pipeline.opening import open_source
from brainsync_core.report import finding, findings
from pages.widgets import address, charts


def button(page: str) -> None:
    drawn = charts.drawn()
    if not drawn:
        return
    here, opened = address.current(), st.session_state.get("pins", 0)
    pop = st.popover("Pin", icon=":material/push_pin:", key=f"pin {opened}", on_change="rerun")
    if not pop.open:
        return
    with pop.container(width=460):
        key = st.selectbox("Figure", list(drawn), format_func=lambda each: drawn[each].label)
        figure, about = drawn[key].figure, drawn[key].about
        claim = drawn[key].label
        if about:
            claim = about.claim or sentences.claim(about.comparison, about.index)
        with st.form("pinning", border=False):
            title = st.text_input("Title", claim, 200)
            note = st.text_area("Note", max_chars=5000, height=80)
            if not st.form_submit_button("Pin to findings", type="primary"):
                return
    view = {name: values for name, values in here.whole().items() if name != "slide"}
    simulated = st.session_state.get("simulated", False)
    pinned = finding.of_view(title.strip() or claim, page, view, figure, simulated=simulated)
    if about:
        pinned = finding.with_answer(pinned, about.comparison, about.index, about.summary)
    added = {"note": note.strip(), "cautions": [*charts.cautions(), *pinned.cautions]}
    findings.add(open_source(str(here.one("study"))).source, pinned.model_copy(update=added))
    st.session_state["pins"] = opened + 1
    st.session_state["toast"] = "Pinned. It is on the Findings page."
    st.rerun()
