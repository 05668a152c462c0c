"""The tab with the detail of the checks on flow."""

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.checks import flow_validity
from brainsync_core.comparing.comparison import compare
from brainsync_core.measures.granger import WHITE_ENOUGH
from pages.frame import answers
from pages.shell import downloads, work
from pages.shell.words import about_nodes


def tab(shown: Compared) -> None:
    comparison = shown.comparison
    if comparison.quantity.measure.zero_lag != "ignored":
        st.subheader("Does the difference reverse with time?", anchor=False)
        with work.section():
            backwards = compare(shown.cohort, flow_validity.reversed_in_time(shown.question))
            answers.second(backwards, "reversed")
            st.caption(
                "Above zero, the source leads. Mixing and unequal noise give zero. Each pair "
                "appears twice, once each way, with opposite signs."
            )
    st.subheader("Do the pairwise models fit?", anchor=False)
    table = flow_validity.model_checks(comparison).sort_values(
        ["unstable", "not_white"], ascending=False
    )
    titles = {"unstable": "unstable or singular", "not_white": "residuals not white"}
    shares = {
        name: st.column_config.ProgressColumn(title, format="percent", min_value=0, max_value=1)
        for name, title in titles.items()
    }
    downloads.table(table, name="model-checks", column_config=shares)
    about_nodes(
        shown.comparison.cohort,
        "The share of each recording's pairs of electrodes, worst first. A model is stable if its "
        f"largest root is below 1, and its residuals are white if their spectrum's flatness in the "
        f"passband is at least {WHITE_ENOUGH:g}.",
    )
