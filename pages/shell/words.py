"""Text on its way into Streamlit, which reads nearly every string as Markdown."""

import re

import streamlit as st

from brainsync_core.cohort.cohort import Cohort

_MARKUP = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, :codes: and arrows after Markdown has removed the backslashes. An empty
# span in their midst stops that, and adds nothing to what is shown or copied.
_LATE_MARKUP = re.compile(r"(?=\\:\S|\\@)|(?<=www)(?=\\\.)|(?<=\\[-<>~])(?=\\[-=>])", re.IGNORECASE)


def literal(text: object) -> str:
    """Show a user's words exactly as they are."""
    return _LATE_MARKUP.sub(":small[]", _MARKUP.sub(lambda found: "\\" + found[0], str(text)))


def about_nodes(cohort: Cohort, text: str) -> None:
    """A caption that speaks of electrodes on the scalp, and of regions on the cortex."""
    st.caption(cohort.worded(text))
