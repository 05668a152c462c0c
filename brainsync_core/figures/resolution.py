"""How well a set of electrodes tells each region from the rest."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.head_model import Resolution
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, inset, spans
from brainsync_core.figures.layouts import head_for


def on_brain(cohort: Cohort, found: Resolution) -> Figure:
    canvas, head, table = Canvas(380, b=56), head_for(cohort, form="sides"), found.table
    shown = {
        "From the region itself": (100 * table["own"], "share of its signal (%)", 50),
        "With its neighbours": (
            100 * (table["own"] + table["neighbours"]),
            "share of its signal (%)",
            100,
        ),
        "Likeness to its nearest twin": (table["r"], "correlation from leakage alone", 1),
    }
    nodes = np.arange(len(table))
    for x, (title, (values, unit, most)) in zip(spans(3), shown.items(), strict=True):
        panel = canvas.panel(x, title=title)
        scale = canvas.scale(theme.SEQUENTIAL, (0, max(most, values.max())), unit, inset(x), 0)
        head.field(panel, nodes, values.to_numpy(), scale)
        words = [f"<b>{name}</b><br>{value:.2g}" for name, value in values.items()]
        hover = {"hovertext": words, "hovertemplate": "%{hovertext}<extra></extra>"}
        head.dots(panel, nodes, {"size": 3, "color": theme.INK}, **hover)
    return canvas.figure()
