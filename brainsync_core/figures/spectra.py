"""Spectra laid out on the head, one recording's power through time, and alpha windows."""

import numpy as np
import xarray as xr
from plotly.graph_objects import Figure

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import slices, theme
from brainsync_core.figures.brain import Tiles
from brainsync_core.figures.canvas import Canvas, Panel
from brainsync_core.figures.head import Head
from brainsync_core.wording import figure

_WIDE = 1.5
"""The head is stretched sideways, since a spectrum is wider than it is high."""
_BOX = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [np.nan, np.nan]])


def _lines(panel: Panel, pieces: list[FloatArray], **style: object) -> None:
    if pieces:
        x, y = np.concatenate(pieces).T.astype(np.float32)
        panel.add(x=x, y=y, mode="lines", **style)


def _runs(marked: BoolArray) -> np.ndarray:
    return np.flatnonzero(np.diff(np.r_[0, marked, 0])).reshape(-1, 2)


def on_head(comparison: Comparison) -> Figure:
    """Each level's median spectrum at each electrode (Ticcinelli 2018, Figs 5.12 and 5.14)."""
    view = slices.Slice(comparison, None, form="tiles")
    head, nodes, canvas = view.head, view.nodes(), Canvas(640, t=4, b=56)
    panel = canvas.panel()
    panel.square((-1.2 * _WIDE, 1.1 * _WIDE), (-1.08, 1.1), visible=False)
    turn = np.linspace(0, 2 * np.pi, 73)
    outline = [np.c_[_WIDE * np.cos(turn), np.sin(turn)], _BOX[-1:]]
    nose = [np.array([[-0.12, 1], [0, 1.09], [0.12, 1]])] * head.placed
    if isinstance(head, Tiles):
        head.sides(panel, _WIDE)
    else:
        _lines(panel, outline + nose, line={"color": theme.GRID, "width": 3})

    apart = np.abs(head.xy[:, None] - head.xy).max(axis=-1) + 9 * np.eye(len(head.xy))
    size = np.clip(apart.min(), 0.07, 0.5) * np.array([0.96 * _WIDE, 0.96])
    corners = head.xy * [1.08 * _WIDE, 1.08] - size / 2
    freqs, log = view.column("frequency"), comparison.quantity.skewed
    medians = np.array([np.median(each, axis=0) for each in comparison.data])
    heights = np.log(medians) if log else medians
    heights = (heights - heights.min()) / (np.ptp(heights) or 1)
    across = np.log(freqs / freqs.min()) / np.log(freqs.max() / freqs.min())
    own = {node: np.flatnonzero(nodes == node) for node in np.unique(nodes)}

    light, dark = view.marks
    corrected, higher = comparison.question.correction != "none", comparison.direction >= 0
    for side, (words, colour) in zip((higher, ~higher), theme.sides(comparison), strict=False):
        # The shade is kept pale so that the curves show; a bar below marks what survives.
        for marks, opacity, height in ((light | dark, 0.13, 1), (dark, 0.95, 0.09)):
            boxes = []
            for node, rows in own.items():
                edges = np.r_[0, (across[rows][1:] + across[rows][:-1]) / 2, 1]
                for low, high in edges[_runs((marks & side)[rows])]:
                    boxes.append(corners[node] + size * (_BOX * [high - low, height] + [low, 0]))
            fill = theme.faded(colour, opacity)
            _lines(panel, boxes, fill="toself", fillcolor=fill, line={"width": 0})
        panel.key(words, marker={"symbol": "square", "size": 14, "color": theme.faded(colour, 0.5)})
    for words, opacity in [
        ("faint: p < 0.05 uncorrected", 0.2),
        ("bar: survives correction", 0.7),
    ][: 1 + corrected]:
        panel.key(
            words,
            marker={"symbol": "square", "size": 14, "color": theme.faded(theme.GREY, opacity)},
        )
    frames = [corners[node] + size * _BOX for node in own]
    _lines(panel, frames, line={"color": theme.faded(theme.GREY, 0.6), "width": 1})
    for level, colour in enumerate(theme.colours(comparison)):
        curves = [
            corners[node] + size * np.r_[np.c_[across, heights[level]][rows], _BOX[-1:]]
            for node, rows in own.items()
        ]
        name = f"{slices.level_title(comparison, level)}, median"
        _lines(panel, curves, line={"color": colour, "width": 1.6}, name=name)
    _names(panel, view, head, corners + size * [0.2, 0.16])
    ends = [figure(value) for value in (medians.min(), medians.max())]
    _axes_key(panel, freqs, ends, f"{comparison.quantity.unit}{', log' * log}")
    return canvas.figure()


