"""How much disk the stored results take, and the button that frees it."""

import streamlit as st

from brainsync_core import confinement
from brainsync_core.work import upkeep


def _clear() -> None:
    st.session_state["toast"] = f"Removed {upkeep.clear()}."


def show() -> None:
    box = st.expander("Stored results", icon=":material/database:", key="store", on_change="rerun")
    with box:
        if not box.open:
            return
        st.markdown(
            f"{upkeep.usage()}, of at most {upkeep.limit() / 1e9:g} GB. They only save time: "
            "without them everything is computed again when it is asked for. Recordings, uploads, "
            "study files and findings are never removed."
        )
        if confinement.folders():
            st.caption("Whoever runs this dashboard can clear them: `brainsync store --clear`.")
        else:
            st.button("Clear the stored results", on_click=_clear)
