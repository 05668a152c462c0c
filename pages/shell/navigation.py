"""The list of pages, and links between them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from brainsync_core.cohort.opening import open_source
from brainsync_core.errors import BrainSyncError
from pages.shell import address, reconnecting
from pages.shell.words import literal

SECTIONS = {
    "Study": {
        "overview": ("Overview", "dashboard"),
        "open_study": ("Open a study", "folder_open"),
        "recordings": ("Recordings", "ssid_chart"),
    },
    "Compare": {
        "values": ("Values", "table_chart"),
        "band_power": ("Band power", "equalizer"),
        "coherence": ("Coherence", "share"),
        "coupling": ("Coupling", "waves"),
        "information_flow": ("Information flow", "conversion_path"),
        "networks": ("Networks", "hub"),
        "complexity": ("Complexity and states", "grain"),
        "events": ("Events", "bolt"),
    },
    "Decide": {
        "hypothesis": ("Hypothesis check", "rule"),
        "findings": ("Findings", "push_pin"),
    },
    "Learn": {"method_lab": ("Method lab", "science")},
}
PAGES = {name: entry for section in SECTIONS.values() for name, entry in section.items()}
OF_SIGNALS = ("recordings", *(name for name in SECTIONS["Compare"] if name != "values"))
FRAMED = ContextVar("framed", default=False)


def _file(name: str) -> str:
    return f"pages/{name}.py"


def register() -> StreamlitPage:
    pages = [
        st.Page(_file(name), title=title, url_path=name, default=name == "overview")
        for name, (title, _) in PAGES.items()
    ]
    # The links are drawn here instead, since Streamlit's own would drop the question.
    return st.navigation(pages, position="hidden")


def unlisted() -> tuple[str, ...]:
    """A table of values has one page in the place of those that need signals."""
    source = str(address.current().one("study"))
    with suppress(BrainSyncError):
        if not open_source(source).has_signals:
            return OF_SIGNALS
    return ("values",)


def ensure_started() -> None:
    """A deep link that is a fresh server's first request runs its page without app.py."""
    if not FRAMED.get():
        register()
        st.rerun()


def link(
    name: str, label: str | None = None, parameters: Mapping[str, Sequence[str]] | None = None
) -> None:
    title, icon = PAGES[name]
    here = address.current()
    talk = {"slide": here.all("slide")} if here.all("slide") and name != "findings" else {}
    query = here.carried(name) | talk if parameters is None else parameters
    st.page_link(_file(name), label=label or title, icon=f":material/{icon}:", query_params=query)


def study_source() -> str:
    """The address's study, named as its findings are, even if it can no longer be opened."""
    source = str(address.current().one("study"))
    try:
        study = open_source(source)
    except BrainSyncError as error:
        st.warning(literal(error), icon=":material/info:")
        return source
    st.sidebar.markdown(f"**{literal(study.name)}**")
    reconnecting.offer(study)
    return study.source


def go(name: str, parameters: Mapping[str, Sequence[str]]) -> None:
    st.switch_page(_file(name), query_params=parameters)
