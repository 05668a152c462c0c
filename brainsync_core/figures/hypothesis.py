"""A verdict's interval, and the checks on it."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.checks.robustness import LEFT_OUT, MOST_LEFT_OUT, Outcome, Reliability, Variant
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.hypothesis import DIRECTIONS, Verdict
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, Panel
from brainsync_core.stats.power import WANTED
from brainsync_core.wording import p_value, signed

_NAMES = {"g": "Hedges' g", "r": "correlation r", "η²": "partial η²"}


def _colour(comparison: Comparison, result: Outcome) -> str:
    return (
        theme.GREY
        if result.finding is None
        else theme.sides(comparison)[int(result.finding < 0)][1]
    )


def _upright(panel: Panel, x: float, span: tuple[float, float], dash: str = "solid") -> None:
    line = {"color": theme.GREY, "width": 1.5, "dash": dash}
    panel.add(x=[x, x], y=list(span), mode="lines", line=line)


def _effect_axis(panel: Panel, verdict: Verdict, ends: Sequence[float], y: float) -> None:
    """Zero, the sizes too small to matter, and at height `y` what each side means."""
    comparison, size = verdict.comparison, verdict.size
    reach = 1.12 * float(np.nanmax(np.abs([*ends, 1.3 * size])))
    sides = theme.sides(comparison)
    has_sign = len(sides) > 1
    panel.shade((-size * has_sign, size))
    panel.key(
        f"smaller than {size:g}",
        marker={"symbol": "square", "size": 14, "color": theme.faded(theme.GREY, 0.3)},
    )
    name = "adjusted " * bool(comparison.question.covariates) + _NAMES[comparison.design.effect]
    panel.axis("x", name, range=[-reach if has_sign else -0.02 * reach, reach], showline=True)
    panel.axis("x", zeroline=True, zerolinecolor=theme.GREY, ticks="outside")
    for sign, (words, colour) in zip((1, -1), sides if has_sign else [], strict=False):
        words += " (expected)" * (sign == DIRECTIONS[verdict.expected])
        panel.canvas.note(
            f"{words} →" if sign > 0 else f"← {words}",
            int(sign > 0),
            y,
            xanchor="right" if sign > 0 else "left",
            yanchor="bottom",
            font={"color": colour, "size": 14},
        )


def _marks(
    panel: Panel, comparison: Comparison, rows: Sequence[tuple[float, str, Outcome]], size: int
) -> None:
    panel.add(
        x=[result.effect for _, _, result in rows],
        y=[y for y, _, _ in rows],
        mode="markers",
        marker={
            "size": size,
            "color": [_colour(comparison, result) for _, _, result in rows],
            "symbol": ["circle-open" if r.finding is None else "circle" for _, _, r in rows],
            "line": {"width": [2 * (r.finding is None) for _, _, r in rows]},
        },
        hovertext=[
            f"<b>{theme.text(label)}</b><br>{signed(r.effect)} ({signed(r.low)} to "
            f"{signed(r.high)}), {theme.text(p_value(r.p))}, n = {r.n}"
            for _, label, r in rows
        ],
        hovertemplate="%{hovertext}<extra></extra>",
    )


def interval(verdict: Verdict) -> Figure:
    canvas = Canvas(250, l=10, r=10, b=84)
    panel, result = canvas.panel(), Outcome.of(verdict.comparison, verdict.index)
    _effect_axis(panel, verdict, verdict.interval, 1)
    colour = _colour(verdict.comparison, result)
    for ends, width, name in (
        (verdict.interval, 2, "95% interval"),
        (verdict.bounds, 7, "90%: inside grey is negligible"),
    ):
        line = {"color": colour, "width": width}
        panel.add(x=list(ends), y=[0, 0], mode="lines", line=line, name=name)
    _marks(panel, verdict.comparison, [(0, "effect", result)], 18)
    panel.add(x=[result.effect], y=[0.36], mode="text", text=[f"<b>{signed(result.effect)}</b>"])
    panel.axis("y", range=[-1, 1], visible=False)
    return canvas.figure()


def forest(verdict: Verdict, variants: Sequence[Variant]) -> Figure:
    comparison, own = verdict.comparison, Outcome.of(verdict.comparison, verdict.index)
    choices = [each for each in variants if each.family != LEFT_OUT]
    last = len(choices) + 1
    canvas = Canvas(25 * last + 150, l=10, r=10, b=84)
    panel, ticks = canvas.panel(), ["<b>As asked</b>"]
    rows: list[tuple[float, str, Outcome]] = [(0, "as asked", own)]
    for y, each in enumerate(choices, 1):
        fewer = f" (n = {each.result.n})" if each.result and each.result.n != own.n else ""
        ticks.append(f"<b>{each.family}</b>: {theme.text(each.label)}{fewer}")
        if each.result:
            rows.append((y, each.label, each.result))
        else:
            words = " to be computed" if each.pending else " does not apply: see below"
            style = {"textposition": "middle right", "textfont": {"color": theme.GREY, "size": 13}}
            panel.add(x=[0], y=[y], mode="text", text=[words], **style)
    left_out = [(v.label, v.result) for v in variants if v.family == LEFT_OUT and v.result]
    dots = [(last + 0.2 * (i % 3 - 1), label, r) for i, (label, r) in enumerate(left_out)]
    ends = [end for _, _, r in rows for end in (r.low, r.high)] + [r.effect for _, r in left_out]
    _effect_axis(panel, verdict, ends, 1)
    _upright(panel, own.effect, (0, last + 0.6), "dot")
    for height, _, result in rows:
        line = {"color": _colour(comparison, result), "width": 2 if height else 4}
        panel.add(x=[result.low, result.high], y=[height] * 2, mode="lines", line=line)
    _marks(panel, comparison, rows, 11)
    _marks(panel, comparison, dots, 7)
    panel.key("p &lt; 0.05", marker={"color": theme.GREY, "size": 10})
    panel.key("p ≥ 0.05", marker={"color": theme.GREY, "size": 10, "symbol": "circle-open"})
    panel.key("95% interval", line={"color": theme.GREY, "width": 2})
    who = "extremes" if comparison.design.n_subjects > MOST_LEFT_OUT else "each"
    ticks.append(f"<b>{LEFT_OUT}</b>: {who} left out in turn")
    panel.axis("y", tickvals=list(range(last + 1)), ticktext=ticks, range=[last + 0.7, -0.7])
    panel.axis("y", showgrid=True)
    return canvas.figure()


def studies(verdict: Verdict, found: Sequence[tuple[str, Outcome]]) -> Figure:
    """A forest plot, whose last row is the pooled effect."""
    canvas = Canvas(270, l=10, r=10, b=84)
    panel, last = canvas.panel(), len(found) - 1
    _effect_axis(panel, verdict, [end for _, each in found for end in (each.low, each.high)], 1)
    for y, (_, each) in enumerate(found):
        line = {"color": _colour(verdict.comparison, each), "width": 3}
        if y < last:
            panel.add(x=[each.low, each.high], y=[y, y], mode="lines", line=line)
        else:
            x = [each.low, each.effect, each.high, each.effect, each.low]
            panel.add(x=x, y=[y, y - 0.2, y, y + 0.2, y], mode="lines", line=line, fill="toself")
    _marks(panel, verdict.comparison, [(y, *row) for y, row in enumerate(found[:last])], 13)
    panel.key("95% interval", line={"color": theme.GREY, "width": 3})
    ticks = [f"{theme.brief(name, 28)} (n = {each.n})" for name, each in found]
    panel.axis("y", tickvals=list(range(last + 1)), ticktext=ticks, range=[last + 0.6, -0.6])
    return canvas.figure()


def halves(comparison: Comparison, found: Reliability) -> Figure:
    canvas = Canvas(340, t=10, l=50, b=84)
    panel, names = canvas.panel(), np.array([theme.text(name) for name in found.subjects])
    ends = [found.halves.min(), found.halves.max()]
    line = {"color": theme.GREY, "dash": "dash", "width": 1.5}
    panel.add(x=ends, y=ends, mode="lines", line=line, name="equal halves")
    for level in np.unique(found.levels):
        own = found.levels == level
        panel.add(
            x=found.halves[0, own],
            y=found.halves[1, own],
            mode="markers",
            name=theme.text(comparison.samples[level].level),
            marker={"color": theme.colours(comparison)[level], "size": 9, "opacity": 0.85},
            hovertext=names[own].tolist(),
            hovertemplate="<b>%{hovertext}</b><br>%{x:,.3~r}, then %{y:,.3~r}<extra></extra>",
        )
    log = {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
    for axis, half in (("x", "first"), ("y", "second")):
        title = f"{half} half: {theme.text(comparison.quantity.axis_title)}"
        panel.axis(axis, title, showgrid=True, **(log if comparison.quantity.skewed else {}))
    return canvas.figure()


def power_curve(verdict: Verdict) -> Figure:
    power, design = verdict.power, verdict.comparison.design
    canvas = Canvas(340, t=10, l=50, b=104)
    panel = canvas.panel()
    most = max(1.5 * (power.needed(power.to_find, verdict.size) or 0), 2 * design.n_subjects, 30)
    n = np.unique(np.geomspace(power.fewest, most, 90).round())
    low, high = (power.to_find(size, n) for size in verdict.plausible)
    panel.add(
        x=np.r_[n, n[::-1]],
        y=np.r_[low, high[::-1]],
        mode="lines",
        fill="toself",
        fillcolor=theme.faded(theme.GREY, 0.18),
        line={"width": 0},
        name="across the 95% interval",
    )
    for size, name, line in (
        (verdict.effect, "observed", {"color": theme.GREY, "width": 2, "dash": "dot"}),
        (verdict.size, "stated", {"color": theme.ACCENT, "width": 3.5}),
    ):
        panel.add(
            x=n,
            y=power.to_find(size, n),
            mode="lines",
            line=line,
            name=f"{name}, {design.effect} = {abs(size):.2f}",
            hovertemplate="%{x} subjects: %{y:.0%}<extra></extra>",
        )
    panel.rule(WANTED)
    _upright(panel, design.n_subjects, (0, 1))
    now = {"text": [f" now: {design.n_subjects}"], "textposition": "middle right"}
    panel.add(x=[design.n_subjects], y=[0.72], mode="text", **now)
    panel.axis("x", "subjects in all", range=[0, most], showline=True, ticks="outside")
    panel.axis("y", "chance of p &lt; 0.05", range=[0, 1.02], tickformat=".0%", showgrid=True)
    return canvas.figure()
