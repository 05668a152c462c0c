"""A comparison on heads: each level, and the difference between them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, Panel, Span, spans
from brainsync_core.figures.head import Head
from brainsync_core.pipeline import details, naming
from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import figure, p_value

MOST_LINKS = 250
_SHADES = 6
_LARGE = {"g": 0.8, "r": 0.5, "η²": 0.14}


def is_plain_difference(comparison: Comparison) -> bool:
    """Whether what was tested is the difference of two means. If not, the effect size is drawn."""
    return comparison.design.effect == "g" and not comparison.question.covariates


def drawn_levels(comparison: Comparison) -> list[tuple[str, str]]:
    """Each level's title and colour. Angles have no high and low, so their levels get no map."""
    titles = [level_title(comparison, level) for level in range(len(comparison.samples))]
    return (
        []
        if comparison.design.circular
        else list(zip(titles, theme.colours(comparison), strict=True))
    )


@dataclass(frozen=True, eq=False)
class Slice:
    """The rows of a comparison that one head shows: one band, or one component."""

    comparison: Comparison
    part: str | None
    chosen: int | None = None
    small: bool = False

    @cached_property
    def head(self) -> Head:
        return Head.of(self.comparison.cohort, self.comparison.quantity)

    @cached_property
    def rows(self) -> IntArray:
        return naming.rows_of_part(self.comparison, self.part)

    def column(self, name: str) -> Any:
        return self.comparison.table[name].to_numpy()[self.rows]

    def nodes(self, dim: str = "node") -> IntArray:
        return self.head.index(self.column(dim))

    @property
    def is_links(self) -> bool:
        return "source" in self.comparison.dims

    @cached_property
    def means(self) -> list[FloatArray]:
        return [each[self.rows] for each in self.comparison.means]

    @property
    def difference(self) -> FloatArray:
        if is_plain_difference(self.comparison):
            return self.means[0] - self.means[1]
        return np.nan_to_num(self.column("effect"))

    @property
    def limits(self) -> Span:
        return float(np.min(self.means)), float(np.max(self.means))

    @property
    def marks(self) -> tuple[BoolArray, BoolArray]:
        """What passes only uncorrected, and what survives correction."""
        survives = self.column("significant") & (self.comparison.question.correction != "none")
        return (self.column("p") < ALPHA) & ~survives, survives

    def clickable(self, values: FloatArray, kept: Any = slice(None)) -> dict[str, Any]:
        """Hover text for marks that stand for rows; a click on one reports its row."""
        places, kind = naming.places(self.comparison), naming.p_kind(self.comparison)
        rows = self.rows[kept]
        words = [
            f"<b>{theme.text(places[row])}</b><br>{figure(value)}<br>{kind} {p_value(p)}"
            for row, value, p in zip(
                rows, values[kept], self.column("p_corrected")[kept], strict=True
            )
        ]
        return {
            "customdata": [[int(row)] for row in rows],
            "hovertext": words,
            "hovertemplate": "%{hovertext}<extra></extra>",
        }


def _electrodes(panel: Panel, view: Slice, values: FloatArray, *, marked: bool) -> None:
    light, dark = view.marks if marked else (np.zeros(len(values), bool),) * 2
    big = view.head.size(7 if view.small else 11)
    marker = {
        "size": np.where(light | dark, big, 2.5 if view.small else 4),
        "color": np.where(light, "white", theme.INK).tolist(),
        "line": {
            "width": np.where(light | dark, 1.2, 0),
            "color": np.where(dark, "white", theme.INK).tolist(),
        },
    }
    view.head.dots(panel, view.nodes(), marker, **view.clickable(values))
    if view.chosen in view.rows:
        ring = {"symbol": "circle-open", "size": 19, "color": theme.INK, "line": {"width": 2}}
        view.head.dots(panel, view.nodes()[view.rows == view.chosen], ring)
    if not view.small:
        low, high = view.limits
        on_dark = np.zeros(len(view.head.names), bool)
        discs = not view.head.interpolates or len(values) < len(view.head.names)
        on_dark[view.nodes()] = (values - low > 0.6 * (high - low)) & (not discs and not marked)
        view.head.labels(panel, 0.19 if discs else 0.125, on_dark)


def _link_targets(panel: Panel, view: Slice, values: FloatArray, kept: BoolArray) -> None:
    """Electrodes, and a mark in the middle of each link, since a line cannot be clicked."""
    head, sources, targets = view.head, view.nodes("source"), view.nodes("target")
    head.dots(
        panel, np.arange(len(head.names)), {"size": 3 if view.small else 6, "color": theme.INK}
    )
    chosen = view.rows == view.chosen
    kept = kept | chosen | (sources == targets)
    x, y = head.along(sources[kept], targets[kept], np.array([0.5]))[:, 0].T
    marker = {"size": 9, "opacity": 0, "color": theme.PALE}
    panel.add(x=x, y=y, mode="markers", marker=marker, **view.clickable(values, kept))
    if chosen.any():
        x, y = head.along(sources[chosen], targets[chosen], np.linspace(0, 1, 12))[0].T
        line = {"color": theme.INK, "width": 2, "dash": "dot"}
        ends = {
            "size": [13, *[0] * 10, 13],
            "color": theme.INK,
            "symbol": "circle-open",
            "opacity": 1,
        }
        panel.add(x=x, y=y, mode="lines+markers", line=line, marker=ends)
    if not view.small:
        head.labels(panel)


