"""A link's coherence by frequency and through time, and where the links that differ lie."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from plotly.graph_objects import Figure

from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.details.coherence_links import LinkSpectra
from brainsync_core.figures import curves, theme
from brainsync_core.figures.canvas import Canvas, Panel
from brainsync_core.wording import sentence

_MOST_MARKS = 400
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star")


def spectrum(comparison: Comparison, found: LinkSpectra, place: str, band: str | None) -> Figure:
    canvas, freqs = Canvas(400, l=60, b=84), found.frequencies
    panel = canvas.panel(title=theme.text(f"{sentence(found.measure.label)} of {place}"))
    for level, (data, colour) in enumerate(
        zip(found.levels, theme.colours(comparison), strict=True)
    ):
        _, low, high = np.median(data, axis=0)
        if (known := np.isfinite(high)).any():
            x, low, high = freqs[known], low[known], high[known]
            fill: dict[str, Any] = {"fill": "toself", "fillcolor": theme.faded(theme.GREY, 0.25)}
            fill |= {"line": {"width": 0}} | ({} if level else {"name": "surrogates"})
            panel.add(x=np.r_[x, x[::-1]], y=np.r_[low, high[::-1]], mode="lines", **fill)
            panel.add(x=x, y=high, mode="lines", line={"color": colour, "width": 1, "dash": "dot"})
    if canvas.traces:
        panel.key("threshold", line={"color": theme.GREY, "width": 1.5, "dash": "dot"})
    curves.median_and_spread(panel, comparison, freqs, [each[:, 0] for each in found.levels])
    curves.frequency_axis(panel, freqs)
    panel.axis("y", "median and middle half (no unit)", showgrid=True, rangemode="tozero")
    for name, edges in comparison.cohort.settings.bands.items():
        middle = float(np.log10(edges).mean())
        canvas.note(theme.text(name), middle, 1, xref="x", yanchor="top", font={"size": 13})
        if name == band:
            panel.shade(edges, theme.faded(theme.GREY, 0.1))
    return canvas.figure()


def through_time(found: xr.DataArray, chance: float, title: str) -> Figure:
    canvas = Canvas(440, l=60, b=112)
    panel = canvas.panel(title=theme.text(title))
    freqs = found["frequency"].to_numpy()
    ticks = {"tickvals": [0, chance, 1], "ticktext": ["0", f"chance {chance:.2f}", "1"]}
    # Short windows are coherent by chance, so colour is kept for what passes it.
    colours = [[0, theme.PALE], [chance, "#c9ced6"]]
    colours += [[min(chance + at * (1 - chance), 1), c] for at, c in _above_chance()]
    panel.add(
        "heatmap",
        x=found["time"].to_numpy(),
        y=freqs,
        z=found.to_numpy(),
        coloraxis=canvas.scale(
            colours, (0, 1), "phase coherence (0–1)", (0.1, 0.9), -0.21, **ticks
        ),
        hovertemplate="%{x:.1f} s, %{y:,.3~r} Hz: %{z:.2f}<extra></extra>",
        hoverongaps=False,
    )
    panel.axis("x", "time in the analysed window (s)", showline=True)
    panel.axis("y", "frequency (Hz)", type="log", tickvals=[0.5, 1, 2, 4, 8, 13, 20, 30, 45, 100])
    return canvas.figure()


def _above_chance() -> list[tuple[float, Any]]:
    upper = [colour for _, colour in theme.SEQUENTIAL[2:]]
    return [(i / (len(upper) - 1), colour) for i, colour in enumerate(upper)]


def geography(comparison: Comparison, links: pd.DataFrame) -> Figure:
    """Each link's effect by distance, hemisphere and lobe (Ticcinelli 2018, Fig. 5.22)."""
    canvas = Canvas(580, l=60, b=100)
    top, sides = (0.6, 1), theme.sides(comparison)
    counted, links = links, _thinned(links)
    links = links.assign(
        colour=np.where(comparison.direction[links.index] < 0, sides[-1][1], sides[0][1]),
        words=[theme.text(naming.places(comparison)[row]) for row in links.index],
        symbol=_SYMBOLS[0],
    )
    distance = canvas.panel(
        (0, 0.56),
        top,
        "By distance"
        + f" ({len(links):,} of {len(counted):,} drawn)" * (len(links) < len(counted)),
    )
    parts = naming.parts(comparison)
    if len(parts) > 1:
        symbols = {part: _SYMBOLS[i % len(_SYMBOLS)] for i, part in enumerate(parts)}
        links["symbol"] = links["band"].map(symbols)
        links["words"] += ", " + links["band"].map(theme.text)
        for part, symbol in symbols.items():
            distance.key(
                theme.text(part), marker={"color": theme.GREY, "symbol": symbol, "size": 9}
            )
    rest, differing = links[~links["significant"]], links[links["significant"]]
    faint = {"color": theme.GREY, "size": 4, "opacity": 0.45}
    x, y = rest["distance"].to_numpy(), rest["effect"].to_numpy()
    distance.add(x=x, y=y, mode="markers", marker=faint, name="not significant")
    for words, colour in sides:
        distance.key(words, marker={"color": colour, "size": 9})
    _dots(distance, differing, differing["distance"].to_numpy())
    apart = "angle between the electrodes (degrees)"
    apart = "distance between the regions (mm)" if comparison.cohort.inverse else apart
    distance.axis("x", apart, showline=True)
    side = canvas.panel((0.64, 1), top, "By hemisphere")
    lobes = canvas.panel((0, 1), (0.03, 0.38), "By lobe")
    for panel, column in ((side, "side"), (lobes, "lobes")):
        _by_kind(panel, links, counted, column)
    for panel in (distance, side, lobes):
        panel.axis("y", f"effect ({comparison.design.effect})", showgrid=True, rangemode="tozero")
        panel.rule(0)
    for panel in (side, lobes):
        panel.axis("y", matches="y")
    return canvas.figure()


def _thinned(links: pd.DataFrame) -> pd.DataFrame:
    """A fair sample of those that differ, and another of the rest."""
    kinds = links.groupby("significant")
    return pd.concat(
        own.sample(min(len(own), _MOST_MARKS), random_state=0) for _, own in kinds
    ).sort_index()


def _by_kind(panel: Panel, links: pd.DataFrame, counted: pd.DataFrame, column: str) -> None:
    ticks = []
    for at, (kind, own) in enumerate(counted.groupby(column, observed=True)):
        differing = links[links["significant"] & (links[column] == kind)]
        _dots(panel, differing, at + np.linspace(-0.3, 0.3, len(differing) + 2)[1:-1])
        ticks.append(
            f"{str(kind).replace('–', '–<br>')}<br><b>{own['significant'].sum()}</b>/{len(own)}"
        )
    where: dict[str, Any] = {"tickvals": list(range(len(ticks))), "range": [-0.5, len(ticks) - 0.5]}
    panel.axis("x", ticktext=ticks, tickangle=0, tickfont={"size": 12}, showline=True, **where)


def _dots(panel: Panel, links: pd.DataFrame, x: np.ndarray) -> None:
    panel.add(
        x=x,
        y=links["effect"].to_numpy(),
        mode="markers",
        marker={"color": links["colour"].tolist(), "symbol": links["symbol"].tolist(), "size": 8},
        text=links["words"].tolist(),
        customdata=[[int(row)] for row in links.index],
        hovertemplate="%{text}: %{y:.2f}<extra></extra>",
    )
