"""Findings one at a time, for a room: a claim, a large figure, and its numbers."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from brainsync_core.errors import BrainSyncError
from brainsync_core.figures.enlarge import with_text_of
from brainsync_core.report.finding import Finding, has_changed
from brainsync_core.report.findings import finished
from brainsync_core.work import jobs
from pages.shell import address, navigation
from pages.shell.words import literal, unbroken

_TEXT = 24
"""In pixels, which is 18 pt."""
_FULL_SCREEN = """
<button class="full-screen" id="full-screen">Full screen</button>
<script>
document.getElementById("full-screen").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen()
    : document.documentElement.requestFullscreen()
</script>
"""


def explore(finding: Finding, source: str, label: str, **more: list[str]) -> None:
    if finding.page in navigation.PAGES:
        navigation.link(finding.page, label, {"study": [source], **finding.address, **more})


def is_outdated(finding: Finding, source: str) -> bool:
    try:
        return has_changed(finding, source)
    except BrainSyncError:
        return True


def slide(findings: Sequence[Finding], source: str) -> None:
    here, ids = address.current(), [each.id for each in findings]
    asked = str(here.one("slide"))
    at = ids.index(asked) if asked in ids else 0
    finding = findings[at]
    with suppress(jobs.Pending, BrainSyncError), jobs.working(jobs.not_waiting):
        finding = finished(source, finding)
    here.use("slide", [finding.id])

    st.title(literal(finding.title), anchor=False)
    with st.container(key="slide", height=480, border=False):
        figure = with_text_of(finding.figure, _TEXT)
        st.plotly_chart(
            figure,
            key=finding.id,
            height="stretch",
            config={"displayModeBar": False},
            alt=finding.title,
        )
    below = filter(None, ["Simulated data" if finding.simulated else "", finding.numbers])
    st.container(key="numbers").markdown(unbroken(" · ".join(below)))
    cautions = st.container(key="cautions")

    def go(step: int) -> None:
        # From the address, not from `at`: a second key may be pressed before this page is redrawn.
        now = st.query_params.get("slide", finding.id)
        index = (ids.index(now) if now in ids else at) + step
        address.change({"slide": [ids[min(max(index, 0), len(ids) - 1)]]})

    with st.container(key="steps", horizontal=True, vertical_alignment="center"):
        st.button("Previous", "previous", on_click=go, args=(-1,), shortcut="Left", type="tertiary")
        st.markdown(f"{at + 1} of {len(findings)}", width="content")
        st.button("Next", "next", on_click=go, args=(1,), shortcut="Right", type="tertiary")
        with st.container(key="ends"):  # for the clicker's keys alone
            st.button("First", "first", on_click=go, args=(-len(ids),))
            st.button("Last", "last", on_click=go, args=(len(ids),))
        st.space("stretch")
        explore(finding, source, "Explore", slide=[finding.id])
        st.html(_FULL_SCREEN, width="content", unsafe_allow_javascript=True)
        st.button(
            "End",
            "end",
            on_click=address.change,
            args=({}, ["slide"]),
            type="tertiary",
            icon=":material/close:",
        )

    short = finding.headlines
    if is_outdated(finding, source):
        short.insert(0, "As pinned: the data or settings have changed since.")
    if short:
        cautions.markdown(f":orange[{literal(' '.join(short))}]")
