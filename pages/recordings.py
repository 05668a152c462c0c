"""The quality of each recording, and the corrections made to it."""

import math

import streamlit as st

from brainsync_core.details import inspection
from brainsync_core.figures import recording
from brainsync_core.figures.head import Head
from pages import frame
from pages.parts.recordings.corrections import Corrections, in_force
from pages.shell import address, charts, controls, downloads, work
from pages.shell.words import literal

IN_VIEW = 10
GAINS = {"0.25": "¼×", "0.5": "½×", "1": "1×", "2": "2×"}
PANES = {"traces": "Traces", "spectrum": "Spectrum", "ica": "What ICA took"}

view = frame.open_page("Recordings")
cohort, by = view.cohort, view.design.get("by")
signals, files = cohort.settings.signals, [member.label for member in cohort.members]


def switch(label: str, key: str, value: bool) -> None:
    # Under a key of its own, since the sidebar shows the same setting.
    controls.mirror(
        st.toggle, label, f"page {key}", value, lambda new: controls.override({key: new})
    )


def summary() -> None:
    parts = [
        f"**{literal(row['level'] or ('No ' + by if by else 'All'))}**: {row['included']} of "
        f"{row['recordings']} included"
        + (
            f", {row['mean']:.1f} s kept on average (least {row['least']:.1f})"
            * bool(row["included"])
        )
        for row in inspection.seconds_kept(cohort, by).to_dict("records")
    ]
    with st.container(key="kept"):
        st.markdown(
            ("**Simulated data.** " if cohort.settings.simulated else "")
            + f"Each recording gives a window of {cohort.standard.duration:g} s. "
            f"{'. '.join(parts)}."
        )
    with view.row():
        switch("Leave out artefact seconds", "signals.reject", signals.reject)
        switch("Remove eye and heart (ICA)", "signals.ica", signals.ica)


def table() -> None:
    def picked() -> None:
        if cells := st.session_state["quality"].selection.cells:
            address.change({"recording": [files[cells[0][0]]]}, ["from"])

    found = inspection.quality_table(cohort, by)
    numbers = found.select_dtypes("number")
    downloads.table(
        found.round(dict.fromkeys(numbers, 1)),
        key="quality",
        name="recordings",
        height=min(213, 38 + 35 * len(found)),
        column_config={"Why": st.column_config.TextColumn("Problems", width=260)},
        on_select=picked,
        selection_mode="single-cell",
    )
    st.caption("Click a heading to sort, or a row to look at that recording.")


def traces() -> None:
    assert member.survey
    window, duration = inspection.window(member), member.survey.duration
    last = float(max(math.ceil(duration) - IN_VIEW, 1))
    first = min(float(int(window[0][0])), last) if window else 0.0
    scroll, size = st.columns([3, 1.2], vertical_alignment="bottom")
    with scroll:
        start = controls.number(
            st.slider, "Scroll to", "from", first, 0.0, last, step=1.0, format="%g s"
        )
    with size:
        gain = controls.choice("Trace size", "gain", GAINS, "1", label_visibility="visible")
    figure = recording.traces(
        inspection.traces(cohort, member, start, IN_VIEW),
        duration,
        window,
        inspection.bad_spans(member),
        inspection.artefact_spans(cohort, member),
        inspection.bad_channels(member),
        float(gain),
    )
    charts.describe(
        figure,
        "traces",
        f"The traces of {member.label}",
        cohort,
        "Filtered, in the recorded reference, before interpolation and ICA.",
    )


def spectrum() -> None:
    figure = recording.spectrum(
        inspection.spectrum(cohort, member), inspection.bad_channels(member)
    )
    charts.describe(figure, "spectrum", f"The spectrum of {member.label}", cohort)


def components() -> None:
    if not signals.ica:
        st.info("ICA is off. Switch it on above to see what it takes.")
        return
    if member.plan:
        (removal,) = inspection.removals([member])
        if removal.skipped:
            st.warning(f"No ICA was fitted to this recording: {removal.skipped}.")
        elif not removal.kinds:
            st.info("No component is clearly of the eyes or heart, so nothing was removed.")
        else:
            st.markdown(f"ICA removed **{removal.share:.1%}** of this window's variance.")
            taken, left = inspection.component_traces(member, removal)
            for index, kind in enumerate(removal.kinds):
                figure = recording.component(
                    Head.of_electrodes(cohort.standard), removal, index, taken, left
                )
                title = f"A {kind} component removed from {member.label}"
                charts.describe(figure, f"component-{index}", title, cohort)
            st.caption("Drag across a trace to zoom in; double-click to go back.")
    cohort.require_anyone()
    downloads.table(inspection.ica_table(cohort, by), name="ica")


summary()
table()
with view.row():
    file = controls.choice("Recording", "recording", files, menu=320, clears=["from"])
    pane = controls.choice("Show", "show", PANES)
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
        {"traces": traces, "spectrum": spectrum, "ica": components}[pane]()
in_force(cohort.study)
