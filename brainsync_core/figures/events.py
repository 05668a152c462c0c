"""A comparison through time: the levels' courses, under heads that a slider moves."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import maps, slices, solid, theme, time_frequency
from brainsync_core.figures.canvas import CLEAR, Canvas, Panel, Span, inset, spans
from brainsync_core.figures.layouts import Form
from brainsync_core.study.channels import DENSE
from brainsync_core.wording import seconds

_MOST_FRAMES = 61
_SHADE = "rgba(230,159,0,0.25)"
_COURSE_X, _HEADS_X, _LEVELS_Y = (0, 0.52), (0.56, 1), 0.75
Changes = dict[int, dict[str, Any]]


def through_time(comparison: Comparison, row: int, form: Form | None = None) -> Figure:
    """The figure that suits a comparison with a time dimension, looking at `row`."""
    if "frequency" in comparison.dims:
        return time_frequency.side_by_side(comparison, row)
    if slices.has_map(comparison):
        return _film(comparison, row, form)
    by_set = naming.is_by_set(comparison) and comparison.table["component"].nunique() > 1
    canvas = Canvas(440 if by_set else 340, l=60, b=74)
    panel = canvas.panel(y=(0.6 * by_set, 1), title=_place(comparison, row))
    _course(panel, comparison, row)
    panel.add(**_cursor(comparison, row))
    if by_set:
        panel.axis("x", title=None)
        time_frequency.by_set(canvas, comparison, row, (0, 0.52))
    return canvas.figure()


def _place(comparison: Comparison, row: int) -> str:
    """Where and in which band, without the time."""
    place = naming.places(comparison)[row].rpartition(", ")[0]
    return theme.text(
        ", ".join(filter(None, [place, naming.part_of(naming.row_at(comparison, row))]))
    )


def _times(comparison: Comparison, rows: IntArray) -> FloatArray:
    return comparison.table["time"].to_numpy()[rows]


def _course(panel: Panel, comparison: Comparison, row: int) -> None:
    rows = naming.rows_along(comparison, row, "time")
    times, colours = _times(comparison, rows), theme.colours(comparison)
    for level, (mean, half) in enumerate(comparison.intervals(rows)):
        edge = np.r_[mean - half, (mean + half)[::-1]]
        fill = {"fill": "toself", "fillcolor": theme.faded(colours[level], 0.16)}
        panel.add(x=np.r_[times, times[::-1]], y=edge, mode="lines", line={"width": 0}, **fill)
        panel.add(
            x=times,
            y=mean,
            mode="lines+markers",
            line={"color": colours[level], "width": 2.5},
            marker={"opacity": 0},
            name=theme.text(comparison.samples[level].level),
            **slices.clickable(comparison, rows, mean),
        )
    step = float(np.diff(times).min()) if len(times) > 1 else 0.1
    passes = comparison.table["significant"].to_numpy()[rows]
    for passed, run in groupby(range(len(rows)), lambda i: passes[i]):
        if passed:
            inside = times[list(run)]
            panel.shade((inside[0] - step / 2, inside[-1] + step / 2), _SHADE)
    words = "times that differ" + ", uncorrected" * (comparison.question.correction == "none")
    panel.key(words, marker={"symbol": "square", "size": 14, "color": _SHADE})
    time_frequency.time_axis(panel, times)
    unit = comparison.quantity.axis_title.rpartition("(")[2].removesuffix(")")
    panel.axis("y", f"mean, 95% CI<br>({theme.text(unit)})")
    panel.axis("y", showgrid=True, fixedrange=True, nticks=5)


def _cursor(comparison: Comparison, row: int, at: int | None = None) -> dict[str, Any]:
    """A line across `row`'s course, at the time of the row `at`."""
    ends = _range(comparison, row)
    time = float(comparison.table["time"].iat[row if at is None else at])
    late = time > np.mean(comparison.cohort.settings.events.window)
    return {
        "x": [time, time],
        "y": list(ends),
        "mode": "lines+text",
        "line": {"color": theme.GREY, "width": 2},
        "text": ["", f" <b>{seconds(time)}</b> "],
        "textposition": "bottom left" if late else "bottom right",
    }


@lru_cache(maxsize=4)
def _range(comparison: Comparison, row: int) -> Span:
    spread = comparison.intervals(naming.rows_along(comparison, row, "time"))
    low = min(float((mean - half).min()) for mean, half in spread)
    high = max(float((mean + half).max()) for mean, half in spread)
    return low, high + 0.12 * (high - low)


