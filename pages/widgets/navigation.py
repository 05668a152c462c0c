"""The list of pages, and what surrounds every one of them."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from brainsync_core.errors import BrainSyncError
from brainsync_core.pipeline.opening import open_source
from brainsync_core.wording import listing
from pages.widgets import address, charts, downloads, pin, reconnecting, work
from pages.widgets.words import literal

_HERE = Path(__file__).parent
_SCRIPT = "".join((_HERE / name).read_text("utf-8") for name in ("solid.js", "popovers.js"))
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
        "information_flow": ("Information flow", "conversion_path"),
        "networks": ("Networks", "hub"),
        "events": ("Events", "bolt"),
    },
    "Decide": {
        "hypothesis": ("Hypothesis check", "rule"),
        "findings": ("Findings", "push_pin"),
    },
    "Learn": {"method_lab": ("Method lab", "science")},
}
PAGES = {name: entry for section in SECTIONS.values() for name, entry in section.items()}
_FRAMED = ContextVar("framed", default=False)


def _file(name: str) -> str:
    return f"pages/{name}.py"


def _register() -> StreamlitPage:
    pages = [
        st.Page(_file(name), title=title, url_path=name, default=name == "overview")
        for name, (title, _) in PAGES.items()
    ]
    # The links are drawn here instead, since Streamlit's own would drop the question.
    return st.navigation(pages, position="hidden")


def ensure_started() -> None:
    """A deep link that is a fresh server's first request runs its page without app.py."""
    if not _FRAMED.get():
        _register()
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


def run() -> None:
    page = _register()
    _FRAMED.set(True)
    st.set_page_config(f"{page.title} · BrainSync", str(_HERE / "icon.svg"), "wide", 264)
    st.logo(str(_HERE / "logo.svg"), icon_image=str(_HERE / "icon.svg"), size="large")
    st.html(_HERE / "style.css")
    here = address.begin(page.url_path)
    with st.sidebar.container(key="pages", gap=None):
        for section, names in SECTIONS.items():
            st.caption(section.upper())
            for name in names:
                link(name)
    unseen = st.container(key="unseen")
    work.begin()
    charts.begin()
    corner = st.container(
        key="corner", horizontal=True, horizontal_alignment="right", vertical_alignment="center"
    )
    with work.section():
        page.run()
    with corner, work.section():
        name = page.url_path or "overview"
        if here.all("slide") and name != "findings":
            link(
                "findings",
                "Back to the talk",
                here.carried("findings") | {"slide": here.all("slide")},
            )
        downloads.of_figures(name)
        pin.button(name)
    if toast := st.session_state.pop("toast", None):
        st.toast(toast, icon=":material/check:")
    if mended := dict.fromkeys(here.mended):
        st.toast(
            f"This link asked for {literal(listing(mended))}, which does not apply here. "
            "The nearest view is shown.",
            icon=":material/link_off:",
            duration="infinite",
        )
    with unseen:
        address.complete()
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
