"""A finished figure, with its text and marks grown for a projector or shrunk for a journal."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.figures.plotly_private import unchecked, unpacked

_SIZES = {"size", "width", "thickness", "standoff", "l", "r", "t", "b"}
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


def enlarged(figure: Mapping[str, Any], factor: float) -> Figure:
    """With no height of its own, so that it fills what it is put in."""
    grown = _walk(figure, factor)
    grown["layout"].pop("height", None)
    return unchecked(grown)
