"""What was found in a folder, for the user to correct and confirm."""

import pandas as pd
import streamlit as st

from brainsync_core.cohort import opening
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.model import Study
from brainsync_core.study.roster import corrected, roster
from brainsync_core.wording import count, listing
from pages.parts.open_study import study_choices
from pages.shell.words import literal

_COLUMNS = {
    "use": st.column_config.CheckboxColumn("Use", width=50),
    **{name: st.column_config.TextColumn(name.title()) for name in ("file", "subject")},
    **{name: st.column_config.TextColumn(name.title()) for name in ("group", "condition")},
}


def confirm(proposed: Study) -> Study | None:
    """The saved study, once the user has confirmed it."""
    left, right = st.columns([3, 2], gap="medium")
    with right:
        box = st.container(border=True)
    with box:
        name = st.text_input("The study's name", proposed.name, key=f"name {proposed.source}")
        study = study_choices.sources(proposed)
    found = roster(study)
    # Edits are kept by row number, so they must not outlive a change in the folder.
    key = f"{study.source} {hash(found.to_csv())}"
    with left:
        headline = st.empty()
        edited = st.data_editor(
            found,
            key=f"roster {key}",
            hide_index=True,
            disabled=["file"],
            column_config=_COLUMNS,
            height=min(290, 38 + 35 * len(found)),
        )
        st.caption("Double-click a cell to correct it. You can paste from a spreadsheet.")
        if study.warnings:
            st.info("\n".join(f"- {literal(warning)}" for warning in study.warnings))
    with box:
        edited = _rename_conditions(edited, key)
        facts, fault = study_choices.facts(study)
        cap = study_choices.cap(study, facts)
        pressed = st.button("Save and open", type="primary")
        outcome = st.container()
    headline.markdown(f"**{literal(_summary(edited))}**")

    with outcome:
        try:
            table = corrected(study, edited)
            if fault:
                raise BrainSyncError(fault)
            if pressed and not all(facts.values()):
                raise BrainSyncError("Fill in what the files do not say first.")
        except BrainSyncError as error:
            st.warning(literal(error), icon=":material/info:")
            return None
    table["name"] = name.strip() or study.name
    table["recordings"] = {k: v for k, v in (table["recordings"] | facts | cap).items() if v}
    if pressed:
        st.session_state["confirmed"] = table
    # Reading many files takes several runs of the page, so the press has to be remembered.
    if st.session_state.get("confirmed") != table:
        return None
    saved = opening.adopt(proposed, table)
    del st.session_state["confirmed"]
    return saved


def _summary(table: pd.DataFrame) -> str:
    used = table[table["use"]]
    people = used.drop_duplicates("subject")
    sizes = people["group"].fillna("").replace("", "no group").value_counts(sort=False)
    groups = listing(f"{n} {group}" for group, n in sizes.items())
    text = f"{count(len(used), 'recording')} of {count(len(people), 'subject')}"
    return text if set(sizes.index) <= {"no group"} else f"{text}: {groups}"


def _rename_conditions(table: pd.DataFrame, key: str) -> pd.DataFrame:
    codes = [code for code in table["condition"].dropna().unique() if code]
    if not 2 <= len(codes) <= 12:
        return table
    with st.expander("Rename the conditions"):
        names = {c: st.text_input(literal(c), c, key=f"{key} is {c}").strip() or c for c in codes}
    return table.assign(condition=table["condition"].replace(names))
