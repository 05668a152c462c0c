"""Estimators on systems with a known truth, and tests on noise. It needs no study."""

import streamlit as st

from pages.parts.method_lab import lab_estimators, lab_traps
from pages.shell import controls, navigation

navigation.ensure_started()
st.session_state["simulated"] = True
st.title("Which methods deserve trust? Try them on simulated data", anchor=False)
tabs = {
    "estimators": ("Find known links", lab_estimators.tab),
    "traps": ("Find differences in noise", lab_traps.tab),
}
tab = controls.choice("More", "tab", {name: label for name, (label, _) in tabs.items()})
tabs[tab][1]()
