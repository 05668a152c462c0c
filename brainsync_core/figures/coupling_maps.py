"""Coupling over the whole head: every component's links, and each electrode's form."""

import numpy as np
from plotly.graph_objects import Figure
from scipy.spatial.distance import pdist

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.details.coupling_maps import HeadForms, LinkMaps
from brainsync_core.figures import slices, theme
from brainsync_core.figures.canvas import Canvas, Panel, spans
from brainsync_core.figures.coupling import SPEED, SPEED_TITLE
from brainsync_core.figures.head import Head
from brainsync_core.figures.layouts import head_for
from brainsync_core.figures.matrices import ticks_of
from brainsync_core.wording import figure

MOST_ARROWS = 40
_SHADES = 5
_DIRECTIONS = ("#0072b2", "#d55e00", "#cc79a7", theme.INK)


def link_grid(comparison: Comparison, found: LinkMaps, *, on_head: bool) -> Figure:
    """A row for each level and a column for each component, all on one scale."""
    head, n_levels = head_for(comparison.cohort, found.quantity), len(comparison.samples)
    row = 260 if on_head else 310
    canvas = Canvas(n_levels * row + 100, l=34 if on_head else 84, b=68 if on_head else 110)
    pooled = np.nan_to_num(np.array(list(found.columns.values())))
    high = float(np.abs(pooled).max()) or 1.0
    if on_head:
        # One floor for all heads, so that they compare.
        share = min(MOST_ARROWS / pooled[0, 0].size, 0.5)
        low = max(float(np.quantile(pooled, 1 - share)), 0)
        shades = theme.shades(np.linspace(0.3, 1, _SHADES).tolist())
        steps = [[(i + end) / _SHADES, c] for i, c in enumerate(shades) for end in (0, 1)]
        title = f"{found.title}; drawn above {figure(low)}"
        scale = canvas.scale(steps, (low, high), title, (0.2, 0.8), 0)
    else:
        colours, limits = (SPEED, (-high, high)) if found.signed else (theme.SEQUENTIAL, (0, high))
        scale = canvas.scale(colours, limits, found.title, (0.2, 0.8), -56 / (n_levels * row))
    rows = spans(n_levels, gap=0 if on_head else 56 / (n_levels * row))[::-1]
    across = spans(len(found.columns), gap=0.005 if on_head else 0.04)
    for x, (name, levels) in zip(across, found.columns.items(), strict=True):
        canvas.heading(theme.text(name), sum(x) / 2, 1)
        for y, matrix in zip(rows, levels, strict=True):
            panel = canvas.panel(x, y)
            if on_head:
                _arrows(panel, head, matrix, (low, high), shades, scale)
            else:
                _cells(panel, head, matrix, scale, first=x == across[0], last=y == rows[-1])
    for level, (y, colour) in enumerate(zip(rows, theme.colours(comparison), strict=True)):
        words, font = (
            f"<b>{slices.level_title(comparison, level)}</b>",
            {"size": 15, "color": colour},
        )
        place = {"xanchor": "right", "yanchor": "middle", "xshift": 0 if on_head else -54}
        canvas.note(words, 0, sum(y) / 2, textangle=-90, font=font, **place)
    return canvas.figure()


def _arrows(
    panel: Panel,
    head: Head,
    matrix: FloatArray,
    limits: tuple[float, float],
    shades: list[str],
    scale: str,
) -> None:
    (low, high), (sources, targets) = limits, np.nonzero(matrix > limits[0])
    values = matrix[sources, targets]
    steps = np.minimum((values - low) / max(high - low, 1e-12) * _SHADES, _SHADES - 1).astype(int)
    head.outline(panel, filled=True)
    for step in np.unique(steps):
        kept = steps == step
        head.links(panel, sources[kept], targets[kept], shades[step], 1 + 0.4 * step, arrows=True)
    head.dots(panel, np.arange(len(head.names)), {"size": 4, "color": theme.INK})
    head.labels(panel)
    x, y = head.along(sources, targets, np.array([0.5]))[:, 0].T
    names = [f"{head.names[a]} → {head.names[b]}" for a, b in zip(sources, targets, strict=True)]
    panel.add(
        x=x,
        y=y,
        mode="markers",
        marker={"color": values, "coloraxis": scale, "opacity": 0},
        hovertext=[theme.text(name) for name in names],
        hovertemplate="<b>%{hovertext}</b><br>%{marker.color:,.3~r}<extra></extra>",
    )


