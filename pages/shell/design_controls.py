"""The sidebar's controls for who is compared. Each returns arguments of a question."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import streamlit as st

from brainsync_core.cohort import columns, regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import measured_columns, overview
from brainsync_core.comparing.sampling import MOST_LEVELS, PLACE
from brainsync_core.measures.catalogue import CATALOGUE, FAMILIES
from pages.shell import address, controls, measure_as_score

_VALUE, _MEASURE = " value", " measure"
"""Entries of the menu that are no column; a heading never starts with a space."""
_DESIGN = ("levels", "cutoff", "against", "moderator", "matched", "match_on")


def _candidates(cohort: Cohort) -> list[str]:
    """The columns that can be compared by, the likeliest first."""
    quality = [n for n in columns.quality_names(cohort) if len(columns.levels_of(cohort, n)) > 1]
    known = [*columns.column_names(cohort), *quality]
    linked = [
        name
        for name in address.current().all("by")
        if name in known and len(columns.levels_of(cohort, name)) > 1
    ]
    return list(dict.fromkeys([*overview.comparable(cohort), *linked, *quality]))


def _is_signed_response(cohort: Cohort) -> bool:
    name = address.current().one("measure") or FAMILIES["events"][0].name
    return cohort.of_trials and name in CATALOGUE and CATALOGUE[name].limits[0] is None


def _by(cohort: Cohort, candidates: list[str]) -> str | None:
    """What the address compares by, or else what the study opens on."""
    here, own = address.current(), overview.comparable(cohort)
    given = here.one("by")
    if here.all("against"):
        return _VALUE
    if given and (given in (*candidates, PLACE) or measured_columns.is_measure(cohort, given)):
        return given
    if set(own) <= {"condition"} and _is_signed_response(cohort):
        return _VALUE
    return next(iter(own), None)


def who(cohort: Cohort) -> dict[str, Any]:
    here, candidates = address.current(), _candidates(cohort)
    by = _by(cohort, candidates)
    is_measured = bool(by and by not in candidates and measured_columns.is_measure(cohort, by))
    labels = {name: name for name in candidates} | {_VALUE: "a fixed value, like 0"}
    if len(cohort.nodes) > 1:
        labels = {**labels, PLACE: labels.get(PLACE, "place on the head")}
    labels[_MEASURE] = "another measure"

    def pick(new: str) -> None:
        chosen = {_VALUE: {"against": ["0"]}, _MEASURE: {"by": [measure_as_score.usual(cohort)]}}
        address.change(chosen.get(new, {"by": [new]}), ["by", *_DESIGN])

    shown = _MEASURE if is_measured else by
    style = {"options": list(labels), "format_func": labels.get, "placeholder": "choose"}
    controls.mirror(st.selectbox, "Compare by", "by", shown, pick, **style)
    if by is None:
        return {}
    if by == _VALUE:
        asked = _against(cohort)
    else:
        here.use("by", [by])
        if is_measured:
            asked = {"by": measure_as_score.choose(cohort, by)}
        elif by not in candidates:
            asked = {"by": by} | _places(cohort)
        else:
            asked = {"by": by} | (_score if columns.is_score(cohort, by) else _levels)(cohort, by)
    asked |= _condition(cohort, asked.get("by"))
    others = [name for name in candidates if name not in (asked.get("by"), "condition")]
    others += [n for n in here.all("covariate") if measured_columns.is_measure(cohort, n)]
    if others:
        asked["covariates"] = controls.several(
            "Adjust for",
            "covariate",
            list(dict.fromkeys(others)),
            placeholder="nothing",
            help="Covariates: compare as if everyone had the same age, say.",
        )
    else:
        here.use("covariate", [])
    return asked


def _against(cohort: Cohort) -> dict[str, Any]:
    here = address.current()
    value = controls.number(st.number_input, "The value", "against", 0.0, -1e9, 1e9, format="%g")
    groups = [name for name in columns.grouping_columns(cohort) if name != "condition"][:1]
    groups += [name for name in here.all("by") if name in columns.grouping_columns(cohort)]
    options = {(name, level): level for name in groups for level in columns.levels_of(cohort, name)}
    labels: dict[tuple[str, ...], str] = {(): "everyone", **options}  # type: ignore[dict-item]
    chosen = (*here.all("by"), *here.all("levels"))
    chosen = chosen if chosen in labels else ()
    here.use("by", chosen[:1])
    here.use("levels", chosen[1:])
    if options:
        controls.mirror(
            st.selectbox,
            "In",
            "one level",
            chosen,
            lambda new: address.change({"by": new[:1], "levels": new[1:]}),
            options=list(labels),
            format_func=labels.get,
        )
    return {"against": value, "by": next(iter(chosen), None), "levels": chosen[1:]}


def _places(cohort: Cohort) -> dict[str, Any]:
    known = list(regions.everywhere(cohort))
    usual = ["left", "right"] if {"left", "right"} <= set(known) else cohort.nodes[:2]
    levels = controls.several("Places", "levels", known, usual, 2, max_selections=MOST_LEVELS)
    return {"levels": levels}


def structure(cohort: Cohort, asked: Mapping[str, Any]) -> dict[str, Any]:
    """What the difference may depend on, and who belongs together."""
    here, found = address.current(), dict[str, Any]()
    own = [name for name in columns.column_names(cohort) if name not in (asked["by"], "condition")]
    varied = [name for name in _candidates(cohort) if name not in (asked["by"], "condition")]
    shared = [
        n for n in own if 2 < len(columns.levels_of(cohort, n)) < len(cohort.study.participants)
    ]
    for name, label, options, words in (
        ("moderator", "Does it depend on", varied, "Tests the interaction, like group × age."),
        ("related", "Families are named in", shared, "Relatives and twins are kept together."),
        ("matched", "Matched pairs are named in", shared, "Each pair is tested as one."),
    ):
        options = [*options, *(each for each in here.all(name) if each in own)]
        found[name] = controls.optional(label, name, list(dict.fromkeys(options)), help=words)
    if options := [name for name in varied if name in own]:
        words = "Keeps only people who have a match in the other group, and names the rest."
        label = "Pick a subset matched on"
        found["match_on"] = controls.several(
            label, "match_on", options, placeholder="nothing", help=words
        )
    return found


def _score(cohort: Cohort, by: str) -> dict[str, Any]:
    here, values = address.current(), cohort.everyone[by]
    here.use("levels", [])
    middle = f"{values.median():g}"
    split = bool(here.all("cutoff"))
    controls.mirror(
        st.toggle,
        "Split at a cut-off",
        "split",
        split,
        lambda on: address.change({"cutoff": [middle] * on}),
    )
    if not split:
        return {}
    limits = float(middle), float(values.min()), float(values.max())
    return {
        "cutoff": controls.number(
            st.number_input, "Cut-off", "cutoff", *limits, format="%g", step=1.0
        )
    }


def _levels(cohort: Cohort, by: str) -> dict[str, Any]:
    here, present = address.current(), columns.levels_of(cohort, by)
    here.use("cutoff", [])
    if len(present) > 2:
        most = {"max_selections": MOST_LEVELS}
        return {
            "levels": controls.several(
                "Levels", "levels", present, overview.opening_levels(cohort, by), 2, **most
            )
        }
    levels = here.all("levels") if sorted(here.all("levels")) == sorted(present) else present
    here.use("levels", levels)
    orders = {tuple(each): " against ".join(each) for each in (present, present[::-1])}
    controls.mirror(
        st.selectbox,
        "Levels",
        "order",
        tuple(levels),
        lambda new: address.change({"levels": new}),
        options=list(orders),
        format_func=orders.get,
        label_visibility="collapsed",
    )
    return {"levels": tuple(levels)}


def subset_clauses() -> list[str]:
    return [each for each in address.current().all("where") if not each.startswith("condition=")]


def _condition(cohort: Cohort, by: str | None) -> dict[str, Any]:
    """One condition, or the change between conditions."""
    here, conditions = address.current(), columns.levels_of(cohort, "condition")
    if by == "condition" or len(conditions) < 2:
        here.use("change", [])
        return {"where": ()}
    options: dict[tuple[str, ...], str] = {(name,): name for name in conditions}
    options |= {(b, a): f"change: {b} − {a}" for a, b in permutations(conditions, 2)}
    if len(conditions) > 2:
        options[tuple(conditions)] = "pattern across all"
    named = [each.partition("=")[2] for each in here.all("where") if each.startswith("condition=")]
    asked = tuple(here.all("change") or named[:1])
    if asked and asked not in options:
        here.mend(f"condition = {', '.join(asked)}")
    chosen = asked if asked in options else (conditions[0],)

    def as_question(choice: tuple[str, ...]) -> dict[str, Any]:
        one = len(choice) == 1
        return {"where": (f"condition={choice[0]}",) * one, "change": () if one else choice}

    def pick(new: tuple[str, ...]) -> None:
        fields = as_question(new)
        address.change(fields | {"where": [*fields["where"], *subset_clauses()]})

    here.used["change"] = list(as_question(chosen)["change"])
    controls.mirror(
        st.selectbox,
        "Condition",
        "condition",
        chosen,
        pick,
        options=list(options),
        format_func=options.get,
    )
    return as_question(chosen)
