"""What every comparing page is made of, in the order in which it is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from brainsync_core.answer import changed_settings, sentences
from brainsync_core.answer.compared import Compared
from brainsync_core.answer.judged import Judged
from brainsync_core.cohort import event_marks, values
from brainsync_core.cohort.cohort import Cohort, prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.cohort.tabulated import NO_SIGNALS
from brainsync_core.comparing import overview
from brainsync_core.comparing.arranging import checked
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.study import library, recent
from brainsync_core.study.model import Study
from pages.frame import answer_table, answers, in_force
from pages.shell import (
    address,
    charts,
    controls,
    cortex_controls,
    navigation,
    reconnecting,
    sidebar,
    work,
)
from pages.shell.words import literal, naming_controls, unbroken

Tab = Callable[[Compared], None]


@dataclass(frozen=True)
class View:
    cohort: Cohort
    design: dict[str, Any]
    heading: DeltaGenerator
    page: str

    @cached_property
    def controls(self) -> DeltaGenerator:
        """The line of controls above the answer."""
        return self.row()

    def title(self, words: str) -> None:
        self.heading.title(literal(words), anchor=False)
        st.session_state["title"] = {(self.page, address.current().one("study")): words}

    def row(self) -> DeltaGenerator:
        """A line of controls."""
        return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")

    def question(self, measure: str, **options: Any) -> Question:
        if not self.design:
            if found := event_marks.counts(self.cohort.members):
                st.markdown(
                    f"These recordings mark events: {literal(event_marks.described(found))}."
                )
                navigation.link("events", "**Compare the responses on the Events page** →")
                raise BrainSyncError(overview.ONLY_EVENTS)
            raise BrainSyncError(overview.NOBODY)
        return Question(measure, **self.design, **options, overrides=self.cohort.study.overrides)

    def answer(self, question: Question) -> Compared:
        """The question as the title, and the answer beneath it."""
        quantity, asked = checked(self.cohort, question)
        self.title(sentences.title(self.cohort, quantity, asked))
        with self.controls:
            in_force.show(question, quantity)
        shown = answers.looking_at(compare(self.cohort, question), "at")
        answers.say(shown, "answer")
        self.start_thresholds(shown.comparison)
        return shown

    def start_thresholds(self, comparison: Comparison) -> None:
        measure = comparison.quantity.measure
        started = st.session_state.setdefault("started", set())
        if (id(self.cohort), measure.name) not in started:
            started.add((id(self.cohort), measure.name))
            if measure.surrogates and values.has_thresholds(self.cohort, measure):
                work.in_background(self.cohort.tasks(measure.surrogates))

    def main_figure(self, shown: Compared, beside: Tab | None = None) -> None:
        views = shown.views
        if len(views) > 1:
            with self.controls:
                view = controls.choice(
                    "Show as", "view", views, menu=125 if len(views.keys() - {"effect"}) > 2 else 0
                )
        else:
            address.current().used["view"] = []
            view = next(iter(views), "")
        if view:
            answers.with_subjects(shown, view, beside=beside)
        elif not shown.question.moderator:
            with st.container(width=480):
                answers.every_subject(shown)
        if shown.question.moderator:
            left, right = st.columns(2)
            if not view:
                with left:
                    answers.every_subject(shown)
            with left if view else right:
                if "moderation" in shown.drawings:
                    charts.show(shown, "moderation")
                st.caption(unbroken(sentences.pairs(shown.comparison, shown.index)))
        if (change := shown.question.change) and not self.cohort.is_table:
            st.caption(
                f"Spectra, forms, thresholds and networks' lines show {literal(change[0])} alone."
            )

    def tabs(
        self, shown: Compared, tabs: Mapping[str, tuple[str, Tab]], first: str | None = None
    ) -> None:
        """One of `tabs`, each a label and what draws it."""
        if not shown.comparison.has_own_levels:  # they draw each level's own recordings
            tabs = {name: tab for name, tab in tabs.items() if name == "trials"}
        if not tabs:
            return
        labels = {name: self.cohort.worded(label) for name, (label, _) in tabs.items()}
        chosen = controls.choice("More", "tab", labels, first)
        with work.section():
            tabs[chosen][1](shown)

    def details(self, shown: Compared | Judged, next_page: str) -> None:
        comparison = shown.comparison
        with (table := st.expander("Table and downloads", key="table", on_change="rerun")):
            if table.open:
                answer_table.show(Compared(comparison, shown.index))
        cortex_controls.sharpness(self.cohort)
        explained = comparison.quantity.metric or comparison.quantity.measure
        answers.how(shown, self.cohort.worded(explained.explanation))
        navigation.link(next_page, f"Next: {navigation.PAGES[next_page][0]}")


def _prepared(study: Study) -> Cohort:
    """A change that leaves no cohort is taken back, so that its control is still there."""
    here = address.current()
    try:
        return prepare(study, trials=here.of_trials and not study.values)
    except TemporaryError:
        raise
    except BrainSyncError as error:
        if not study.overrides or study.overrides[-1].startswith(cortex_controls.SPACE):
            raise
        change = changed_settings.described(study.overrides[-1])
        st.warning(naming_controls(f"Not applied: {change}. {error}"), icon=":material/info:")
        here.used["set"] = list(study.overrides[:-1])
        return _prepared(open_source(study.source, study.overrides[:-1]))


def open_page(title: str) -> View:
    """Open the address's study, and fill the sidebar."""
    navigation.ensure_started()
    here = address.current()
    heading = st.empty()
    # The last run's title holds the place, or each click would flash the page's name.
    last = st.session_state.pop("title", {}).get((title, here.one("study")), title)
    heading.title(literal(last), anchor=False)
    with st.spinner("Opening the study…"):
        source = str(here.one("study"))
        try:
            study = open_source(source, here.all("set"))
        except BrainSyncError as error:
            study = open_source(source)
            here.use("set", [])
            st.warning(f"These changes were not applied. {literal(error)}")
    recent.remember(study)
    library.register(study)
    reconnecting.offer(study)
    st.session_state["simulated"] = study.settings.simulated
    with st.sidebar.container(gap="xsmall"):
        sidebar.study(study)
        design_place = st.container(gap="xsmall")
    if not study.has_signals and title in (
        navigation.PAGES[name][0] for name in navigation.OF_SIGNALS
    ):
        navigation.link("values", "**Compare its values** →")
        raise BrainSyncError(NO_SIGNALS)
    cohort = _prepared(study)
    work.on_a_dense_cap(cohort)
    with design_place:
        return View(cohort, sidebar.comparison(cohort), heading, title)
