"""One link's coupling function, and its polar similarity."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.comparing.comparison import Comparison
from brainsync_core.details.per_level import Forms
from brainsync_core.figures import slices, theme
from brainsync_core.figures.canvas import CLEAR, Canvas, spans

SPEED = theme.diverging("#4b3f9e", "#c8431c")
SPEED_TITLE = "the target slows down or speeds up (rad/s)"


def surfaces(comparison: Comparison, forms: Forms) -> Figure:
    canvas = Canvas(430, b=50)
    reach = float(np.nanmax(np.abs(forms.surfaces))) or 1.0
    scale = canvas.scale(SPEED, (-reach, reach), SPEED_TITLE, (0.3, 0.7), 0)
    plain = {"gridcolor": theme.GREY, "showbackground": False, "tickfont": {"size": 12}}
    turn = {"tickvals": [0, np.pi, 2 * np.pi], "ticktext": ["0", "π", "2π"], **plain}
    first, second = (theme.text(name) for name in forms.phases)
    for level, x in enumerate(spans(len(forms.surfaces))):
        scene = f"scene{level + 1 if level else ''}"
        canvas.heading(
            slices.level_title(comparison, level), sum(x) / 2, 1, theme.colours(comparison)[level]
        )
        canvas.layout[scene] = {
            "domain": {"x": list(x), "y": [0, 1]},
            "xaxis": {"title": {"text": f"{first} phase"}, **turn},
            "yaxis": {"title": {"text": f"{second} phase"}, **turn},
            "zaxis": {"title": {"text": "rad/s"}, "range": [-reach, reach], "nticks": 5, **plain},
            "aspectratio": {"x": 1, "y": 1, "z": 0.6},
            "camera": {"eye": {"x": -1.05, "y": -1.45, "z": 0.85}, "center": {"z": -0.18}},
            "dragmode": "turntable",
        }
        canvas.traces.append(
            {"type": "surface", "scene": scene, "coloraxis": scale}
            | {"x": forms.grid, "y": forms.grid, "z": forms.surfaces[level].T.astype(np.float32)}
            | {"hovertemplate": "%{z:.2f} rad/s<extra></extra>"}
        )
    return canvas.figure()


def polar(comparison: Comparison, vectors: Sequence[np.ndarray]) -> Figure:
    """A dot a subject, at its similarity and angle; the line is their mean vector."""
    canvas = Canvas(380, t=56, b=56, l=30, r=30)
    for level, x in enumerate(spans(len(vectors), gap=0.1)):
        name = f"polar{level + 1 if level else ''}"
        colour, each = theme.colours(comparison)[level], vectors[level]
        canvas.heading(slices.level_title(comparison, level), sum(x) / 2, 1.1, colour)
        lines = {"gridcolor": theme.GRID, "linecolor": theme.GREY}
        canvas.layout[name] = {
            "domain": {"x": list(x), "y": [0, 1]},
            "bgcolor": CLEAR,
            "radialaxis": {
                "range": [0, 1],
                "tickvals": [0.5, 1],
                "angle": 45,
                "tickangle": 45,
                **lines,
            },
            "angularaxis": {
                "tickvals": [0, 90, 180, 270],
                "ticktext": ["0", "π/2", "π", "3π/2"],
                **lines,
            },
        }
        base = {"type": "scatterpolar", "subplot": name, "showlegend": False}
        canvas.traces.append(
            base
            | {"r": np.abs(each), "theta": np.angle(each, deg=True), "mode": "markers"}
            | {"marker": {"color": colour, "size": 9, "opacity": 0.8}}
            | {"hovertext": [theme.text(s) for s in comparison.samples[level].subjects]}
            | {"hovertemplate": "<b>%{hovertext}</b><br>similarity %{r:.2f}<extra></extra>"}
        )
        mean = each.mean()
        canvas.traces.append(
            base
            | {"r": [0, abs(mean)], "theta": [np.angle(mean, deg=True)] * 2, "mode": "lines"}
            | {"line": {"color": colour, "width": 4}, "hoverinfo": "skip"}
        )
    key = "radius: similarity (0–1) · angle: phase at which the target speeds up most · line: mean"
    canvas.note(key, 0.5, -0.11, yanchor="top", font={"size": 13})
    return canvas.figure()


def polar_together(comparison: Comparison, vectors: Sequence[np.ndarray], direction: str) -> Figure:
    """Every level on one small dial, for beside the main figure."""
    drawn, canvas = polar(comparison, vectors).to_dict(), Canvas(270, t=56, b=24, l=22, r=22)
    canvas.heading(f"Polar similarity, {theme.text(direction)}", 0.5, 1.12)
    canvas.layout["polar"] = drawn["layout"]["polar"] | {"domain": {"x": [0, 1], "y": [0, 1]}}
    canvas.traces += [trace | {"subplot": "polar"} for trace in drawn["data"]]
    return canvas.figure()


def flat_forms(forms: Forms, titles: Sequence[tuple[str, str]]) -> Figure:
    """Forms from above, on one scale, under their titles and colours."""
    canvas = Canvas(400, l=56, r=20, b=110)
    reach = float(np.abs(forms.surfaces).max()) or 1.0
    bar = (0.25, 0.75) if len(titles) > 1 else (0.05, 0.95)
    scale = canvas.scale(SPEED, (-reach, reach), SPEED_TITLE, bar, -0.2)
    first, second = (theme.text(name) for name in forms.phases)
    places = spans(len(titles), gap=0.05)
    for x, surface, (title, colour) in zip(places, forms.surfaces, titles, strict=True):
        panel = canvas.panel(x, title=title, colour=colour)
        hover = {"hovertemplate": "%{z:.2f} rad/s<extra></extra>", "zsmooth": "best"}
        z = surface.T.astype(np.float32)
        panel.add("heatmap", x=forms.grid, y=forms.grid, z=z, coloraxis=scale, **hover)
        ticks = {"tickvals": [0, np.pi, 2 * np.pi], "ticktext": ["0", "π", "2π"]}
        panel.square((0, 2 * np.pi), (0, 2 * np.pi), automargin=False, **ticks)
        panel.axis("x", f"{first} phase")
        panel.axis("y", f"{second} phase" * (x == places[0]))
    return canvas.figure()


def with_difference(comparison: Comparison, forms: Forms) -> Figure:
    """Each level's mean form and, for two levels, the first less the second."""
    titles = [
        (slices.level_title(comparison, level), colour)
        for level, colour in enumerate(theme.colours(comparison))
    ]
    if len(titles) == 2:
        first, second = forms.surfaces
        forms = replace(forms, surfaces=[first, second, first - second])
        titles.append((" − ".join(theme.text(each.level) for each in comparison.samples), ""))
    return flat_forms(forms, titles)
