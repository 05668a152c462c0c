"""The whole cohort: a row for each recording, time across, coloured by what became of it."""

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.details.at_a_glance import FATES, Glance
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas

_COLOURS = (
    *("#2e9c7f", "#bfe3d6", "#7a2a00", "#f0b13c", "#d55e00", "#8464d0"),
    *("#f0d030", "#a51429", "#e377c2", "#4d5563", "#b5bac4"),
)
_MOST_NAMED = 24


def cohort(found: Glance) -> Figure:
    n, n_times = found.fates.shape
    canvas = Canvas(int(np.clip(15 * n, 90, 330)) + 84, l=10, t=4, b=80)
    panel, rows = canvas.panel(), np.arange(n)
    stops = [[(at + end) / len(FATES), c] for at, c in enumerate(_COLOURS) for end in (0, 1)]
    scale = {"colorscale": stops, "zmin": -0.5, "zmax": len(FATES) - 0.5, "showscale": False}
    grid = {"x0": found.step / 2, "dx": found.step, "ygap": 2 if n <= 2 * _MOST_NAMED else 0}
    panel.add("heatmap", z=found.fates.astype(np.float32), **scale, **grid)
    for code, (fate, colour) in enumerate(zip(FATES, _COLOURS, strict=True)):
        if (found.fates == code).any():
            panel.key(fate, marker={"symbol": "square", "size": 12, "color": colour})
    # A heatmap sends no clicks, so unseen marks lie along each row.
    end, names = n_times * found.step, [theme.text(each) for each in found.labels]
    across = np.linspace(0.02, 0.98, int(np.clip(2000 // n, 2, 25))) * end
    panel.add(
        x=np.tile(across, n),
        y=rows.repeat(len(across)),
        mode="markers",
        marker={"opacity": 0, "size": 4},
        customdata=np.repeat(found.members, len(across))[:, None].tolist(),
        hovertext=[f"<b>{name}</b>" for name in names for _ in across],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    canvas.layout["hoverdistance"] = 60
    levels = np.array(found.levels)
    for row in np.flatnonzero(levels[1:] != levels[:-1]):
        panel.rule(row + 0.5)
    ticks = {"tickvals": rows, "ticktext": names, "tickfont": {"size": 11}}
    if n > _MOST_NAMED:
        middles = {level: rows[levels == level].mean() for level in dict.fromkeys(found.levels)}
        words = [theme.text(level or "recordings") for level in middles]
        ticks = {"tickvals": list(middles.values()), "ticktext": words}
    panel.axis("y", range=[n - 0.5, -0.5], fixedrange=True, **ticks)
    panel.axis("x", "time in the recording (s)", range=[0, end], fixedrange=True)
    return canvas.figure()
