"""One recording: its time line, its traces, its spectrum and what ICA took from it."""

from collections.abc import Mapping, Sequence

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.details.inspection import OwnSpectrum, Span, Traces
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, Panel
from brainsync_core.figures.head import Head
from brainsync_core.signals.ica import Removal

_BLUE, _RED, _AMBER, _GREEN = "#1c80c4", "#d55e00", "#e69f00", "#009e73"
_STEPS = np.outer(10.0 ** np.arange(-9, 9), [1, 2, 5]).ravel()


def _line(panel: Panel, found: Traces, y: np.ndarray, colour: str, **trace: object) -> None:
    axis = {"x0": found.start, "dx": 1 / found.sfreq}
    line = {"color": colour, "width": 1}
    panel.add(y=y.astype(np.float32), mode="lines", line=line, **axis, **trace)


def traces(
    found: Traces,
    duration: float,
    window: Sequence[Span],
    bad: Sequence[Span],
    artefacts: Sequence[Span],
    bad_channels: Mapping[str, str],
    gain: float = 1,
    cleaned: Traces | None = None,
) -> Figure:
    """The whole recording as a strip, over the stretch of it that is in view."""
    n = len(found.names)
    body = max(200, n * (24 if n <= 32 else 15))
    canvas = Canvas(body + 175, l=60, r=70, t=26, b=74)
    strip = canvas.panel(y=(1 - 30 / (body + 75), 1))
    panel = canvas.panel(y=(0, body / (body + 75)))
    view = found.start, found.start + found.data.shape[1] / found.sfreq
    for name, spans, colour, lane, opacity in (
        ("analysed", window, _GREEN, 1, 0.1),
        ("looks like an artefact", artefacts, _AMBER, 0, 0.2),
        ("bad: left out", bad, _RED, 0, 0.3),
    ):
        x = [at for a, b in spans for at in (a, b, b, a, a, None)]
        y = [lane, lane, lane + 1, lane + 1, lane, None] * len(spans)
        strip.add(x=x, y=y, mode="lines", fill="toself", fillcolor=colour, line={"width": 0})
        strip.key(name, marker={"symbol": "square", "size": 12, "color": colour})
        for a, b in spans:
            if a < view[1] and b > view[0]:
                panel.shade((a, b), theme.faded(colour, opacity))
    strip.shade((0, duration))
    box = {"x": [*view, *view[::-1], view[0]], "y": [-0.2, -0.2, 2.2, 2.2, -0.2]}
    strip.add(**box, mode="lines", line={"color": _BLUE, "width": 2}, name="in view")
    strip.axis("x", range=[0, duration], ticksuffix=" s", fixedrange=True)
    strip.axis("y", range=[-0.4, 2.4], visible=False, fixedrange=True)
    canvas.note("The whole recording", 0, 1, xanchor="left", yanchor="bottom", font={"size": 13})

    sizes = [
        np.median(np.abs(row[np.isfinite(row)])) for row in found.data if np.isfinite(row).any()
    ]
    wanted = 9 * (float(np.median(sizes or [0])) or 1) / gain
    step = float(_STEPS[np.abs(np.log(_STEPS / wanted)).argmin()])
    labels = []
    for row, (name, values) in enumerate(zip(found.names, found.data, strict=True)):
        before = _RED if name in bad_channels else theme.GREY if cleaned else _BLUE
        _line(panel, found, values / step - row, before)
        if cleaned:
            _line(panel, cleaned, cleaned.data[row] / step - row, _BLUE)
        labels.append(theme.text(name) + (" (bad)" if name in bad_channels else ""))
    if cleaned:
        panel.key("before", line={"color": theme.GREY})
        panel.key("after cleaning", line={"color": _BLUE})
    # Plotly lets a box be dragged only where there are marks.
    panel.add(x=view, y=[0, 0], mode="markers", marker={"opacity": 0})
    canvas.layout |= {"dragmode": "select", "selectdirection": "h"}
    panel.axis("x", "time (s)", range=list(view), showgrid=True, showline=True, dtick=1)
    panel.axis("y", range=[-n, 1], tickvals=-np.arange(n), ticktext=labels, tickfont={"size": 12})
    bar = {"type": "line", "xref": "paper", "x0": 1.006, "x1": 1.006, "yref": "y2"}
    canvas.layout["shapes"].append(bar | {"y0": -1, "y1": 0, "line": {"color": theme.GREY}})
    canvas.note(f"{step:g} {found.unit}", 1.008, -0.5, yref="y2", xanchor="left", font={"size": 12})
    return canvas.figure()


