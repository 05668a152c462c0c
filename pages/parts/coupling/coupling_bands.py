"""Which rhythms drive and which is driven: a paper's bands, or any others."""

import streamlit as st

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.details.coupling_maps import Bands, check_bands
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.coupling import PRESETS
from brainsync_core.wording import listing
from pages.shell import controls
from pages.shell.words import literal

_ROLES = ("Driver", "Second driver (optional)", "Target")
_PROBLEM = "coupling bands problem"


def described(bands: Bands) -> str:
    return literal(listing(f"{name} ({low:g}–{high:g} Hz)" for name, (low, high) in bands.items()))


def _use(cohort: Cohort, drivers: Bands, target: Bands) -> None:
    st.session_state.pop(_PROBLEM, None)
    try:
        check_bands(cohort, drivers, target)
    except BrainSyncError as error:
        st.session_state[_PROBLEM] = str(error)
    else:
        controls.override({"coupling.drivers": drivers, "coupling.target": target})


def _use_typed(cohort: Cohort, keys: list[list[str]]) -> None:
    first, second, target = ([st.session_state[key] for key in row] for row in keys)
    rows = [first, *[second] * any(second), target]
    bands = [(name.strip(), (low, high)) for name, low, high in rows]
    if len(dict(bands)) < len(bands):
        st.session_state[_PROBLEM] = "Give each band a name of its own."
    else:
        _use(cohort, dict(bands[:-1]), dict(bands[-1:]))


def popover(cohort: Cohort) -> None:
    section = cohort.settings.coupling
    with st.popover(literal(f"Bands: {', '.join(section.drivers)} → {', '.join(section.target)}")):
        for paper, (drivers, target) in PRESETS.items():
            st.button(
                f"{paper}: {described(drivers)} → {described(target)}",
                on_click=_use,
                args=(cohort, drivers, target),
                disabled=(drivers, target) == (section.drivers, section.target),
                width="stretch",
            )
        blank = [("", (None, None))] * (2 - len(section.drivers))
        slots = [*section.drivers.items(), *blank, *section.target.items()]
        # Keys follow the bands, so that a preset refills the fields.
        keys = [[f"band {slots} {role} {field}" for field in range(3)] for role in _ROLES]
        with st.form("coupling bands", border=False):
            for role, (name, edges), own in zip(_ROLES, slots, keys, strict=True):
                left, *others = st.columns([3, 2, 2])
                left.text_input(role, name, key=own[0])
                for column, word, edge, key in zip(
                    others, ("From", "To"), edges, own[1:], strict=True
                ):
                    # Starting from None is what lets a field be emptied.
                    st.session_state.setdefault(key, edge)
                    column.number_input(f"{word} (Hz)", value=None, step=0.5, format="%g", key=key)
            st.form_submit_button("Use these bands", on_click=_use_typed, args=(cohort, keys))
        if problem := st.session_state.get(_PROBLEM):
            st.warning(literal(problem), icon=":material/info:")
