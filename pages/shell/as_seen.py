"""The figure that the user picks to pin or save, as it stands in their browser."""

import re
from dataclasses import replace
from pathlib import Path

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.figures.posing import posed
from pages.shell import charts

_SCRIPT = Path(__file__).with_suffix(".js").read_text("utf-8")


def choose(label: str) -> charts.Drawn:
    figures = charts.drawn()
    key = st.selectbox(label, list(figures), format_func=lambda each: figures[each].label)
    drawn = figures[key]
    if not drawn.figure.frames and "scene" not in drawn.figure.layout.to_plotly_json():
        return drawn
    # A slider and a turn of the head change the figure in the browser alone.
    asking = st.components.v2.component("as_seen", js=_SCRIPT)
    data = {"key": re.sub(r"[^\w-]", "-", key)}
    pose = asking(key=f"pose {label} {key}", data=data, on_pose_change=lambda: None).get("pose")
    if not pose:
        return drawn
    result, frame = drawn.result, pose["frame"]
    if frame:
        st.caption(f"As it stands now, at {frame}.")
    if frame != _opening_frame(drawn) and isinstance(result, Compared):
        result = result.at_moment(frame)  # so that the title and numbers are of that moment too
        return replace(drawn, result=result, figure=result.figure(drawn.drawing))
    if isinstance(result, Compared):
        frame = None  # it opens on its very row, which may lie between two frames
    return replace(drawn, figure=posed(drawn.figure, frame, pose["cameras"]))


def _opening_frame(drawn: charts.Drawn) -> str | None:
    for slider in drawn.figure.layout.to_plotly_json().get("sliders", []):
        return str(slider["steps"][slider.get("active", 0)]["label"])
    return None
