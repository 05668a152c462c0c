"""A finished figure, with its text and marks grown for a projector or shrunk for a journal."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.figures.canvas import CLEAR
from brainsync_core.figures.plotly_private import unchecked, unpacked

_SIZES = {"size", "width", "thickness", "standoff", "l", "r", "t", "b"}
_MOST_TICKS = 8
_HOLDERS = {"marker", "line", "margin", "colorbar", "title"}


def _grown(value: Any, factor: float) -> Any:
    if isinstance(value, Mapping):
        value = unpacked(value)
    return (np.asarray(value, float) * factor).tolist()


def _walk(node: Any, factor: float, holder: str = "") -> Any:
    if isinstance(node, list | tuple) and node and isinstance(node[0], Mapping):
        return [_walk(each, factor) for each in node]
    if not isinstance(node, Mapping):
        return node
    sized = holder in _HOLDERS or holder.endswith("font")
    return {
        key: _grown(value, factor) if sized and key in _SIZES else _walk(value, factor, key)
        for key, value in node.items()
    }


def _legible(node: Any, least: float, holder: str = "") -> Any:
    if isinstance(node, list | tuple) and node and isinstance(node[0], Mapping):
        return [_legible(each, least) for each in node]
    if not isinstance(node, Mapping):
        return node
    own = {key: _legible(value, least, key) for key, value in node.items()}
    is_hidden = own.get("color") == CLEAR
    if holder.endswith("font") and not is_hidden:
        own["size"] = least
    if isinstance(own.get("ticktext"), list | tuple) and len(own["ticktext"]) > _MOST_TICKS:
        every = -(-len(own["ticktext"]) // _MOST_TICKS)
        own |= {
            key: list(_grown(own[key], 1) if key == "tickvals" else own[key])[::every]
            for key in ("tickvals", "ticktext")
        }
    return own


def with_text_of(
    figure: Mapping[str, Any], pixels: float, marks: float = 1.2, *, is_crowded: bool = True
) -> Figure:
    """All its text at one size. Labels that would then collide are dropped."""
    grown = _legible(_walk(figure, marks), pixels)
    layout, ratio = grown["layout"], max(pixels / (13 * marks), 1)
    layout.pop("height", None)
    layout["margin"] = {side: ratio * size for side, size in layout.get("margin", {}).items()}
    for trace in grown["data"]:
        if is_crowded and trace.get("mode") == "text" and len(trace.get("text", ())) > _MOST_TICKS:
            trace["visible"] = False
    return unchecked(grown)
