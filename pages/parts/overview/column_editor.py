"""What each column means: proposed where its numbers look like codes, and saved once confirmed."""

import pandas as pd
import streamlit as st

from brainsync_core.checks import column_meanings
from brainsync_core.cohort import columns, opening
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.study import column_kinds
from brainsync_core.study.corrections import Correction
from brainsync_core.study.settings import Column
from brainsync_core.wording import listing
from pages.shell.words import literal

_CONFIG = {
    "column": st.column_config.TextColumn("Column"),
    "holds": st.column_config.TextColumn("Holds"),
    "kind": st.column_config.SelectboxColumn("Kind", options=["label", "amount"], required=True),
    "missing": st.column_config.TextColumn("Codes for missing"),
}


def _table(cohort: Cohort, proposed: dict[str, Column]) -> pd.DataFrame:
    rows, own = [], [n for n in columns.column_names(cohort) if n in cohort.study.participants]
    for name in dict.fromkeys([*proposed, *own]):
        declared = column_kinds.declared_for(cohort.settings.columns, name)
        meant, levels = proposed.get(name) or declared or Column(), []
        if name in own:
            levels = columns.levels_of(cohort, name)
        kind = meant.kind or (
            "amount" if name not in own or columns.is_score(cohort, name) else "label"
        )
        holds = ", ".join(levels if len(levels) <= 6 else [*levels[:2], "…", *levels[-2:]])
        rows.append((name, holds, kind, ", ".join(meant.missing)))
    return pd.DataFrame(rows, columns=list(_CONFIG))


def show(cohort: Cohort) -> None:
    proposed = column_meanings.proposals(cohort)
    if (table := _table(cohort, proposed)).empty:
        return
    label = "What the columns mean"
    if proposed:
        label = f":orange[Confirm what these columns mean: {literal(listing(proposed))}]"
    with st.expander(label, bool(proposed), icon=":material/table_edit:", type="compact"):
        st.caption("A label names a kind, like site 1, 2 or 3. An amount is measured, like age.")
        edited = st.data_editor(
            table,
            key=f"columns {table.to_csv()}",
            column_config=_CONFIG,
            disabled=["column", "holds"],
            hide_index=True,
            height=min(215, 38 + 35 * len(table)),
        ).fillna("")
        if not st.button("Save the columns", type="primary" if proposed else "secondary"):
            return
    new = []
    for row in edited[(edited != table).any(axis=1) | edited["column"].isin(proposed)].itertuples():
        codes = tuple(filter(None, (code.strip() for code in row.missing.split(","))))
        before = column_kinds.declared_for(cohort.settings.columns, row.column) or Column()
        meant = Column(kind=row.kind, missing=codes, log=before.log)
        new.append(Correction(key=f"columns.{row.column}", value=column_kinds.as_written(meant)))
    opening.correct(cohort.study, *new)
    st.session_state["toast"] = "Saved, for everyone who opens this study."
    st.rerun()
