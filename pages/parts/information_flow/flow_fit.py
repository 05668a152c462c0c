"""The neural mass model's own control, and how well it fits."""

import numpy as np
import pandas as pd
import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import fitted, theme
from brainsync_core.measures import neural_mass
from pages.shell import charts, controls, downloads


def nodes(cohort: Cohort) -> None:
    try:
        chosen = np.array(cohort.nodes)[
            neural_mass.Chosen.of(cohort.settings).among(cohort.nodes)
        ].tolist()
    except BrainSyncError:  # the answer says it
        chosen = []
    with (
        st.popover(cohort.worded(f"Fit to: {len(chosen)} electrodes")),
        st.form("fit to", border=False, width=380),
    ):
        label = cohort.worded(f"Two to {neural_mass.MOST_NODES} electrodes, well apart")
        new = st.multiselect(
            label,
            cohort.nodes,
            chosen,
            max_selections=neural_mass.MOST_NODES,
            select_all=False,
            wrap=True,
        )
        if st.form_submit_button("Use these"):
            controls.override({"neural_mass.nodes": new or None})
            st.rerun()


def curves(shown: Compared) -> None:
    recording, level = controls.recording(shown.comparison)
    found = values.stored_for(shown.cohort, neural_mass.FIT, neural_mass.CURVES, recording)
    charts.describe(
        fitted.curves(found, theme.colours(shown.comparison)[level]),
        "fit",
        f"The model's curves over those of {shown.cohort.included[recording].label}",
        shown,
        "Spectra are on a logarithmic scale, with a line at each tenfold. Beneath each is its "
        "coherence with the others, from 0 to 1.",
        of_levels=False,
    )


def quality(shown: Compared) -> None:
    found = values.stored(shown.cohort, neural_mass.FIT, neural_mass.QUALITY)
    table = pd.DataFrame(found.data, columns=list(found.labels["check"])).round(2)
    table[["converged", "kept"]] = table[["converged", "kept"]] == 1
    table.insert(0, "recording", [each.label for each in shown.cohort.included])
    titles = {
        "spectra": "error in spectra",
        "coherence": "error in coherence",
        "starts": "two starts agree (r)",
    }
    downloads.table(
        table.sort_values(["kept", "coherence"], ascending=[True, False]),
        name="fits",
        column_config=titles,
    )
    st.caption(
        "An error is the SD of the model less the recording at {:g}–{:g} Hz, in the worst spectrum "
        "or "
        "coherence. Over {spectra} or {coherence}, the person is left out.".format(
            *neural_mass.JUDGED, **neural_mass.WORST
        )
    )
