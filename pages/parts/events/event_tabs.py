"""What the Events page shows beneath, or in place of, its main figure."""

from dataclasses import replace

import numpy as np
import streamlit as st

from brainsync_core.answer.changing_networks import KeyGraphs
from brainsync_core.answer.compared import Compared
from brainsync_core.cohort import event_marks, trial_planning, values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming, overview
from brainsync_core.comparing.question_kinds import KeyGraphsQuestion
from brainsync_core.details import per_level
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import responses
from brainsync_core.measures import peaks
from brainsync_core.wording import seconds_between, sentence
from pages.frame import answers, surrogate_tab
from pages.shell import charts, controls, downloads, navigation
from pages.shell.words import literal


def _found(cohort: Cohort) -> None:
    events = cohort.settings.events
    found = event_marks.described(event_marks.counts(cohort.members))
    st.markdown(
        literal(
            f"Marks found: {found}. Trials run from "
            f"{seconds_between(*events.window)}, with the baseline from "
            f"{seconds_between(*events.before)}."
        )
    )
    downloads.table(trial_planning.table(cohort.members), name="trials", height=250)


def nothing_to_compare(cohort: Cohort) -> None:
    if not event_marks.counts(cohort.members):
        st.info(
            "This page needs recordings with marked events, like flashes or button presses, and "
            "these have none. Annotations, trigger channels, BIDS events files and epoched files "
            "are read by themselves; a sheet of events is named in the study file as events.sheet.",
            icon=":material/bolt:",
        )
        navigation.link("events", "See events in the migraine demo", {"study": ["demo-migraine"]})
        return
    for warning in cohort.warnings:
        st.warning(literal(warning))
    _found(cohort)
    cohort.require_anyone()
    raise BrainSyncError(overview.NOBODY)


def trials(shown: Compared) -> None:
    _found(shown.comparison.cohort)


def each_curve(shown: Compared) -> None:
    comparison, name = shown.comparison, str(shown.part)
    found, people = per_level.at_place(comparison, shown.index, peaks.PEAKS, peaks.CURVE)
    kinds = {"peak_latency": "Peak", "area_latency": "Half of the area"}
    own = (
        "area_latency"
        if shown.question.measure in ("area_latency", "mean_amplitude")
        else "peak_latency"
    )
    at = [
        each / 1000
        for each in per_level.at_place(comparison, shown.index, peaks.PEAKS, own, name)[1]
    ]
    window = shown.cohort.settings.events.peaks[name]
    charts.describe(
        responses.marked(
            comparison, np.array(found.labels["time"]), people, at, window, shown.place
        ),
        "curves",
        f"Each person's {name} at {shown.place}",
        shown,
        f"{kinds[own]} is marked on each person's mean curve, inside the shaded window.",
    )


def blocks(shown: Compared) -> None:
    comparison, title = shown.comparison, f"{shown.part} at {shown.place}, block by block"
    analysis = comparison.quantity.measure.analysis
    people = per_level.at_place(comparison, shown.index, analysis, peaks.BLOCKS, shown.part)[1]
    charts.describe(responses.by_block(comparison, people, title), "blocks", title, shown)


def trial_by_trial(shown: Compared) -> None:
    comparison, cohort = shown.comparison, shown.cohort
    recording, node = (
        controls.recording(comparison)[0],
        naming.row_at(comparison, shown.index)["node"],
    )
    analysis = peaks.TRIAL_POWER.on(shown.part, comparison.quantity.nodes(cohort)[node])
    found = values.stored_for(cohort, analysis, peaks.BY_TRIAL, recording)
    title = f"{sentence(str(shown.part))} power at {node} in {cohort.included[recording].label}"
    charts.describe(responses.by_trial(found, title), "by trial", title, shown, of_levels=False)


def key_graphs(shown: Compared) -> None:
    # Each level is tested by itself, so there is nothing to adjust.
    question = KeyGraphsQuestion.like(
        replace(shown.question, covariates=(), moderator=None, related=None, matched=None),
        band=shown.part,
    )
    answers.other_test(KeyGraphs(shown.cohort, question), "key-graphs")


def shuffled(shown: Compared) -> None:
    caption = shown.cohort.worded(
        "Shuffling pairs each trial at one electrode with another trial at the other. It keeps "
        "what both owe to the event, so what passes is synchrony beyond a shared response."
    )
    surrogate_tab.passing(shown, f"At {shown.place}. {caption}")
