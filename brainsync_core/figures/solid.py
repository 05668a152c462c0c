"""A comparison on brains that can be turned."""

from functools import cache
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import maps, slices, theme
from brainsync_core.figures.canvas import Canvas, inset, spans
from brainsync_core.signals import atlas, template

_LIGHT = {"ambient": 0.8, "diffuse": 0.28, "specular": 0.05, "roughness": 0.9, "fresnel": 0.1}
_BARE = {"visible": False, "showspikes": False}
_WALL = "#c8cdd6"
_STEPS_PER_METRE = 1e5
_EYE = {"x": -0.5, "y": -1.0, "z": 1.05}


@cache
def _points(half: template.Hemisphere) -> FloatArray:
    """Half inflated, so that the folds open and the brain is still recognised."""
    inflated = half.points("infl")
    mixed = 0.55 * half.points("pial") + 0.45 * (inflated - inflated.mean(axis=0))
    side = np.sign(half.points("pial")[:, 0].mean())
    mixed[:, 0] += side * (0.002 - (side * mixed[:, 0]).min())
    return mixed * _STEPS_PER_METRE


@cache
def _marks() -> FloatArray:
    """For each region, a point just above the middle of its surface."""
    found = np.zeros((len(atlas.REGIONS), 3))
    for half in template.HALVES:
        at, sphere = _points(half), half.points("sphere")
        a, b, c = at[half.triangles].transpose(1, 0, 2)
        for region in set(half.labels.tolist()) - {template.WALL}:
            own = np.flatnonzero(half.labels == region)
            middle = own[np.argmax(sphere[own] @ sphere[own].mean(axis=0))]
            outward = np.cross(b - a, c - a)[(half.triangles == middle).any(axis=1)].sum(axis=0)
            found[region] = at[middle] + 0.004 * _STEPS_PER_METRE * outward / np.linalg.norm(
                outward
            )
    return found


def _mesh(half: template.Hemisphere, kept: Any, **style: Any) -> tuple[dict, np.ndarray]:
    """The kept triangles, and the points that they use. Whole numbers halve what is sent."""
    used, corners = np.unique(half.triangles[kept], return_inverse=True)
    xyz = zip("xyz", _points(half)[used].round().astype(np.int16).T, strict=True)
    ijk = zip("ijk", corners.reshape(-1, 3).astype(np.uint16).T, strict=True)
    plain = {"type": "mesh3d", "hoverinfo": "skip", "lighting": _LIGHT, "meta": half.half}
    return plain | dict(xyz) | dict(ijk) | style, used


def _side(half: template.Hemisphere) -> dict[str, Any]:
    """The word "left" or "right", beside that hemisphere."""
    reach = 1.25 * _points(half)[np.abs(_points(half)[:, 0]).argmax(), 0]
    words = {"text": [f"<b>{atlas.HEMISPHERES[half.half]}</b>"], "textfont": {"color": theme.INK}}
    plain = {"type": "scatter3d", "mode": "text", "showlegend": False, "hoverinfo": "skip"}
    return {**plain, **words, "meta": half.half, "x": [reach], "y": [-2500], "z": [3500]}


def _brain(view: slices.Slice, values: FloatArray, scale: str, *, marked: bool) -> list[dict]:
    members = [
        view.comparison.quantity.nodes(view.comparison.cohort)[n] for n in view.column("node")
    ]
    by_region = np.full(len(atlas.REGIONS) + 1, np.nan, np.float32)
    for own, value in zip(members, values, strict=True):
        by_region[list(own)] = value
    light, dark = view.marks if marked else (np.zeros(len(values), bool),) * 2
    first = np.array([own[0] for own in members])
    traces = []
    for half in template.HALVES:
        filled = np.isfinite(by_region[half.labels[half.triangles]]).all(axis=1)
        traces.append(_mesh(half, ~filled, color=_WALL)[0])
        if filled.any():
            mesh, used = _mesh(half, filled, coloraxis=scale)
            traces.append(mesh | {"intensity": by_region[half.labels[used]]})
        here = np.isin(first, half.labels)
        marker = {
            "size": np.where(light | dark, 9, 4)[here] + 7 * (view.rows == view.chosen)[here],
            "color": np.where(light, "white", theme.INK)[here].tolist(),
            "opacity": 1,
            "line": {"width": 1, "color": theme.GREY},
        }
        dots = {"type": "scatter3d", "mode": "markers", "showlegend": False, "meta": half.half}
        xyz = dict(zip("xyz", _marks()[first[here]].T, strict=True))
        traces.append(dots | xyz | {"marker": marker} | view.clickable(values, here))
        traces.append(_side(half))
    return traces


