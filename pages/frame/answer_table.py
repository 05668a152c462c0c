"""An answer's rows as a table, with a menu that picks one by keyboard."""

from string import ascii_lowercase

import streamlit as st

from brainsync_core.answer import sentences
from brainsync_core.answer.compared import Compared
from brainsync_core.comparing import naming
from pages.shell import address, controls, downloads
from pages.shell.words import literal

_MOST_ROWS = 2000


def show(shown: Compared) -> None:
    comparison, table = shown.comparison, shown.comparison.table
    rows = [int(row) for row in comparison.ranking[:_MOST_ROWS]]
    controls.mirror(
        st.selectbox,
        "Show every subject at",
        "row",
        shown.index,
        lambda new: address.change({"at": naming.address_of(comparison, new)}),
        options=list(dict.fromkeys([*rows, shown.index])),
        format_func=lambda row: sentences.where(comparison, row),
        width=300,
    )
    named = {
        f"{kind}_{letter}": f"{kind}, {sample.level}"
        for kind in ("n", "mean")
        for letter, sample in zip(ascii_lowercase, comparison.samples, strict=False)
    }
    config = downloads.formats(table, named)
    st.dataframe(table.iloc[rows], hide_index=True, column_config=config, placeholder="–")
    if len(rows) < len(table):
        st.caption(f"The clearest {len(rows):,} rows. The download holds all {len(table):,}.")
    if len(comparison.samples) > 2 or comparison.question.moderator:
        test, pairs = comparison.pairs([shown.index])
        st.caption(
            f"In detail at {literal(sentences.where(comparison, shown.index))}, by {literal(test)}:"
        )
        downloads.table(pairs, name="pairs")
    downloads.of_tables(comparison)
