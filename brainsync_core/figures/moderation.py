"""How an effect changes with its moderator."""

from dataclasses import replace

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.comparing import contrast, measured_columns
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas


def effect_along(comparison: Comparison, row: int) -> Figure:
    cohort, question, table = comparison.cohort, comparison.question, comparison.pairs([row])[1]
    canvas, colour = Canvas(320, l=60, b=74), theme.ACCENT
    title = contrast.of(cohort, replace(question, moderator=None)).title
    panel = canvas.panel(title=theme.text(title))
    at, size, low, high = (
        table[name].to_numpy() for name in ("at", "estimate", "ci_low", "ci_high")
    )
    name = "adjusted " * bool(question.covariates) + "estimate and 95% interval"
    if comparison.moderator_levels:
        bars = {"array": high - size, "color": colour, "width": 0, "thickness": 3}
        marker, at = {"color": colour, "size": 13}, [theme.text(each) for each in at]
        panel.add(x=at, y=size, mode="markers", marker=marker, error_y=bars, name=name)
        panel.axis("x", type="category", range=[-0.5, len(at) - 0.5])
    else:
        fill = {"fill": "toself", "fillcolor": theme.faded(colour, 0.2), "line": {"width": 0}}
        panel.add(x=np.r_[at, at[::-1]], y=np.r_[low, high[::-1]], mode="lines", **fill)
        panel.add(x=at, y=size, mode="lines", line={"color": colour, "width": 3}, name=name)
    panel.rule(0)
    panel.axis("x", theme.text(measured_columns.label(cohort, question.moderator)), showline=True)
    unit = "log units" if comparison.quantity.skewed else comparison.quantity.unit
    what = "slope" if comparison.design.kind == "score" else "difference"
    panel.axis(
        "y", theme.text(f"{what} ({unit})" if unit else what), showgrid=True, rangemode="tozero"
    )
    return canvas.figure()
