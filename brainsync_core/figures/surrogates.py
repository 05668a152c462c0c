"""One link's value on the histogram of its surrogates."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.details.per_level import Draws
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas
from brainsync_core.wording import figure


def histogram(found: Draws, title: str, axis_title: str, colour: str) -> Figure:
    canvas = Canvas(320, l=50, b=76)
    panel = canvas.panel(title=theme.text(title))
    counts, edges = np.histogram(found.draws, max(round(1.6 * np.sqrt(len(found.draws))), 3))
    bars = {"x": (edges[1:] + edges[:-1]) / 2, "y": counts, "width": 0.95 * (edges[1] - edges[0])}
    panel.add("bar", marker={"color": theme.GREY}, name=f"{len(found.draws)} surrogates", **bars)
    for name, x, line in (
        ("threshold", found.threshold, {"color": theme.GREY, "dash": "dash", "width": 2}),
        ("measured", found.value, {"color": colour, "width": 4}),
    ):
        panel.add(
            x=[x, x],
            y=[0, 1.1 * counts.max()],
            mode="lines",
            line=line,
            name=f"{name}: {figure(x)}",
        )
    panel.axis("x", theme.text(axis_title), showline=True)
    panel.axis("y", "surrogates (count)", showgrid=True)
    return canvas.figure()
