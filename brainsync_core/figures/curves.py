"""Each level's curve with its spread."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.details.per_level import Spectra
from brainsync_core.figures import slices, theme
from brainsync_core.figures.canvas import Canvas, Panel


def median_and_spread(
    panel: Panel, comparison: Comparison, x: FloatArray, subjects: Sequence[FloatArray]
) -> None:
    for level, (data, colour) in enumerate(zip(subjects, theme.colours(comparison), strict=True)):
        known = np.isfinite(data).all(axis=0)
        low, median, high = np.percentile(data[:, known], [25, 50, 75], axis=0)
        fill = {"fill": "toself", "fillcolor": theme.faded(colour, 0.2), "line": {"width": 0}}
        panel.add(x=np.r_[x[known], x[known][::-1]], y=np.r_[low, high[::-1]], mode="lines", **fill)
        panel.add(
            x=x[known],
            y=median,
            mode="lines",
            line={"color": colour, "width": 2.5},
            name=slices.level_title(comparison, level),
            hovertemplate="%{x:,.3~r}: %{y:,.3~r}",
        )


def frequency_axis(panel: Panel, freqs: FloatArray) -> None:
    ticks = [0.1, 0.2, 0.5, 1, 2, 4, 8, 13, 20, 30, 45, 70, 100, 200]
    limits = np.log10([freqs[0], freqs[-1]]).tolist()
    panel.axis("x", "frequency (Hz)", type="log", tickvals=ticks, range=limits, showline=True)


def spectra(comparison: Comparison, found: Spectra, band: str | None) -> Figure:
    canvas = Canvas(380, l=60, b=78)
    where = (
        f"at {theme.text(found.node)}"
        if found.node
        else comparison.cohort.worded("over all electrodes")
    )
    panel = canvas.panel(title=f"Spectrum {where}")
    canvas.layout["legend"]["title"] = {"text": "median and middle half:", "font": {"size": 13}}
    median_and_spread(panel, comparison, found.frequencies, found.subjects)
    frequency_axis(panel, found.frequencies)
    panel.axis(
        "y", f"power ({found.unit})", type="log", showgrid=True, dtick=1, exponentformat="power"
    )
    for name, edges in comparison.cohort.settings.bands.items():
        middle = float(np.log10(edges).mean())
        canvas.note(theme.text(name), middle, 1, xref="x", yanchor="top", font={"size": 13})
        if name == band:
            panel.shade(edges)
    return canvas.figure()


def fitted(
    comparison: Comparison, freqs: FloatArray, people: Sequence[FloatArray], place: str
) -> Figure:
    """For each level, shape (n_subjects, 2, n_frequencies): the spectrum, then its 1/f line."""
    canvas = Canvas(380, l=60, b=78)
    panel = canvas.panel(title=f"Spectrum and 1/f line at {theme.text(place)}")
    median_and_spread(panel, comparison, freqs, [each[:, 0] for each in people])
    for own, colour in zip(people, theme.colours(comparison), strict=True):
        dashed = {"color": colour, "width": 1.5, "dash": "dash"}
        panel.add(x=freqs, y=np.median(own[:, 1], axis=0), mode="lines", line=dashed)
    panel.key("fitted line", line={"color": theme.GREY, "width": 1.5, "dash": "dash"})
    frequency_axis(panel, freqs)
    unit = f"{comparison.cohort.signal_unit}²/Hz"
    panel.axis(
        "y", f"median power ({unit})", type="log", showgrid=True, dtick=1, exponentformat="power"
    )
    return canvas.figure()
