"""A result's cautions on a page: short labels that open to their sentence and remedy."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from brainsync_core.answer.result import Result
from brainsync_core.checks.caution import Caution, waiting_for
from brainsync_core.comparing import naming
from brainsync_core.wording import count
from brainsync_core.work import jobs
from pages.shell import address, navigation, work
from pages.shell.words import literal, naming_controls


@dataclass
class _Line:
    result: Result
    place: DeltaGenerator
    bar: DeltaGenerator
    known: set[str]
    """The sentences that stand higher up the page."""
    is_folded: bool
    headline: DeltaGenerator | None
    """It is written with the cautions, since they can change it."""
    found: Sequence[Caution] = ()
    is_handled: bool = False

    def draw(self) -> None:
        with jobs.working(jobs.not_waiting):
            self.found = self.result.cautions
        new = [each for each in self.found if each.sentence not in self.known]
        weighty = [each for each in new if each.is_weighty]
        notes = [each for each in new if not each.is_weighty]
        if self.headline:
            self.headline.markdown(literal(f"{self.result.headline_given(self.found)}."))
        in_full = self.headline is not None and not self.is_folded
        if not new and not in_full:
            self.place.empty()
            return
        with self.place.container(horizontal=True, gap="small"):
            for together in [weighty] if self.is_folded else [[each] for each in weighty]:
                if together:
                    label = literal(" · ".join(each.label for each in together))
                    self._open(f":orange[{label}]", "warning", together)
            if notes:
                self._open(f"{count(len(notes), 'note')} on the data", "info", notes)
            if in_full:
                with st.expander("In full", icon=":material/notes:", type="compact"):
                    st.markdown(literal(self.result.summary))

    def _open(self, label: str, icon: str, cautions: Sequence[Caution]) -> None:
        is_table = bool(self.result.cohort and self.result.cohort.is_table)
        with st.expander(label, icon=f":material/{icon}:", type="compact"):
            for each in cautions:
                st.markdown(naming_controls(each.sentence))
                if each.remedy:
                    page, parameters = naming.page_of(each.remedy.question, is_table=is_table)
                    parameters["study"] = address.current().all("study")
                    navigation.link(page, f"**{literal(each.remedy.label)}**", parameters)


def begin() -> None:
    st.session_state.update(caution_lines=[], cautioned=set())


def said(sentences: Sequence[str]) -> None:
    """The page has given these in its own way."""
    st.session_state["cautioned"].update(sentences)


def show(result: Result, headline: DeltaGenerator | None = None, *, is_card: bool = False) -> None:
    """Those not given higher up the page. Cards stand side by side, so each gives its own."""
    lines = st.session_state["caution_lines"]
    with st.container(key=f"caveats-{len(lines)}" if lines else "caveats", gap=None):
        line = _Line(
            result,
            st.empty(),
            st.container(),
            set(st.session_state["cautioned"]),
            is_card,
            headline,
        )
    lines.append(line)
    line.draw()
    if not is_card:
        said([each.sentence for each in line.found if not each.waiting_for])


def finish() -> None:
    """Once all else is drawn, go on with the checks that have something to compute."""
    for line in st.session_state["caution_lines"]:
        if line.is_handled:
            continue
        line.is_handled, deadline = True, work.deadline()
        with line.bar, work.section():
            while tasks := waiting_for(line.found):
                if time.monotonic() > deadline:
                    raise jobs.Pending(tasks)
                jobs.complete(tasks)
                line.draw()
