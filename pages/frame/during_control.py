"""The control for the seconds after an event that are averaged."""

import streamlit as st

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.measures import event_locked
from brainsync_core.measures.definition import Measure
from pages.shell import address, controls


def during(cohort: Cohort, chosen: Measure, *, optional: bool = False) -> tuple[str, ...]:
    """The seconds that are averaged over, if any."""
    here, (first, last) = address.current(), cohort.settings.events.window
    if "time" not in chosen.dims:
        here.use("during", [])
        return ()
    step = event_locked.step_of(cohort.settings)
    usual = max(first, 0.0) if last > 0 else first, last
    span: tuple[float, float] | None
    try:
        start, stop = map(float, here.all("during"))
        span = (start, stop) if first <= start <= stop <= last else usual
    except ValueError:
        span = None if optional else usual

    def words(span: tuple[float, float] | None) -> list[str]:
        return [f"{round(each, 4):g}" for each in span or ()]

    same = span and len(given := here.all("during")) == 2 and span != usual
    here.use("during", given if same else words(span))
    if optional:
        controls.mirror(
            st.toggle,
            "Average over an interval",
            "averaged",
            bool(span),
            lambda on: address.change({"during": words(usual) if on else []}),
            help="Choose it before you look: an interval picked for its effect overstates it.",
        )
    if span:
        controls.mirror(
            st.slider,
            "Seconds after the event",
            "during",
            span,
            lambda new: address.change({"during": words(new)}),
            min_value=float(first),
            max_value=float(last),
            step=step,
            format="%g s",
            label_visibility="collapsed",
            width="stretch" if optional else 230,
        )
    return tuple(here.all("during"))