def spectrum(found: OwnSpectrum, bad_channels: Mapping[str, str]) -> Figure:
    canvas = Canvas(430, l=60, b=78)
    panel = canvas.panel(title="Spectrum as recorded, before any filter")
    hertz = 1.0 + np.arange(found.channels.shape[1])
    for name, power in zip(found.names, found.channels, strict=True):
        colour = _RED if name in bad_channels else theme.faded(_BLUE, 0.35)
        hover = f"{theme.text(name)}, %{{x}} Hz: %{{y:,.3~r}}<extra></extra>"
        line = {"color": colour, "width": 1}
        panel.add(x=hertz, y=power, mode="lines", line=line, hovertemplate=hover)
    if (known := np.isfinite(found.others).any(axis=0)).any():
        x = hertz[known]
        low, median, high = np.nanpercentile(found.others[:, known], [5, 50, 95], axis=0)
        band = {"fill": "toself", "fillcolor": theme.faded(theme.GREY, 0.3), "line": {"width": 0}}
        panel.add(x=np.r_[x, x[::-1]], y=np.r_[low, high[::-1]], mode="lines", **band)
        line = {"color": theme.GREY, "width": 3, "dash": "dash"}
        name = f"the other {len(found.others)}: median and middle 90%"
        panel.add(x=x, y=median, mode="lines", line=line, name=name)
    own = np.median(found.channels, axis=0)
    line = {"color": _BLUE, "width": 3}
    panel.add(x=hertz, y=own, mode="lines", line=line, name="this recording: median channel")
    panel.key("each channel", line={"color": theme.faded(_BLUE, 0.4), "width": 1})
    if bad_channels:
        panel.key("bad channel", line={"color": _RED, "width": 1})
    panel.axis("x", "frequency (Hz)", range=[0, hertz[-1]], showline=True)
    logarithmic = {"type": "log", "showgrid": True, "dtick": 1, "exponentformat": "power"}
    panel.axis("y", f"power ({found.unit})", **logarithmic)
    return canvas.figure()


def component(head: Head, removal: Removal, index: int, taken: Traces, left: Traces) -> Figure:
    """Where one removed component lies, and its course beside what is left."""
    canvas = Canvas(270, b=70, t=34)
    title = f"{removal.kinds[index].capitalize()}: {removal.shares[index]:.1%} of variance"
    _map(canvas, head, removal.ch_names, removal.maps[index], title)
    panel = canvas.panel(x=(0.28, 1), title=f"At {theme.text(taken.names[index])}")
    _line(panel, taken, taken.data[index], _RED, name="this component, removed")
    _line(panel, left, left.data[index], _BLUE, name="what is left")
    panel.axis("x", "time (s)", showline=True)
    panel.axis("y", taken.unit, showgrid=True, fixedrange=True)
    canvas.layout["dragmode"] = "zoom"
    canvas.layout["legend"]["x"] = 0.64
    return canvas.figure()


def candidate(
    head: Head, ch_names: Sequence[str], weights: np.ndarray, course: Traces, title: str
) -> Figure:
    """One of thorough cleaning's components, to keep or to remove."""
    canvas = Canvas(270, b=70, t=34)
    _map(canvas, head, ch_names, weights, title)
    panel = canvas.panel(x=(0.28, 1), title=f"Its share of {theme.text(course.names[0])}")
    _line(panel, course, course.data[0], _BLUE)
    panel.axis("x", "time (s)", showline=True)
    panel.axis("y", course.unit, showgrid=True)
    return canvas.figure()


def _map(
    canvas: Canvas, head: Head, ch_names: Sequence[str], weights: np.ndarray, title: str
) -> None:
    scalp = canvas.panel(x=(0, 0.2), title=title)
    scale = canvas.scale(theme.diverging(_BLUE, _RED), (-1, 1), "weight", (0.02, 0.18), 0)
    names = [name for name in head.names if name in ch_names]
    weights = weights[[ch_names.index(name) for name in names]]
    fitted = Head(tuple(names), head.xy[head.index(names)], head.placed)
    fitted.field(scalp, np.arange(len(names)), weights, scale)
    fitted.dots(scalp, np.arange(len(names)), {"color": theme.INK, "size": 3})


def cap(head: Head) -> Figure:
    """The electrodes alone, to check a cap by."""
    canvas = Canvas(250, t=4)
    panel, names = canvas.panel(), [theme.text(name) for name in head.names]
    head.outline(panel, filled=True)
    marker = {"color": _BLUE, "size": head.size(6)}
    head.dots(
        panel, np.arange(len(names)), marker, text=names, hovertemplate="%{text}<extra></extra>"
    )
    # On a dense cap, the ends of the head tell whether it is turned or mirrored.
    x, y = head.xy.T
    shown = (
        range(len(names)) if len(names) <= 32 else {x.argmin(), x.argmax(), y.argmin(), y.argmax()}
    )
    rows = list(shown)
    font = {"size": 11, "color": theme.INK, "shadow": theme.HALO}
    panel.add(
        x=x[rows], y=y[rows] + 0.1, mode="text", text=[names[row] for row in rows], textfont=font
    )
    return canvas.figure()
