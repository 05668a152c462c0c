"""Every subject's value at one electrode or link."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing import measured_columns, naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, Panel

_GOLDEN = 0.6180339887
_CROWD = 120


def dots(comparison: Comparison, index: int) -> Figure:
    canvas = Canvas(320, l=60, b=50)
    part = naming.part_of(naming.row_at(comparison, index))
    title = ", ".join(filter(None, [naming.places(comparison)[index], part]))
    lines = textwrap.wrap(
        title.replace("h–", "h – "), 22, break_long_words=False, break_on_hyphens=False
    )
    canvas.layout["margin"]["t"] += 20 * len(lines[1:])
    panel = canvas.panel(title="<br>".join(map(theme.text, lines)))
    draw = {"score": _against_score, "interaction": _across_conditions}
    if comparison.question.moderator:
        canvas.layout["margin"]["b"] += 24
        _moderated(panel, comparison, index)
    else:
        draw.get(comparison.design.kind, _by_level)(panel, comparison, index)
    panel.axis(
        "y", theme.text(comparison.quantity.axis_title), showgrid=True, exponentformat="none"
    )
    canvas.layout["yaxis"]["title"]["standoff"] = 14
    if comparison.quantity.skewed:
        values = comparison.y[..., index]
        # Within a narrow range, 1, 2 and 5 would give one tick or none.
        ticks = {"dtick": "D2"} if values.max() > 8 * values.min() else {}
        panel.axis("y", type="log", minorloglabels="complete", **ticks)
    if comparison.design.circular:
        panel.axis(
            "y", tickvals=[0, np.pi, 2 * np.pi], ticktext=["0", "π", "2π"], range=[-0.2, 6.5]
        )
    return canvas.figure()


def _people(
    panel: Panel, x: FloatArray, y: FloatArray, subjects: Sequence[str], colour: str
) -> None:
    n = len(subjects)
    size, opacity = (9, 0.85) if n < 40 else (6, 0.85) if n < _CROWD else (3.5, 0.45)
    panel.add(
        x=x,
        y=y,
        mode="markers",
        marker={"color": colour, "size": size, "opacity": opacity},
        hovertext=[theme.text(subject) for subject in subjects],
        hovertemplate="<b>%{hovertext}</b><br>%{y:,.3~r}<extra></extra>",
    )


def _scatter(n: int, width: float) -> FloatArray:
    """Evenly scattered, and the same on every redraw."""
    return width * (np.arange(n) * _GOLDEN % 1 - 0.5)


def _name_columns(panel: Panel, names: Sequence[str]) -> None:
    room = max(24 // len(names), 8)
    lines = (textwrap.wrap(name, room, max_lines=3, placeholder="…") for name in names)
    ticks = ["<br>".join(map(theme.text, each)) for each in lines]
    panel.axis(
        "x", tickvals=list(range(len(names))), ticktext=ticks, range=[-0.55, len(names) - 0.45]
    )


def _by_level(panel: Panel, comparison: Comparison, index: int) -> None:
    values = [data[:, index] for data in comparison.design.varying(comparison.y)]
    across = [
        level + _scatter(len(y), 0.44 if len(y) < _CROWD else 0.6) for level, y in enumerate(values)
    ]
    circular = comparison.design.circular
    if comparison.design.fixed:
        panel.rule(float(comparison.y[0, 1, index]))
    elif comparison.paired and not circular:
        gap = np.full(len(values[0]), np.nan)
        x, y = (np.column_stack([*each, gap]).ravel() for each in (across, values))
        faint = theme.faded(theme.GREY, round(min(0.4, max(16 / len(gap), 0.04)), 2))
        panel.add(x=x, y=y, mode="lines", line={"color": faint, "width": 1})
    for level, colour in enumerate(theme.colours(comparison)[: len(values)]):
        _people(panel, across[level], values[level], comparison.samples[level].subjects, colour)
        centre = float(comparison.centres[level][index])
        line = {"color": colour, "width": 3}
        panel.add(x=[level - 0.4, level + 0.4], y=[centre] * 2, mode="lines", line=line)
    panel.key(
        comparison.centre_name + ", unadjusted" * bool(comparison.question.covariates),
        line={"color": theme.GREY, "width": 3},
    )
    _name_columns(panel, [sample.level for sample in comparison.samples[: len(values)]])


def _against_score(panel: Panel, comparison: Comparison, index: int) -> None:
    score, (colour,) = np.asarray(comparison.design.score), theme.colours(comparison)
    _people(panel, score, comparison.y[:, 0, index], comparison.subjects, colour)
    _line(panel, comparison, score, comparison.y[:, 0, index], line={"color": colour, "width": 2})
    panel.axis("x", theme.text(measured_columns.label(comparison.cohort, comparison.question.by)))


def _line(panel: Panel, comparison: Comparison, x: FloatArray, y: FloatArray, **trace: Any) -> None:
    if np.ptp(x) and not comparison.design.circular:
        ends = np.array([x.min(), x.max()])
        panel.add(x=ends, y=comparison.trend(x, y, ends), mode="lines", **trace)


def _moderated(panel: Panel, comparison: Comparison, index: int) -> None:
    """Each level's line along the moderator, or its cells."""
    design, cells = comparison.design, comparison.moderator_levels
    columns = np.asarray(design.moderator)
    at = np.c_[columns, 1 - columns.sum(axis=1)].argmax(axis=1) if cells else columns[:, 0]
    name = measured_columns.label(comparison.cohort, comparison.question.moderator)
    if design.kind == "score":
        _score_in_cells(panel, comparison, index, at, name)
        return
    for level, colour in enumerate(theme.colours(comparison)):
        sample, y = comparison.samples[level], comparison.data[level][:, index]
        x = at if design.groups is None else at[design.groups == level]
        line: dict[str, Any] = {
            "line": {"color": colour, "width": 3},
            "name": theme.text(sample.level),
        }
        if cells:
            beside = 0.6 * ((level + 0.5) / len(comparison.samples) - 0.5)
            _people(panel, x + beside + _scatter(len(y), 0.16), y, sample.subjects, colour)
            centres = [comparison.centre(y[x == cell]) for cell in range(len(cells))]
            panel.add(x=np.arange(len(cells)) + beside, y=centres, mode="lines", **line)
        else:
            _people(panel, x, y, sample.subjects, colour)
            _line(panel, comparison, x, y, **line)
    if cells:
        _name_columns(panel, cells)
    panel.axis("x", theme.text(name))


