"""The Method lab's two procedures that find differences in noise, each beside a sound one."""

import streamlit as st

from brainsync_core.figures import lab as figures
from brainsync_core.lab.noise_traps import ALPHA, N_STUDIES, TRAPS
from pages.shell import charts, controls


def tab() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        labels = {name: each.label for name, each in TRAPS.items()}
        trap = TRAPS[controls.choice("Trap", "trap", labels)]
        seed = controls.number(st.number_input, "Random seed", "seed", 1, 1, 9999, width=140)
    st.markdown(
        f"{N_STUDIES} simulated studies of pure noise, so **every difference found is false**. "
        f"A sound test finds one in about {ALPHA:.0%} of them. {trap.data}"
    )
    with st.spinner("Simulating studies…"):
        outcome = trap.run(int(seed))
    title = f"{trap.label}: two tests on simulated noise"
    charts.describe(figures.trap(outcome), "trap", title, None, outcome.detail)
    for place, words in zip(st.columns(2, gap="large"), (trap.unsound, trap.sound), strict=True):
        place.markdown(words)
