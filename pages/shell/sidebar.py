"""The study and the comparison, which are kept from page to page."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from brainsync_core.answer import changed_settings
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.shared_settings import LINKED_REFERENCES, linked_pair
from brainsync_core.signals.sources import METHODS
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.study.channels import CLASSIC
from brainsync_core.study.model import Study
from brainsync_core.study.studyfile import parse_override
from brainsync_core.wording import sentence
from pages.shell import address, advanced_controls, controls, cortex_controls, design_controls
from pages.shell.words import literal

_REFERENCES = {
    "average": "Average",
    "as-recorded": "As recorded",
    "csd": "Current source density",
    "linked-ears": "Linked ears",
    "linked-mastoids": "Linked mastoids",
}


def study(opened: Study) -> None:
    st.markdown(f"**{literal(opened.name)}**")
    if opened.has_signals:
        cortex_controls.switch(opened)
    space = [each for each in opened.overrides if parse_override(each)[0] == cortex_controls.SPACE]
    if others := [each for each in opened.overrides if each not in space]:
        lines = [literal(changed_settings.described(each)) for each in others]
        st.caption("  \n".join(["**Changed for this view**", *lines]))
        reset = partial(address.change, {"set": space})
        st.button("Undo these changes", type="tertiary", icon=":material/undo:", on_click=reset)


def comparison(cohort: Cohort) -> dict[str, Any]:
    """Who is compared with whom, and how, as arguments of a question. Empty if nobody can be."""
    if cohort.inverse and len(_held(cohort)) > len(cohort.standard.channels):
        _offer_every_electrode(cohort)
    asked = design_controls.who(cohort)
    if not asked:
        return {}
    corrections = {name: sentence(label) for name, label in CORRECTIONS.items()}
    # Neighbouring moments share their evidence, which only clusters make use of.
    usual = "cluster" if cohort.of_trials and np.isfinite(cohort.standard.places).all() else "fdr"
    correction = controls.choice(
        "Correction for many tests",
        "correction",
        corrections,
        usual,
        menu=True,
        clears=["cluster_p"],
        help="Of many tests, some pass by chance. A correction allows for that.",
    )
    # Its own state is lost in a run that waits for work before reaching it.
    was_open = st.session_state.get("advanced was open", False)
    with (box := st.expander("Advanced", was_open, key="advanced", on_change="rerun")):
        st.session_state["advanced was open"] = bool(box.open)
        asked |= advanced_controls.how(correction) | design_controls.structure(cohort, asked)
        asked["where"] += advanced_controls.subset(cohort, asked["by"])
        if cohort.nodes:
            asked |= advanced_controls.averaged(cohort)
        if not cohort.is_table:
            _signals(cohort)
    address.current().used["where"] = list(asked["where"])
    return asked | {"correction": correction}


def _held(cohort: Cohort) -> dict[str, None]:
    return dict.fromkeys(name for m in cohort.members if m.survey for name in m.survey.ch_names)


def _offer_every_electrode(cohort: Cohort) -> None:
    if cohort.settings.signals.channels != "common":
        st.button(
            "Use all electrodes",
            on_click=partial(controls.override, {"signals.channels": "common"}),
            help=f"Only {len(cohort.standard.channels)} are in use. More give sharper regions.",
            width="stretch",
        )


def _electrodes(cohort: Cohort) -> None:
    current = cohort.settings.signals.channels
    options = ["common", *["10-20"] * (set(CLASSIC) < set(_held(cohort))), current]
    labels: dict[Any, str] = {current: "The study's list"}
    labels |= {name: sentence(words) for name, words in changed_settings.CHANNELS.items()}
    if len(set(options)) > 1:
        controls.setting(
            st.selectbox,
            "Electrodes",
            "signals.channels",
            current,
            options=list(dict.fromkeys(options)),
            format_func=labels.get,
        )


def _reference(cohort: Cohort) -> None:
    signals, reference = cohort.settings.signals, cohort.standard.reference
    held = _held(cohort)
    surveys = [member.survey for member in cohort.included if member.survey]
    absent = [name for name in LINKED_REFERENCES if not linked_pair(name, surveys)]
    options = {(name,): label for name, label in _REFERENCES.items() if name not in absent}
    options |= {(name,): name for name in held}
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


def _signals(cohort: Cohort) -> None:
    signals = cohort.settings.signals
    _electrodes(cohort)
    if cohort.inverse:
        label = "Sources from"
        controls.setting(st.selectbox, label, "signals.inverse", signals.inverse, options=METHODS)
    else:
        _reference(cohort)
    controls.setting(
        st.number_input,
        "Seconds from each recording",
        "signals.duration",
        float(signals.duration or cohort.standard.duration),
        min_value=1.0,
        max_value=3600.0,
        step=10.0,
        format="%g",
        help=f"The same for everyone. These recordings would allow {cohort.standard.longest:g} s.",
    )
    if not cohort.of_trials:
        label, words = (
            "Bands follow each person's alpha",
            "An 8 Hz peak lowers every edge by a fifth.",
        )
        controls.setting(st.toggle, label, "signals.anchored", signals.anchored, help=words)
    controls.setting(st.toggle, "Interpolate bad channels", "signals.repair", signals.repair)
    if signals.cleaning == "thorough" and not signals.ica:
        return
    controls.setting(st.toggle, "Leave out artefact seconds", "signals.reject", signals.reject)
    controls.setting(st.toggle, "Remove eye and heart (ICA)", "signals.ica", signals.ica)
