"""A figure under construction, as plain dictionaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from plotly.colors import hex_to_rgb
from plotly.graph_objects import Figure

from brainsync_core import wording
from brainsync_core.arrays import FloatArray
from brainsync_core.figures import theme
from brainsync_core.figures.plotly_private import unchecked

Span = tuple[float, float]
CLEAR = "rgba(0,0,0,0)"


def spans(n: int, within: Span = (0, 1), gap: float = 0.02) -> list[Span]:
    """`n` equal stretches side by side."""
    width = (within[1] - within[0] - gap * (n - 1)) / n
    starts = [within[0] + i * (width + gap) for i in range(n)]
    return [(start, min(start + width, 1)) for start in starts]


def inset(x: Span, share: float = 0.12) -> Span:
    return x[0] + share * (x[1] - x[0]), x[1] - share * (x[1] - x[0])


def _inner_ticks(low: float, high: float) -> list[float]:
    """The outermost round values within the limits."""
    step = 10 ** np.floor(np.log10((high - low) / 2))
    return [float(np.ceil(low / step) * step) + 0.0, float(np.floor(high / step) * step) + 0.0]


class Canvas:
    def __init__(self, height: int, **margin: int) -> None:
        self.traces: list[dict[str, Any]] = []
        self.frames: list[dict[str, Any]] = []
        self.n_panels = 0
        self.layout: dict[str, Any] = {
            "height": height,
            "margin": {"l": 4, "r": 4, "t": 32, "b": 4, **margin},
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "template": {"layout": {}},
            "font": {"size": theme.FONT_SIZE},
            "hovermode": "closest",
            "dragmode": False,
            "annotations": [],
            "shapes": [],
            "showlegend": True,
            "legend": {
                "orientation": "h",
                "x": 0.5,
                "xanchor": "center",
                "y": 0,
                "yref": "container",
                "yanchor": "bottom",
                "font": {"size": 13},
                "itemclick": False,
                "itemdoubleclick": False,
                "bgcolor": CLEAR,
            },
        }

    def panel(
        self, x: Span = (0, 1), y: Span = (0, 1), title: str = "", colour: str = ""
    ) -> "Panel":
        self.n_panels += 1
        suffix = str(self.n_panels) if self.n_panels > 1 else ""
        for axis, other, domain in (("x", "y", x), ("y", "x", y)):
            self.layout[f"{axis}axis{suffix}"] = {
                "domain": list(domain),
                "anchor": other + suffix,
                "zeroline": False,
                "showgrid": False,
                "gridcolor": theme.GRID,
                "linecolor": theme.GREY,
                "automargin": True,
                "tickfont": {"size": 13},
            }
        if title:
            self.heading(title, sum(x) / 2, y[1], colour)
        return Panel(self, suffix)

    def heading(self, title: str, x: float, y: float, colour: str = "") -> None:
        font = {"size": 16, **({"color": colour} if colour else {})}
        self.note(f"<b>{title}</b>", x, y, yanchor="bottom", font=font)

    def note(self, words: str, x: float, y: float, **style: Any) -> None:
        self.layout["annotations"].append(
            {"text": words, "x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False}
            | {"xanchor": "center", **style}
        )

    def scale(
        self, colours: list[list[Any]], limits: Span, title: str, x: Span, y: float, /, **bar: Any
    ) -> str:
        """A colour scale, with its bar hanging from `y`. Returns the name that traces use."""
        number = 1 + sum(key.startswith("coloraxis") for key in self.layout)
        name = f"coloraxis{number if number > 1 else ''}"
        low, high = limits
        # On a narrow bar, Plotly may label nothing but zero.
        if bar.pop("narrow", False) and high > low:
            ticks = _inner_ticks(low, high)
            bar |= {"tickvals": ticks, "ticktext": [wording.figure(tick) for tick in ticks]}
        self.layout[name] = {
            "colorscale": colours,
            "cmin": low,
            "cmax": high if high > low else low + 1e-9,
            "colorbar": {
                "orientation": "h",
                "x": sum(x) / 2,
                "xanchor": "center",
                "len": x[1] - x[0],
                "y": y,
                "yanchor": "top",
                "thickness": 10,
                "ypad": 2,
                "outlinewidth": 0,
                "nticks": 5,
                "tickangle": 0,
                "exponentformat": "power",
                "tickfont": {"size": 12},
                "title": {"text": title, "side": "bottom", "font": {"size": 13}},
                **bar,
            },
        }
        return name

    def colours(self, scale: str, values: FloatArray) -> list[str]:
        """What a scale makes of `values`, for fills, which Plotly cannot tie to one."""
        own = self.layout[scale]
        stops, colours = zip(*own["colorscale"], strict=True)
        at = (values - own["cmin"]) / (own["cmax"] - own["cmin"])
        parts = [np.interp(at, stops, part) for part in np.transpose([*map(hex_to_rgb, colours)])]
        return ["#{:02x}{:02x}{:02x}".format(*rgb) for rgb in np.rint(parts).astype(int).T]

    def animate(
        self,
        frames: Mapping[str, Mapping[int, dict[str, Any]]],
        y: float,
        wait: int = 700,
        **slider: Any,
    ) -> None:
        """Named changes to numbered traces, with Play, Pause and a slider hanging from `y`."""
        for name, changes in frames.items():
            data = [{"type": self.traces[i]["type"], **change} for i, change in changes.items()]
            self.frames.append({"name": name, "data": data, "traces": list(changes)})

        def go(label: str, to: list[str | None] | None, wait: int = 0) -> dict[str, Any]:
            how = {"frame": {"duration": wait, "redraw": True}, "transition": {"duration": 0}}
            how_now = {**how, "mode": "immediate", "fromcurrent": True}
            return {"label": label, "method": "animate", "args": [to, how_now]}

        place = {"y": y, "yanchor": "top", "xanchor": "left", "bordercolor": theme.GREY}
        self.layout["updatemenus"] = [
            {"type": "buttons", "direction": "right", "x": 0, "showactive": False, **place}
            | {"bgcolor": theme.PALE, "font": {"color": theme.INK}, "pad": {"t": 6}}
            | {"buttons": [go("Play", None, wait), go("Pause", [None])]}
        ]
        self.layout["sliders"] = [
            {"x": 0.18, "len": 0.8, "currentvalue": {"visible": False}, "pad": {"t": 6}, **place}
            | {"steps": [go(name, [name]) for name in frames], "tickcolor": theme.GREY}
            | slider
        ]

    def figure(self) -> Figure:
        parts = {"data": self.traces, "layout": self.layout, "frames": self.frames}
        return unchecked(parts)


@dataclass(frozen=True)
class Panel:
    canvas: Canvas
    suffix: str

    def add(self, kind: str = "scatter", /, **trace: Any) -> None:
        """A trace that shows in the legend only if named, and on hover only with a template."""
        trace = {"showlegend": "name" in trace} | trace
        if "hovertemplate" not in trace:
            trace["hoverinfo"] = "skip"
        if "customdata" in trace:
            # A click must not fade the marks that were not clicked.
            opacity = trace.get("marker", {}).get("opacity", 1)
            trace["unselected"] = {"marker": {"opacity": opacity}}
        axes = {"xaxis": f"x{self.suffix}", "yaxis": f"y{self.suffix}"}
        self.canvas.traces.append({"type": kind, **axes, **trace})

    def key(self, name: str, **style: Any) -> None:
        """An entry of the legend alone."""
        self.add(
            x=[None], y=[None], name=name, mode="lines" if "line" in style else "markers", **style
        )

    def show_scale(self, scale: str) -> None:
        """Lines and fills carry no colour scale, and its bar shows only if some trace does."""
        self.add(x=[None], y=[None], mode="markers", marker={"color": [0], "coloraxis": scale})

    def axis(self, which: str, title: str = "", /, **style: Any) -> None:
        named = {"title": {"text": title, "font": {"size": 14}, "standoff": 6}} if title else {}
        self.canvas.layout[f"{which}axis{self.suffix}"].update(named, **style)

    def square(self, x: Span, y: Span, **style: Any) -> None:
        fixed = {"constrain": "domain", "fixedrange": True, **style}
        self.axis("x", range=list(x), **fixed)
        self.axis("y", range=list(y), scaleanchor=f"x{self.suffix}", **fixed)

    def rule(self, y: float, label: str = "") -> None:
        """A dashed level line across the panel."""
        self.canvas.layout["shapes"].append(
            {"type": "line", "xref": f"x{self.suffix} domain", "x0": 0, "x1": 1}
            | {"yref": f"y{self.suffix}", "y0": y, "y1": y}
            | {"line": {"color": theme.GREY, "dash": "dash", "width": 1.5}}
            | {"name": label, "showlegend": bool(label)}
        )

    def shade(self, x: Span, colour: str = "rgba(138,147,163,0.16)") -> None:
        self.canvas.layout["shapes"].append(
            {"type": "rect", "xref": f"x{self.suffix}", "x0": x[0], "x1": x[1], "layer": "below"}
            | {"yref": f"y{self.suffix} domain", "y0": 0, "y1": 1}
            | {"fillcolor": colour, "line": {"width": 0}}
        )
