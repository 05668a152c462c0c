"""The quality of each recording, and the corrections made to it."""

import streamlit as st

from brainsync_core.cohort import columns
from pages import frame
from pages.parts.recordings import one_recording, whole_cohort
from pages.parts.recordings.corrections import Corrections, in_force
from pages.shell import controls, work
from pages.shell.words import literal

PANES = {
    "traces": ("Traces", one_recording.traces),
    "spectrum": ("Spectrum", one_recording.spectrum),
    "ica": ("ICA components", one_recording.components),
}

view = frame.open_page("Recordings")
cohort, by = view.cohort, view.design.get("by")
by = by if by in cohort.everyone and not columns.is_score(cohort, str(by)) else None
files = [member.label for member in cohort.members]

whole_cohort.summary(cohort, by)
whole_cohort.show(cohort, by)
with view.row():
    file = controls.choice("Recording", "recording", files, menu=320, clears=["from", "ica"])
    pane = controls.choice("Show", "show", {name: label for name, (label, _) in PANES.items()})
member = cohort.members[files.index(file)]
corrections = Corrections(cohort, member)
with st.container(key="flags"):
    corrections.refusal()
    if member.excluded:
        st.warning(literal(member.excluded), icon=":material/block:")
    if member.warnings:
        st.markdown(literal(" ".join(member.warnings)))

wide, narrow = st.columns([3.4, 1])
with narrow:
    if member.survey:
        corrections.window()
        corrections.bad_channels()
        corrections.bad_seconds()
    corrections.exclusion()
if member.survey:
    with wide, work.section():
        PANES[pane][1](corrections, by)
in_force(cohort.study)
