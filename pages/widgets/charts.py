"""Figures on a page, and clicks on them."""

import streamlit as st
from plotly.graph_objects import Figure

from brainsync_core.pipeline import naming
from brainsync_core.pipeline.comparison import Comparison
from pages.widgets import address

_CONFIG = {"displayModeBar": False}


def show(figure: Figure, key: str, alt: str) -> None:
    st.plotly_chart(figure, key=key, config=_CONFIG, alt=alt)


def selectable(figure: Figure, key: str, alt: str, comparison: Comparison) -> None:
    """A click on an electrode or link puts it in the address."""

    def clicked() -> None:
        rows = [
            p["customdata"][0] for p in st.session_state[key].selection.points if "customdata" in p
        ]
        if rows:
            address.change({"at": naming.address_of(comparison, int(rows[-1]))})

    st.plotly_chart(
        figure,
        key=key,
        config=_CONFIG,
        alt=alt,
        on_select=clicked,
        selection_mode="points",
    )
