"""Controls that name another measure as the score."""

from functools import partial

import streamlit as st

from brainsync_core.cohort import regions
from brainsync_core.cohort.cohort import Cohort
from pages.shell import address, controls


def _offered(cohort: Cohort) -> dict[str, str]:
    return {
        name: each.label
        for name, each in cohort.measures.items()
        if not each.circular and not {"time", "frequency"} & set(each.dims) and not each.per_trial
    }


def _blanks(cohort: Cohort, name: str) -> list[tuple[str, list[str], str]]:
    """For its band and place: a label, the choices and the usual one."""
    measure, blanks = cohort.measure(name), []
    if measure.split:
        blanks.append((f"Its {measure.split}", list(measure.parts(cohort.settings)), "alpha"))
    if "node" in measure.dims or measure.is_network:
        blanks.append(("Its place", list(regions.everywhere(cohort)), "whole head"))
    return blanks


def _whole(cohort: Cohort, name: str, given: list[str]) -> list[str]:
    parts = [name]
    for at, (_, options, usual) in enumerate(_blanks(cohort, name)):
        parts.append(
            next(each for each in (*given[at : at + 1], usual, *options) if each in options)
        )
    return parts


def usual(cohort: Cohort) -> str:
    offered = _offered(cohort)
    name = "phase_coherence" if "phase_coherence" in offered else list(offered)[-1]
    return ":".join(_whole(cohort, name, []))


def choose(cohort: Cohort, by: str) -> str:
    name, *given = by.split(":")
    parts, labels = _whole(cohort, name, given), {name: name} | _offered(cohort)

    def put(at: int, new: str) -> None:
        after = [*parts[:at], new, *parts[at + 1 :]]
        address.change({"by": [":".join(_whole(cohort, after[0], after[1:]))]})

    style = {"options": list(labels), "format_func": labels.get}
    controls.mirror(st.selectbox, "The measure", "score", name, partial(put, 0), **style)
    for at, (label, options, _) in enumerate(_blanks(cohort, name), 1):
        controls.mirror(st.selectbox, label, label, parts[at], partial(put, at), options=options)
    return ":".join([*parts, *given[len(parts) - 1 :]])
