"""All that BrainSync uses of Plotly's Python package beyond what it documents."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np
from plotly.graph_objects import Figure


def unchecked(figure: Mapping[str, Any]) -> Figure:
    """Checking each property takes longer than the rest of a redraw, so the tests do it instead."""
    return Figure(figure, _validate=False)


def unpacked(array: Mapping[str, Any]) -> np.ndarray:
    """An array of one dimension, from the form that it has in a figure's JSON."""
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])
