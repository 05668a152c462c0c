"""The tab that plays one link's coupling function through time."""

import math

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.details import link_detail
from brainsync_core.figures import theme
from brainsync_core.figures.link_detail import through_time
from brainsync_core.measures import coupling, coupling_time
from brainsync_core.signals import coupling_function, surrogates, tracking
from brainsync_core.wording import count
from pages.shell import charts, controls, work

_PROPAGATION = (
    "How far the function may move from one window to the next, as a share of its size. Small "
    "values smooth and lag; at 1 the windows are nearly independent."
)


def tab(shown: Compared) -> None:
    comparison, cohort = shown.comparison, shown.comparison.cohort
    with work.section():
        link = link_detail.electrodes(comparison, shown.index)
        rhythms = coupling.Rhythms.of(cohort.settings)
        usual = float(math.ceil(1.5 * coupling_time.shortest_window(rhythms)))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            recording, level = controls.recording(comparison)
            parts = coupling_function.strength_components(rhythms.names)
            component = controls.choice("Component", "traced", parts, shown.part)
            field, style = st.number_input, {"width": 150, "format": "%g"}
            window = controls.number(
                field, "Window (s)", "window", usual, 1.0, 600.0, step=1.0, **style
            )
            propagation = controls.number(
                field,
                "Propagation",
                "propagation",
                tracking.PROPAGATION,
                0.0,
                1.0,
                step=0.05,
                help=_PROPAGATION,
                **style,
            )
        course = link_detail.course(cohort, recording, link, window, propagation)
        title = f"{shown.place} in {cohort.included[recording].recording.subject}"
        figure = through_time(course, component, title, theme.colours(comparison)[level])
        if course.singular:
            st.warning(
                f"No function could be inferred in {count(len(course.singular), 'window')}: the "
                "phases are locked, or the window is too short to tell the terms apart. Try a "
                "longer window."
            )
        section = cohort.settings.coupling
        above = (course.strength - course.threshold).sel(component=component).dropna("time") > 0
        words = "Without a surrogate threshold, none of this can be told from noise."
        if len(above):
            rule = surrogates.describe(
                surrogates.Null(section.surrogates, "shift"), section.threshold
            )
            chance = surrogates.chance_level(section.surrogates, section.threshold)
            words = (
                f"Strength is above its threshold ({rule}) in {int(above.sum())} of "
                f"{count(len(above), 'window')}; chance alone gives {chance * len(above):.1f}."
            )
        charts.describe(
            figure,
            "through-time",
            f"The coupling function of {title}, through time",
            shown,
            f"{words} Noise also makes a form that moves, the more so in short windows. No window "
            "or prior crosses bad seconds.",
            of_levels=False,
        )
