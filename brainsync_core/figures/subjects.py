"""Every subject's value at one electrode or link."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas
from brainsync_core.pipeline import naming
from brainsync_core.pipeline.comparison import Comparison

_GOLDEN = 0.6180339887


def dots(comparison: Comparison, index: int) -> Figure:
    canvas = Canvas(320, l=50, b=50)
    part = naming.part_of(naming.row_at(comparison, index))
    title = ", ".join(filter(None, [naming.places(comparison)[index], part]))
    panel = canvas.panel(title=theme.text(title))
    values = [data[:, index] for data in comparison.data]
    # Evenly scattered, and the same on every redraw.
    across = [i + 0.44 * (np.arange(len(y)) * _GOLDEN % 1 - 0.5) for i, y in enumerate(values)]
    if comparison.paired:
        gap = np.full(len(values[0]), np.nan)
        x, y = (np.column_stack([*each, gap]).ravel() for each in (across, values))
        panel.add(x=x, y=y, mode="lines", line={"color": theme.faded(theme.GREY, 0.4), "width": 1})
    for level, (sample, colour) in enumerate(
        zip(comparison.samples, theme.colours(comparison), strict=True)
    ):
        panel.add(
            x=across[level],
            y=values[level],
            mode="markers",
            marker={
                "color": colour,
                "size": 9 if len(sample.subjects) < 40 else 6,
                "opacity": 0.85,
            },
            hovertext=[theme.text(subject) for subject in sample.subjects],
            hovertemplate="<b>%{hovertext}</b><br>%{y:.3~g}<extra></extra>",
        )
        median = float(np.median(values[level]))
        line = {"color": colour, "width": 3}
        panel.add(x=[level - 0.34, level + 0.34], y=[median] * 2, mode="lines", line=line)
    panel.key("median", line={"color": theme.GREY, "width": 3})
    names = [theme.text(sample.level) for sample in comparison.samples]
    panel.axis(
        "x", tickvals=list(range(len(names))), ticktext=names, range=[-0.55, len(names) - 0.45]
    )
    scale = (
        {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
        if comparison.quantity.skewed
        else {}
    )
    panel.axis("y", theme.text(comparison.quantity.axis_title), showgrid=True, **scale)
    return canvas.figure()
