"""One link in one recording: its coupling through time, its phases and its comodulogram."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from plotly.graph_objects import Figure

from brainsync_core.details.link_detail import BandPhase, Course
from brainsync_core.figures import curves, theme
from brainsync_core.figures.canvas import Canvas, Panel, spans
from brainsync_core.figures.coupling import SPEED, SPEED_TITLE

_BANDS, _PHASE = ("#1c80c4", "#d55e00", "#009e73"), "#cc79a7"
_TURN = {"tickvals": [0, np.pi, 2 * np.pi], "ticktext": ["0", "π", "2π"]}


def _trace(panel: Panel, values: xr.DataArray, window: float, **style: Any) -> None:
    """A line that breaks wherever seconds were left out."""
    times = values["time"].to_numpy()
    gaps = np.flatnonzero(np.diff(times) > 1.01 * window) + 1
    x, y = (np.insert(each, gaps, np.nan) for each in (times, values.to_numpy()))
    panel.add(x=x, y=y, mode="lines+markers", hovertemplate="%{x:.0f} s: %{y:.2f}", **style)


def through_time(course: Course, component: str, title: str, colour: str) -> Figure:
    canvas = Canvas(550, l=50, r=16, t=36, b=180)
    grid, times = np.linspace(0, 2 * np.pi, 33), course.form["time"].to_numpy()
    forms = course.surfaces(grid).mT.round(3)
    reach, half = float(np.abs(np.nan_to_num(forms)).max()) or 1.0, course.window / 2
    scale = canvas.scale(SPEED, (-reach, reach), SPEED_TITLE, (0.02, 0.36), -0.19)
    form = canvas.panel((0, 0.38), title=theme.text(title))
    form.add("heatmap", x=grid, y=grid, z=forms[0], coloraxis=scale, zsmooth="best")
    form.square((0, 2 * np.pi), (0, 2 * np.pi), **_TURN)
    for axis, name in zip("xy", course.phases, strict=True):
        form.axis(axis, f"{theme.text(name)} phase")
    flags = [["singular: no form" if time in course.singular else ""] for time in times]
    form.add(x=[np.pi], y=[np.pi], mode="text", text=flags[0], textfont={"size": 18})

    # Similarity has no "net" or "joint", so those show the direction that fits best on average.
    means = course.similarity.fillna(0).sum("time")
    direction = component if component in means["component"] else str(means.idxmax().item())
    upper = canvas.panel((0.48, 1), (0.6, 1), f"{theme.text(component)} strength")
    lower = canvas.panel((0.48, 1), (0, 0.4), f"{theme.text(direction)} similarity")
    cursors = [[time - half, time + half, time + half, time - half] for time in times]
    strength, limit = (
        each.sel(component=component) for each in (course.strength, course.threshold)
    )
    top = 1.15 * float(max(strength.fillna(0).max(), limit.fillna(0).max())) or 1.0
    for panel, high, unit in ((upper, top, "rad/s"), (lower, 1.05, "0–1")):
        fill = {"fill": "toself", "fillcolor": theme.faded(colour, 0.16), "line": {"width": 0}}
        panel.add(x=cursors[0], y=[0, 0, high, high], mode="lines", **fill)
        panel.axis("x", range=[times[0] - half, times[-1] + half], showline=True)
        panel.axis("y", unit, range=[0, high], showgrid=True)
    lower.axis("x", "seconds into the analysed stretch")
    line = {"line": {"color": colour, "width": 2.5}}
    _trace(upper, strength, course.window, name="this recording", **line)
    _trace(lower, course.similarity.sel(component=direction), course.window, **line)
    if limit.notnull().any():
        dashed = {"line": {"color": theme.GREY, "dash": "dash"}, "marker": {"size": 4}}
        _trace(upper, limit, course.window, name="surrogate threshold", **dashed)
    if course.singular:
        cross = {"symbol": "x", "size": 10, "color": theme.GREY}
        height = [0.06 * top] * len(course.singular)
        upper.add(x=course.singular, y=height, mode="markers", marker=cross, name="singular")
    canvas.layout["legend"].update(x=0.74, y=-0.19, yref="paper", yanchor="top")
    canvas.animate(
        {
            f"{time - half:.0f}–{time + half:.0f} s": {
                0: {"z": z},
                1: {"text": flag},
                2: {"x": x},
                3: {"x": x},
            }
            for time, z, flag, x in zip(times, forms, flags, cursors, strict=True)
        },
        y=-0.38,
    )
    return canvas.figure()


def filtered(found: Sequence[BandPhase], unit: str) -> Figure:
    """A row a band: the channel's spectrum, and the filtered signal above its phase."""
    canvas = Canvas(60 + 215 * len(found), l=60, r=12, b=50)
    rows = spans(len(found), gap=0.42 / len(found))[::-1]
    for each, (low, high), colour in zip(found, rows, _BANDS, strict=False):
        freqs, times = each.spectrum["frequency"].to_numpy(), each.waves["time"].to_numpy()
        spectrum = canvas.panel((0, 0.26), (low, high), f"Spectrum at {theme.text(each.channel)}")
        spectrum.add(x=freqs, y=each.spectrum.to_numpy(), mode="lines", line={"color": theme.GREY})
        spectrum.shade(each.band, theme.faded(colour, 0.2))
        curves.frequency_axis(spectrum, freqs)
        spectrum.axis("y", f"{unit}²/Hz", type="log", dtick=1, exponentformat="power")
        middle, (start, stop) = low + 0.4 * (high - low), each.band
        title = f"{each.name} ({start:g}–{stop:g} Hz) at {each.channel}: {each.evidence.verdict}"
        wave = canvas.panel((0.35, 1), (middle + 0.015, high), theme.text(title), colour)
        phase = canvas.panel((0.35, 1), (low, middle))
        for panel, y, ink in zip(
            (wave, phase), each.waves.to_numpy(), (colour, _PHASE), strict=True
        ):
            panel.add(x=times, y=y, mode="lines", line={"color": ink, "width": 1.8})
        wave.axis("x", visible=False)
        wave.axis("y", unit, nticks=4)
        phase.axis("x", "seconds into the analysed stretch", showline=True)
        phase.axis("y", "phase", range=[-0.3, 6.6], **_TURN)
    return canvas.figure()


