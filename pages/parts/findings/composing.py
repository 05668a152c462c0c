"""Several pins as one figure for a paper."""

from collections.abc import Sequence

import streamlit as st

from brainsync_core.figures.plotly_private import unchecked
from brainsync_core.report import panels, pictures
from brainsync_core.report.finding import Finding
from pages.shell import downloads, work


def show(pinned: Sequence[Finding]) -> None:
    box = st.expander("Make a figure of several panels", key="composing", on_change="rerun")
    if not box.open:
        return
    by_id = {each.id: each for each in pinned}
    labels = {each.id: f"{at}. {each.title}" for at, each in enumerate(pinned, 1)}
    with box, work.section():
        picked = st.multiselect(
            "Panels, in the order A, B, C",
            list(labels),
            format_func=labels.__getitem__,
            max_selections=panels.MOST,
        )
        if not (chosen := [by_id[each] for each in picked]):
            return
        columns = st.segmented_control("Panels across", [1, 2, 3, 4], default=1, required=True) or 1
        width = downloads.journal_width([each.figure for each in chosen], columns)
        preview = panels.picture(chosen, columns, width, "svg")
        figure = unchecked(
            {**preview.figure, "layout": preview.figure["layout"] | {"width": preview.width}}
        )
        st.plotly_chart(
            figure,
            key="panels",
            width="content",
            theme=None,
            config={"staticPlot": True},
            alt="The panels",
        )
        st.code(panels.caption(chosen), None, wrap_lines=True)
        pictures.require_chrome()
        downloads.pictures_of(
            lambda kind: panels.picture(chosen, columns, width, kind), width, "figure"
        )
