"""How many looks so far, and what they do to a p-value."""

import streamlit as st

from brainsync_core.comparing import viewed
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, p_value
from pages.shell.words import literal


def show(comparison: Comparison, p: float) -> None:
    n = viewed.record(comparison)
    for notice in viewed.file_for(comparison.cohort.study.source).notices():
        st.warning(literal(notice))
    number, chance, picked = st.columns(3)
    number.metric("Comparisons viewed in this study", f"{n:,}")
    chance.metric(
        "Chance of a false finding among them", f"up to {viewed.picked_from(ALPHA, n):.0%}"
    )
    picked.metric("This result, if picked as their best", p_value(viewed.picked_from(p, n)))
    st.markdown(
        f"If you set this hypothesis before looking, its {p_value(p)} stands. If you chose it "
        f"because it stood out among {count(n, 'look')}, call it exploratory, and confirm it in "
        "new subjects. These figures treat the looks as independent; related ones cost less, and "
        "picking one place from a map costs more."
    )
