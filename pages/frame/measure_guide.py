"""A page's measures, grouped and explained, beside the menu that only names them."""

from collections.abc import Sequence

import streamlit as st

from brainsync_core.measures.definition import Measure
from brainsync_core.wording import sentence
from pages.shell import address
from pages.shell.words import literal


def _group(measure: Measure) -> str:
    if measure.is_flow or measure.of_neural_masses:
        return "Who predicts whom"
    if measure.zero_lag == "ignored":
        return "Links that volume conduction cannot make"
    if measure.is_network:
        return "Links between electrodes"
    return "At each electrode" if "node" in measure.dims else "Over the whole head"


def show(measures: Sequence[Measure], clears: Sequence[str] = ()) -> None:
    """The usual choice comes first."""
    icon, words = ":material/help:", "Which measure? Each one explained"
    box = st.popover("", icon=icon, help=words, type="tertiary", key="guide", on_change="rerun")
    if not box.open:
        return
    groups = {"The usual choice": [measures[0]]}
    for each in measures[1:]:
        groups.setdefault(_group(each), []).append(each)
    with box.container(width=560, gap=None):
        for title, own in groups.items():
            st.subheader(title, anchor=False)
            for each in own:
                chosen = {"measure": [each.name]}, clears
                label = f"**{literal(sentence(each.label))}**"
                st.button(
                    label,
                    f"guide {each.name}",
                    type="tertiary",
                    on_click=address.change,
                    args=chosen,
                )
                st.caption(literal(each.explanation))