def _heads(canvas: Canvas, view: slices.Slice, scales: tuple[str, Callable[[], str]]) -> Panel:
    """The levels small, and beneath them their difference, whose panel is returned."""
    levels, small = slices.drawn_levels(view.comparison), replace(view, small=True)
    for level, x in enumerate(spans(len(levels), _HEADS_X, gap=0.005) if levels else ()):
        name = theme.brief(view.comparison.samples[level].level, 36 // len(levels))
        maps.draw_level(
            canvas.panel(x, (_LEVELS_Y, 1), name, levels[level][1]), small, level, scales[0]
        )
    panel = canvas.panel((_HEADS_X[0], 0.88), (0, 0.55), slices.difference_title(view.comparison))
    maps.draw_difference(panel, view, scales[1])
    return panel


@lru_cache(maxsize=4)
def _frames(
    comparison: Comparison, part: str | None, moments: tuple[int, ...], form: Form | None
) -> list[Changes]:
    """For each moment, what sets its heads' traces apart from some other moment's."""
    drawn = []
    for moment in moments:
        canvas = Canvas(0)
        view = slices.Slice(comparison, part, moment=moment, moving=True, form=form)
        level = maps.level_scale(canvas, view, "", (0, 1), 0)
        _heads(
            canvas,
            view,
            (level, partial(maps.difference_scale, canvas, view, "", (0, 1), 0)),
        )
        drawn.append(canvas.traces)
    changing = {
        number: keys
        for number, traces in enumerate(zip(*drawn, strict=True))
        if (keys := [k for k in traces[0] if not all(_same(t[k], traces[0][k]) for t in traces)])
    }
    return [{i: {k: each[i][k] for k in keys} for i, keys in changing.items()} for each in drawn]


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict):
        return all(_same(a[key], b[key]) for key in a)
    if isinstance(a, np.ndarray):
        return a.shape == b.shape and a.tobytes() == b.tobytes()
    return bool(a == b)


def _course_in(canvas: Canvas, comparison: Comparison, row: int, x: Span, y: Span) -> int:
    """Returns the number of the cursor's trace."""
    course, cursor = canvas.panel(x, y), len(canvas.traces)
    canvas.note(f"<b>{_place(comparison, row)}</b>", x[0], y[1], xanchor="left", yanchor="bottom")
    course.add(**_cursor(comparison, row))
    _course(course, comparison, row)
    course.axis("x", title=None, ticksuffix=" s")
    maps.add_key(course, comparison, lines="source" in comparison.dims, sides=False)
    return cursor


def on_solid_brains(comparison: Comparison, part: str | None, row: int) -> Figure:
    """One moment, chosen on the course: a film of whole surfaces would be too heavy for a page."""
    canvas = Canvas(504, t=68, b=36)
    solid.draw(canvas, slices.Slice(comparison, part, row), 0.48)
    _course_in(canvas, comparison, row, (0.1, 0.985), (0, 0.28))
    return canvas.figure()


def _film(comparison: Comparison, row: int, form: Form | None) -> Figure:
    part = naming.part_of(naming.row_at(comparison, row))
    view = slices.Slice(comparison, part, moment=row, moving=True, form=form)
    canvas = Canvas(470, l=64, b=48)
    title = slices.scale_title(comparison, None) + ", strongest links" * view.is_links
    scale = maps.level_scale(canvas, view, title, inset(_HEADS_X), _LEVELS_Y)
    bar = {
        "orientation": "v",
        "len": 0.5,
        "title": {"text": slices.difference_unit(comparison), "side": "right"},
    }
    panel = _heads(
        canvas,
        view,
        (scale, lambda: maps.difference_scale(canvas, view, "", (0.88, 1), 0.52, **bar)),
    )
    maps.mark_chosen(panel, slices.Slice(comparison, part, row, form=form))
    cursor = _course_in(canvas, comparison, row, _COURSE_X, (0.27, 1))
    # The same moments whatever place is chosen, so that a click does not draw them again.
    first = int(naming.rows_along(comparison, row, "time", "node", "source", "target")[0])
    moments = naming.rows_along(comparison, first, "time")
    is_dense = len(comparison.cohort.standard.channels) > DENSE and not comparison.cohort.inverse
    moments = moments[:: -(-len(moments) * (1 + is_dense) // _MOST_FRAMES)]
    frames = {
        seconds(time): changes | {cursor: _cursor(comparison, row, moment)}
        for time, moment, changes in zip(
            _times(comparison, moments),
            moments.tolist(),
            _frames(comparison, part, tuple(moments.tolist()), form),
            strict=True,
        )
    }
    now = np.abs(_times(comparison, moments) - comparison.table["time"].iat[row]).argmin()
    # The course's axis is the slider's, so it needs no labels of its own.
    bare = {"font": {"color": CLEAR, "size": 1}, "ticklen": 0, "minorticklen": 0}
    place = {"x": _COURSE_X[0] - 0.012, "len": np.ptp(_COURSE_X) + 0.024}
    canvas.animate(frames, 0.2, 160, active=int(now), **place, **bare)
    canvas.layout["updatemenus"][0]["y"] = 0.11
    # The page's script reports a step's value as a click, so the dots and numbers follow.
    own = naming.rows_along(comparison, row, "time")
    rows = dict(zip(map(seconds, _times(comparison, own)), own.tolist(), strict=True))
    for step in canvas.layout["sliders"][0]["steps"]:
        step["value"] = f"row {rows.get(step['label'], row)}"
    return canvas.figure()
