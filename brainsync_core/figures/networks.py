"""Whole networks: their communities, motifs, degrees, and the links that differ."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.differing_links import DifferingLinks
from brainsync_core.details.networks import Curves
from brainsync_core.figures import curves, maps, slices, theme
from brainsync_core.figures.canvas import Canvas, spans
from brainsync_core.figures.layouts import head_for

# Dark enough for a white number, and unlike the levels' colours.
_COMMUNITIES = ("#332288", "#117733", "#aa4499", "#997700", "#882255", "#2a8c82", "#555555")


def with_communities(comparison: Comparison, means: FloatArray, found: IntArray) -> Figure:
    """Each level's mean network. A number names a community within that level alone."""
    head, directed = head_for(comparison.cohort, form="glass"), comparison.quantity.measure.directed
    possible = ~np.eye(len(head.names), dtype=bool)
    sources, targets = np.nonzero(possible if directed else np.triu(possible))
    floor = slices.link_floor(list(means[:, sources, targets]), directed=directed)
    canvas, levels = Canvas(384, b=34), slices.drawn_levels(comparison)
    for x, (title, colour), mean, own in zip(spans(len(levels)), levels, means, found, strict=True):
        panel = canvas.panel(x, title=title, colour=colour)
        head.outline(panel, filled=True)
        weights = mean[sources, targets]
        inside = np.where(own[sources] == own[targets], own[sources], -1)
        colours = np.array(_COMMUNITIES)[np.minimum(own, len(_COMMUNITIES) - 1)]
        for number in np.unique(inside):
            if (drawn := (inside == number) & (weights >= floor) & (weights > 0)).any():
                line = theme.GREY if number < 0 else str(colours[own == number][0])
                style = theme.faded(line, 0.6), 1 if number < 0 else 2
                head.links(panel, sources[drawn], targets[drawn], *style, arrows=directed)
        words = [
            f"{theme.text(name)}: community {n + 1}"
            for name, n in zip(head.names, own, strict=True)
        ]
        panel.add(
            x=head.xy[:, 0],
            y=head.xy[:, 1],
            mode="markers+text",
            text=(own + 1).astype(str).tolist(),
            textfont={"color": "white", "size": head.size(12)},
            marker={"color": colours.tolist(), "size": head.size(19), "opacity": 1},
            hovertext=words,
            hovertemplate="%{hovertext}<extra></extra>",
        )
        head.labels(panel, 0.14)
    panel.key("within a community", line={"color": _COMMUNITIES[5], "width": 3})
    panel.key("between communities", line={"color": theme.GREY, "width": 1})
    return canvas.figure()


def sweep(comparison: Comparison, index: int, found: Curves) -> Figure:
    canvas, quantity = Canvas(360, l=60, b=84), comparison.quantity.of_one_recording
    where = [naming.places(comparison)[index], naming.part_of(naming.row_at(comparison, index))]
    panel = canvas.panel(title=theme.text(", ".join(filter(None, where))))
    canvas.layout["legend"]["title"] = {"text": "median and middle half:", "font": {"size": 13}}
    percent = np.array(found.x)
    curves.median_and_spread(panel, comparison, percent, found.levels)
    panel.axis("x", "strongest links kept (%)", tickvals=percent, showline=True)
    panel.axis("y", theme.text(quantity.at_density(1).axis_title), showgrid=True)
    return canvas.figure()


def _bars(comparison: Comparison, found: Curves, titles: tuple[str, str]) -> Figure:
    x = found.x
    canvas = Canvas(360, l=60, t=10, b=110 if len(x) > 2 and isinstance(x[0], str) else 84)
    panel = canvas.panel()
    canvas.layout["legend"]["title"] = {"text": "mean ± standard error:", "font": {"size": 13}}
    levels = zip(found.levels, theme.colours(comparison), strict=True)
    for level, (own, colour) in enumerate(levels):
        error = own.std(axis=0, ddof=1) / np.sqrt(len(own))
        panel.add(
            "bar",
            x=list(x),
            y=own.mean(axis=0),
            error_y={"array": error, "color": theme.GREY, "thickness": 1.2, "width": 2},
            marker={"color": colour},
            name=slices.level_title(comparison, level),
            hovertemplate="%{x}: %{y:,.3~r}<extra></extra>",
        )
    panel.axis("x", titles[0], showline=True)
    panel.axis("y", titles[1], showgrid=True, rangemode="nonnegative")
    return canvas.figure()


def motif_counts(comparison: Comparison, found: Curves) -> Figure:
    return _bars(comparison, found, ("", comparison.cohort.worded("triples of electrodes")))


def degrees(comparison: Comparison, found: Curves) -> Figure:
    counted = "links, in plus out" if comparison.quantity.measure.directed else "links"
    nodes = comparison.cohort.worded("electrodes (%)")
    return _bars(comparison, found, (f"degree ({counted})", nodes))


def differing(result: DifferingLinks) -> Figure:
    """The links kept, on one head for each sign, with the electrodes that survive ringed."""
    comparison, found = result.people, result.found
    head = head_for(comparison.cohort)
    directed, sides = comparison.quantity.measure.directed, theme.sides(comparison)
    links = found.links if directed else np.triu(found.links)
    least = np.sort(np.abs(links), axis=None)[-maps.MOST_LINKS :][0]
    canvas = Canvas(384, b=34)
    for x, (title, colour), sign in zip(spans(len(sides)), sides, (1, -1), strict=False):
        panel = canvas.panel(x, title=title, colour=colour)
        head.outline(panel, filled=True)
        sources, targets = np.nonzero((sign * links > 0) & (np.abs(links) >= least))
        if len(sources):
            head.links(panel, sources, targets, theme.faded(colour, 0.6), 1.3, arrows=directed)
        head.dots(panel, np.arange(len(head.names)), {"size": 6, "color": theme.INK})
        ring = {"symbol": "circle-open", "size": 17, "color": theme.INK, "line": {"width": 3}}
        if not comparison.quantity.areas:
            head.dots(panel, np.flatnonzero(found.significant & (sign * found.statistic > 0)), ring)
        head.labels(panel, 0.14)
        busiest = np.argsort(-np.bincount(np.r_[sources, targets], minlength=1))
        head.point_out(panel, busiest[np.isin(busiest, np.r_[sources, targets])][:8])
    words = "p < 0.05 uncorrected"
    if np.count_nonzero(links) > maps.MOST_LINKS:
        words += f", the clearest {maps.MOST_LINKS}"
    panel.key(words, line={"color": theme.GREY, "width": 1.5})
    if not comparison.quantity.areas:
        panel.key("centrality survives correction", marker=ring | {"color": theme.GREY})
    return canvas.figure()
