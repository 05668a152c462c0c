"""The list of pages, and what surrounds every one of them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from brainsync_core.measures.catalogue import family_of
from brainsync_core.pipeline import naming
from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.wording import listing
from pages.widgets import address, work
from pages.widgets.words import literal

_HERE = Path(__file__).parent
SECTIONS = {
    "Study": {
        "overview": ("Overview", "dashboard"),
        "open_study": ("Open a study", "folder_open"),
        "recordings": ("Recordings", "ssid_chart"),
    },
    "Compare": {
        "band_power": ("Band power", "equalizer"),
        "coherence": ("Coherence", "share"),
        "coupling": ("Coupling", "waves"),
        "networks": ("Networks", "hub"),
    },
    "Decide": {
        "hypothesis": ("Hypothesis check", "rule"),
    },
}
PAGES = {name: entry for section in SECTIONS.values() for name, entry in section.items()}
_registered = False


def _file(name: str) -> str:
    return f"pages/{name}.py"


def _register() -> StreamlitPage:
    global _registered
    pages = [
        st.Page(_file(name), title=title, url_path=name, default=name == "overview")
        for name, (title, _) in PAGES.items()
    ]
    # The links are drawn here instead, since Streamlit's own would drop the question.
    page = st.navigation(pages, position="hidden")
    _registered = True
    return page


def ensure_started() -> None:
    """A deep link that is a fresh server's first request runs its page without app.py."""
    if not _registered:
        _register()
        st.rerun()


def link(
    name: str, label: str | None = None, parameters: Mapping[str, Sequence[str]] | None = None
) -> None:
    title, icon = PAGES[name]
    query = address.current().carried() if parameters is None else parameters
    st.page_link(_file(name), label=label or title, icon=f":material/{icon}:", query_params=query)


def result(comparison: Comparison, row: int) -> tuple[str, address.Parameters]:
    """The page and address that ask this very question, looking at `row`."""
    question, split = comparison.question, comparison.quantity.measure.split
    parameters = {"study": [comparison.cohort.study.source], **question.parameters()}
    parameters |= {split: [question.part or "all"]} if split else {}
    page = "networks" if question.metric else family_of(question.measure)
    return page, parameters | {"at": naming.address_of(comparison, row)}


def go(name: str, parameters: Mapping[str, Sequence[str]]) -> None:
    st.switch_page(_file(name), query_params=parameters)


def run() -> None:
    page = _register()
    st.set_page_config(f"{page.title} · BrainSync", str(_HERE / "icon.svg"), "wide", 264)
    st.logo(str(_HERE / "logo.svg"), icon_image=str(_HERE / "icon.svg"), size="large")
    st.html(_HERE / "style.css")
    here = address.begin()
    with st.sidebar.container(key="pages", gap=None):
        for section, names in SECTIONS.items():
            st.caption(section.upper())
            for name in names:
                link(name)
    unseen = st.container(key="unseen")
    work.begin()
    with work.section():
        page.run()
    if here.mended:
        st.toast(
            f"This link asked for {literal(listing(here.mended))}, which this study does not have. "
            "The nearest view is shown.",
            icon=":material/link_off:",
            duration="infinite",
        )
    with unseen:
        address.complete()
