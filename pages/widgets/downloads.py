"""Figures, tables and reports to take away."""

from collections.abc import Sequence

import streamlit as st

from brainsync_core.report import findings
from brainsync_core.report.finding import Finding


def of_findings(source: str, pinned: Sequence[Finding]) -> None:
    with st.popover("Export", icon=":material/download:"):
        st.download_button(
            "Findings file", lambda: findings.encode(pinned), "findings.json", on_click="ignore"
        )
