"""The measures of a study that is a table of values."""

from typing import Any

from brainsync_core.comparing import overview
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import METRICS
from pages import frame
from pages.frame import during_control, graph_controls
from pages.shell import controls

view = frame.open_page("Values")
if not view.cohort.is_table:
    raise BrainSyncError(
        "This page is for a study that is a table of values. Open a CSV file or workbook under "
        "Open a study."
    )
names = [name for name in overview.tabled(view.cohort) if name != view.design.get("by")]
with view.controls:
    labels = {name: view.cohort.measures[name].label for name in names or view.cohort.measures}
    measure = controls.choice("Measure", "measure", labels, menu=260, clears=["at"])
    options: dict[str, Any] = controls.part(view.cohort, measure)
    entry = view.cohort.measures[measure]
    offered = [
        n
        for n, m in METRICS.items()
        if entry.has_weights and (entry.directed or not m.needs_direction)
    ]
    style = {"label_visibility": "collapsed", "placeholder": "Graph measure", "width": 220}
    if metric := controls.optional("Graph measure", "metric", offered, **style):
        options |= {"metric": metric} | graph_controls.threshold(metric, entry)
    if "time" in entry.dims:
        options["during"] = during_control.during(view.cohort, entry, optional=True)
shown = view.answer(view.question(measure, **options))
view.main_figure(shown)
view.details(shown, "hypothesis")
