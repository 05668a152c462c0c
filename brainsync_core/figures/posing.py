"""A figure as its viewer left it: at a slider's frame, and turned to an angle."""

from collections.abc import Mapping
from typing import Any

from plotly.graph_objects import Figure

from brainsync_core.figures.plotly_private import unchecked


def posed(figure: Figure, frame: str | None, cameras: Mapping[str, Any]) -> Figure:
    """`frame` names a step of its slider, and `cameras` has one for each 3-D scene."""
    parts = figure.to_dict()
    for number, each in enumerate(parts.get("frames", [])):
        if each["name"] == frame:
            parts["layout"]["sliders"][0]["active"] = number
            for trace, change in zip(each["traces"], each["data"], strict=True):
                parts["data"][trace].update(change)
    for scene, camera in cameras.items():
        if scene in parts["layout"]:
            parts["layout"][scene]["camera"] = camera
    return unchecked(parts)
