"""One recording's traces, spectrum and ICA components."""

import math
from functools import partial

import streamlit as st

from brainsync_core.details import inspection
from brainsync_core.figures import recording
from brainsync_core.figures.head import Head
from brainsync_core.signals import components as known
from pages.parts.recordings.corrections import Corrections
from pages.shell import charts, controls, downloads

IN_VIEW = 10
GAINS = {"0.25": "¼×", "0.5": "½×", "1": "1×", "2": "2×"}
DRAGS = {"mark": "Marks bad", "restore": "Restores"}


def _scroll(own: Corrections) -> float:
    assert own.member.survey
    window = inspection.window(own.member)
    last = float(max(math.ceil(own.member.survey.duration) - IN_VIEW, 1))
    first = min(float(int(window[0][0])), last) if window else 0.0
    return controls.number(
        st.slider, "Scroll to", "from", first, 0.0, last, step=1.0, format="%g s"
    )


def traces(own: Corrections, by: str | None) -> None:
    cohort, member = own.cohort, own.member
    assert member.survey
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = _scroll(own)
        gain = controls.choice("Trace size", "gain", GAINS, "1", label_visibility="visible")
        drag = controls.choice("Dragging across", "drag", DRAGS, label_visibility="visible")
    before = inspection.traces(cohort, member, start, IN_VIEW)
    figure = recording.traces(
        before,
        member.survey.duration,
        inspection.window(member),
        inspection.bad_spans(member),
        inspection.artefact_spans(member),
        inspection.bad_channels(member),
        float(gain),
        inspection.cleaned(cohort, member, before),
    )
    title, caption = f"The traces of {member.label}", "Filtered, in the recorded reference."
    dragged = partial(own.drag, drag == "restore")
    charts.describe(figure, "traces", title, cohort, caption, on_drag=dragged)


def spectrum(own: Corrections, by: str | None) -> None:
    found = inspection.spectrum(own.cohort, own.member)
    figure = recording.spectrum(found, inspection.bad_channels(own.member))
    charts.describe(figure, "spectrum", f"The spectrum of {own.member.label}", own.cohort)


def components(own: Corrections, by: str | None) -> None:
    signals = own.cohort.settings.signals
    if signals.cleaning == "thorough":
        _candidates(own)
    elif not signals.ica:
        st.info("Light cleaning fits no ICA. Choose Thorough above to see its components.")
    if signals.ica:
        _of_the_window(own, by)


def _candidates(own: Corrections) -> None:
    member, entry = own.member, own.member.recording.entry
    examined = member.assessed.examined if member.assessed else None
    if examined is None or not len(examined.maps):
        st.info(
            "No ICA was fitted to this recording: it needs 8 good channels and 20 good seconds."
        )
        return
    names, removed = examined.ch_names, dict(examined.removed)
    labels = {
        str(n + 1): f"{n + 1}: {'eye, ' * is_eye}{names[weights.argmax()]}"
        + " (removed)" * (n in removed)
        for n, (weights, is_eye) in enumerate(zip(examined.maps, examined.eyes, strict=True))
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = str(next(iter(removed), 0) + 1)
        number = int(controls.choice("Component", "ica", labels, first, menu=220)) - 1
        chosen = (*entry.keep_components, *entry.remove_components)
        earlier = [x for x in chosen if known.known_as(x, names, examined.maps) == number]
        signature = known.signature(names, examined.maps[number])
        st.button(
            "Keep it" if number in removed else "Remove it",
            on_click=partial(own.component, signature, earlier, remove=number not in removed),
        )
        start = _scroll(own)
    course = inspection.component_course(own.cohort, member, number, start)
    state = "Kept" if number not in removed else "Removed at blinks"
    state = "Removed" if number in removed and removed[number] is None else state
    head = Head.of_electrodes(own.cohort.standard)
    figure = recording.candidate(head, names, examined.maps[number], course, state)
    charts.describe(
        figure, "component", f"ICA component {number + 1} of {member.label}", own.cohort
    )


def _of_the_window(own: Corrections, by: str | None) -> None:
    cohort, member = own.cohort, own.member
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
