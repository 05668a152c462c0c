"""Links as matrices: sources down the side, targets along the bottom."""

from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.passing import Passing
from brainsync_core.figures import maps, slices, theme
from brainsync_core.figures.canvas import Canvas, Panel, inset, spans
from brainsync_core.figures.head import Head
from brainsync_core.signals import atlas
from brainsync_core.stats.effects import ALPHA

_MOST_MARKED = 32
"""Nodes beyond which a cell is too small to carry a mark."""
_MOST_CLICKABLE = 500
"""A browser is slow to draw many more marks, so these are the clearest links."""


def ticks_of(head: Head) -> dict[str, list[Any]]:
    """Names along a matrix: every few electrodes, or the cortex's lobes."""
    if head.names == atlas.REGIONS:
        lobes = [f"{atlas.SIDE[n][0].upper()} {atlas.LOBE[n][:4]}." for n in head.names]
        middles = {lobe: lobes.index(lobe) + (lobes.count(lobe) - 1) / 2 for lobe in lobes}
        return {"tickvals": list(middles.values()), "ticktext": list(middles)}
    most = 22 if len(head.names) <= _MOST_MARKED else 11
    shown = range(0, len(head.names), -(-len(head.names) // most))
    return {"tickvals": list(shown), "ticktext": [theme.text(head.names[i]) for i in shown]}


def _cells(view: slices.Slice, values: FloatArray) -> FloatArray:
    sources, targets = view.nodes("source"), view.nodes("target")
    z = np.full((len(view.head.names),) * 2, np.nan, np.float32)
    z[sources, targets] = values
    if not view.comparison.quantity.measure.directed:
        z[targets, sources] = values
    return z


def _mark(panel: Panel, view: slices.Slice) -> None:
    for marks, colour in zip(view.marks, ("white", theme.INK), strict=True):
        size = 90 / max(len(view.head.names), 16)
        marker = {"color": colour, "size": size, "line": {"width": 0.5, "color": theme.INK}}
        targets, sources = view.nodes("target")[marks], view.nodes("source")[marks]
        panel.add(x=targets, y=sources, mode="markers", marker=marker)
    maps.add_key(panel, view.comparison, lines=False)


def _veil(panel: Panel, view: slices.Slice) -> None:
    """Grey over the links that do not pass, which leaves the others their colour."""
    light, dark = view.marks
    corrected = view.comparison.question.correction != "none"
    grey = "#b9bfc9"
    veil = {"colorscale": [[0, grey], [1, grey]], "showscale": False, "opacity": 0.85}
    panel.add("heatmap", z=_cells(view, np.where(dark if corrected else light, np.nan, 1)), **veil)
    words = "does not survive correction" if corrected else f"p ≥ {ALPHA} uncorrected"
    panel.key(f"greyed: {words}", marker={"color": grey, "size": 12, "symbol": "square"})


def _matrix(
    panel: Panel, view: slices.Slice, values: FloatArray, scale: str, *, first: bool
) -> None:
    names, directed = view.head.names, view.comparison.quantity.measure.directed
    sources, targets = view.nodes("source"), view.nodes("target")
    panel.add("heatmap", z=_cells(view, values), coloraxis=scale)
    # Heatmap cells send no click, so unseen marks lie over them.
    kept = np.sort(np.argsort(view.column("p"))[:_MOST_CLICKABLE])
    clickable, ends = view.clickable(values, kept), (targets[kept], sources[kept])
    for x, y in [ends] if directed else [ends, ends[::-1]]:
        panel.add(x=x, y=y, mode="markers", marker={"opacity": 0, "color": theme.PALE}, **clickable)
    if (chosen := view.rows == view.chosen).any():
        ring = {"symbol": "square-open", "size": 13, "color": "#e0245e", "line": {"width": 2}}
        panel.add(x=targets[chosen], y=sources[chosen], mode="markers", marker=ring)
    ticks = ticks_of(view.head)
    edges = (-0.5, len(names) - 0.5)
    panel.square(edges, edges[::-1], tickfont={"size": 10}, automargin=False, **ticks)
    # Long names fill the room for the axes' titles.
    long = max(map(len, ticks["ticktext"])) > 5
    panel.axis("x", "to" * (directed and not long), tickangle=-90)
    panel.axis("y", "from" * (directed and first and not long), showticklabels=first)


def side_by_side(
    comparison: Comparison, part: str | None, chosen: int | None = None, *, as_effect: bool = False
) -> Figure:
    view = slices.Slice(comparison, part, chosen, as_effect=as_effect)
    canvas = Canvas(384, l=84 if view.head.of_regions else 46, b=84)
    levels = slices.drawn_levels(comparison)
    *places, last = spans(len(levels) + 1, gap=0.02)
    if levels:
        title, under = slices.scale_title(comparison, part), inset((0, places[-1][1]), 0.2)
        scale = canvas.scale(slices.level_colours(comparison), view.limits, title, under, 0)
    for level, (x, (title, colour)) in enumerate(zip(places, levels, strict=True)):
        _matrix(
            canvas.panel(x, (0.19, 1), title, colour),
            view,
            view.centres[level],
            scale,
            first=level == 0,
        )
    panel = canvas.panel(last, (0.19, 1), slices.difference_title(comparison))
    scale = maps.difference_scale(
        canvas, view, slices.difference_unit(comparison, as_effect=as_effect), last, 0
    )
    _matrix(panel, view, view.difference, scale, first=not levels)
    (_mark if len(view.head.names) <= _MOST_MARKED else _veil)(panel, view)
    if comparison.quantity.measure.directed:
        legend = canvas.layout["legend"]
        legend["title"] = {"text": "from row to column", "font": legend["font"]}
    return canvas.figure()


def above_threshold(
    comparison: Comparison, part: str | None, passing: Passing, chosen: int
) -> Figure:
    """The share of subjects above their surrogate threshold: on each link, and against chance."""
    view, canvas = slices.Slice(comparison, part, chosen), Canvas(420, l=56, b=56)
    shares = [100 * each[:, view.rows].mean(axis=0) for each in passing.subjects]
    chance = 100 * passing.chance
    places = spans(len(shares), (0, 0.66), gap=0.05)
    ticks = {"tickvals": [chance, 25, 50, 75, 100], "ticktext": ["chance", "25", "50", "75", "100"]}
    title = "subjects above their surrogate threshold (%)"
    scale = canvas.scale(theme.SEQUENTIAL, (0, 100), title, (0.1, 0.56), 0, **ticks)
    bars = canvas.panel((0.76, 1), (0.19, 1), "Against chance")
    for level, (x, colour) in enumerate(zip(places, theme.colours(comparison), strict=True)):
        panel = canvas.panel(x, (0.19, 1), slices.level_title(comparison, level), colour)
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
