"""What was found in a folder, for the user to correct and confirm."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from brainsync_core.cohort import opening
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.model import Study
from brainsync_core.study.readers.formats import shape_of
from brainsync_core.study.roster import corrected, roster
from brainsync_core.wording import count, listing
from pages.shell.words import literal

_UNITS = {"uV": "microvolts", "mV": "millivolts", "V": "volts", "arbitrary": "not known"}
_COLUMNS = {
    "use": st.column_config.CheckboxColumn("Use", width=50),
    **{name: st.column_config.TextColumn(name.title()) for name in ("file", "subject")},
    **{name: st.column_config.TextColumn(name.title()) for name in ("group", "condition")},
}


def confirm(study: Study) -> Study | None:
    """The saved study, once the user has confirmed it."""
    found = roster(study)
    # Edits are kept by row number, so they must not outlive a change in the folder.
    key = f"{study.source} {hash(found.to_csv())}"
    left, right = st.columns([3, 2], gap="medium")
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
        st.info("\n".join(f"- {literal(warning)}" for warning in study.warnings))
    with right.container(border=True):
        name = st.text_input("The study's name", study.name, key=f"name {key}")
        edited = _rename_conditions(edited, key)
        facts = _ask(study, key)
        pressed = st.button("Save and open", type="primary")
        outcome = st.container()
    headline.markdown(f"**{literal(_summary(edited))}**")

    with outcome:
        try:
            table = corrected(study, edited)
            if pressed and not all(facts.values()):
                raise BrainSyncError("Fill in what the files do not say first.")
        except BrainSyncError as error:
            st.warning(literal(error), icon=":material/info:")
            return None
    table["name"] = name.strip() or study.name
    table["recordings"] |= facts
    if pressed:
        st.session_state["confirmed"] = table
    # Reading many files takes several runs of the page, so the press has to be remembered.
    if st.session_state.get("confirmed") != table:
        return None
    saved = opening.adopt(study, table)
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


def _ask(study: Study, key: str) -> dict[str, Any]:
    """Only what the files do not say. Nothing is filled in: a wrong rate shifts every band."""
    needs, known = opening.needs(study), study.settings.recordings
    facts: dict[str, Any] = {}
    if needs:
        st.markdown("**What the files do not say**")
    if "sfreq" in needs:
        facts["sfreq"] = st.number_input(
            "Sampling rate (Hz)", 1.0, 1e6, known.sfreq, 1.0, "%g", key=f"sfreq {key}"
        )
    if "channel_names" in needs:
        text = st.text_area(
            "Channel names, in the files' order",
            " ".join(known.channel_names or ()),
            height=70,
            placeholder="Fp1 Fp2 F3 F4 …",
            key=f"channels {key}",
        )
        between = r"[,;\t\n]" if re.search(r"[,;\t]", text) else r"\s"
        names = [name for each in re.split(between, text) if (name := each.strip(" \n\"'[]"))]
        facts["channel_names"] = names
        file = needs["channel_names"]
        held = count(shape_of(file)[0], "channel")
        st.caption(f"{literal(file.name)} has {held}. Named so far: {len(names)}.")
    if "unit" in needs:
        unit = "uV" if known.unit == "µV" else known.unit
        facts["unit"] = st.selectbox(
            "Unit",
            _UNITS,
            list(_UNITS).index(unit) if unit else None,
            _UNITS.__getitem__,
            key=f"unit {key}",
        )
    return facts
