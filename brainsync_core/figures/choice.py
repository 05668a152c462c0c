"""The figure that suits a comparison's dimensions."""

from plotly.graph_objects import Figure

from brainsync_core.figures import curves, maps, subjects
from brainsync_core.pipeline import details, naming
from brainsync_core.pipeline.comparison import Comparison


def figure_of(comparison: Comparison) -> Figure:
    parts = naming.parts(comparison)
    if len(comparison.table) == 1 or comparison.quantity.targets:
        figure = subjects.dots(comparison, comparison.strongest)
    elif "frequency" in comparison.dims:
        node = naming.row_at(comparison, comparison.strongest)["node"]
        figure = curves.spectra(comparison, details.spectra(comparison, node), None)
    elif len(parts) > 1:
        figure = maps.every_part(comparison)
    else:
        figure = maps.side_by_side(comparison, parts[0])
    if comparison.cohort.settings.simulated:
        # On its own a figure may travel without the words that say so.
        title = {"text": "Simulated data", "font": {"size": 11}, "x": 0.995, "xanchor": "right"}
        figure.update_layout(title=title | {"y": 0.01, "yanchor": "bottom"})
    return figure
