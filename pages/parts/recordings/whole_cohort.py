"""How the cohort is cleaned, and what that leaves of each recording."""

from functools import partial

import streamlit as st

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.details import at_a_glance, inspection
from brainsync_core.figures import glance
from brainsync_core.signals.judging import STRICTNESS
from pages.parts.recordings.corrections import set_for_study
from pages.shell import address, charts, controls, downloads, work
from pages.shell.words import literal

_HELP = (
    "Light takes each recording's calmest stretch as it is. Thorough also finds bridged channels, "
    "corrects blinks, and leaves out movement and muscle. It is saved for everyone."
)


def summary(cohort: Cohort, by: str | None) -> None:
    parts = [
        f"**{literal(row['level'] or ('No ' + by if by else 'All'))}**: {row['included']} of "
        f"{row['recordings']} included"
        for row in inspection.seconds_kept(cohort, by).to_dict("records")
    ]
    st.container(key="kept").markdown(
        "**Simulated data.** " * cohort.settings.simulated
        + f"Each recording gives {cohort.standard.layout}. {'. '.join(parts)}."
    )


def _saved(cohort: Cohort, label: str, key: str, options: list[str], **style: str) -> None:
    controls.mirror(
        st.segmented_control,
        label,
        f"saved {key}",
        getattr(cohort.settings.signals, key),
        partial(set_for_study, cohort.study, f"signals.{key}"),
        options=options,
        required=True,
        format_func=str.capitalize,
        **style,
    )


def show(cohort: Cohort, by: str | None) -> None:
    views = {"glance": "At a glance", "table": "Table"}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        _saved(cohort, "Cleaning", "cleaning", ["light", "thorough"], help=_HELP)
        if cohort.settings.signals.cleaning == "thorough":
            _saved(cohort, "Strictness", "strictness", list(STRICTNESS))
            views["costs"] = "What strictness costs"
        chosen = controls.choice("The cohort as", "cohort", views)
    with work.section():
        {"glance": _glance, "table": _table, "costs": _costs}[chosen](cohort, by)


def _look_at(cohort: Cohort, index: int) -> None:
    address.change({"recording": [cohort.members[index].label]}, ["from", "ica"])


def _glance(cohort: Cohort, by: str | None) -> None:
    figure = glance.cohort(at_a_glance.glance(cohort, by))
    title, caption = "What became of every second", "Click a row to look at that recording."
    charts.describe(figure, "glance", title, cohort, on_click=partial(_look_at, cohort))
    st.caption(caption)


def _costs(cohort: Cohort, by: str | None) -> None:
    downloads.table(at_a_glance.costs(cohort, by), name="strictness")


def _table(cohort: Cohort, by: str | None) -> None:
    def picked() -> None:
        if cells := st.session_state["quality"].selection.cells:
            _look_at(cohort, cells[0][0])

    found = inspection.quality_table(cohort, by)
    downloads.table(
        found.round(dict.fromkeys(found.select_dtypes("number"), 1)),
        key="quality",
        name="recordings",
        height=min(353, 38 + 35 * len(found)),
        column_config={
            "Problems": st.column_config.TextColumn(width=260),
            **dict.fromkeys(("Why", "Rate (Hz)", "RMS")),  # in the download alone
        },
        on_select=picked,
        selection_mode="single-cell",
    )
    st.caption("Click a heading to sort, or a row to read its problems in full.")
