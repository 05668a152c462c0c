"""Figures on a page, and clicks on them."""

from collections.abc import Callable

import streamlit as st
from plotly.graph_objects import Figure

from brainsync_core.pipeline import naming
from brainsync_core.pipeline.comparison import Comparison
from pages.widgets import address

_CONFIG = {"displayModeBar": False}


def show(figure: Figure, key: str, alt: str) -> None:
    st.plotly_chart(figure, key=key, config=_CONFIG, alt=alt)


def clickable(figure: Figure, key: str, alt: str, chosen: Callable[[int], object]) -> None:
    """Pass the number that a clicked mark carries to `chosen`."""

    def clicked() -> None:
        points = st.session_state[key].selection.points
        if numbers := [point["customdata"][0] for point in points if "customdata" in point]:
            chosen(int(numbers[-1]))

    st.plotly_chart(
        figure, key=key, config=_CONFIG, alt=alt, on_select=clicked, selection_mode="points"
    )


def selectable(figure: Figure, key: str, alt: str, comparison: Comparison) -> None:
    """A click on an electrode or link puts it in the address."""
    clickable(
        figure, key, alt, lambda row: address.change({"at": naming.address_of(comparison, row)})
    )
