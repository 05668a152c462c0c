"""The sidebar's controls for the test, regions and subsets."""

from functools import partial
from typing import Any

import streamlit as st

from brainsync_core.cohort import columns, regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.arranging import MOST_PERMUTATIONS
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats.corrections import BY_PERMUTATION, ENTRY_P
from brainsync_core.stats.testing import TESTS
from brainsync_core.wording import sentence
from pages.shell import address, controls
from pages.shell.design_controls import subset_clauses
from pages.shell.words import literal


def how(correction: str) -> dict[str, Any]:
    asked: dict[str, Any] = {
        "test": controls.choice(
            "Test",
            "test",
            TESTS,
            menu=True,
            help="Ranks suit most EEG. Welch allows for unequal spread, and Robust for outliers.",
        )
    }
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


def subset(cohort: Cohort, by: str | None) -> tuple[str, ...]:
    here = address.current()
    valid: list[str] = []
    for clause in subset_clauses():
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
