"""A comparison on heads: each level, and the difference between them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import slices, theme
from brainsync_core.figures.brain import Sides
from brainsync_core.figures.canvas import Canvas, Panel, Span, inset, spans
from brainsync_core.figures.layouts import Form
from brainsync_core.figures.slices import Slice
from brainsync_core.stats.effects import ALPHA, LARGE

MOST_LINKS = 250
_SHADES = 6


def mark_chosen(panel: Panel, view: Slice) -> None:
    if not (chosen := view.rows == view.chosen).any():
        return
    # A circle would pass for the mark of p < 0.05.
    ring = {"symbol": "square-open", "color": theme.INK, "opacity": 1}
    if view.is_links:
        ends = view.nodes("source")[chosen], view.nodes("target")[chosen]
        x, y = view.head.along(*ends, np.linspace(0, 1, 12))[0].T
        line = {"color": theme.INK, "width": 2, "dash": "dot"}
        marker = ring | {"size": [13, *[0] * 10, 13]}
        panel.add(x=x, y=y, mode="lines+markers", line=line, marker=marker)
    else:
        view.head.dots(panel, view.nodes()[chosen], ring | {"size": 16, "line": {"width": 2}})


def _electrodes(panel: Panel, view: Slice, values: FloatArray, *, marked: bool) -> None:
    light, dark = view.marks if marked else (np.zeros(len(values), bool),) * 2
    big = view.head.size(7 if view.small else 11)
    # Where marks are small, size alone does not tell a survivor from a bare electrode.
    plain_dot = theme.faded(theme.INK, 0.4) if marked and big < 8 else theme.INK
    marker = {
        "size": np.where(light | dark, big, view.head.size(2.5 if view.small else 4)),
        "color": np.where(light, "white", np.where(dark, theme.INK, plain_dot)).tolist(),
        "line": {
            "width": np.where(light | dark, view.head.size(1.2), 0),
            "color": np.where(dark, "white", theme.INK).tolist(),
        },
    }
    view.head.dots(panel, view.nodes(), marker, **view.clickable(values))
    mark_chosen(panel, view)
    if not view.small:
        low, high = view.limits
        on_dark = np.zeros(len(view.head.names), bool)
        discs = not view.head.interpolates or len(values) < len(view.head.names)
        plain = not (discs or marked or slices.is_signed(view.comparison))
        on_dark[view.nodes()] = (values - low > 0.6 * (high - low)) & plain
        chosen = view.nodes()[view.rows == view.chosen]
        view.head.labels(panel, 0.19 if discs else 0.125, on_dark, chosen.tolist())


def _link_targets(panel: Panel, view: Slice, values: FloatArray, kept: BoolArray) -> None:
    """Electrodes, and a mark in the middle of each link, since a line cannot be clicked."""
    head, sources, targets = view.head, view.nodes("source"), view.nodes("target")
    dot = max(head.size(3 if view.small else 6), 2)
    head.dots(panel, np.arange(len(head.names)), {"size": dot, "color": theme.INK})
    chosen = view.rows == view.chosen
    kept = kept | chosen | (sources == targets)
    x, y = head.along(sources[kept], targets[kept], np.array([0.5]))[:, 0].T
    marker = {"size": 9, "opacity": 0, "color": theme.PALE}
    panel.add(x=x, y=y, mode="markers", marker=marker, **view.clickable(values, kept))
    mark_chosen(panel, view)
    if not view.small:
        head.labels(panel)


def _level_links(panel: Panel, view: Slice, values: FloatArray) -> None:
    directed, is_signed = (
        view.comparison.quantity.measure.directed,
        slices.is_signed(view.comparison),
    )
    (low, high), sizes = (view.floor, view.limits[1]), np.abs(values) if is_signed else values
    shown = (sizes >= low) & (sizes > 0)
    steps = np.minimum((sizes - low) / max(high - low, 1e-12) * _SHADES, _SHADES - 1).astype(int)
    styles = [(steps == step, colour, step) for step, colour in enumerate(_link_shades())]
    if is_signed:  # in the colours of the bar beneath: rises, then falls, strong and less so
        styles = [
            (
                (values * sign > 0) & ((sizes > 0.75 * high) == strong),
                str(theme.SIGNED[2 + sign * (1 + strong)][1]),
                1 + 3 * strong,
            )
            for strong in (False, True)
            for sign in (1, -1)
        ]
    view.head.outline(panel, filled=True)
    sources, targets = view.nodes("source"), view.nodes("target")
    for own, colour, step in styles:
        if (kept := shown & own).any() or view.moving:
            width = (1 + 0.5 * step) * (0.6 if view.small else 1)
            view.head.links(panel, sources[kept], targets[kept], colour, width, arrows=directed)
    _link_targets(panel, view, values, shown)


def _link_shades() -> list[str]:
    return theme.shades(np.linspace(0.3, 1, _SHADES).tolist())


def _differing_links(panel: Panel, view: Slice) -> None:
    comparison = view.comparison
    clearest = np.argsort(view.ranking) < MOST_LINKS
    higher = comparison.direction[view.rows] >= 0
    view.head.outline(panel, filled=True)
    sources, targets = view.nodes("source"), view.nodes("target")
    light, dark = (marks & clearest for marks in view.marks)
    width = (2.6 if dark.sum() < 40 else 1.6 if dark.sum() < 150 else 0.8) * (
        0.7 if view.small else 1
    )
    # Many faint lines on one another would look as bold as a survivor.
    faint = round(float(np.clip((7 if view.small else 21) / max(light.sum(), 1), 0.1, 0.35)), 2)
    for marks, is_dark in ((light, False), (dark, True)):
        for side, (_, colour) in zip((higher, ~higher), theme.sides(comparison), strict=False):
            if (kept := marks & side).any() or view.moving:
                style = (
                    (theme.darker(colour), width) if is_dark else (theme.faded(colour, faint), 1.2)
                )
                arrows = comparison.quantity.measure.directed
                view.head.links(panel, sources[kept], targets[kept], *style, arrows=arrows)
    _link_targets(panel, view, view.difference, light | dark)


def _level_network(panel: Panel, view: Slice, level: int, scale: str) -> None:
    head, directed = view.head, view.comparison.quantity.measure.directed
    networks = view.comparison.mean_networks(int(view.rows[0]))
    possible = ~np.eye(len(head.names), dtype=bool)
    sources, targets = np.nonzero(possible if directed else np.triu(possible))
    weights = [network[sources, targets] for network in networks]
    kept = (weights[level] >= slices.link_floor(weights, directed=directed)) & (weights[level] > 0)
    head.outline(panel, filled=True)
    head.links(
        panel, sources[kept], targets[kept], theme.faded(theme.GREY, 0.6), 1, arrows=directed
    )
    (low, high), values = view.limits, view.centres[level]
    size = head.size(0.6 if view.small else 1) * (8 + 18 * (values - low) / max(high - low, 1e-12))
    marker = {
        "size": size,
        "color": values,
        "coloraxis": scale,
        "line": {"width": 1, "color": theme.INK},
    }
    head.dots(panel, view.nodes(), marker, **view.clickable(values))
    if not view.small:
        head.labels(panel, 0.17)


def level_scale(canvas: Canvas, view: Slice, title: str, x: Span, y: float, **bar: Any) -> str:
    if not view.is_links or slices.is_signed(view.comparison):
        return canvas.scale(slices.level_colours(view.comparison), view.limits, title, x, y, **bar)
    steps = [[(i + end) / _SHADES, c] for i, c in enumerate(_link_shades()) for end in (0, 1)]
    return canvas.scale(steps, (view.floor, view.limits[1]), title, x, y, **bar)


def effect_scale(
    canvas: Canvas,
    comparison: Comparison,
    differences: FloatArray,
    title: str,
    x: Span,
    y: float,
    /,
    **bar: Any,
) -> str:
    reach = float(np.abs(differences).max()) or 1.0
    if not slices.is_plain_difference(comparison):  # a trifling effect must not fill the scale
        reach = max(reach, LARGE[comparison.design.effect])
    return canvas.scale(*theme.effect_scale(comparison, reach), title, x, y, **bar)


def difference_scale(
    canvas: Canvas, view: Slice, title: str, x: Span, y: float, /, **bar: Any
) -> str:
    differences = view.difference_at(view.scaled_on)
    return effect_scale(canvas, view.comparison, differences, title, x, y, **bar)


def draw_level(panel: Panel, view: Slice, level: int, scale: str) -> None:
    if view.is_links:
        _level_links(panel, view, view.centres[level])
        panel.show_scale(scale)
    elif view.comparison.quantity.metric and not isinstance(view.head, Sides):
        _level_network(panel, view, level, scale)
    else:
        view.head.field(panel, view.nodes(), view.centres[level], scale, coarse=view.moving)
        _electrodes(panel, view, view.centres[level], marked=False)


def draw_difference(panel: Panel, view: Slice, scale: Callable[[], str]) -> None:
    if view.is_links:
        _differing_links(panel, view)
    else:
        view.head.field(panel, view.nodes(), view.difference, scale(), coarse=view.moving)
        _electrodes(panel, view, view.difference, marked=True)
    if not (view.small or view.head.of_regions):
        passed = view.ranking[view.column("significant")[view.ranking]]
        ends = [view.nodes(dim)[passed] for dim in slices.PLACES if dim in view.comparison.dims]
        view.head.point_out(panel, np.column_stack(ends).ravel())


def add_key(panel: Panel, comparison: Comparison, *, lines: bool, sides: bool = True) -> None:
    corrected = comparison.question.correction != "none"
    light, dark = f"p < {ALPHA} uncorrected", "survives correction"
    if lines:
        for words, colour in theme.sides(comparison) * (sides or comparison.design.effect == "r"):
            panel.key(words, line={"color": colour, "width": 4})
        panel.key(f"faint: {light}", line={"color": theme.faded(theme.GREY, 0.7), "width": 1})
        if corrected:
            panel.key(f"bold: {dark}", line={"color": theme.GREY, "width": 4})
        return
    # On a dark page the light mark would look filled and the dark one hollow, unlike on the head.
    legend = panel.canvas.layout["legend"]
    legend.update(bgcolor=theme.PALE, font=legend["font"] | {"color": theme.INK})
    edge = {"width": 1.2, "color": theme.INK}
    panel.key(light, marker={"color": "white", "size": 11, "line": edge})
    if corrected:
        panel.key(dark, marker={"color": theme.INK, "size": 11, "line": edge})


def side_by_side(
    comparison: Comparison,
    part: str | None,
    chosen: int | None = None,
    form: Form | None = None,
    *,
    as_effect: bool = False,
) -> Figure:
    """The main figure: the levels on one scale, then their difference."""
    view = Slice(comparison, part, chosen, form=form, as_effect=as_effect)
    canvas = Canvas(384 if len(comparison.samples) < 3 else 330, b=84)
    levels = slices.drawn_levels(comparison)
    *places, last = spans(len(levels) + 1, gap=0.005)
    if levels:
        title = slices.scale_title(comparison, part) + (
            ", strongest links" if view.is_links else ""
        )
        scale = level_scale(canvas, view, title, inset((0, places[-1][1]), 0.2), 0)
    for level, (x, (title, colour)) in enumerate(zip(places, levels, strict=True)):
        draw_level(canvas.panel(x, title=title, colour=colour), view, level, scale)
    panel = canvas.panel(last, title=slices.difference_title(comparison))
    unit = slices.difference_unit(comparison, as_effect=as_effect)
    narrow = len(levels) > 2
    draw_difference(
        panel, view, lambda: difference_scale(canvas, view, unit, inset(last), 0, narrow=narrow)
    )
    add_key(panel, comparison, lines=view.is_links)
    if view.is_links and (passed := int((view.column("p") < ALPHA).sum())) > MOST_LINKS:
        canvas.note(f"the clearest {MOST_LINKS} of {passed:,}", sum(last) / 2, 0, yanchor="top")
    return canvas.figure()


def every_part(comparison: Comparison) -> Figure:
    """A column for each band or component: the levels, then their difference."""
    parts, n_levels = naming.parts(comparison), len(slices.drawn_levels(comparison))
    row, bar = 150, 62
    height = (n_levels + 1) * row + 2 * bar
    canvas = Canvas(height + 62, l=34, b=30)
    tops = [1 - (i * row + (i == n_levels > 0) * bar) / height for i in range(n_levels + 1)]
    rows = [(top - row / height, top) for top in tops]
    unit = comparison.quantity.unit
    size = unit if slices.is_plain_difference(comparison) else comparison.design.effect
    for part, x in zip(parts, spans(len(parts)), strict=True):
        view = Slice(comparison, part, small=True)
        canvas.heading(theme.text(part), sum(x) / 2, 1)
        if n_levels:
            scale = level_scale(canvas, view, unit, inset(x), rows[-2][0], narrow=True)
        for level in range(n_levels):
            draw_level(canvas.panel(x, rows[level]), view, level, scale)
        panel = canvas.panel(x, rows[-1])
        draw_difference(
            panel,
            view,
            lambda v=view, at=x: difference_scale(
                canvas, v, size, inset(at), rows[-1][0], narrow=True
            ),  # type: ignore[misc]
        )
    names = [
        *(theme.text(each.level) for each in comparison.samples[:n_levels]),
        slices.difference_title(comparison),
    ]
    for name, y, colour in zip(
        names, rows, [*theme.colours(comparison)[:n_levels], None], strict=True
    ):
        font = {"size": 15, **({"color": colour} if colour else {})}
        canvas.note(
            f"<b>{name}</b>",
            0,
            sum(y) / 2,
            textangle=-90,
            xanchor="right",
            yanchor="middle",
            font=font,
        )
    add_key(panel, comparison, lines=view.is_links)
    return canvas.figure()


def difference_only(comparison: Comparison, part: str | None) -> Figure:
    """One small head, for a card."""
    view, canvas = Slice(comparison, part, small=True), Canvas(205, t=0, b=44)
    panel = canvas.panel()
    what = f"{theme.text(part or '')} {comparison.quantity.unit}"
    title = f"{slices.difference_title(comparison)}, {what}"
    title = title if slices.is_plain_difference(comparison) else slices.difference_unit(comparison)
    draw_difference(
        panel,
        view,
        lambda: difference_scale(canvas, view, title.strip(", "), (0.1, 0.9), 0, narrow=True),
    )
    if view.is_links:
        for words, colour in theme.sides(comparison):
            panel.key(words, line={"color": colour, "width": 4})
    return canvas.figure()
