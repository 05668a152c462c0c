"""The Bands popover: a paper's frequency bands, or the user's own."""

import pandas as pd
import streamlit as st

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.bands import PRESETS, require_below_nyquist
from brainsync_core.study.studyfile import validate
from pages.shell import controls
from pages.shell.words import literal

Bands = dict[str, tuple[float, float]]


def edit(cohort: Cohort) -> None:
    """The bands chosen here are kept in the address, for every page."""
    with (box := st.popover("Bands", icon=":material/tune:", key="bands", on_change="rerun")):
        if box.open:
            _editor(cohort)


def _editor(cohort: Cohort) -> None:
    own = cohort.settings.bands
    preset = st.selectbox("Start from", ["The bands in use", *PRESETS], width=380)
    start = PRESETS.get(preset, own)
    table = st.data_editor(
        pd.DataFrame([(n, *edges) for n, edges in start.items()], columns=["band", "from", "to"]),
        column_config={
            edge: st.column_config.NumberColumn(f"{edge} (Hz)") for edge in ("from", "to")
        },
        num_rows="dynamic",
        hide_index=True,
        width=380,
        key=f"bands {start}",
    )
    try:
        changes = _changes(cohort, _read(table))
    except BrainSyncError as error:
        st.warning(literal(error), width=380)
        changes = {}
    if wider := changes.get("signals.passband"):
        st.info(
            "These bands reach past the passband of {:g}–{:g} Hz. Using them widens it to "
            "{:g}–{:g} Hz, and every measure is computed again.".format(
                *cohort.settings.signals.passband, *wider
            ),
            width=380,
        )
    with st.container(horizontal=True):
        use: dict = {"on_click": controls.override, "args": (changes,), "disabled": not changes}
        st.button("Use these bands", type="primary", **use)
        back = dict.fromkeys(("bands", "signals.passband"))
        st.button("Back to the study's", on_click=controls.override, args=(back,))


def _read(table: pd.DataFrame) -> Bands:
    bands: Bands = {}
    for name, low, high in table.dropna(how="all").itertuples(index=False):
        if pd.isna([name, low, high]).any() or not name.strip():
            raise BrainSyncError("Give every band a name and both of its edges.")
        if name.strip() in (*bands, controls.ALL):
            raise BrainSyncError(f"The name {name} is taken. Give each band its own.")
        bands[name.strip()] = (float(low), float(high))
    return validate({"recordings": {}, "bands": bands}, "These bands").bands


def _changes(cohort: Cohort, bands: Bands) -> dict:
    cohort.require_anyone()
    require_below_nyquist(bands, min(each.survey.sfreq for each in cohort.included if each.survey))
    passband = cohort.settings.signals.passband
    edges = [edge for pair in (passband, *bands.values()) for edge in pair]
    needed = (min(edges), max(edges))
    return {"bands": bands} | ({"signals.passband": needed} if needed != passband else {})
