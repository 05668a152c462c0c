"""The Surrogates tab of any page of links: how thresholds are made, and who passes them."""

from dataclasses import replace

import streamlit as st

from brainsync_core.answer import methods
from brainsync_core.answer.compared import Compared
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.passing import above_threshold
from brainsync_core.details import per_level
from brainsync_core.figures import matrices, theme
from brainsync_core.figures.surrogates import histogram
from brainsync_core.measures.definition import Measure
from brainsync_core.signals.surrogates import KINDS
from brainsync_core.wording import sentence
from pages.shell import charts, controls, work

_RULES = {
    "max": "Largest surrogate",
    95.0: "95th percentile",
    99.0: "99th percentile",
    "2sd": "Mean + 2 SD",
}
_CAUTIONS = {
    "shift": "A shift cannot break a perfectly periodic rhythm, such as a steady stimulus, so its "
    "links will look like chance.",
    "wiaaft": "WIAAFT surrogates are slow, and keep some of the signal's timing.",
    "subjects": "Other subjects have other spectra, so one person's threshold may be too high and "
    "another's too low.",
}


def settings(cohort: Cohort, measure: Measure) -> None:
    name, section = measure.section, measure.null(cohort.settings)
    with st.container(horizontal=True):
        kinds = {
            "options": list(KINDS),
            "format_func": lambda kind: sentence(KINDS[kind]),
            "width": 420,
        }
        controls.setting(
            st.selectbox, "Kind", f"{name}.surrogate_kind", section.surrogate_kind, **kinds
        )
        limits = {"min_value": 0, "max_value": 1000, "step": 25, "width": 140}
        controls.setting(
            st.number_input, "How many", f"{name}.surrogates", section.surrogates, **limits
        )
        rules = (
            _RULES
            if section.threshold in _RULES
            else _RULES | {section.threshold: f"Percentile {section.threshold}"}
        )
        style = {"options": list(rules), "format_func": rules.get, "width": 200}
        controls.setting(st.selectbox, "Threshold", f"{name}.threshold", section.threshold, **style)
    cautions = [_CAUTIONS.get(section.surrogate_kind, "")]
    if section.threshold == "2sd":
        cautions.append(
            "These values are skewed, so chance passes mean + 2 SD more often than drawn."
        )
    if any(cautions):
        st.caption(" ".join(cautions))


def passing(shown: Compared, caption: str = "") -> None:
    comparison = shown.comparison
    found = above_threshold(comparison)
    charts.describe(
        matrices.above_threshold(comparison, shown.part, found, shown.index),
        "passing",
        "The share of subjects above threshold",
        shown,
        caption,
        method=_method(shown),
        on_click=charts.selecting(shown),
    )


def _method(shown: Compared) -> str:
    cohort, measure = shown.cohort, shown.comparison.quantity.measure
    return (
        f"{cohort.worded(measure.method(cohort.settings))} {methods.thresholding(cohort, measure)}"
    )


def tab(shown: Compared) -> None:
    settings(shown.cohort, shown.comparison.quantity.measure)
    with work.section():
        passing(shown)
        if not shown.comparison.quantity.areas:
            _one_recording(shown)


def _one_recording(shown: Compared) -> None:
    comparison = shown.comparison
    recording, level = controls.recording(comparison)
    found = per_level.draws(comparison, shown.index, recording)
    quantity = replace(comparison.quantity, measure=found.measure, change=())
    title = f"{shown.place} in {comparison.cohort.included[recording].label}"
    figure = histogram(found, title, quantity.axis_title, theme.colours(comparison)[level])
    title += ", among its surrogates"
    charts.describe(figure, "histogram", title, shown, of_levels=False, method=_method(shown))
