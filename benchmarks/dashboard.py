"""The dashboard as a user feels it, by the clock, in Chromium."""

import os
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.driving import BRAINSYNC, STREAMLIT, browsing, free_port, serving
from benchmarks.measuring import Result

_BANDS = ("delta", "theta", "beta", "gamma", "alpha")
_BARE = """
import json
import streamlit as st
from plotly.graph_objects import Figure

@st.cache_resource
def figures():
    stored = json.load(open("figures.json"))
    return {band: [Figure(f, _validate=False) for f in each] for band, each in stored.items()}

st.set_page_config(layout="wide")
band = st.segmented_control("Band", list(figures()), default="alpha")
for column, figure in zip(st.columns([3.1, 1]), figures()[band]):
    column.plotly_chart(figure, theme=None, key=str(len(figure.data) > 8))
"""
_ONE_FIGURE = """
import streamlit as st
from plotly.graph_objects import Figure, Scatter

st.plotly_chart(Figure(Scatter(y=[1, 3, 2])))
"""
_FLAGS = (
    "--server.address=127.0.0.1",
    "--server.headless=true",
    "--browser.gatherUsageStats=false",
)
_DRAWN = """band => {
    const plots = [...document.querySelectorAll('.js-plotly-plot')].slice(0, 2);
    return plots.length == 2 && plots.every(plot => plot.textContent.includes(band));
}"""


def _to_first_figure(command: list[str], folder: str) -> float:
    with browsing() as browser:
        port, page, started = free_port(), browser.new_page(), time.perf_counter()
        with serving([*command, str(port)], port, Path(folder), {"BRAINSYNC_HOME": folder}):
            page.goto(f"http://localhost:{port}")
            page.locator(".js-plotly-plot .scatterlayer").first.wait_for(timeout=120_000)
            return time.perf_counter() - started


def first_start() -> Result:
    """From the command to the first figure, with nothing stored and the demo not yet simulated."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bare.py").write_text(_ONE_FIGURE)
        bare = _to_first_figure([*STREAMLIT, "bare.py", *_FLAGS, "--server.port"], folder)
        first, again = (
            _to_first_figure([*BRAINSYNC, "--no-browser", "--port"], folder) for _ in range(2)
        )
    return Result(
        first / bare, f"{first:.1f} s against {bare:.1f} s; the second time {again:.1f} s"
    )


def _clicks(page: Page, url: str) -> float:
    page.goto(url)
    page.wait_for_function(_DRAWN, arg="alpha", timeout=600_000)
    page.wait_for_timeout(1000)
    seconds = []
    for band in _BANDS:  # each band for the first time, so that no answer is remembered
        button = page.get_by_text(band, exact=True).first
        started = time.perf_counter()
        button.dispatch_event("click")
        page.wait_for_function(_DRAWN, arg=band)
        seconds.append(time.perf_counter() - started)
        page.wait_for_timeout(500)
    return statistics.median(seconds)


def redraw_of(study: str, folder: Path) -> Result:
    import brainsync_core as bs
    from brainsync_core.figures import bundles, subjects

    stored = []
    for band in _BANDS:
        settings = {"coherence.surrogates": 0}
        answer = bs.compare(
            study, "phase_coherence", by="group", band=band, settings=settings
        )._comparison
        drawn = (
            bundles.side_by_side(answer, band),
            subjects.dots(answer, answer.strongest),
        )
        stored.append(f'"{band}": [{", ".join(figure.to_json() for figure in drawn)}]')
    (folder / "figures.json").write_text("{" + ", ".join(stored) + "}")
    (folder / "bare.py").write_text(_BARE)
    with browsing() as browser:
        page, port = browser.new_page(viewport={"width": 1366, "height": 768}), free_port()
        command = [
            *BRAINSYNC,
            study,
            "--port",
            str(port),
            "--no-browser",
            "--set",
            "coherence.surrogates=0",
        ]
        with serving(command, port, folder):
            ours = _clicks(page, f"http://localhost:{port}/coherence")
        port = free_port()
        with serving([*STREAMLIT, "bare.py", f"--server.port={port}", *_FLAGS], port, folder):
            bare = _clicks(page, f"http://localhost:{port}")
    return Result(ours / bare, f"{1000 * ours:.0f} ms against {1000 * bare:.0f} ms")


def redraw() -> Result:
    """A changed band, against a bare page that holds the same figures ready made."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRAINSYNC_HOME"] = folder
        return redraw_of("demo-autism", Path(folder))
