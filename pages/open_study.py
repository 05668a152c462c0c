"""Open a demo, a study file or public data."""

import streamlit as st

from brainsync_core.pipeline import physionet
from brainsync_core.pipeline.opening import open_source
from pages.widgets import navigation, work

DEMOS = {
    "demo-autism": ("Autism", "13 children with ASD and 9 controls, at rest."),
    "demo-migraine": (
        "Migraine",
        "With aura, without, and controls; at rest and under flashing light.",
    ),
}


def open_and_go(source: str) -> None:
    with st.spinner("Opening the study…"):
        study = open_source(source)
    navigation.go("overview", {"study": [study.source]})


navigation.ensure_started()
st.title("Open a study", anchor=False)

st.subheader("Your own recordings", anchor=False)
with st.form("own", border=False):
    row = st.container(horizontal=True, vertical_alignment="bottom")
    path = row.text_input(
        "A study file, or the folder that holds it", placeholder="…/my-study/study.toml"
    )
    submitted = row.form_submit_button("Open", type="primary")
if submitted and path.strip():
    with work.section():
        open_and_go(path.strip().strip("\"'"))

st.subheader("Or try one of these", anchor=False)
*demo_cards, public_card = (
    column.container(border=True, height="stretch") for column in st.columns(3)
)
for card, (source, (name, text)) in zip(demo_cards, DEMOS.items(), strict=True):
    with card, work.section():
        st.markdown(
            f"**{name} demo** :orange-badge[simulated]\n\n{text} Known differences are planted."
        )
        if st.button(f"Open the {name.lower()} demo"):
            open_and_go(source)
with public_card, work.section():
    st.markdown(
        f"**Eyes closed and open** :green-badge[real EEG]\n\n{physionet.N_SUBJECTS} adults from "
        "PhysioNet, a minute of each. About 50 MB to download, once."
    )
    if st.button("Download and open"):
        bar = st.progress(0.0, "Downloading from PhysioNet…")
        try:
            file = physionet.fetch(
                lambda done: bar.progress(done / physionet.N_SUBJECTS, "Downloading…")
            )
        finally:
            bar.empty()
        open_and_go(str(file))
    st.caption(physionet.CREDIT)
