"""Maps with time along the bottom, and frequencies or sets of electrodes up the side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import maps, slices, theme
from brainsync_core.figures.canvas import Canvas, Panel, Span, inset, spans
from brainsync_core.wording import seconds

_HERTZ = (1, 2, 4, 8, 13, 20, 30, 45, 70, 100, 200)


def time_axis(panel: Panel, times: FloatArray) -> None:
    limits = [float(times[0]), float(times[-1])]
    line = {"zeroline": True, "zerolinecolor": theme.GREY, "zerolinewidth": 1}
    panel.axis("x", "time from the event (s)", range=limits, showline=True, fixedrange=True, **line)


@dataclass(frozen=True, eq=False)
class _Map:
    """The rows that differ from the chosen one in time and in `dim` alone."""

    comparison: Comparison
    chosen: int
    dim: str

    @cached_property
    def rows(self) -> IntArray:
        return naming.rows_along(self.comparison, self.chosen, "time", self.dim)

    @cached_property
    def times(self) -> FloatArray:
        return np.array(self.comparison.values.labels["time"])

    def _codes(self, dim: str) -> IntArray:
        return self.comparison.codes[self.comparison.dims.index(dim)][self.rows]

    def grid(self, values: FloatArray, blank: float = np.nan) -> FloatArray:
        shape = len(self.comparison.values.labels[self.dim]), len(self.times)
        z = np.full(shape, blank, np.float32)
        z[self._codes(self.dim), self._codes("time")] = values
        return z

    def draw(self, panel: Panel, values: FloatArray, scale: str, *, labelled: bool) -> None:
        panel.add("heatmap", z=self.grid(values), x=self.times, coloraxis=scale)
        x, y = self.times[self._codes("time")], self._codes(self.dim)
        # Heatmap cells send no click, so unseen marks lie over them.
        unseen = {"opacity": 0, "color": theme.PALE}
        clickable = slices.clickable(self.comparison, self.rows, values)
        panel.add(x=x, y=y, mode="markers", marker=unseen, **clickable)
        ring = {"symbol": "circle-open", "size": 13, "color": theme.INK, "line": {"width": 2}}
        panel.add(x=x[self.rows == self.chosen], y=y[self.rows == self.chosen], marker=ring)
        time_axis(panel, self.times)
        labels = self.comparison.values.labels[self.dim]
        at, words = np.arange(len(labels), dtype=float), [theme.text(each) for each in labels]
        if self.dim == "frequency":
            hertz = [each for each in _HERTZ if 0.99 * labels[0] <= each <= 1.01 * labels[-1]]
            at, words = np.interp(np.log(hertz), np.log(labels), at), list(map(str, hertz))
        ticks = {"tickvals": at, "ticktext": words, "showticklabels": labelled}
        title = "frequency (Hz)" if labelled and self.dim == "frequency" else ""
        panel.axis("y", title, range=[-0.5, len(labels) - 0.5], fixedrange=True, **ticks)

    def outline(self, panel: Panel) -> None:
        """A line around the cells that are significant."""
        passed = self.comparison.table["significant"].to_numpy()[self.rows]
        inside = np.pad(self.grid(passed, 0), 1)
        step = self.times[1] - self.times[0] if len(self.times) > 1 else 0.1
        edges = np.r_[self.times - step / 2, self.times[-1] + step / 2]
        (row, col), (level, start) = (np.nonzero(np.diff(inside, axis=axis)) for axis in (1, 0))
        x = np.r_[np.c_[edges[col], edges[col]], np.c_[edges[start - 1], edges[start]]]
        y = np.r_[np.c_[row - 1.5, row - 0.5], np.c_[level - 0.5, level - 0.5]]
        x, y = (np.c_[each, np.full(len(each), np.nan)].ravel() for each in (x, y))
        panel.add(x=x, y=y, mode="lines", line={"color": theme.INK, "width": 1.5})


def _outlined(comparison: Comparison) -> str:
    return "outlined: " + (
        "p < 0.05 uncorrected"
        if comparison.question.correction == "none"
        else "survives correction"
    )


def by_set(canvas: Canvas, comparison: Comparison, row: int, y: Span) -> None:
    """The difference at every set of electrodes, through time."""
    cells, panel = _Map(comparison, row, "component"), canvas.panel(y=y)
    difference = slices.difference_at(comparison, cells.rows)
    title = f"{slices.difference_title(comparison)}<br>{slices.difference_unit(comparison)}"
    bar = {"orientation": "v", "x": 1.01, "xanchor": "left", "len": y[1] - y[0]}
    scale = maps.effect_scale(canvas, comparison, difference, title, (0, 1), y[1], **bar)
    canvas.layout[scale]["colorbar"]["title"]["side"] = "right"
    cells.draw(panel, difference, scale, labelled=True)
    cells.outline(panel)
    panel.axis("y", tickfont={"size": 11})


def side_by_side(comparison: Comparison, row: int) -> Figure:
    """Each level's map at one electrode, their difference, and a head to choose another on."""
    canvas, cells, y = Canvas(400, l=50, b=56), _Map(comparison, row, "frequency"), (0.17, 1)
    levels, labels = slices.drawn_levels(comparison), naming.row_at(comparison, row)
    whole = len(comparison.quantity.nodes(comparison.cohort)) > 1
    *places, last = spans(len(levels) + 1, (0, 0.76 if whole else 1), gap=0.015)
    title = f"{slices.scale_title(comparison, None)} at {theme.text(labels['node'])}"
    colours, limits = slices.level_colours(comparison), slices.level_limits(comparison, cells.rows)
    scale = canvas.scale(colours, limits, title, inset((0, places[-1][1])), 0)
    for level, (x, named) in enumerate(zip(places, levels, strict=True)):
        panel = canvas.panel(x, y, *named)
        cells.draw(panel, comparison.centres[level][cells.rows], scale, labelled=level == 0)
        panel.axis("x", "time (s)")
    view = slices.Slice(comparison, None, row)
    difference = slices.difference_at(comparison, cells.rows)
    title = f"{slices.difference_unit(comparison)}; {_outlined(comparison)}"
    both = np.r_[difference, view.difference]
    scale = maps.effect_scale(canvas, comparison, both, title, inset((last[0], 1)), 0)
    panel = canvas.panel(last, y, slices.difference_title(comparison))
    cells.draw(panel, difference, scale, labelled=False)
    cells.outline(panel)
    panel.axis("x", "time (s)")
    if whole:
        title = f"at {labels['frequency']:.3g} Hz, {seconds(labels['time'])}"
        maps.draw_difference(canvas.panel((0.77, 1), y, title), view, lambda: scale)
    return canvas.figure()