def link_floor(weights: list[FloatArray], *, directed: bool) -> float:
    """The weight from which links are drawn: one value for all levels, so that they compare."""
    pooled = np.concatenate([np.ravel(each) for each in weights])
    share = min(0.14 if directed else 0.3, 90 * len(weights) / max(len(pooled), 1))
    return float(np.nanquantile(pooled, 1 - share))


def _level_links(panel: Panel, view: Slice, values: FloatArray) -> None:
    directed = view.comparison.quantity.measure.directed
    low, high = link_floor(view.means, directed=directed), view.limits[1]
    shown = (values >= low) & (values > 0)
    steps = np.minimum((values - low) / max(high - low, 1e-12) * _SHADES, _SHADES - 1).astype(int)
    view.head.outline(panel, filled=True)
    sources, targets = view.nodes("source"), view.nodes("target")
    for step, colour in enumerate(_link_shades()):
        if (kept := shown & (steps == step)).any():
            width = (1 + 0.5 * step) * (0.6 if view.small else 1)
            view.head.links(panel, sources[kept], targets[kept], colour, width, arrows=directed)
    _link_targets(panel, view, values, shown)


def _link_shades() -> list[str]:
    return theme.shades(np.linspace(0.3, 1, _SHADES).tolist())


def _differing_links(panel: Panel, view: Slice) -> None:
    comparison = view.comparison
    clearest = np.argsort(np.argsort(view.column("p"))) < MOST_LINKS
    higher = comparison.direction[view.rows] >= 0
    view.head.outline(panel, filled=True)
    sources, targets = view.nodes("source"), view.nodes("target")
    light, dark = (marks & clearest for marks in view.marks)
    width = (2.6 if dark.sum() < 40 else 1.6) * (0.7 if view.small else 1)
    for marks, is_dark in ((light, False), (dark, True)):
        for side, (_, colour) in zip((higher, ~higher), theme.sides(comparison), strict=False):
            if (kept := marks & side).any():
                style = (
                    (theme.darker(colour), width) if is_dark else (theme.faded(colour, 0.35), 1.2)
                )
                arrows = comparison.quantity.measure.directed
                view.head.links(panel, sources[kept], targets[kept], *style, arrows=arrows)
    _link_targets(panel, view, view.difference, light | dark)


def _level_network(panel: Panel, view: Slice, level: int, scale: str) -> None:
    head, directed = view.head, view.comparison.quantity.measure.directed
    networks = details.mean_networks(view.comparison, view.part)
    possible = ~np.eye(len(head.names), dtype=bool)
    sources, targets = np.nonzero(possible if directed else np.triu(possible))
    weights = [network[sources, targets] for network in networks]
    kept = (weights[level] >= link_floor(weights, directed=directed)) & (weights[level] > 0)
    head.outline(panel, filled=True)
    head.links(
        panel, sources[kept], targets[kept], theme.faded(theme.GREY, 0.6), 1, arrows=directed
    )
    (low, high), values = view.limits, view.means[level]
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
    if not view.is_links:
        return canvas.scale(theme.SEQUENTIAL, view.limits, title, x, y, **bar)
    low = link_floor(view.means, directed=view.comparison.quantity.measure.directed)
    steps = [[(i + end) / _SHADES, c] for i, c in enumerate(_link_shades()) for end in (0, 1)]
    return canvas.scale(steps, (low, view.limits[1]), title, x, y, **bar)


def difference_scale(canvas: Canvas, view: Slice, title: str, x: Span, y: float, **bar: Any) -> str:
    reach = float(np.abs(view.difference).max()) or 1.0
    if not is_plain_difference(view.comparison):  # a trifling effect must not fill the scale
        reach = max(reach, _LARGE[view.comparison.design.effect])
    return canvas.scale(*theme.effect_scale(view.comparison, reach), title, x, y, **bar)


def draw_level(panel: Panel, view: Slice, level: int, scale: str) -> None:
    if view.is_links:
        _level_links(panel, view, view.means[level])
        # Lines cannot carry a colour scale, and its bar shows only if some trace does.
        panel.add(x=[None], y=[None], mode="markers", marker={"color": [0], "coloraxis": scale})
    elif view.comparison.quantity.metric:
        _level_network(panel, view, level, scale)
    else:
        view.head.field(panel, view.nodes(), view.means[level], scale)
        _electrodes(panel, view, view.means[level], marked=False)


def draw_difference(panel: Panel, view: Slice, scale: Callable[[], str]) -> None:
    if view.is_links:
        _differing_links(panel, view)
    else:
        view.head.field(panel, view.nodes(), view.difference, scale())
        _electrodes(panel, view, view.difference, marked=True)


