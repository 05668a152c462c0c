"""All that narrows or adjusts the question, as labels that one click removes."""

from collections.abc import Iterator

import streamlit as st

from brainsync_core.answer import changed_settings
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.question import Question
from brainsync_core.graphs.thresholds import RULES
from brainsync_core.stats.testing import TESTS
from pages.shell import address
from pages.shell.words import literal

_FORMS = {
    "covariate": "adjusted for {}",
    "where": "only {}",
    "moderator": "depending on {}",
    "related": "families by {}",
    "matched": "pairs by {}",
    "match_on": "matched on {}",
    "regions": "averaged over {}",
    "sum_to": "scaled to {}",
}
_THRESHOLD: dict[str, list[str]] = {"density": [], "of_max": [], "links": ["all"]}


def _labels(question: Question, quantity: Quantity) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """Each with the change of address that removes it."""
    given = question.parameters()
    for name, values in given.items():
        for value in values:
            without = {name: [each for each in values if each != value]}
            if name in _FORMS and not value.startswith("condition="):
                yield _FORMS[name].format(value), without
            elif name == "set" and not value.startswith("signals.space"):
                yield changed_settings.described(value), without
    if "test" in given:
        yield f"test: {TESTS[question.test]}", {"test": []}
    if quantity.density:
        yield f"strongest {quantity.density:.0%} of links", _THRESHOLD
    elif quantity.links != "all":
        yield f"links: {RULES[quantity.links]}", _THRESHOLD


def show(question: Question, quantity: Quantity) -> None:
    if not (labels := dict(_labels(question, quantity))):
        return
    with st.container(key="in-force", horizontal=True, gap="xsmall", width="content"):
        for label, change in labels.items():
            st.button(
                literal(label[:60]),
                f"remove {label}",
                icon=":material/close:",
                icon_position="right",
                on_click=address.change,
                args=(change,),
            )
