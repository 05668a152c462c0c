"""Each person's response with its peak, responses block by block, and power trial by trial."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import curves, slices, theme
from brainsync_core.figures.canvas import Canvas, Span, spans


def marked(
    comparison: Comparison,
    times: FloatArray,
    people: Sequence[FloatArray],
    at: Sequence[FloatArray],
    window: Span,
    place: str,
) -> Figure:
    """For each level, curves of shape (n_subjects, n_times), and each one's latency in seconds."""
    canvas, reach = Canvas(380, l=60, b=50), 1.5 * (window[1] - window[0])
    shown = (times >= min(window[0] - reach, 0)) & (times <= window[1] + reach)
    places = spans(len(people), gap=0.04)
    for level, (x, own, when) in enumerate(zip(places, people, at, strict=True)):
        colour, names = theme.colours(comparison)[level], comparison.samples[level].subjects
        panel = canvas.panel(x, title=slices.level_title(comparison, level), colour=colour)
        lines = np.c_[own[:, shown], np.full(len(own), np.nan)].ravel()
        faint = {"color": theme.faded(colour, 0.45), "width": 1}
        panel.add(
            x=np.tile(np.r_[times[shown], np.nan], len(own)), y=lines, mode="lines", line=faint
        )
        panel.add(
            x=when,
            y=[np.interp(t, times, curve) for t, curve in zip(when, own, strict=True)],
            mode="markers",
            marker={"color": colour, "size": 8},
            hovertext=[theme.text(name) for name in names],
            hovertemplate="<b>%{hovertext}</b><br>%{y:,.3~r} at %{x:.3f} s<extra></extra>",
        )
        panel.shade(window)
        panel.axis("x", "time from the event (s)", showline=True)
        panel.axis(
            "y",
            f"{theme.text(place)} ({comparison.cohort.signal_unit})" * (not level),
            showgrid=True,
            **({"matches": "y"} if level else {}),
        )
    return canvas.figure()


def by_block(comparison: Comparison, people: Sequence[FloatArray], title: str) -> Figure:
    canvas = Canvas(380, l=60, b=78)
    panel, blocks = canvas.panel(title=theme.text(title)), np.arange(1, people[0].shape[1] + 1)
    curves.median_and_spread(panel, comparison, blocks, people)
    panel.axis("x", "block of trials", dtick=1, showline=True)
    unit = comparison.quantity.unit.removesuffix(" a block")
    panel.axis("y", f"median and middle half ({unit})", showgrid=True, rangemode="tozero")
    return canvas.figure()


def by_trial(power: xr.DataArray, title: str) -> Figure:
    canvas = Canvas(400, l=60, b=112)
    panel, decibels = (
        canvas.panel(title=theme.text(title)),
        10 * np.log10(power.data / power.median().item()),
    )
    reach = float(np.nanquantile(np.abs(decibels), 0.98)) or 1.0
    scale = canvas.scale(
        theme.SIGNED, (-reach, reach), "power against its median (dB)", (0.25, 0.75), -0.22
    )
    cells = {
        "x": power["time"].to_numpy(),
        "y": power["trial"].to_numpy(),
        "z": decibels,
    }
    panel.add("heatmap", coloraxis=scale, **cells)
    panel.axis("x", "time from the event (s)", showline=True)
    panel.axis("y", "trial", autorange="reversed")
    return canvas.figure()
