"""The offer to give a moved study its corrections and findings again."""

import streamlit as st

from brainsync_core.study import reconnecting
from brainsync_core.study.model import Study
from pages.shell.words import literal


def offer(study: Study) -> bool:
    """Whether there is an offer to answer."""
    if (earlier := reconnecting.earlier_self(study)) is None:
        return False
    with st.container(border=True, key="reconnect"):
        st.markdown(f"**Has this study moved?** {literal(reconnecting.offer(earlier))}")
        with st.container(horizontal=True):
            if st.button("Reconnect", type="primary", icon=":material/link:"):
                reconnecting.reconnect(earlier, study.source)
                st.rerun()
            if st.button("No, this is another study"):
                reconnecting.decline(earlier, study.source)
                st.rerun()
    return True
