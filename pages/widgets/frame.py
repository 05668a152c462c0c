"""What every comparing page is made of, in the order in which it is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st
from plotly.graph_objects import Figure
from streamlit.delta_generator import DeltaGenerator

from brainsync_core.answer import methods, sentences
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import subjects
from brainsync_core.pipeline import looks, naming, overview, values
from brainsync_core.pipeline.cohort import Cohort, prepare
from brainsync_core.pipeline.comparison import Comparison, checked, compare
from brainsync_core.pipeline.opening import open_source
from brainsync_core.pipeline.question import Question
from brainsync_core.study import recent
from brainsync_core.wording import count, listing
from pages.widgets import address, charts, controls, downloads, navigation, sidebar, work
from pages.widgets.charts import Shown
from pages.widgets.words import literal

Drawing = Callable[[Comparison, str | None, int], Figure]


@dataclass(frozen=True)
class View:
    cohort: Cohort
    design: dict[str, Any]
    heading: DeltaGenerator

    def row(self) -> DeltaGenerator:
        """A line of controls."""
        return st.container(horizontal=True, vertical_alignment="center")

    def question(self, measure: str, **options: Any) -> Question:
        if not self.design:
            raise BrainSyncError(overview.NOBODY)
        return Question(measure, **self.design, **options, overrides=self.cohort.study.overrides)

    def answer(self, question: Question) -> Shown:
        """The question as the title, and the answer beneath it."""
        self.heading.title(literal(sentences.title(*checked(self.cohort, question))), anchor=False)
        comparison = compare(self.cohort, question)
        looks.record(comparison)
        with st.container(key="answer"):
            st.markdown(literal(sentences.summary(comparison)))
        caveats(
            sentences.cautions(comparison), [*sentences.notes(comparison), *self.cohort.warnings]
        )
        here = address.current()
        index = naming.find_row(comparison, here.all("at"))
        if index is None:
            here.use("at", [])
        self.start_thresholds(comparison)
        shown = Shown(comparison, comparison.strongest if index is None else index)
        return charts.look_at(shown)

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
        wide, narrow = st.columns([3.1, 1], gap="small")
        with wide:
            label = "Each level, and their difference"
            charts.selectable(draw(comparison, shown.part, index), "main", label, comparison)
        with narrow.container(gap=None):
            charts.show(
                subjects.dots(comparison, index), "subjects", f"Every subject at {shown.place}"
            )
            more = sentences.pairs(comparison, index) or "Click a mark to see its subjects."
            st.caption(literal(f"{sentences.detail(comparison, index)}. {more}"))
        if change := comparison.question.change:
            st.caption(
                f"Spectra, forms, thresholds and networks' lines show {literal(change[0])} alone."
            )

    def details(self, shown: Shown, next_page: str) -> None:
        comparison = shown.comparison
        with (table := st.expander("Table and downloads", key="table", on_change="rerun")):
            if table.open:
                _table(shown)
        with st.expander("How this was computed"):
            quantity = comparison.quantity
            st.markdown(
                literal(
                    quantity.metric.explanation if quantity.metric else quantity.measure.explanation
                )
            )
            st.markdown(literal(" ".join(methods.paragraphs(comparison))))
            source, question = self.cohort.study.source, comparison.question
            call = question.python_call("study")
            st.code(
                f"import brainsync_core as bs\n\nstudy = bs.open_study({source!r})\nanswer = {call}"
            )
            st.code(question.command_line(source), "bash", wrap_lines=True)
        navigation.link(next_page, f"Next: {navigation.PAGES[next_page][0]}")


def caveats(cautions: dict[str, str], notes: list[str]) -> None:
    """One line beside the answer, which opens to the reasons."""
    warning = f":orange[**Take care:** {literal(listing(cautions))} could mislead.]"
    heads = [warning] if cautions else []
    heads += [f"{count(len(notes), 'note')} on the data behind this answer."] * bool(notes)
    place = st.container(key="caveats")  # even if empty, so that the figures below stay put
    if heads:
        icon = ":material/warning:" if cautions else ":material/info:"
        with place, st.expander(" ".join(heads), icon=icon, type="compact"):
            st.markdown("\n".join(f"- {literal(text)}" for text in [*cautions.values(), *notes]))


def _table(shown: Shown) -> None:
    comparison, table = shown.comparison, shown.comparison.table
    rows = [int(row) for row in comparison.ranking[:2000]]
    controls.mirror(
        st.selectbox,
        "Show every subject at",
        "row",
        shown.index,
        lambda new: address.change({"at": naming.address_of(comparison, new)}),
        options=list(dict.fromkeys([*rows, shown.index])),
        format_func=lambda row: sentences.where(comparison, row),
        width=300,
    )
    short = {
        name: st.column_config.NumberColumn(format="%.3g") for name in table.select_dtypes(float)
    }
    st.dataframe(table.iloc[comparison.ranking], hide_index=True, column_config=short)
    if len(comparison.samples) > 2:
        test, pairs = comparison.pairs([shown.index])
        st.caption(
            f"Each pair at {literal(sentences.where(comparison, shown.index))}, by {literal(test)}:"
        )
        downloads.table(pairs, name="pairs", column_config=short)
    downloads.of_tables(comparison)


def open_page(title: str) -> View:
    """Open the address's study, and fill the sidebar."""
    navigation.ensure_started()
    here = address.current()
    heading = st.empty()
    heading.title(title, anchor=False)
    with st.spinner("Opening the study…"):
        source = str(here.one("study"))
        try:
            study = open_source(source, here.all("set"))
        except BrainSyncError as error:
            study = open_source(source)
            here.use("set", [])
            st.warning(f"These changes were not applied. {literal(error)}")
    recent.remember(study)
    st.session_state["simulated"] = study.settings.simulated
    with st.sidebar.container(gap="xsmall"):
        sidebar.study(study)
        design_place = st.container(gap="xsmall")
    cohort = prepare(study)
    with design_place:
        return View(cohort, sidebar.comparison(cohort), heading)
