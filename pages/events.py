"""Responses to events, and synchrony across trials."""

from brainsync_core.cohort import event_marks
from pages import frame
from pages.parts.events import event_controls, event_tabs

view = frame.open_page("Events")
if event_marks.counts(view.cohort.members):
    with view.controls:
        measure, options = event_controls.measure(view.cohort)
        event_controls.marks(view.cohort)
        options |= event_controls.timing(view.cohort, measure)
if not view.cohort.included or not view.design:
    event_tabs.nothing_to_compare(view.cohort)
else:
    shown = view.answer(view.question(measure.name, **options))
    view.main_figure(shown)

    tabs: dict[str, tuple[str, frame.Tab]] = {"trials": ("Events and trials", event_tabs.trials)}
    plain = not (shown.question.metric or shown.question.during)
    if plain and measure.is_network and "time" in measure.dims:
        tabs = {"networks": ("Changing networks", event_tabs.key_graphs), **tabs}
    if measure.split == "band" and "node" in measure.dims:
        tabs["each"] = ("Trial by trial", event_tabs.trial_by_trial)
    if "events.n_blocks" in measure.controls:
        tabs = {"blocks": ("Block by block", event_tabs.blocks), **tabs}
    elif "events.peaks" in measure.controls:
        tabs = {"curves": ("Each person's curve", event_tabs.each_curve), **tabs}
    if plain and measure.surrogates:
        tabs["shuffled"] = ("Against shuffled trials", event_tabs.shuffled)
    view.tabs(shown, tabs)
    view.details(shown, "hypothesis")
