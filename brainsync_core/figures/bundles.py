"""Any number of links at a glance: each electrode's mean link, and what differs between lobes."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import lobes
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import slices, theme
from brainsync_core.figures.canvas import Canvas, Panel, inset, spans
from brainsync_core.figures.head import Head
from brainsync_core.figures.slices import Slice

_PLACES = {
    "frontal": (0, 0.62),
    "temporal": (-0.62, 0.05),
    "central": (0.4, 0.16),
    "parietal": (0.44, -0.4),
    "occipital": (-0.2, -0.58),
}
"""Off the midline, or their bundles would lie on one another."""
_FEWEST_NODES = 12


def suits(comparison: Comparison) -> bool:
    cohort = comparison.cohort
    is_plain = not (cohort.inverse or comparison.quantity.areas or comparison.design.circular)
    return (
        is_plain
        and not comparison.quantity.measure.signed
        and len(cohort.nodes) >= _FEWEST_NODES
        and all(lobes.lobe_of_each(cohort.standard))
    )


def _bundles(panel: Panel, view: Slice) -> None:
    comparison = view.comparison
    lobe = np.array(lobes.lobe_of_each(comparison.cohort.standard))
    names = tuple(name for name in _PLACES if name in lobe)
    head = Head(
        names, np.array([_PLACES[n] for n in names]), placed=True, of_regions=True, bend=0.09
    )
    ends = np.array([head.index(lobe[view.nodes(dim)].tolist()) for dim in ("source", "target")])
    directed = comparison.quantity.measure.directed
    ends = ends if directed else np.sort(ends, axis=0)
    passed, higher = view.column("significant"), comparison.direction[view.rows] >= 0
    head.outline(panel, filled=True)
    scale, marks, within = 0.6 if view.small else 1, [], dict[int, tuple[float, str]]()
    for a, b in np.unique(ends, axis=1).T:
        own = (ends[0] == a) & (ends[1] == b)
        words = [f"<b>{names[a]}{' → ' if directed else '–'}{names[b]}</b>"]
        for side, (said, colour) in enumerate(theme.sides(comparison)):
            if n := int((own & passed & (higher != side)).sum()):
                share, way = (
                    n / own.sum(),
                    np.array([[b], [a]] if side and not directed else [[a], [b]]),
                )
                words.append(f"{said} at {n:,} of {own.sum():,} links")
                if a == b:
                    within[a] = max(within.get(a, (0, "")), (share, colour))
                else:
                    shade = theme.faded(colour, round(0.3 + 0.65 * share, 2))
                    head.links(
                        panel, way[0], way[1], shade, scale * (1 + 11 * share), arrows=directed
                    )
        clearest = view.rows[view.ranking[own[view.ranking]][0]]
        marks.append(
            (
                *head.along(np.array([a]), np.array([b]), np.array([0.5]))[0, 0],
                clearest,
                "<br>".join(words),
            )
        )
    shares, colours = zip(*(within.get(n, (0, theme.GREY)) for n in range(len(names))), strict=True)
    rim = {"color": "white", "size": 40 * scale, "line": {"color": theme.GREY, "width": 1}}
    head.dots(panel, np.arange(len(names)), rim)
    head.dots(
        panel, np.arange(len(names)), {"color": colours, "size": 40 * scale * np.sqrt(shares)}
    )
    font = {"size": 11 if view.small else 13, "color": theme.INK, "shadow": theme.HALO}
    lift = np.where(head.xy[:, 1] > -0.3, 0.23, -0.23)
    panel.add(x=head.xy[:, 0], y=head.xy[:, 1] + lift, mode="text", text=list(names), textfont=font)
    x, y, rows, hover = zip(*marks, strict=True)
    panel.add(
        x=x,
        y=y,
        mode="markers",
        marker={"size": 16, "opacity": 0, "color": theme.PALE},
        customdata=[[int(row)] for row in rows],
        hovertext=hover,
        hovertemplate="%{hovertext}<extra></extra>",
    )
    for words_of_side, colour in theme.sides(comparison):
        panel.key(words_of_side, line={"color": colour, "width": 5})


def _at_electrodes(view: Slice, values: FloatArray) -> FloatArray:
    ends, n = np.r_[view.nodes("source"), view.nodes("target")], len(view.head.names)
    return np.bincount(ends, np.r_[values, values], n) / np.bincount(ends, minlength=n).clip(1)


def side_by_side(comparison: Comparison, part: str | None) -> Figure:
    view, levels = Slice(comparison, part), slices.drawn_levels(comparison)
    canvas, nodes = Canvas(384 if len(levels) < 3 else 330, b=84), np.arange(len(view.head.names))
    means = np.array([_at_electrodes(view, each) for each in view.centres[: len(levels)]])
    reach, is_signed = float(np.abs(means).max()), slices.is_signed(comparison)
    limits = (-reach, reach) if is_signed else (float(means.min()), float(means.max()))
    *places, last = spans(len(levels) + 1, gap=0.005)
    title = f"{slices.scale_title(comparison, part)}, over each electrode's links"
    under = inset((0, places[-1][1]), 0.2)
    scale = canvas.scale(slices.level_colours(comparison), limits, title, under, 0)
    for x, named, own in zip(places, levels, means, strict=True):
        panel = canvas.panel(x, (0, 1), *named)
        view.head.field(panel, nodes, own, scale)
        view.head.dots(panel, nodes, {"size": view.head.size(4), "color": theme.INK})
        view.head.labels(panel, 0.125, (own - limits[0] > 0.6 * np.ptp(limits)) & (not is_signed))
    _bundles(canvas.panel(last, title="links that differ"), view)
    words = (
        "lobes of both sides;<br>bolder: more links"
        if view.column("significant").any()
        else "none survives"
    )
    canvas.note(words, sum(last) / 2, 0, yanchor="top", font={"size": 13})
    return canvas.figure()


def difference_only(comparison: Comparison, part: str | None) -> Figure:
    """One small head, for a card."""
    canvas = Canvas(205, t=0, b=44)
    _bundles(canvas.panel(), Slice(comparison, part, small=True))
    return canvas.figure()
