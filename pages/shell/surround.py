"""What surrounds every page: its styles, the list of pages, the corner's buttons and notices."""

from pathlib import Path

import streamlit as st

from brainsync_core.wording import listing
from pages.shell import address, caution_line, charts, downloads, navigation, pin, work
from pages.shell.navigation import SECTIONS, link
from pages.shell.words import literal

_HERE = Path(__file__).parent
_SCRIPT = "".join(path.read_text("utf-8") for path in sorted(_HERE.glob("*_private.js")))


def run() -> None:
    page = navigation.register()
    navigation.FRAMED.set(True)
    st.set_page_config(f"{page.title} · BrainSync", str(_HERE / "icon.svg"), "wide", 264)
    st.logo(str(_HERE / "logo.svg"), icon_image=str(_HERE / "icon.svg"), size="large")
    st.html(_HERE / "streamlit_private.css")
    here = address.begin(page.url_path)
    with st.sidebar.container(key="pages", gap=None):
        unlisted = navigation.unlisted()
        for section, names in SECTIONS.items():
            st.caption(section.upper())
            for name in (each for each in names if each not in unlisted):
                link(name)
    unseen = st.container(key="unseen")
    work.begin()
    charts.begin()
    caution_line.begin()
    corner = st.container(
        key="corner", horizontal=True, horizontal_alignment="right", vertical_alignment="center"
    )
    with work.section():
        page.run()
    caution_line.finish()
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
            f"The address asked for {literal(listing(mended))}, which does not apply here. "
            "The controls show what is used instead.",
            icon=":material/link_off:",
            duration="infinite",
        )
    with unseen:
        address.complete()
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
