"""The Events page's controls: the measure, what the marks mean, and the times around them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from brainsync_core.cohort import event_marks as found_marks
from brainsync_core.cohort import opening
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.measures.catalogue import CATALOGUE, FAMILIES
from brainsync_core.measures.definition import Measure
from brainsync_core.study.corrections import Correction
from brainsync_core.study.settings import MIN_TRIALS
from brainsync_core.study.studyfile import parse_override
from brainsync_core.wording import sentence
from pages.frame import graph_controls, measure_guide
from pages.frame.during_control import during
from pages.shell import address, controls
from pages.shell.words import literal

_USES = {"conditions": "event", "blocks": "long block"}
_UNUSED = "nothing"


def measure(cohort: Cohort) -> tuple[Measure, dict[str, Any]]:
    """The measure, and its band and graph measure as arguments of a question."""
    labels = {each.name: sentence(each.label) for each in FAMILIES["events"]}
    chosen = CATALOGUE[
        controls.choice("Measure", "measure", labels, menu=250, clears=["at", "tab"])
    ]
    measure_guide.show(FAMILIES["events"], ["at", "tab"])
    if "events.frequency" in chosen.controls and not cohort.settings.events.frequency:
        _stimulus_rate(cohort)
    options: dict[str, Any] = {}
    with suppress(BrainSyncError):  # the answer says it, with the times still there to mend it
        options |= controls.part(cohort, chosen.name, menu=130)
    if not chosen.has_weights:
        address.current().use("metric", [])
        return chosen, options
    metrics = {"links": "each link"} | {
        name: each.label
        for name, each in METRICS.items()
        if chosen.directed or not each.needs_direction
    }
    clears = ["links", "density", "of_max"]
    metric = controls.choice("Graph measure", "metric", metrics, menu=140, clears=clears)
    if metric in METRICS:
        options |= {"metric": metric} | graph_controls.threshold(metric, chosen)
    return chosen, options


def _stimulus_rate(cohort: Cohort) -> None:
    rate = cohort.settings.events.frequency
    style = {"min_value": 0.1, "max_value": 500.0, "step": 1.0, "format": "%g", "width": 200}
    value = rate and float(rate)
    controls.setting(st.number_input, "Stimulus rate (Hz)", "events.frequency", value, **style)


def marks(cohort: Cohort) -> None:
    box = st.popover("Events", icon=":material/bolt:", key="marks", on_change="rerun")
    with box:
        if box.open:
            _editor(cohort)


def _editor(cohort: Cohort) -> None:
    table = found_marks.uses(cohort.members, cohort.settings)
    if table.empty:
        st.markdown("The recordings hold no marks.")
        return
    st.caption(
        "Marks that share a name are merged. A long block, like rest or flashing light, "
        "becomes a condition on the other pages.",
        width=520,
    )
    edited = st.data_editor(
        table.assign(use=table["use"].map(_USES).fillna(_UNUSED)),
        column_config={
            "use": st.column_config.SelectboxColumn(
                "use as", options=[*_USES.values(), _UNUSED], required=True
            ),
        },
        disabled=["mark", "count", "recordings"],
        hide_index=True,
        width=520,
        key=f"marks {table.to_csv()}",
    )
    changes = _read(edited)
    if refused := not any(changes.values()):
        st.warning("Use at least one mark.", width=520)
    with st.container(horizontal=True):
        view = {f"events.{key}": names for key, names in changes.items()}
        st.button("Use", type="primary", on_click=controls.override, args=(view,), disabled=refused)
        st.button(
            "Use, and save in the study",
            on_click=_save,
            args=(cohort, changes),
            disabled=refused,
            help="Saves the names and times for everyone. Your own files are not changed.",
        )


def _read(table: pd.DataFrame) -> dict[str, dict[str, str]]:
    rows = list(zip(table["mark"], table["use"], table["name"].fillna(""), strict=True))
    return {
        key: {mark: name.strip() or mark for mark, use, name in rows if use == words}
        for key, words in _USES.items()
    }


def _save(cohort: Cohort, names: dict[str, dict[str, str]]) -> None:
    study = cohort.study
    viewed = [each for each in study.overrides if each.startswith("events.")]
    changes: dict[str, Any] = dict(map(parse_override, viewed))
    changes |= {f"events.{key}": named for key, named in names.items()}
    try:
        opening.correct(study, *(Correction(key=key, value=new) for key, new in changes.items()))
    except BrainSyncError as error:
        st.session_state["toast"] = literal(f"Nothing was saved. {error}")
        return
    address.change({"set": [each for each in study.overrides if each not in viewed]})
    st.session_state["toast"] = "Saved. Recordings lists it among the corrections."


def timing(cohort: Cohort, chosen: Measure) -> dict[str, Any]:
    events = cohort.settings.events
    with st.popover("Times", icon=":material/tune:"), st.container(width=380):
        averaged = during(cohort, chosen, optional=True)
        _interval("Window (s)", "window", events.window)
        _interval("Baseline (s)", "baseline", events.before)
        controls.setting(st.toggle, "Reject trials with artefacts", "events.reject", events.reject)
        if chosen.analysis.trials == "equal" and events.trials:
            controls.setting(
                st.number_input,
                "Trials from each recording",
                "events.trials",
                events.trials,
                min_value=MIN_TRIALS,
                help="The same for everyone, since fewer trials make this measure larger.",
            )
        if "events.frequency" in chosen.controls and events.frequency:
            _stimulus_rate(cohort)
        if "events.peaks" in chosen.controls:
            _peaks(events.peaks)
        if "events.n_blocks" in chosen.controls:
            limits = {"min_value": 2, "max_value": 50}
            controls.setting(
                st.number_input, "Blocks of trials", "events.n_blocks", events.n_blocks, **limits
            )
        if "events.phases" in chosen.controls:
            kinds = {"morlet": "Morlet wavelets", "rid": "RID-Rihaczek (slow)"}
            style = {"options": list(kinds), "format_func": kinds.get}
            controls.setting(st.selectbox, "Phases from", "events.phases", events.phases, **style)
    return {"during": averaged}


def _peaks(named: Mapping[str, tuple[float, float]]) -> None:
    st.caption("Peaks. A name that starts with P is positive, and with N negative.")
    table = pd.DataFrame(
        [(name, *own) for name, own in named.items()], columns=["name", "from (s)", "to (s)"]
    )
    edited = st.data_editor(
        table, key=f"peaks {named}", num_rows="dynamic", hide_index=True
    ).dropna()
    new = {name: [start, stop] for name, start, stop in edited.itertuples(index=False)}
    st.button(
        "Use these peaks",
        on_click=controls.override,
        args=({"events.peaks": new},),
        disabled=edited.equals(table),
    )


def _interval(label: str, key: str, now: tuple[float, float]) -> None:
    def put(end: int, value: float) -> None:
        controls.override({f"events.{key}": [value, now[1]] if end == 0 else [now[0], value]})

    for end, column in enumerate(st.columns(2)):
        with column:
            controls.mirror(
                st.number_input,
                f"{label} from" if end == 0 else "to",
                f"{key} {end}",
                float(now[end]),
                lambda value, end=end: put(end, round(value, 4)),  # type: ignore[misc]
                step=0.1,
                format="%g",
            )