def _cells(
    panel: Panel, head: Head, matrix: FloatArray, scale: str, *, first: bool, last: bool
) -> None:
    names = [theme.text(name) for name in head.names]
    hover = "<b>%{y} → %{x}</b><br>%{z:,.3~r}<extra></extra>"
    z = matrix.astype(np.float32)
    panel.add(
        "heatmap", x=names, y=names, z=z, coloraxis=scale, hovertemplate=hover, hoverongaps=False
    )
    edges = (-0.5, len(names) - 0.5)
    style = {"type": "category", **ticks_of(head), "automargin": False, "tickfont": {"size": 10}}
    panel.square(edges, edges[::-1], **style)
    panel.axis("x", "to" * last, tickangle=-90)
    panel.axis("y", "from" * first)


def _heads(comparison: Comparison, canvas: Canvas) -> tuple[Head, list[Panel], float]:
    """An outline for each level, and how far from an electrode its drawing may reach."""
    head, panels = head_for(comparison.cohort, form="tiles"), []
    for level, x in enumerate(spans(len(comparison.samples), gap=0.005)):
        title, colour = slices.level_title(comparison, level), theme.colours(comparison)[level]
        panels.append(canvas.panel(x, title=title, colour=colour))
    room = np.min(pdist(head.xy, "chebyshev"), initial=0.36)
    return head, panels, max(0.4 * float(room), 0.03)


def forms_on_head(comparison: Comparison, found: HeadForms) -> Figure:
    canvas = Canvas(560, b=84)
    head, panels, half = _heads(comparison, canvas)
    forms = found.forms
    reach = float(np.abs(np.nan_to_num(forms.surfaces)).max()) or 1.0
    first, second = (theme.text(name) for name in forms.phases)
    title = f"{SPEED_TITLE}<br>each tile: {first} phase across, {second} phase up, from 0 to 2π"
    scale = canvas.scale(SPEED, (-reach, reach), title, (0.3, 0.7), 0)
    step = 2 * half / (len(forms.grid) - 1)
    for panel, surfaces in zip(panels, forms.surfaces, strict=True):
        # Heatmaps lie beneath lines, so a filled head would hide them.
        head.outline(panel, filled=False)
        for (x, y), surface in zip(head.xy, surfaces, strict=True):
            place = {"x0": x - half, "y0": y - half, "dx": step, "dy": step}
            z = surface.T.astype(np.float32)
            panel.add("heatmap", z=z, zsmooth="best", coloraxis=scale, **place)
        x, y = head.xy.T
        names, size = [theme.text(head.short(i)) for i in range(len(x))], max(head.size(12), 9)
        panel.add(x=x, y=y + half + 0.035, mode="text", text=names, textfont={"size": size})
    return canvas.figure()


def arrows_on_head(comparison: Comparison, found: HeadForms) -> Figure:
    canvas = Canvas(550, b=74)
    head, panels, half = _heads(comparison, canvas)
    longest = np.abs(np.nan_to_num(list(found.arrows.values()))).max()
    ring = max(np.ceil(longest * 20) / 20, 0.05)
    centres, gap = head.xy @ [1, 1j], np.full(len(head.names), np.nan)
    circle = np.r_[half * np.exp(1j * np.linspace(0, 2 * np.pi, 25)), np.nan]
    circles = (centres[:, None] + circle).ravel()
    for level, panel in enumerate(panels):
        head.outline(panel, filled=True)
        line = {"color": theme.GREY, "width": 1}
        panel.add(x=circles.real, y=circles.imag, mode="lines", line=line)
        for (name, arrows), colour in zip(found.arrows.items(), _DIRECTIONS, strict=False):
            tips = centres + arrows[level] * half / ring
            path = np.column_stack([centres, tips, gap]).ravel()
            line = {"color": colour, "width": 2}
            panel.add(x=path.real, y=path.imag, mode="lines", line=line)
            words = [
                f"<b>{theme.text(node)}</b>, {theme.text(name)}<br>"
                f"{abs(each):.2f} at {np.angle(each) / np.pi % 2:.2f}π"
                for node, each in zip(head.names, arrows[level], strict=True)
            ]
            turned = 90 - np.nan_to_num(np.angle(arrows[level], deg=True))
            marker = {"symbol": "arrow", "angle": turned, "size": head.size(8), "color": colour}
            hover = {"hovertext": words, "hovertemplate": "%{hovertext}<extra></extra>"}
            panel.add(x=tips.real, y=tips.imag, mode="markers", marker=marker, **hover)
            if not level:
                edge = {"width": 1, "color": theme.GREY}
                panel.key(theme.text(name), marker={"color": colour, "size": 11, "line": edge})
        head.labels(panel, (half + 0.035) / head.size(1))
    key = f"mean of subjects' arrows · ring: similarity {ring:.2g} · angle: 0 to the right, π/2 up"
    canvas.note(key, 0.5, 0, yanchor="top", font={"size": 13})
    return canvas.figure()
