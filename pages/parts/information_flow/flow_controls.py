"""The Information flow page's own controls: order, delay, and stimulus minus baseline."""

import streamlit as st

from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from pages.frame.page import View
from pages.shell import address, controls
from pages.shell.words import literal

_RULES = {"fixed": "Fixed", "aic": "AIC", "bic": "BIC"}


def order(cohort: Cohort) -> None:
    section = cohort.settings.granger
    rule = section.order if isinstance(section.order, str) else "fixed"
    with st.popover(f"Order: {str(section.order).upper()}"):
        controls.mirror(
            st.segmented_control,
            "How far back the model looks",
            "order-rule",
            rule,
            lambda new: controls.override(
                {"granger.order": type(section)().order if new == "fixed" else new}
            ),
            options=list(_RULES),
            format_func=_RULES.get,
            required=True,
        )
        if rule == "fixed":
            limits = {"min_value": 1, "max_value": 100}
            controls.setting(
                st.number_input, "Samples at 100 Hz", "granger.order", section.order, **limits
            )
        st.caption(
            "Chance flow grows with the order. AIC and BIC may give the levels different orders, "
            "and so different chance flow; a fixed order treats everyone alike."
        )


def kernel(cohort: Cohort) -> None:
    labels = {"polynomial": "Polynomial kernel", "gaussian": "Gaussian kernel"}
    style = {
        "options": list(labels),
        "format_func": labels.get,
        "label_visibility": "collapsed",
        "width": 180,
    }
    controls.setting(
        st.selectbox, "Kernel", "granger.kernel", cohort.settings.granger.kernel, **style
    )


def delay(cohort: Cohort) -> None:
    given = cohort.settings.transfer_entropy.delay
    low, high = (
        round(1000 * each) for each in (given if isinstance(given, tuple) else [given] * 2)
    )

    def moved(new: tuple[int, int]) -> None:
        seconds = [each / 1000 for each in new]
        controls.override({"transfer_entropy.delay": seconds if new[0] < new[1] else seconds[0]})

    with st.popover(f"Delay: {low}{f'–{high}' * (high > low)} ms"):
        limits = {"min_value": 10, "max_value": 500, "step": 10, "width": 320}
        controls.mirror(st.slider, "Delay (ms)", "delay", (low, high), moved, **limits)
        st.caption("Over a range, each link takes its largest value, which takes longer.")


def change(view: View) -> None:
    """A short cut to the sidebar's choice of a change between conditions."""
    conditions = columns.levels_of(view.cohort, "condition")
    if len(conditions) < 2 or view.design.get("by", "condition") == "condition":
        return
    here, chosen = address.current(), view.design["change"]
    subset = [each for each in here.all("where") if not each.startswith("condition=")]
    baseline = conditions[0]
    stimulus = next((c for c in conditions[1:] if f"condition={c}" in here.all("where")), None)
    pair = chosen if len(chosen) == 2 else (stimulus or conditions[1], baseline)

    def switch(on: bool) -> None:
        alone = [] if on else [f"condition={pair[0]}"]
        address.change({"change": pair if on else [], "where": [*alone, *subset]})

    controls.mirror(
        st.toggle,
        literal(" − ".join(pair)),
        "minus-baseline",
        len(chosen) == 2,
        switch,
        help="Stimulus minus baseline: compare each person's change in flow. Other pairs of "
        "conditions are under Condition in the sidebar.",
    )
