"""A result on a page: its words, and its figure beside every subject."""

from collections.abc import Callable

import streamlit as st

from brainsync_core.answer import sentences
from brainsync_core.answer.compared import Compared
from brainsync_core.answer.result import Result
from brainsync_core.checks import cortex_limits
from brainsync_core.comparing import naming, viewed
from brainsync_core.comparing.comparison import Comparison
from pages.shell import address, caution_line, charts, downloads, work
from pages.shell.words import explained, literal, unbroken


def looking_at(comparison: Comparison, parameter: str) -> Compared:
    """At the row that the address names, or else at the clearest."""
    here = address.current()
    row = naming.find_row(comparison, here.all(parameter))
    if row is None:
        here.use(parameter, [])
    return Compared(comparison, comparison.leading if row is None else row)


def say(result: Result, key: str | None = None) -> None:
    if isinstance(result, Compared):
        viewed.record(result.comparison)
    number = len(st.session_state["caution_lines"])
    with st.container(key=key or f"said-{number}"):
        headline = st.container(key=f"headline-{number}").empty()
        numbers = "Simulated data · " * result.simulated + result.numbers
        st.container(key=f"quiet-{number}").caption(unbroken(numbers), help=explained(numbers))
        caution_line.show(result, headline)


def every_subject(shown: Compared, key: str = "subjects") -> None:
    charts.show(shown, "subjects", key)
    if not shown.question.moderator and (pairs := sentences.pairs(shown.comparison, shown.index)):
        st.caption(literal(pairs))


def with_subjects(
    shown: Compared, view: str, key: str = "main", beside: Callable[[Compared], None] | None = None
) -> None:
    """The levels and their difference, and beside them every subject where the user clicked."""
    is_main, comparison = key == "main", shown.comparison
    is_crowded = len(comparison.samples) > 2 or shown.cohort.inverse
    room = st.container(key=f"{'crowded' if is_crowded else 'roomy'}-{key}")
    wide, narrow, *more = room.columns([2.9, 1, 1.1] if beside else [3.1, 1], gap="small")
    with wide:
        charts.show(shown, view, key, parameter="at" if is_main else f"at_{key}")
    with narrow.container(gap=None):
        every_subject(shown, "subjects" if is_main else f"{key} subjects")
    if beside:
        with more[0].container(gap=None), work.section():
            beside(shown)
    if shown.cohort.inverse:
        st.caption(literal(cortex_limits.at_row(comparison, shown.index)))


def second(comparison: Comparison, key: str, view: str = "head") -> Compared:
    """A further comparison, whose clicks leave the page's own place where it is."""
    shown = looking_at(comparison, f"at_{key}")
    say(shown)
    if shown.views:
        with_subjects(shown, view if view in shown.views else next(iter(shown.views)), key)
    else:
        every_subject(shown, key)
    return shown


def how(result: Result, explanation: str = "", label: str = "How this was computed") -> None:
    """The methods, and the Python call and command that give the same result."""
    assert result.cohort and result.question
    source, question = result.cohort.study.source, result.question
    with st.expander(label):
        for paragraph in filter(None, [explanation, " ".join(result.methods)]):
            st.markdown(literal(paragraph))
        opening = f"import brainsync_core as bs\n\nstudy = bs.open_study({source!r})"
        st.code(f"{opening}\nanswer = {question.python_call('study')}")
        st.code(question.command_line(source), "bash", wrap_lines=True)


def other_test(result: Result, key: str) -> None:
    """A test with one figure, in a tab."""
    say(result)
    charts.show(result, next(iter(result.drawings)), key)
    with st.expander("This test's table"):
        downloads.table(result.table, name=key)
    how(result, label="How this test was computed")