def side_by_side(comparison: Comparison, part: str | None, chosen: int | None = None) -> Figure:
    canvas = Canvas(334 if len(comparison.samples) == 3 else 400, t=68, b=84)
    draw(canvas, slices.Slice(comparison, part, chosen))
    key = canvas.panel((0, 0.001), (0, 0.001))
    key.square((0, 1), (0, 1), visible=False)
    maps.add_key(key, comparison, lines=False)
    return canvas.figure()


def draw(canvas: Canvas, view: slices.Slice, bottom: float = 0) -> None:
    """Each level and their difference. Beyond three levels, to keep it light, the difference."""
    comparison, part = view.comparison, view.part
    levels = slices.drawn_levels(comparison) * (len(comparison.samples) <= 3)
    *places, last = spans(len(levels) + 1, gap=0.005)
    brains = []
    if levels:
        title, under = slices.scale_title(comparison, part), inset((0, places[-1][1]), 0.2)
        scale = maps.level_scale(canvas, view, title, under, bottom)
        brains = [_brain(view, means, scale, marked=False) for means in view.centres]
    unit = slices.difference_unit(comparison)
    scale = maps.difference_scale(canvas, view, unit, inset(last), bottom)
    brains.append(_brain(view, view.difference, scale, marked=True))
    _scenes(canvas, brains, [*levels, (slices.difference_title(comparison), "")], bottom)


def whole_surface(comparison: Comparison, levels: list[FloatArray], title: str) -> Figure:
    """Each level's decibels at every point, and for two levels their difference."""
    canvas, titles = Canvas(400, t=68, b=64), slices.drawn_levels(comparison)[: len(levels)]
    shown, is_pair = levels[: len(titles)], len(titles) == 2
    cortex = np.array([half.labels != template.WALL for half in template.HALVES])
    places = spans(len(shown) + is_pair, gap=0.005)
    low, high = np.percentile(np.array(shown)[:, cortex], [1, 99]).tolist()
    under = inset((0, places[len(shown) - 1][1]), 0.2)
    scales = [canvas.scale(theme.SEQUENTIAL, (low, high), theme.text(title), under, 0)] * len(shown)
    if is_pair:
        shown, titles = (
            [*shown, shown[0] - shown[1]],
            [*titles, (slices.difference_title(comparison), "")],
        )
        colours = theme.effect_scale(comparison, float(np.abs(shown[2][cortex]).max()) or 1)
        scales.append(canvas.scale(*colours, "difference (dB)", inset(places[2]), 0))
    brains: list[list[dict]] = [[] for _ in shown]
    for traces, values, scale in zip(brains, shown, scales, strict=True):
        for half, own, is_cortex in zip(template.HALVES, values, cortex, strict=True):
            filled = is_cortex[half.triangles].all(axis=1)
            mesh, used = _mesh(half, filled, coloraxis=scale)
            traces += [
                _mesh(half, ~filled, color=_WALL)[0],
                mesh | {"intensity": own[used].astype(np.float32)},
                _side(half),
            ]
    _scenes(canvas, brains, titles, 0)
    return canvas.figure()


def _scenes(
    canvas: Canvas, brains: list[list[dict]], titles: list[tuple[str, str]], bottom: float
) -> None:
    for number, (x, traces) in enumerate(zip(spans(len(brains), gap=0.005), brains, strict=True)):
        name = f"scene{number + 1 if number else ''}"
        canvas.heading(titles[number][0], sum(x) / 2, 1, titles[number][1])
        canvas.traces += [trace | {"scene": name} for trace in traces]
        canvas.layout[name] = dict.fromkeys(("xaxis", "yaxis", "zaxis"), _BARE) | {
            "domain": {"x": list(x), "y": [bottom, 1]},
            "aspectmode": "data",
            "bgcolor": theme.PALE,  # or a dark mark off the edge is lost on a dark page
            "dragmode": "turntable",
            "camera": {"eye": _EYE, "center": {"x": 0, "y": 0, "z": -0.12}},
        }
    shown = {"Both": ("lh", "rh"), "Left only": ("lh",), "Right only": ("rh",)}
    numbers = list(range(len(canvas.traces)))
    buttons = [
        {"label": label, "method": "restyle"}
        | {"args": [{"visible": [each["meta"] in halves for each in canvas.traces]}, numbers]}
        for label, halves in shown.items()
    ]
    menu: dict[str, Any] = {
        "type": "buttons",
        "direction": "right",
        "buttons": buttons,
        "bgcolor": theme.PALE,
    }
    menu |= {"x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom", "pad": {"b": 30}}
    canvas.layout["updatemenus"] = [menu | {"font": {"color": theme.INK, "size": 12}}]
    canvas.layout["uirevision"] = "turned"
