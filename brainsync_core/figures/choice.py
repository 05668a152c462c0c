"""The one place that knows which figures suit a comparison."""

from plotly.graph_objects import Figure

from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import bundles, events, maps, matrices, slices, solid, spectra
from brainsync_core.figures.layouts import Form


def views(comparison: Comparison) -> dict[str, str]:
    """The ways to draw its main figure, with their labels; none if it has only its subjects."""
    quantity, is_timed = comparison.quantity, "time" in comparison.dims
    if len(comparison.table) == 1 or not (is_timed or slices.has_map(comparison)):
        return {}
    if "frequency" in comparison.dims or not slices.has_map(comparison):
        return {"head": "head"}
    on_cortex = comparison.cohort.inverse is not None
    as_effect = (
        {"effect": "effect size"} if slices.is_plain_difference(comparison) and not is_timed else {}
    )
    if quantity.scope != "link":
        found = {"head": "flat", "3d": "3-D"} if on_cortex else {"head": "head"}
        if on_cortex and quantity.metric:
            found["glass"] = "glass"
        return found | as_effect
    if slices.is_signed(comparison) and not (quantity.change or quantity.measure.signed):
        return {"matrix": "matrix"}
    found = {"head": "circle", "glass": "glass"} if on_cortex else {"head": "every link"}
    if not is_timed:
        found = {"summary": "by lobe", **found} if bundles.suits(comparison) else found
        found["matrix"] = "matrix"
    return found | as_effect


def has_every_part(comparison: Comparison) -> bool:
    """Whether one figure can show all its bands or components."""
    several = len(naming.parts(comparison)) > 1
    return several and slices.has_map(comparison) and "time" not in comparison.dims


def main_figure(comparison: Comparison, row: int, view: str) -> Figure:
    """The band or component that `row` lies in, in one of the comparison's `views`."""
    part = naming.part_of(naming.row_at(comparison, row))
    form: Form | None = "glass" if view == "glass" else None
    if view == "summary":
        return bundles.side_by_side(comparison, part)
    if view == "matrix" or (view == "effect" and "source" in comparison.dims):
        return matrices.side_by_side(comparison, part, row, as_effect=view == "effect")
    if "time" in comparison.dims:
        if view == "3d":
            return events.on_solid_brains(comparison, part, row)
        return events.through_time(comparison, row, form)
    if "frequency" in comparison.dims:
        return spectra.on_head(comparison)
    if view == "3d":
        return solid.side_by_side(comparison, part, row)
    return maps.side_by_side(comparison, part, row, form, as_effect=view == "effect")
