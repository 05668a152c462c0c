"""The sidebar's controls for a study design. Each returns arguments of a question."""

from functools import partial
from itertools import permutations
from typing import Any

import streamlit as st

from brainsync_core.cohort import columns, regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import overview
from brainsync_core.comparing.comparison import MOST_PERMUTATIONS
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.sampling import MOST_LEVELS
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats.corrections import BY_PERMUTATION, ENTRY_P
from brainsync_core.stats.testing import TESTS
from brainsync_core.wording import sentence
from pages.shell import address, controls
from pages.shell.words import literal


def who(cohort: Cohort) -> dict[str, Any]:
    quality = [n for n in columns.quality_names(cohort) if len(columns.levels_of(cohort, n)) > 1]
    known = [*columns.column_names(cohort), *quality]
    linked = [
        name
        for name in address.current().all("by")
        if name in known and len(columns.levels_of(cohort, name)) > 1
    ]
    candidates = list(dict.fromkeys([*overview.comparable(cohort), *linked]))
    if not candidates:
        return {}
    candidates = list(dict.fromkeys([*candidates, *quality]))
    by = controls.choice("Compare by", "by", candidates, menu=True, clears=["levels", "cutoff"])
    asked = {"by": by} | (_score if columns.is_score(cohort, by) else _levels)(cohort, by)
    asked |= _condition(cohort, by)
    others = [name for name in candidates if name not in (by, "condition")]
    if others:
        asked["covariates"] = controls.several(
            "Adjust for", "covariate", others, placeholder="nothing"
        )
    else:
        address.current().use("covariate", [])
    return asked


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


def _subset_clauses() -> list[str]:
    return [each for each in address.current().all("where") if not each.startswith("condition=")]


def _condition(cohort: Cohort, by: str) -> dict[str, Any]:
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
        address.change(fields | {"where": [*fields["where"], *_subset_clauses()]})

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


def how(correction: str) -> dict[str, Any]:
    asked: dict[str, Any] = {"test": controls.choice("Test", "test", TESTS, menu=True)}
    if asked["test"] == "permutation" or correction in BY_PERMUTATION:
        limits = Question.permutations, 100, MOST_PERMUTATIONS
        asked["permutations"] = controls.number(
            st.number_input, "Permutations", "permutations", *limits, step=1000
        )
    if correction in ENTRY_P:
        label, default = "A row joins a cluster below p =", ENTRY_P[correction]
        entry = controls.number(
            st.number_input, label, "cluster_p", default, 1e-5, 0.2, step=0.01, format="%g"
        )
        asked["cluster_p"] = None if entry == default else entry
    return asked


def averaged(cohort: Cohort) -> dict[str, Any]:
    kinds = {"none": cohort.worded("Each electrode")} | {
        k: sentence(v) for k, v in regions.SCHEMES.items()
    }
    kind = controls.choice("Average over", "regions", kinds, menu=True)
    if kind == "own":
        own_regions(cohort)
    return {"regions": None if kind == "none" else kind}


def own_regions(cohort: Cohort) -> None:
    own = cohort.settings.regions

    def put(name: str, members: list[str]) -> None:
        controls.override(
            {"regions": {k: v for k, v in (own | {name.strip(): members}).items() if k and v}}
        )

    for name, members in own.items():
        options = list(dict.fromkeys([*cohort.nodes, *members]))
        controls.mirror(
            st.multiselect,
            literal(name),
            f"region {name}",
            list(members),
            partial(put, name),
            options=options,
        )
    with st.form("new region", clear_on_submit=True, border=False):
        st.text_input("New region's name", key="region name")
        st.multiselect(cohort.worded("Its electrodes"), cohort.nodes, key="region members")
        st.form_submit_button(
            "Add region",
            on_click=lambda: put(
                st.session_state["region name"], st.session_state["region members"]
            ),
        )


def subset(cohort: Cohort, by: str) -> tuple[str, ...]:
    here = address.current()
    valid: list[str] = []
    for clause in _subset_clauses():
        try:
            columns.matching(cohort, [*valid, clause])
            valid.append(clause)
        except BrainSyncError:
            here.mended.append(f"the subset {clause}"[:120])
    offered = [
        f"{name}={level}"
        for name in columns.grouping_columns(cohort)
        if name not in (by, "condition")
        for level in columns.levels_of(cohort, name)
    ]
    condition = [each for each in here.all("where") if each.startswith("condition=")]
    controls.mirror(
        st.multiselect,
        "Only these subjects",
        "subset",
        valid,
        lambda new: address.change({"where": [*condition, *new]}),
        options=list(dict.fromkeys([*valid, *offered])),
        accept_new_options=True,
        select_all=False,
        placeholder="everyone",
        help="Pick, or type a rule like age>=10, subject!=s07 or mains_db<20.",
    )
    return tuple(valid)