def comodulogram(index: xr.DataArray, passed: xr.DataArray, link: tuple[str, str]) -> Figure:
    canvas = Canvas(460, l=60, b=120)
    slow, fast = index["phase"].to_numpy(), index["amplitude"].to_numpy()
    source, target = (theme.text(name) for name in link)
    top = 1000 * float(index.max())
    scale = canvas.scale(theme.SEQUENTIAL, (0, top), "modulation index × 1000", (0.2, 0.5), -0.2)
    panel = canvas.panel((0.15, 0.85), title=f"Comodulogram of {source} → {target}")
    hover = "phase %{x} Hz, amplitude %{y} Hz: %{z:.2f}<extra></extra>"
    z = 1000 * index.to_numpy().T
    panel.add(
        "heatmap", x=slow, y=fast, z=z, coloraxis=scale, hovertemplate=hover, hoverongaps=False
    )
    rows, columns = np.nonzero(passed.to_numpy())
    dot = {"color": "white", "size": 8, "line": {"color": theme.INK, "width": 1.5}}
    panel.add(x=slow[rows], y=fast[columns], mode="markers", marker=dot, name="beyond chance")
    panel.axis("x", f"frequency of the phase at {source} (Hz)", dtick=1, showline=True)
    panel.axis("y", f"frequency of the amplitude at {target} (Hz)", showline=True)
    canvas.layout["legend"].update(x=0.7, y=-0.2, yref="paper", yanchor="top")
    return canvas.figure()