def add_key(panel: Panel, comparison: Comparison, *, lines: bool) -> None:
    corrected = comparison.question.correction != "none"
    light, dark = f"p < {ALPHA} uncorrected", "survives correction"
    if lines:
        for words, colour in theme.sides(comparison):
            panel.key(words, line={"color": colour, "width": 4})
        panel.key(f"faint: {light}", line={"color": theme.faded(theme.GREY, 0.7), "width": 1})
        if corrected:
            panel.key(f"bold: {dark}", line={"color": theme.GREY, "width": 4})
        return
    edge = {"width": 1.2, "color": theme.GREY}
    panel.key(light, marker={"color": "white", "size": 11, "line": edge})
    if corrected:
        panel.key(dark, marker={"color": theme.INK, "size": 11, "line": edge})


def difference_title(comparison: Comparison) -> str:
    if comparison.design.effect == "η²":
        return "where they differ"
    if comparison.design.effect == "r":
        return f"relation to {theme.text(comparison.question.by)}"
    return " − ".join(theme.text(sample.level) for sample in comparison.samples[:2])


def level_title(comparison: Comparison, level: int) -> str:
    sample = comparison.samples[level]
    return f"{theme.text(sample.level)} (n = {len(sample.subjects)})"


def scale_title(comparison: Comparison, part: str | None) -> str:
    return theme.text(" ".join(filter(None, ["mean", part, comparison.quantity.axis_title])))


def difference_unit(comparison: Comparison) -> str:
    unit = comparison.quantity.unit
    if not is_plain_difference(comparison):
        adjusted = "adjusted " * bool(comparison.question.covariates)
        return f"{adjusted}effect size, {comparison.design.effect}"
    return f"difference ({unit})" if unit else "difference"


def inset(x: Span, share: float = 0.12) -> Span:
    return x[0] + share * (x[1] - x[0]), x[1] - share * (x[1] - x[0])


def side_by_side(comparison: Comparison, part: str | None, chosen: int | None = None) -> Figure:
    """The main figure: the levels on one scale, then their difference."""
    view = Slice(comparison, part, chosen)
    canvas = Canvas(384 if len(comparison.samples) < 3 else 330, b=84)
    levels = drawn_levels(comparison)
    *places, last = spans(len(levels) + 1, gap=0.005)
    if levels:
        title = scale_title(comparison, part) + (", strongest links" if view.is_links else "")
        scale = level_scale(canvas, view, title, inset((0, places[-1][1]), 0.2), 0)
    for level, (x, (title, colour)) in enumerate(zip(places, levels, strict=True)):
        draw_level(canvas.panel(x, title=title, colour=colour), view, level, scale)
    panel = canvas.panel(last, title=difference_title(comparison))
    unit = difference_unit(comparison)
    draw_difference(panel, view, lambda: difference_scale(canvas, view, unit, inset(last), 0))
    add_key(panel, comparison, lines=view.is_links)
    if view.is_links and (passed := int((view.column("p") < ALPHA).sum())) > MOST_LINKS:
        canvas.note(f"the clearest {MOST_LINKS} of {passed}", sum(last) / 2, 0, yanchor="top")
    return canvas.figure()


def every_part(comparison: Comparison) -> Figure:
    """A column for each band or component: the levels, then their difference."""
    parts, n_levels = naming.parts(comparison), len(drawn_levels(comparison))
    row, bar = 150, 62
    height = (n_levels + 1) * row + 2 * bar
    canvas = Canvas(height + 62, l=34, b=30)
    tops = [1 - (i * row + (i == n_levels > 0) * bar) / height for i in range(n_levels + 1)]
    rows = [(top - row / height, top) for top in tops]
    unit = comparison.quantity.unit
    size = unit if is_plain_difference(comparison) else comparison.design.effect
    for part, x in zip(parts, spans(len(parts)), strict=True):
        view = Slice(comparison, part, small=True)
        canvas.heading(theme.text(part), sum(x) / 2, 1)
        if n_levels:
            scale = level_scale(canvas, view, unit, inset(x), rows[-2][0], nticks=4)
        for level in range(n_levels):
            draw_level(canvas.panel(x, rows[level]), view, level, scale)
        panel = canvas.panel(x, rows[-1])
        draw_difference(
            panel,
            view,
            lambda v=view, at=x: difference_scale(
                canvas, v, size, inset(at), rows[-1][0], nticks=4
            ),  # type: ignore[misc]
        )
    names = [
        *(theme.text(each.level) for each in comparison.samples[:n_levels]),
        difference_title(comparison),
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
    title = f"{difference_title(comparison)}, {theme.text(part or '')} {comparison.quantity.unit}"
    title = title if is_plain_difference(comparison) else difference_unit(comparison)
    draw_difference(
        panel,
        view,
        lambda: difference_scale(canvas, view, title.strip(", "), (0.1, 0.9), 0, nticks=4),
    )
    if view.is_links:
        for words, colour in theme.sides(comparison):
            panel.key(words, line={"color": colour, "width": 4})
    return canvas.figure()
