"""Links as matrices: sources down the side, targets along the bottom."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.figures import maps, theme
from brainsync_core.figures.canvas import Canvas, Panel, spans
from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.pipeline.details import Passing


def _matrix(panel: Panel, view: maps.Slice, values: FloatArray, scale: str, *, first: bool) -> None:
    names, directed = view.head.names, view.comparison.quantity.measure.directed
    sources, targets = view.nodes("source"), view.nodes("target")
    z = np.full((len(names), len(names)), np.nan, np.float32)
    z[sources, targets] = values
    if not directed:
        z[targets, sources] = values
    panel.add("heatmap", z=z, coloraxis=scale)
    # Heatmap cells send no click, so unseen marks lie over them.
    clickable = view.clickable(values)
    for x, y in [(targets, sources)] if directed else [(targets, sources), (sources, targets)]:
        panel.add(x=x, y=y, mode="markers", marker={"opacity": 0, "color": theme.PALE}, **clickable)
    if (chosen := view.rows == view.chosen).any():
        ring = {"symbol": "square-open", "size": 13, "color": "#e0245e", "line": {"width": 2}}
        panel.add(x=targets[chosen], y=sources[chosen], mode="markers", marker=ring)
    shown = range(0, len(names), -(-len(names) // 22))
    ticks = {"tickvals": list(shown), "ticktext": [theme.text(names[i]) for i in shown]}
    edges = (-0.5, len(names) - 0.5)
    panel.square(edges, edges[::-1], tickfont={"size": 10}, automargin=False, **ticks)
    panel.axis("x", "to" if directed else "", tickangle=-90)
    panel.axis("y", "from" if directed and first else "")


def side_by_side(comparison: Comparison, part: str | None, chosen: int | None = None) -> Figure:
    view, canvas = maps.Slice(comparison, part, chosen), Canvas(384, l=46, b=84)
    levels = maps.drawn_levels(comparison)
    *places, last = spans(len(levels) + 1, gap=0.045)
    if levels:
        title, under = maps.scale_title(comparison, part), maps.inset((0, places[-1][1]), 0.2)
        scale = canvas.scale(theme.SEQUENTIAL, view.limits, title, under, 0)
    for level, (x, (title, colour)) in enumerate(zip(places, levels, strict=True)):
        _matrix(
            canvas.panel(x, (0.19, 1), title, colour),
            view,
            view.means[level],
            scale,
            first=level == 0,
        )
    panel = canvas.panel(last, (0.19, 1), maps.difference_title(comparison))
    scale = maps.difference_scale(canvas, view, maps.difference_unit(comparison), last, 0)
    _matrix(panel, view, view.difference, scale, first=False)
    for marks, colour in zip(view.marks, ("white", theme.INK), strict=True):
        size = 110 / max(len(view.head.names), 16)
        marker = {"color": colour, "size": size, "line": {"width": 0.5, "color": theme.INK}}
        targets, sources = view.nodes("target")[marks], view.nodes("source")[marks]
        panel.add(x=targets, y=sources, mode="markers", marker=marker)
    maps.add_key(panel, comparison, lines=False)
    return canvas.figure()


def above_threshold(
    comparison: Comparison, part: str | None, passing: Passing, chosen: int
) -> Figure:
    """The share of subjects above their surrogate threshold: on each link, and against chance."""
    view, canvas = maps.Slice(comparison, part, chosen), Canvas(420, l=56, b=56)
    shares = [100 * each[:, view.rows].mean(axis=0) for each in passing.subjects]
    chance = 100 * passing.chance
    places = spans(len(shares), (0, 0.66), gap=0.05)
    ticks = {"tickvals": [chance, 25, 50, 75, 100], "ticktext": ["chance", "25", "50", "75", "100"]}
    title = "subjects above their surrogate threshold (%)"
    scale = canvas.scale(theme.SEQUENTIAL, (0, 100), title, (0.1, 0.56), 0, **ticks)
    bars = canvas.panel((0.76, 1), (0.19, 1), "Against chance")
    for level, (x, colour) in enumerate(zip(places, theme.colours(comparison), strict=True)):
        panel = canvas.panel(x, (0.19, 1), maps.level_title(comparison, level), colour)
        _matrix(panel, view, shares[level], scale, first=level == 0)
        heights = [shares[level].mean(), 100 * passing.subjects[level][:, chosen].mean()]
        labels = {"text": [f"{each:.0f}%" for each in heights], "textposition": "outside"}
        bars.add(
            "bar",
            x=["all links", "this link"],
            y=heights,
            marker={"color": colour},
            cliponaxis=False,
            **labels,
        )
    bars.rule(chance, f"chance, {chance:.1f}%")
    bars.axis("y", "subjects above threshold (%)", showgrid=True, range=[0, 108])
    canvas.layout["legend"].update(x=0.88, y=0.08, yref="paper", yanchor="top")
    return canvas.figure()
