"""The sentence that the user fills in. Who is compared is the sidebar's choice too."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from brainsync_core.cohort import columns, regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import contrast, overview
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.hypothesis import DIRECTIONS
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import HypothesisQuestion
from brainsync_core.comparing.sampling import MOST_LEVELS, is_by_place, level_names
from brainsync_core.measures.definition import Measure
from brainsync_core.wording import listing
from pages import frame
from pages.frame import during_control
from pages.shell import address, controls
from pages.shell.words import literal


def _words(text: str) -> None:
    st.markdown(literal(text), width="content")


def _width(labels: Mapping[Any, str]) -> int:
    return 58 + 7 * min(max(map(len, labels.values())), 30)


def _choice(
    label: str, name: str, labels: Mapping[str, str], default: str | None, **options: Any
) -> str:
    return controls.choice(label, name, labels, default, menu=_width(labels), **options)


def _blank(label: str, labels: Mapping[Any, str], value: Any, pick: Callable[[Any], None]) -> None:
    style = {"width": _width(labels), "label_visibility": "collapsed", "format_func": labels.get}
    controls.mirror(st.selectbox, label, label, value, pick, options=list(labels), **style)


def fill_in(view: frame.View) -> tuple[HypothesisQuestion, DeltaGenerator, DeltaGenerator]:
    """The question, and its two lines, to which more may be added."""
    with st.container(key="claim", border=True, gap="xsmall"):
        first, second = (
            st.container(horizontal=True, vertical_alignment="center", gap="xsmall") for _ in "12"
        )
    with first:
        _words("I expect that")
        before = st.container(width="content")
        labels = {
            name: each.label
            for name, each in view.cohort.measures.items()
            if not {"band", "component"} <= set(each.dims)  # a sentence has room for one of them
        }
        usual = overview.tabled(view.cohort)[0] if view.cohort.is_table else "phase_coherence"
        measure = view.cohort.measures[_choice("Measure", "measure", labels, usual)]
        with before:
            part = _part(view.cohort, measure)
        by = Question("", by=view.design.get("by"))
        place = () if is_by_place(view.cohort, by) else _place(view.cohort, measure)
        if "time" in measure.dims:
            _words("over")
        during = during_control.during(view.cohort, measure)
        question = view.question(measure.name, **part, place=place, during=during)
    with second:
        cells = contrast.labels_of_moderator(view.cohort, question)
        words = contrast.of(view.cohort, question, cells)
        _words("has an effect that is" if question.moderator else "is")
        unsigned = measure.circular or max(map(len, (question.levels, question.change, cells))) > 2
        directions = ["different"] if unsigned else DIRECTIONS
        expected = _choice("Direction", "expect", {each: each for each in directions}, None)
        if (
            question.moderator
            or question.against is not None
            or question.by not in view.cohort.everyone
        ):
            stated = words.finding(DIRECTIONS[expected])
            _words(f"({words.subject.format('it')} {stated}; set in the sidebar)")
        else:
            _who(view.cohort, question, expected)
        _adjusting(view.cohort, question)
    return HypothesisQuestion.like(question, expect=expected), first, second


def _part(cohort: Cohort, measure: Measure) -> dict[str, str]:
    address.current().used |= {dim: [] for dim in ("band", "component") if dim != measure.split}
    if measure.split is None:
        return {}
    names = {name: name for name in measure.parts(cohort.settings)}
    return {measure.split: _choice(measure.split.capitalize(), measure.split, names, "alpha")}


def _place(cohort: Cohort, measure: Measure) -> tuple[str, ...]:
    here, places = address.current(), regions.everywhere(cohort)
    has_row = (
        measure.sites(cohort.nodes, cohort.settings)
        if measure.sites
        else [True] * len(cohort.nodes)
    )
    known = {
        name: cohort.worded(name) if name == "whole head" else name
        for name, own in places.items()
        if any(has_row[each] for each in own)
    }
    if measure.is_network:
        words = ("from", "to") if measure.directed else ("between", "and")
        blanks = [(words[0], "Place", "frontal"), (words[1], "Second place", "occipital")]
    else:
        blanks = [("at", "Place", "occipital")] if "node" in measure.dims else []
    given = [name for name in here.all("place") if name in known]
    usual = [name if name in known else "whole head" for _, _, name in blanks]
    place = [*given, *usual[len(given) :]][: len(blanks)]
    here.use("place", place)
    for i, (word, label, _) in enumerate(blanks):

        def pick(new: str, i: int = i) -> None:
            address.change({"place": [*place[:i], new, *place[i + 1 :]]})

        _words(word)
        _blank(label, known, place[i], pick)
    return tuple(place)


def _who(cohort: Cohort, question: Question, expected: str) -> None:
    by, levels = str(question.by), question.levels
    grouping = columns.grouping_columns(cohort)
    options: dict[tuple[str, ...], str] = {}
    for column in dict.fromkeys([*grouping, by] if levels else grouping):
        present = columns.levels_of(cohort, column)
        named = "" if column in ("group", "diagnosis", "condition") else f"{column} "
        options |= {(column, level): f"in {named}{level}" for level in present}
        if 2 < len(present) <= MOST_LEVELS:
            options[column, *present] = f"across every {column}"
    for column in columns.column_names(cohort):
        if columns.is_score(cohort, column):
            options[column,] = f"with higher {column}"
    current = (by, *levels) if len(levels) > 2 else (by, *levels[:1])
    if question.cutoff is not None:
        current = (by, "")
        options[current] = f"in {level_names(question)[0]}"
    options.setdefault(current, f"across {listing(levels)}" if levels else f"with higher {by}")

    def pick(new: tuple[str, ...]) -> None:
        column, *chosen = new
        if len(chosen) == 1:
            others = [*columns.levels_of(cohort, column), *(levels if column == by else ())]
            chosen.append(next(level for level in reversed(others) if level != chosen[0]))
        address.change({"by": [column], "levels": chosen}, ["cutoff"])

    _blank("Who", options, current, pick)
    than = "from" if expected == "different" else "than in"
    if question.cutoff is not None:
        _words(f"{than} {level_names(question)[1]}")
    elif len(levels) == 2:
        _words(than)
        others = {each: each for each in columns.levels_of(cohort, by) if each != levels[0]}
        _blank("Against", others, levels[1], lambda b: address.change({"levels": [levels[0], b]}))
    if question.change:
        _words(f"as a change between {listing(reversed(question.change))}")
    if question.where:
        _words(f"({', '.join(each.removeprefix('condition=') for each in question.where)})")


def _adjusting(cohort: Cohort, question: Question) -> None:
    scores = [name for name in columns.column_names(cohort) if columns.is_score(cohort, name)]
    names = list(dict.fromkeys([*columns.grouping_columns(cohort), *scores, *question.covariates]))
    if others := [name for name in names if name not in (question.by, "condition")]:
        _words("adjusting for")
        controls.mirror(
            st.multiselect,
            "Covariates",
            "covariates",
            list(question.covariates),
            lambda new: address.change({"covariate": new}),
            options=others,
            placeholder="nothing",
            select_all=False,
            label_visibility="collapsed",
            width=150 + 70 * min(len(question.covariates), 4),
        )


def frequency(comparison: Comparison, line: DeltaGenerator) -> float | None:
    """A spectrum's frequencies are known only once it is computed."""
    if "frequency" not in comparison.dims:
        address.current().used["frequency"] = []
        return None
    hertz = comparison.table["frequency"].drop_duplicates()
    names = [f"{each:g}" for each in hertz]
    labels = {name: f"{float(name):.3g} Hz" for name in names}
    with line:
        _words("and")
        return float(_choice("Frequency", "frequency", labels, names[(hertz - 10).abs().argmin()]))