def _names(panel: Panel, view: slices.Slice, head: Head, at: FloatArray) -> None:
    """Each name stands for its electrode's clearest frequency, on hover and on a click."""
    ranking = view.comparison.ranking
    nodes, first = np.unique(view.nodes()[ranking], return_index=True)
    panel.add(
        x=at[nodes, 0],
        y=at[nodes, 1],
        mode="markers+text",
        marker={"opacity": 0, "size": 24},
        text=[theme.text(head.short(node)) for node in nodes],
        textfont={"size": max(head.size(13), 9)},
        **view.clickable(view.difference, ranking[first]),
    )


def _axes_key(panel: Panel, freqs: FloatArray, ends: list[str], unit: str) -> None:
    (x, y), (width, height) = (-1.58, -0.93), (0.42, 0.22)
    _lines(panel, [_BOX * [width, height] + [x, y]], line={"color": theme.GREY, "width": 1})
    ticks = np.array([f for f in (1, 4, 13, 40) if freqs.min() <= f <= freqs.max()])
    along = x + width * np.log(ticks / freqs.min()) / np.log(freqs.max() / freqs.min())
    text = {"mode": "text", "textfont": {"size": 12}}
    panel.add(x=along, y=[y - 0.04] * len(ticks), text=[f"{f:g}" for f in ticks], **text)
    panel.add(x=[x - 0.01] * 2, y=[y, y + height], text=ends, textposition="middle left", **text)
    words = ["Hz, log", f"every box:<br>{unit}"]
    panel.add(x=[x + width / 2] * 2, y=[y - 0.11, y + height / 2], text=words, **text)


def time_frequency(power: xr.DataArray, title: str, unit: str) -> Figure:
    canvas = Canvas(420, l=60, b=124)
    panel, freqs = canvas.panel(title=theme.text(title)), power["frequency"].to_numpy()
    decibels = 10 * np.log10(power.to_numpy()).astype(np.float32)
    low, high = np.nanpercentile(decibels, [5, 99.8]).tolist()
    words = f"power (dB re 1 {unit})"
    scale = canvas.scale(theme.SEQUENTIAL, (low, high), words, (0.3, 0.7), -0.23)
    panel.add(
        "heatmap",
        x=power["time"].to_numpy(),
        y=freqs,
        z=decibels,
        coloraxis=scale,
        hoverongaps=False,
        hovertemplate="%{x:.1f} s, %{y:,.3~r} Hz: %{z:.1f} dB<extra></extra>",
    )
    panel.axis("x", "time in the analysed window (s)", showline=True)
    panel.axis("y", "frequency (Hz)", type="log", tickvals=[0.5, 1, 2, 4, 8, 13, 20, 30, 45, 70])
    return canvas.figure()


def alpha_windows(comparison: Comparison, windows: list[FloatArray]) -> Figure:
    """`windows` holds each level's lower bounds, peaks and upper bounds, a row a subject."""
    canvas, start = Canvas(380, l=60, b=40), 0
    panel = canvas.panel(title="Each subject's alpha window and peak")
    for level, (found, colour) in enumerate(zip(windows, theme.colours(comparison), strict=True)):
        sample, known = comparison.samples[level], int(np.isfinite(found[:, 1]).sum())
        order = np.argsort(found[:, 1])[:known]
        low, peak, high = found[order].T
        panel.add(
            x=start + np.arange(known),
            y=peak,
            mode="markers",
            marker={"color": colour, "size": 9},
            error_y={"array": high - peak, "arrayminus": peak - low, "color": colour, "width": 0},
            name=f"{theme.text(sample.level)}: {known} of {len(found)} have one",
            hovertext=[theme.text(sample.subjects[row]) for row in order],
            hovertemplate="<b>%{hovertext}</b><br>%{y:.1f} Hz<extra></extra>",
        )
        start += known + 1
    for edge, hertz in enumerate(comparison.cohort.settings.bands.get("alpha", ())):
        panel.rule(hertz, "the fixed alpha band" * edge)
    panel.axis("x", visible=False)
    panel.axis("y", "frequency (Hz)", showgrid=True)
    return canvas.figure()
