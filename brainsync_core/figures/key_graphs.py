"""Each network's time line, beside the key graphs of the intervals in which it changes."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.changing import Changes, Interval
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, Panel, Span, spans
from brainsync_core.figures.head import Head
from brainsync_core.wording import count

MOST_HEADS = 4
_ROW, _BETWEEN = 210, 100
_STRONGER, _WEAKER = "#d1345b", "#2a7fd4"
_BACKDROP = "rgba(138,147,163,0.45)"
_MOST_NAMED = 20


def strip(
    networks: Sequence[Changes], head: Head, colours: Sequence[str], measure: str, clock: str
) -> Figure:
    """One row a network. `measure` and `clock` name the time line's axes."""
    inner = len(networks) * (_ROW + _BETWEEN) - _BETWEEN
    canvas = Canvas(inner + 130, t=50, b=80, l=60)
    most = max(len(each.intervals) for each in networks)
    columns = int(np.clip(most, 1, MOST_HEADS))
    edge = max(min(1 - 0.23 * columns, 0.62), 0.3)
    reach = 1.15 * max(np.abs(each.departures).max() for each in networks) or 1
    for row, (found, colour) in enumerate(zip(networks, colours, strict=True)):
        top = 1 - row * (_ROW + _BETWEEN) / inner
        y = (max(top - _ROW / inner, 0), top)
        line = canvas.panel((0, edge - 0.02), y)
        font = {"size": 16, **({"color": colour} if colour else {})}
        title = f"<b>{theme.text(found.name)}</b>"
        canvas.note(title, 0, top, xanchor="left", yanchor="bottom", yshift=20, font=font)
        line.axis("x", clock, showline=True, ticks="outside", tickcolor=theme.GREY)
        line.axis("y", f"{measure}<br>less its median", range=[-reach, reach], showgrid=True)
        _time_line(line, found)
        _heads(canvas, spans(columns, (edge, 1), 0.004), y, found, head)
    line.key("significantly stronger", line={"color": _STRONGER, "width": 3})
    line.key("significantly weaker", line={"color": _WEAKER, "width": 3})
    line.key("the key graph's strongest links", line={"color": _BACKDROP, "width": 1.5})
    line.key("range of all links", marker={"symbol": "square", "size": 14, "color": theme.GRID})
    return canvas.figure()


def _time_line(panel: Panel, found: Changes) -> None:
    """The mean of each interval's significant links, broken where times are missing."""
    values = found.departures
    gaps = np.flatnonzero(np.diff(found.times) > 1.5 * found.step) + 1
    for times, part in zip(np.split(found.times, gaps), np.split(values, gaps), strict=True):
        outline = {"x": np.r_[times, times[::-1]], "y": np.r_[part.max(1), part.min(1)[::-1]]}
        panel.add(**outline, mode="lines", fill="toself", fillcolor=theme.GRID, line={"width": 0})
    for number, each in enumerate(found.intervals, 1):
        span = found.span(each)
        inset = 0.003 * float(np.ptp(found.times))  # so that intervals which touch are seen as two
        panel.shade((span[0] + inset, span[1] - inset), "rgba(230,159,0,0.2)")
        place = {"xref": f"x{panel.suffix}", "yref": f"y{panel.suffix} domain"}
        panel.canvas.note(f"<b>{number}</b>", sum(span) / 2, 1, yanchor="bottom", **place)
        for colour, links in _sides(each):
            curve = np.insert(values[:, links].mean(axis=1), gaps, np.nan)
            x = np.insert(found.times, gaps, np.nan)
            if len(found.intervals) > 1:
                panel.add(
                    x=x, y=curve, mode="lines", line={"color": colour, "width": 1}, opacity=0.4
                )
                near = np.abs(x - sum(span) / 2) <= (span[1] - span[0] + 1.01 * found.step) / 2
                curve = np.where(near, curve, np.nan)
            hover = f"Links of interval {number}<br>%{{x:.4g}} s: %{{y:+.2f}}<extra></extra>"
            style = {"color": colour, "width": 2.5}
            panel.add(x=x, y=curve, mode="lines", line=style, hovertemplate=hover)


def _sides(interval: Interval) -> list[tuple[str, np.ndarray]]:
    rises = interval.change > 0
    both = (_STRONGER, interval.significant & rises), (_WEAKER, interval.significant & ~rises)
    return [(colour, links) for colour, links in both if links.any()]


def _heads(canvas: Canvas, places: list[Span], y: Span, found: Changes, head: Head) -> None:
    ends = head.index(found.sources), head.index(found.targets)

    def backdrop(x: Span, title: str, weights: FloatArray) -> Panel:
        panel = canvas.panel(x, y)
        canvas.note(title, sum(x) / 2, y[1], yanchor="bottom")
        head.outline(panel, filled=True)
        strong = np.argsort(-weights)[: min(len(head.names), max(len(weights) // 4, 1))]
        head.links(panel, ends[0][strong], ends[1][strong], _BACKDROP, 1.2, arrows=False)
        head.dots(panel, np.arange(len(head.names)), {"color": theme.GREY, "size": head.size(5)})
        return panel

    if not found.intervals:
        title = "Not tested" if found.untested else "No change found"
        backdrop(places[0], f"<b>{title}</b><br>the whole time", found.key_graph)
    sizes = [-each.significant.sum() for each in found.intervals]
    for x, index in zip(
        places, np.sort(np.argsort(sizes, kind="stable")[:MOST_HEADS]), strict=False
    ):
        each = found.intervals[index]
        (start, stop), n = found.span(each), -sizes[index]
        when = f"{round(start, 3):g} to {round(stop, 3):g} s".replace("-", "−")
        if found.step >= 1:
            when = f"{start:.0f} to {stop:.0f} s"
        title = f"<b>{index + 1} · {when}</b><br>{count(int(n), 'link')}"
        panel = backdrop(x, title, each.key_graph)
        for colour, links in _sides(each):
            size = np.abs(each.change)
            large = size >= 0.6 * size[each.significant].max()
            for own, shade, width in (
                (links & ~large, theme.faded(colour, 0.55), 1.1),
                (links & large, colour, 3),
            ):
                head.links(panel, ends[0][own], ends[1][own], shade, width, arrows=False)
        _name_ends(panel, head, np.unique([end[each.significant] for end in ends]))


def _name_ends(panel: Panel, head: Head, nodes: np.ndarray) -> None:
    names = [theme.text(head.names[node]) for node in nodes]
    marker = {"color": theme.INK, "size": head.size(6)}
    head.dots(panel, nodes, marker, text=names, hovertemplate="%{text}<extra></extra>")
    if len(nodes) <= _MOST_NAMED:
        x, y = head.xy[nodes].T
        font = {"size": 12, "color": theme.INK, "shadow": theme.HALO}
        panel.add(
            x=x,
            y=y + 0.11,
            mode="text",
            text=[theme.text(head.short(node)) for node in nodes],
            textfont=font,
        )
