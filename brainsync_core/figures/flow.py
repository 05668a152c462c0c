"""One directed link in both directions."""

from plotly.graph_objects import Figure

from brainsync_core.comparing.comparison import Comparison
from brainsync_core.details.flow import BothWays
from brainsync_core.figures import curves, theme
from brainsync_core.figures.canvas import Canvas, Panel, spans


def _both_ways(comparison: Comparison, found: BothWays, title: str) -> tuple[Canvas, list[Panel]]:
    canvas, panels = Canvas(380, l=60, b=84), []
    for way, (x, ends) in enumerate(
        zip(spans(2, gap=0.05), (found.link, found.link[::-1]), strict=True)
    ):
        panel, first = canvas.panel(x, title=theme.text(" → ".join(ends))), len(canvas.traces)
        curves.median_and_spread(
            panel, comparison, found.x, [each[:, way] for each in found.levels]
        )
        panel.axis("y", "" if way else title, showgrid=True, rangemode="tozero")
        if way:
            panel.axis("y", matches="y")
            for trace in canvas.traces[first:]:
                trace["showlegend"] = False
        panels.append(panel)
    canvas.layout["legend"]["title"] = {"text": "median and middle half:", "font": {"size": 13}}
    return canvas, panels


def spectra(comparison: Comparison, found: BothWays, band: str | None) -> Figure:
    canvas, panels = _both_ways(comparison, found, "Granger causality (ln ratio)")
    bands = comparison.cohort.settings.bands
    for panel in panels:
        panel.axis("x", "frequency (Hz)", showline=True, range=[0, float(found.x.max())])
        if band in bands:
            panel.shade(bands[band])
    return canvas.figure()


def delays(comparison: Comparison, found: BothWays) -> Figure:
    canvas, panels = _both_ways(comparison, found, "binned transfer entropy (nats)")
    for panel in panels:
        panel.axis("x", "delay (ms)", showline=True)
    return canvas.figure()
