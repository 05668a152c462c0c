"""The switch between scalp and cortex, and the cortex's limits."""

import streamlit as st

from brainsync_core.checks import cortex_limits as limits
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.head_model import resolution
from brainsync_core.figures import resolution as figures
from brainsync_core.study.model import Study
from pages.shell import charts, controls, downloads
from pages.shell.words import literal

SPACE = "signals.space"


def switch(study: Study) -> None:
    saved = study.written.get("signals", {}).get("space", "scalp")
    controls.mirror(
        st.segmented_control,
        "Analyse on the scalp or the cortex",
        "space",
        study.settings.signals.space,
        lambda new: controls.override({SPACE: None if new == saved else new}),
        options=["scalp", "cortex"],
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        width="stretch",
    )


def sharpness(cohort: Cohort) -> None:
    if not cohort.inverse:
        return
    box = st.expander("How well can regions be told apart?", key="sharpness", on_change="rerun")
    with box:
        if box.open:
            found = resolution(cohort.inverse)
            st.markdown(literal(limits.overall(cohort)))
            about = "How well regions are told apart"
            charts.plot(figures.on_brain(cohort, found), "resolution", about)
            st.caption(
                "For a cortex that is equally active everywhere, in the template's own head; a "
                "real head blurs more. Template: FreeSurfer's fsaverage (Fischl et al. 1999). "
                "Atlas: Desikan et al. 2006."
            )
            downloads.table(found.table.round(2).reset_index(), name="resolution")
