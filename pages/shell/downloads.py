"""Figures, tables and reports to take away."""

import io
import json
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import pandas as pd
import streamlit as st

from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.report import contents, findings, panels, pictures, tables
from brainsync_core.report.finding import Finding
from brainsync_core.work import jobs
from pages.shell import as_seen, charts, streamlit_private, work

_TABLES = {
    "tests": "These tests",
    "values": "Values, long",
    "subjects": "Values, one row a subject",
}


class _Once:
    """Makes a file once, for the browser's request and for the page, which both ask on a click."""

    def __init__(self, make: Callable[[], bytes]) -> None:
        self._make, self._lock = cache(make), threading.Lock()

    def __call__(self) -> bytes:
        with self._lock, jobs.working(jobs.Waiting()):
            return self._make()


def offer(label: str, make: Callable[[], bytes], file: str, **style: Any) -> None:
    """The file is made only once the button is pressed."""
    streamlit_private.quiet_refused_downloads()
    with st.container(width=style.get("width", "content")):  # a fragment alone would stretch
        _button(label, _Once(make), file, style)


@st.fragment
def _button(label: str, make: _Once, file: str, style: dict[str, Any]) -> None:
    if st.download_button(label, make, file, key=file, icon=":material/download:", **style):
        # Streamlit shows nothing of an error in the browser's own request.
        with work.section(), st.spinner("Writing the file…"):
            make()


def file_name(stem: str, suffix: str) -> str:
    prefix = "simulated-" if st.session_state.get("simulated") else ""
    return f"{prefix}{stem}.{suffix}"


def of_findings(source: str, pinned: Sequence[Finding]) -> None:
    from brainsync_core.report.formats import FORMATS  # slow, and other pages do without it

    def write(suffix: str) -> bytes:
        return FORMATS[suffix].write(contents.gather(source, pinned))

    with st.popover("Export", icon=":material/download:"), st.container(width=360):
        if not pinned:
            st.caption("With nothing pinned, these hold the Overview.")
        for suffix, each in FORMATS.items():
            with work.section():
                if each.needs_chrome:
                    pictures.require_chrome()
                offer(each.label, partial(write, suffix), f"report{suffix}")
        offer("Findings file", lambda: findings.encode(pinned), "findings.json")
        st.caption("The whole study, to open on another computer:")
        with_recordings, coded = (
            st.checkbox("With the recordings"),
            st.checkbox("With codes in place of names"),
        )

        def bundle() -> bytes:
            from brainsync_core.report import bundling

            bundling.write(
                open_source(source),
                file := io.BytesIO(),
                with_recordings=with_recordings,
                coded=coded,
            )
            return file.getvalue()

        if coded:
            st.caption("Only the findings that are tests can be drawn again with codes.")
        offer(
            "Bundle (zip)",
            bundle,
            f"study{'-coded' * coded}{'-with-recordings' * with_recordings}.zip",
        )


def of_figures(page: str) -> None:
    if not charts.drawn():
        return
    pop = st.popover("Save", icon=":material/image:", key="save figure", on_change="rerun")
    if not pop.open:
        return
    with pop.container(width=400), work.section():
        pictures.require_chrome()
        drawn = as_seen.choose("Figure to save")
        figure, cohort = json.loads(drawn.figure.to_json()), drawn.result.cohort
        marks = {"simulated": drawn.result.simulated, "on_cortex": bool(cohort and cohort.inverse)}
        width = journal_width([figure], 1)
        pictures_of(
            lambda kind: panels.of_figures([figure], 1, width, kind, pictures.DPI, **marks),
            width,
            page,
        )


def journal_width(figures: Sequence[Mapping[str, Any]], columns: int) -> int:
    widths = pictures.JOURNAL_WIDTHS
    width = st.radio("Width", list(widths), 2, lambda mm: f"{widths[mm]}, {mm} mm", horizontal=True)
    cramped = " This is too narrow for it: words may overprint." * panels.is_cramped(
        figures, columns, width
    )
    st.caption(f"All text prints at 7 pt.{cramped}")
    return width


def pictures_of(make: Callable[[str], pictures.Picture], width: int, name: str) -> None:
    def write(kind: str) -> bytes:
        return panels.as_file(make(kind), width)

    with st.container(horizontal=True):
        for kind, label in (("pdf", "PDF"), ("svg", "SVG"), ("png", f"PNG, {pictures.DPI} dpi")):
            offer(label, partial(write, kind), file_name(f"{name}-{width}mm", kind))


def of_tables(comparison: Comparison) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"), work.section():
        which = st.selectbox("Download", list(_TABLES), format_func=_TABLES.__getitem__, width=260)
        table = tables.tests(comparison)
        if which != "tests":
            arrange = tables.long if which == "values" else tables.wide
            table = arrange(comparison.cohort, tables.compared(comparison))
        stem = tables.stem(comparison, which)
        offer("CSV", partial(tables.as_csv, table), file_name(stem, "csv"))
        tables.require_fit(table)
        offer("Excel", partial(tables.as_xlsx, table), file_name(stem, "xlsx"))


def formats(shown: pd.DataFrame, labels: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Three digits or so, and no exponent but in a p-value."""
    found: dict[str, Any] = {
        name: st.column_config.Column(own) for name, own in (labels or {}).items()
    }
    for name in shown.select_dtypes(float):
        typical = shown[name].abs().replace([0, math.inf], math.nan).median()
        places = min(max(2 - math.floor(math.log10(typical)), 0), 8) if typical > 0 else 0
        form = "%.2g" if name in ("p", "p_corrected") else f"%.{places}f"
        found[name] = st.column_config.NumberColumn((labels or {}).get(name), format=form)
    return found


def table(shown: pd.DataFrame, *, name: str, **options: Any) -> Any:
    """A table with its downloads. Streamlit's own would let a cell like =1+1 be a formula."""
    options.setdefault("column_config", formats(shown))
    state = st.dataframe(shown, hide_index=True, placeholder="–", **options)
    with st.container(horizontal=True, horizontal_alignment="right"):
        for label, make, suffix in (
            ("CSV", tables.as_csv, "csv"),
            ("Excel", tables.as_xlsx, "xlsx"),
        ):
            offer(label, partial(make, shown), file_name(name, suffix), type="tertiary")
    return state
