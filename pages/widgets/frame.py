"""What every comparing page is made of, in the order in which it is read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from brainsync_core.answer import cortex as limits
from brainsync_core.answer import methods, sentences
from brainsync_core.answer.hints import hints
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import subjects
from brainsync_core.pipeline import looks, marks, naming, overview, values
from brainsync_core.pipeline.cohort import Cohort, prepare
from brainsync_core.pipeline.comparison import Comparison, checked, compare
from brainsync_core.pipeline.opening import open_source
from brainsync_core.pipeline.question import Question
from brainsync_core.study import library, recent
from brainsync_core.wording import count, listing
from pages.widgets import (
    address,
    answer_table,
    charts,
    cortex,
    navigation,
    reconnecting,
    sidebar,
    work,
)
from pages.widgets.charts import Shown
from pages.widgets.layout import Drawing
from pages.widgets.words import literal

_ANOTHER = "Click another place, or pick it under Table."
_OVERSTATED = "Picked as the clearest, so likely overstated."


@dataclass(frozen=True)
class View:
    cohort: Cohort
    design: dict[str, Any]
    heading: DeltaGenerator
    page: str

    @cached_property
    def doubts(self) -> DeltaGenerator:
        """The line under the answer, which slower checks join once the figure is drawn."""
        return st.container(key="caveats")  # even if empty, so that the figures below stay put

    def title(self, words: str) -> None:
        self.heading.title(literal(words), anchor=False)
        st.session_state["title"] = {(self.page, address.current().one("study")): words}

    def row(self) -> DeltaGenerator:
        """A line of controls."""
        return st.container(horizontal=True, vertical_alignment="center")

    def question(self, measure: str, **options: Any) -> Question:
        if not self.design:
            if found := marks.counts(self.cohort.members):
                st.markdown(f"These recordings mark events: {literal(marks.described(found))}.")
                navigation.link("events", "**Compare the responses on the Events page** →")
                raise BrainSyncError(overview.ONLY_EVENTS)
            raise BrainSyncError(overview.NOBODY)
        return Question(measure, **self.design, **options, overrides=self.cohort.study.overrides)

    def answer(self, question: Question) -> Shown:
        """The question as the title, and the answer beneath it."""
        self.title(sentences.title(*checked(self.cohort, question)))
        comparison = compare(self.cohort, question)
        looks.record(comparison)
        with st.container(key="answer"):
            st.markdown(literal(sentences.summary(comparison)))
        notes = [*sentences.notes(comparison), *self.cohort.warnings]
        self.caveats(sentences.cautions(comparison), notes)
        here = address.current()
        index = naming.find_row(comparison, here.all("at"))
        if index is None:
            here.use("at", [])
        self.start_thresholds(comparison)
        shown = Shown(comparison, comparison.strongest if index is None else index)
        return charts.look_at(shown)

    def caveats(self, cautions: dict[str, str], notes: list[str]) -> None:
        """One line beside the answer, which opens to the reasons."""
        warning = f":orange[**Take care:** {literal(listing(cautions))} could mislead.]"
        heads = [warning] if cautions else []
        heads += [f"{count(len(notes), 'note')} on the data."] * bool(notes)
        line = self.doubts
        st.session_state["cautioned"] = set(cautions.values())
        if heads:
            icon = ":material/warning:" if cautions else ":material/info:"
            with line, st.expander(" ".join(heads), icon=icon, type="compact"):
                st.markdown(
                    "\n".join(f"- {literal(text)}" for text in [*cautions.values(), *notes])
                )

    def other_explanations(self, shown: Shown) -> None:
        """Called once the figure is drawn, since each may have to compute another measure."""
        with self.doubts, work.section():
            for hint in hints(shown.comparison):
                head, _, rest = hint.partition(". ")
                label = f":orange[{literal(head)}.]"
                st.expander(label, icon=":material/warning:", type="compact").markdown(
                    literal(rest)
                )

    def start_thresholds(self, comparison: Comparison) -> None:
        measure = comparison.quantity.measure
        started = st.session_state.setdefault("started", set())
        if (id(self.cohort), measure.name) not in started:
            started.add((id(self.cohort), measure.name))
            if measure.surrogates and values.has_thresholds(self.cohort, measure):
                work.in_background(self.cohort.tasks(measure.surrogates))

    def main_figure(self, shown: Shown, draw: Drawing) -> None:
        """The levels and their difference, and beside them every subject where the user clicked."""
        comparison, index = shown.comparison, shown.index
        crowded = len(comparison.samples) > 2 or self.cohort.inverse
        wide, narrow = st.container(key="crowded" if crowded else "roomy").columns(
            [3.1, 1], gap="small"
        )
        with wide:
            label = "The main figure"
            charts.selectable(draw(comparison, shown.part, index), "main", label, comparison)
        with narrow.container(gap=None):
            charts.show(
                subjects.dots(comparison, index), "subjects", f"Every subject at {shown.place}"
            )
            more = sentences.pairs(comparison, index) or _ANOTHER
            # Where something survives, the answer has said so already.
            if (
                len(comparison.table) > 1
                and index == comparison.strongest
                and not comparison.table["significant"].any()
            ):
                more = f"{_OVERSTATED} {more}"
            st.caption(literal(f"{sentences.detail(comparison, index)}. {more}"))
        if self.cohort.inverse:
            st.caption(literal(limits.at_row(comparison, index)))
        if change := comparison.question.change:
            st.caption(
                f"Spectra, forms, thresholds and networks' lines show {literal(change[0])} alone."
            )

    def details(self, shown: Shown, next_page: str) -> None:
        comparison = shown.comparison
        with (table := st.expander("Table and downloads", key="table", on_change="rerun")):
            if table.open:
                answer_table.show(shown)
        cortex.sharpness(self.cohort)
        with st.expander("How this was computed"):
            explained = comparison.quantity.metric or comparison.quantity.measure
            st.markdown(literal(self.cohort.worded(explained.explanation)))
            st.markdown(literal(" ".join(methods.paragraphs(comparison))))
            source, question = self.cohort.study.source, comparison.question
            call = question.python_call("study")
            st.code(
                f"import brainsync_core as bs\n\nstudy = bs.open_study({source!r})\nanswer = {call}"
            )
            st.code(question.command_line(source), "bash", wrap_lines=True)
        navigation.link(next_page, f"Next: {navigation.PAGES[next_page][0]}")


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
    cohort = prepare(study, trials=here.of_trials)
    with design_place:
        return View(cohort, sidebar.comparison(cohort), heading, title)
