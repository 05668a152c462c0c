"""The tab that shows whether a link's bands have a phase at all."""

import math

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.details import link_detail
from brainsync_core.figures.link_detail import filtered
from pages.shell import charts, controls, work
from pages.shell.words import literal


def tab(shown: Compared) -> None:
    comparison, cohort = shown.comparison, shown.comparison.cohort
    with work.section():
        link = link_detail.electrodes(comparison, shown.index)
        recording, _ = controls.recording(comparison)
        found = link_detail.band_phases(cohort, recording, link)
        st.markdown("\n".join(_line(each) for each in found))
        unit = quantity_of(cohort, Question("absolute_power"))[0].unit.removesuffix("²")
        charts.describe(
            filtered(found, unit),
            "phases",
            f"The phases of {shown.place} in {cohort.included[recording].label}",
            shown,
            "A filter gives a phase even to noise. A rhythm has a peak above the 1/f trend, "
            "and a phase that climbs as an even sawtooth. Without one, coupling describes "
            "filtered background, not an oscillator. The verdict is a rule of thumb that can miss "
            "a weak or broad rhythm, or one at the passband's edge.",
            of_levels=False,
        )


def _line(each: link_detail.BandPhase) -> str:
    evidence = each.evidence
    raised = f"{evidence.height:.0f} dB above the background"
    if math.isnan(evidence.height):
        power = "The band has no peak"
    elif math.isnan(evidence.peak):
        power = f"Power rises {raised} without a distinct peak"
    else:
        power = f"A peak at {evidence.peak:.3g} Hz stands {raised}"
    return (
        f"- **{literal(f'{each.name} at {each.channel}')}: {evidence.verdict}.** {power}, and the "
        f"phase runs backwards {evidence.backwards:.1%} of the time."
    )
