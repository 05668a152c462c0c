"""Estimated networks beside the true one, their curves, and tests run on noise. All simulated."""

from collections.abc import Sequence
from textwrap import wrap

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, Panel, spans
from brainsync_core.lab.estimators import Estimate, Score
from brainsync_core.lab.noise_traps import ALPHA, Outcome
from brainsync_core.simulate.systems import REGIONS, STRONGEST
from brainsync_core.wording import sentence

_RIGHT, _WRONG = "#1c80c4", "#d55e00"
_CURVES = ("#1c80c4", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#8464d0", "#8c6d31")
_CORNERS = np.array([-1 + 1j, 1 + 1j, 1 - 1j, -1 - 1j])
_COLUMNS = 6


def _network(panel: Panel) -> None:
    panel.square((-1.5, 1.5), (-1.4, 1.4), visible=False)
    panel.add(
        x=_CORNERS.real.tolist(),
        y=_CORNERS.imag.tolist(),
        text=list(REGIONS),
        mode="markers+text",
        textfont={"color": theme.INK},
        marker={"size": 26, "color": theme.PALE, "line": {"color": theme.GREY, "width": 1.5}},
    )


def _link(
    panel: Panel, ends: tuple[int, int], value: float, most: float, directed: bool, **line: str
) -> None:
    start, stop = _CORNERS[list(ends)]
    along = (stop - start) / abs(stop - start)
    # Arrows keep to one side, so that a pair's two directions do not overlap.
    path = np.linspace(start + 0.36 * along, stop - 0.36 * along, 3) + 0.12j * along * directed
    width = 1.5 + 2.5 * min(abs(value) / (most or 1), 1)
    joint = " → " if directed else " – "
    panel.add(
        x=path.real.tolist(),
        y=path.imag.tolist(),
        mode="lines+markers",
        line={"width": width, **line},
        marker={"symbol": "arrow", "angleref": "previous", "size": [0, 0, 14 * directed]}
        | {"color": line["color"], "opacity": 1, "line": {"width": 0}},
        hovertemplate=f"{joint.join(REGIONS[end] for end in ends)}: {value:.3g}<extra></extra>",
    )


def networks(estimates: Sequence[Estimate]) -> Figure:
    """The true links, then as many of each estimator's strongest."""
    n_rows = len(estimates) // _COLUMNS + 1
    canvas = Canvas(205 * n_rows + 30, t=62, b=30)
    columns = spans(min(len(estimates) + 1, _COLUMNS))
    places = [(x, y) for y in spans(n_rows, gap=0.33 / n_rows)[::-1] for x in columns]
    panel, truth = canvas.panel(*places[0], "True links<br>(simulated)"), estimates[0].truth[0]
    _network(panel)
    for a, b in np.argwhere(truth):
        _link(panel, (a, b), truth[a, b], STRONGEST, True, color=theme.GREY)
    panel.key("A true link", line={"color": _RIGHT, "width": 3})
    panel.key("No such link", line={"color": _WRONG, "width": 3, "dash": "dot"})
    for found, (x, y) in zip(estimates, places[1:], strict=False):
        panel, drawn = canvas.panel(x, y), found.strongest()
        name = "<br>".join(wrap(sentence(found.measure.label), 19))
        what = "arrows" if found.measure.directed else "pairs"
        tally = f"{sum(true for *_, true in drawn)} of {len(drawn)} {what} right"
        canvas.note(f"<b>{name}</b><br>{tally}", sum(x) / 2, y[1], yanchor="bottom")
        _network(panel)
        values = found.values[0]
        for a, b, true in drawn:
            line = {"color": _RIGHT} if true else {"color": _WRONG, "dash": "dot"}
            _link(panel, (a, b), values[a, b], values.max(), found.measure.directed, **line)
    return canvas.figure()


def curves(scores: Sequence[Score]) -> Figure:
    canvas = Canvas(max(320, 24 * len(scores) + 90), b=48)
    canvas.layout["legend"].update(
        orientation="v", x=1.02, xanchor="left", y=1, yref="paper", yanchor="top"
    )
    canvas.layout["legend"]["title"] = {"text": "Area under the ROC curve"}
    left, right = spans(2, gap=0.12)
    roc = canvas.panel(left, title="ROC, simulated")
    precision = canvas.panel(right, title="Precision–recall, simulated")
    for number, each in sorted(enumerate(scores), key=lambda pair: -pair[1].area):
        turn, colour = divmod(number, len(_CURVES))
        line = {"color": _CURVES[colour], "dash": ("solid", "dot", "dashdot")[turn % 3]}
        label = sentence(each.label)
        style = {"mode": "lines", "line": line}
        style["hovertemplate"] = f"{label}: %{{x:.0%}}, %{{y:.0%}}<extra></extra>"
        name = f"<b>{each.area:.2f}</b> {label}"
        roc.add(x=each.false_rate.tolist(), y=each.true_rate.tolist(), name=name, **style)
        precision.add(x=each.recall.tolist(), y=each.precision.tolist(), **style)
    chance = {"color": theme.GREY, "dash": "dash", "width": 1.5}
    roc.add(x=[0, 1], y=[0, 1], mode="lines", line=chance, name="<b>0.50</b> Guessing")
    precision.rule(scores[0].prevalence)
    shares = {"range": [-0.01, 1.02], "tickformat": ".0%", "showgrid": True, "dtick": 0.25}
    roc.axis("x", "Absent links reported", **shares)
    roc.axis("y", "True links found", **shares)
    precision.axis("x", "True links found", **shares)
    precision.axis("y", "Reported links that are true", **shares)
    return canvas.figure()


def trap(outcome: Outcome) -> Figure:
    """Where each procedure's p-values fall. A sound test's are spread evenly, or lean to 1."""
    canvas, edges = Canvas(250, t=56, b=48), np.linspace(0, 1, round(1 / ALPHA) + 1)
    sides = (("Unsound", outcome.unsound), ("Sound", outcome.sound))
    for x, (name, p) in zip(spans(2, gap=0.1), sides, strict=True):
        title = (
            f"{name}: a difference in {np.sum(p < ALPHA)} of {len(p)}<br>simulated noise studies"
        )
        panel = canvas.panel(x, title=title)
        panel.add(
            "bar",
            x=(edges[:-1] + ALPHA / 2).tolist(),
            y=np.histogram(p, edges)[0].tolist(),
            marker={"color": [_WRONG, *[theme.GREY] * (len(edges) - 2)]},
            hovertemplate="%{y} studies<extra></extra>",
        )
        panel.axis("x", f"p (orange: below {ALPHA:g})", range=[0, 1], showline=True)
        panel.axis("y", "Studies", range=[0, len(p) * 1.03], showgrid=True)
    return canvas.figure()
