"""The measures of a study that is a table of values."""

from brainsync_core.comparing import overview
from brainsync_core.errors import BrainSyncError
from pages import frame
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
    part = controls.part(view.cohort, measure)
shown = view.answer(view.question(measure, **part))
view.main_figure(shown)
view.details(shown, "hypothesis")
