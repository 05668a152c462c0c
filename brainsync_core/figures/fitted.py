"""A fitted model's curves over a person's own."""

import numpy as np
import xarray as xr
from plotly.graph_objects import Figure

from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, spans
from brainsync_core.signals import atlas


def curves(found: xr.DataArray, colour: str) -> Figure:
    """Spectra on the diagonal, and coherence beneath it."""
    names = [
        theme.text(f"{atlas.SHORT[n]} {n[-2].upper()}" if n in atlas.SHORT else n)
        for n in found["source"].data.tolist()
    ]
    n, freqs = len(names), found["frequency"].to_numpy()
    canvas, columns, rows = (
        Canvas(150 + 75 * n, l=84, b=50),
        spans(n, gap=0.025),
        spans(n, gap=0.035)[::-1],
    )
    lines = {
        "recorded": {"color": colour, "width": 2.5},
        "model": {"color": theme.GREY, "width": 2, "dash": "dot"},
    }
    for row, column in zip(*np.tril_indices(n), strict=True):
        panel = canvas.panel(
            columns[column], rows[row], f"{names[row]}, spectrum" * int(row == column)
        )
        for own, (name, line) in zip(found.data[:, :, row, column], lines.items(), strict=True):
            panel.add(x=freqs, y=own, mode="lines", line=line, **({} if row else {"name": name}))
        is_last = row == n - 1
        panel.axis(
            "x",
            "frequency (Hz)" * bool(is_last),
            showline=True,
            showticklabels=bool(is_last),
            dtick=10,
        )
        if row == column:
            panel.axis("y", type="log", showticklabels=False, dtick=1, showgrid=True)
        else:
            title = f"coherence<br>with {names[row]}" * (not column)
            panel.axis(
                "y", title, range=[0, 1], tickvals=[0, 1], showticklabels=not column, showgrid=True
            )
    canvas.layout["legend"].update(x=0.85, y=0.9)
    return canvas.figure()
