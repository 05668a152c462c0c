"""The cohort's microstate maps."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Canvas, spans
from brainsync_core.figures.layouts import head_for


def classes(cohort: Cohort, maps: FloatArray, titles: Sequence[str]) -> Figure:
    """Polarity and size mean nothing, so there is no colour bar."""
    canvas, head = Canvas(150, t=26, b=0), head_for(cohort)
    scale = canvas.scale(theme.SIGNED, (-1, 1), "", (0, 1), 0)
    canvas.layout[scale]["showscale"] = False
    for x, own, title in zip(spans(len(maps)), maps, titles, strict=True):
        head.field(
            canvas.panel(x, title=title), np.arange(len(own)), own / np.abs(own).max(), scale
        )
    return canvas.figure()
