"""The study and the comparison, which are kept from page to page."""

from functools import partial
from typing import Any

import streamlit as st

from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.study.model import Study
from brainsync_core.wording import sentence
from pages.widgets import address, controls, design
from pages.widgets.words import literal

_REFERENCES = {
    "average": "Average",
    "as-recorded": "As recorded",
    "csd": "Current source density",
    "linked-ears": "Linked ears",
    "linked-mastoids": "Linked mastoids",
}


def study(opened: Study) -> None:
    st.markdown(f"**{literal(opened.name)}**")
    if opened.overrides:
        st.caption("Changed for this view: " + literal("; ".join(opened.overrides)))
        reset = partial(address.change, {}, ["set"])
        st.button("Undo these changes", type="tertiary", icon=":material/undo:", on_click=reset)


def comparison(cohort: Cohort) -> dict[str, Any]:
    """Who is compared with whom, and how, as arguments of a question. Empty if nobody can be."""
    asked = design.who(cohort)
    if not asked:
        return {}
    corrections = {name: sentence(label) for name, label in CORRECTIONS.items()}
    correction = controls.choice(
        "Correction for many tests", "correction", corrections, menu=True, clears=["cluster_p"]
    )
    with st.expander("Advanced"):
        asked |= design.how(correction) | design.averaged(cohort)
        asked["where"] += design.subset(cohort, asked["by"])
        _signals(cohort)
    address.current().used["where"] = list(asked["where"])
    return asked | {"correction": correction}


def _signals(cohort: Cohort) -> None:
    signals, reference = cohort.settings.signals, cohort.standard.reference
    held = dict.fromkeys(name for m in cohort.members if m.survey for name in m.survey.ch_names)
    options = {(name,): label for name, label in _REFERENCES.items()} | {(n,): n for n in held}
    named = reference if isinstance(reference, str) else signals.reference
    current = (named,) if isinstance(named, str) else named
    labels: dict[Any, str] = {current: " + ".join(current)} | options
    controls.mirror(
        st.selectbox,
        "Reference",
        "reference",
        current,
        lambda new: controls.override({"signals.reference": new[0] if len(new) == 1 else new}),
        options=list(dict.fromkeys([*options, current])),
        format_func=labels.get,
    )
    controls.setting(
        st.number_input,
        "Seconds from each recording",
        "signals.duration",
        float(cohort.standard.duration),
        min_value=1.0,
        max_value=3600.0,
        step=10.0,
        format="%g",
        help=f"The same for everyone. These recordings would allow {cohort.standard.longest:g} s.",
    )
    controls.setting(st.toggle, "Interpolate bad channels", "signals.repair", signals.repair)
    controls.setting(st.toggle, "Leave out artefact seconds", "signals.reject", signals.reject)
    controls.setting(st.toggle, "Remove eye and heart (ICA)", "signals.ica", signals.ica)
