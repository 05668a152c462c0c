"""The study and the comparison, which are kept from page to page."""

from functools import partial
from typing import Any

import streamlit as st

from brainsync_core.pipeline import columns
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.question import TESTS
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.study.model import Study
from brainsync_core.wording import sentence
from pages.widgets import address, controls
from pages.widgets.words import literal

_REFERENCES = {
    "average": "Average",
    "as-recorded": "As recorded",
    "csd": "Current source density",
    "linked-ears": "Linked ears",
    "linked-mastoids": "Linked mastoids",
}


def study(opened: Study) -> None:
    st.markdown(f"**{literal(opened.name)}**")
    if opened.overrides:
        st.caption("Changed for this view: " + literal("; ".join(opened.overrides)))
        reset = partial(address.change, {}, ["set"])
        st.button("Undo these changes", type="tertiary", icon=":material/undo:", on_click=reset)


def comparison(cohort: Cohort) -> dict[str, Any]:
    """Who is compared with whom, and how, as arguments of a question. Empty if nobody can be."""
    candidates = columns.grouping_columns(cohort)
    asked = address.current().one("by")
    if asked in columns.column_names(cohort) and len(columns.levels_of(cohort, asked)) > 1:
        candidates = list(dict.fromkeys([*candidates, asked]))
    if not candidates:
        return {}
    by = controls.choice("Compare by", "by", candidates, menu=True, clears=["levels"])
    levels, where = _levels(cohort, by), _where(cohort, by)
    corrections = {name: sentence(label) for name, label in CORRECTIONS.items()}
    correction = controls.choice("Correction for many tests", "correction", corrections, menu=True)
    with st.expander("Advanced"):
        test = controls.choice("Test", "test", TESTS, menu=True)
        _signals(cohort)
    return {"by": by, "levels": levels, "where": where, "test": test, "correction": correction}


def _levels(cohort: Cohort, by: str) -> tuple[str, ...]:
    here, present = address.current(), columns.levels_of(cohort, by)
    levels = here.all("levels")
    if len(levels) != 2 or len(set(levels) & set(present)) != 2:
        levels = [present[0], present[-1]]
    here.use("levels", levels)

    def pick(side: int, new: str) -> None:
        changed = (
            levels[::-1] if new in levels else [new if i == side else levels[i] for i in (0, 1)]
        )
        address.change({"levels": changed})

    for side, (column, label) in enumerate(
        zip(st.columns(2, gap="xsmall"), ("Who", "Against"), strict=True)
    ):
        controls.mirror(
            column.selectbox,
            label,
            f"level {side}",
            levels[side],
            partial(pick, side),
            options=present,
        )
    return tuple(levels)


def _where(cohort: Cohort, by: str) -> tuple[str, ...]:
    here = address.current()
    conditions = columns.levels_of(cohort, "condition")
    subset = [each for each in here.all("where") if not each.startswith("condition=")]
    asked = [each.partition("=")[2] for each in here.all("where") if each not in subset]
    if asked and asked[0] not in conditions:
        here.mend(f"condition = {asked[0]}")
    chosen = []
    if by != "condition" and len(conditions) > 1:
        condition = asked[0] if asked and asked[0] in conditions else conditions[0]
        chosen = [f"condition={condition}"]

        def pick(new: str) -> None:
            address.change({"where": [f"condition={new}", *subset]})

        controls.mirror(st.selectbox, "Condition", "condition", condition, pick, options=conditions)
    here.used["where"] = [*chosen, *subset]
    return (*chosen, *subset)


def _signals(cohort: Cohort) -> None:
    signals, reference = cohort.settings.signals, cohort.standard.reference
    held = dict.fromkeys(name for m in cohort.members if m.survey for name in m.survey.ch_names)
    options = {(name,): label for name, label in _REFERENCES.items()} | {(n,): n for n in held}
    named = reference if isinstance(reference, str) else signals.reference
    current = (named,) if isinstance(named, str) else named
    labels: dict[Any, str] = {current: " + ".join(current)} | options
    controls.mirror(
        st.selectbox,
        "Reference",
        "reference",
        current,
        lambda new: controls.override({"signals.reference": new[0] if len(new) == 1 else new}),
        options=list(dict.fromkeys([*options, current])),
        format_func=labels.get,
    )
    controls.setting(
        st.number_input,
        "Seconds from each recording",
        "signals.duration",
        float(cohort.standard.duration),
        min_value=1.0,
        max_value=3600.0,
        step=10.0,
        format="%g",
        help=f"The same for everyone. These recordings would allow {cohort.standard.longest:g} s.",
    )
    controls.setting(st.toggle, "Interpolate bad channels", "signals.repair", signals.repair)
    controls.setting(st.toggle, "Leave out artefact seconds", "signals.reject", signals.reject)
    controls.setting(st.toggle, "Remove eye and heart (ICA)", "signals.ica", signals.ica)