def _score_in_cells(
    panel: Panel, comparison: Comparison, index: int, at: np.ndarray, name: str
) -> None:
    """An amount is halved for the picture alone."""
    cells = comparison.moderator_levels or (f"lower {name}", f"higher {name}")
    at = at if comparison.moderator_levels else 1 * (at > np.median(at))
    score, subjects = np.asarray(comparison.design.score), np.array(comparison.subjects)
    for cell in np.unique(at):
        own, colour = at == cell, theme.several(len(cells))[cell]
        x, y = score[own], comparison.y[own, 0, index]
        _people(panel, x, y, subjects[own].tolist(), colour)
        _line(
            panel,
            comparison,
            x,
            y,
            line={"color": colour, "width": 3},
            name=theme.text(cells[cell]),
        )
    panel.axis("x", theme.text(measured_columns.label(comparison.cohort, comparison.question.by)))


def _across_conditions(panel: Panel, comparison: Comparison, index: int) -> None:
    design, conditions = comparison.design, np.arange(comparison.design.n_conditions)
    for level, (sample, colour) in enumerate(
        zip(comparison.samples, theme.colours(comparison), strict=True)
    ):
        y = comparison.y[slice(None) if design.groups is None else design.groups == level, :, index]
        x = conditions + 0.6 * ((level + 0.5) / len(comparison.samples) - 0.5)
        for at, values in zip(x, y.T, strict=True):
            _people(panel, at + _scatter(len(y), 0.1), values, sample.subjects, colour)
        line = {"color": colour, "width": 3}
        panel.add(
            x=x, y=comparison.centre(y), mode="lines", line=line, name=theme.text(sample.level)
        )
    _name_columns(panel, comparison.question.change)
