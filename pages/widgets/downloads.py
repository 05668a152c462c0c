"""Figures, tables and reports to take away."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.pipeline.export import export
from brainsync_core.report import contents, findings, pictures, tables
from brainsync_core.report.finding import Finding
from pages.widgets import charts, work

_TABLES = {
    "tests": "These tests",
    "values": "Values, long",
    "subjects": "Values, one row a subject",
}


def offer(label: str, make: Callable[[], bytes], file: str) -> None:
    """The file is made only once the button is pressed."""
    st.download_button(label, make, file, on_click="ignore", icon=":material/download:")


def file_name(stem: str, suffix: str) -> str:
    return f"{'simulated-' * st.session_state.get('simulated', False)}{stem}.{suffix}"


def of_findings(source: str, pinned: Sequence[Finding]) -> None:
    from brainsync_core.report.formats import FORMATS  # slow, and other pages do without it

    def write(suffix: str) -> bytes:
        return FORMATS[suffix].write(contents.gather(source, pinned))

    with st.popover("Export", icon=":material/download:"):
        if not pinned:
            st.caption("With nothing pinned, these hold the Overview.")
        for suffix, each in FORMATS.items():
            with work.section():
                if each.needs_chrome:
                    pictures.require_chrome()
                offer(each.label, partial(write, suffix), f"report{suffix}")
        offer("Findings file", lambda: findings.encode(pinned), "findings.json")


def of_figures(page: str) -> None:
    drawn = charts.drawn()
    if not drawn:
        return
    pop = st.popover("Save", icon=":material/image:", key="save figure", on_change="rerun")
    if not pop.open:
        return
    with pop.container(width=400), work.section():
        pictures.require_chrome()
        key = st.selectbox("Figure to save", list(drawn), format_func=lambda k: drawn[k].label)
        widths = pictures.JOURNAL_WIDTHS
        width = st.radio("Width", list(widths), 2, lambda mm: f"{widths[mm]}, {mm} mm")
        figure = json.loads(drawn[key].figure.to_json())
        points = pictures.smallest_points(figure, width)
        advice = " Most journals ask for 5 pt or more: choose a greater width." * (points < 5)
        st.caption(f"Tick labels print at about {points:.1f} pt.{advice}")
        simulated = st.session_state.get("simulated", False)
        with st.container(horizontal=True):
            for kind, label in (("svg", "SVG"), ("png", f"PNG, {pictures.DPI} dpi")):
                make = partial(pictures.for_journal, figure, kind, width, simulated=simulated)
                offer(label, make, file_name(f"{page}-{width}mm", kind))


def of_tables(comparison: Comparison) -> None:
    cohort, question = comparison.cohort, comparison.question
    with st.container(horizontal=True, vertical_alignment="bottom"), work.section():
        which = st.selectbox("Download", list(_TABLES), format_func=_TABLES.__getitem__, width=260)
        table = comparison.table
        if which != "tests":
            arrange = tables.long if which == "values" else tables.wide
            table = arrange(cohort, export(cohort, question, thresholds=False))
        stem = f"{question.measure}-{which}"
        offer("CSV", partial(tables.as_csv, table), file_name(stem, "csv"))
        tables.require_fit(table)
        offer("Excel", partial(tables.as_xlsx, table), file_name(stem, "xlsx"))


def table(shown: pd.DataFrame, *, name: str, **options: Any) -> Any:
    """A table with its downloads. Streamlit's own would let a cell like =1+1 be a formula."""
    state = st.dataframe(shown, hide_index=True, **options)
    with st.container(horizontal=True, horizontal_alignment="right"):
        for label, make, suffix in (
            ("CSV", tables.as_csv, "csv"),
            ("Excel", tables.as_xlsx, "xlsx"),
        ):
            file = file_name(name, suffix)
            st.download_button(
                label,
                partial(make, shown),
                file,
                key=file,
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
    return state
