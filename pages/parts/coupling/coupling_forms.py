"""The Coupling page's tabs about form: one link's, and every electrode's."""

from dataclasses import replace

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import compare
from brainsync_core.details import coupling_maps, per_level
from brainsync_core.figures import coupling, theme
from brainsync_core.figures.coupling_maps import arrows_on_head, forms_on_head
from brainsync_core.measures.catalogue import CATALOGUE
from pages.frame import surrogate_tab
from pages.shell import charts, controls, work
from pages.shell.words import literal


def _driver(shown: Compared) -> str:
    """The component's own wave, or for one that has none the first driver's."""
    directions = CATALOGUE["polar_similarity"].parts(shown.cohort.settings)
    return str(shown.part) if shown.part in directions else directions[0]


def dial(shown: Compared) -> None:
    answer, direction = shown.comparison, _driver(shown)
    vectors = per_level.polar_vectors(answer, shown.index, direction)
    charts.describe(
        coupling.polar_together(answer, vectors, direction),
        "dial",
        f"Each subject's {direction} similarity and angle at {shown.place}",
        shown,
        "A dot is a subject. Farther out, their coupling is more like one clean wave; the angle is "
        "the slow phase at which the fast rhythm speeds up. Lines are means.",
    )


def link_tab(shown: Compared) -> None:
    answer, link = shown.comparison, literal(shown.place)
    judged = shown
    if answer.design.circular:
        similarity = replace(answer.question, measure="polar_similarity")
        judged = Compared(compare(answer.cohort, similarity), shown.index)
    if judged.comparison.quantity.measure.surrogates:
        st.subheader("Is there more coupling than chance gives?", anchor=False)
        surrogate_tab.tab(judged)

    st.subheader(f"The coupling function of {link}", anchor=False)
    forms = per_level.mean_forms(answer, shown.index)
    charts.describe(
        coupling.surfaces(answer, forms),
        "form",
        f"Each level's mean coupling function at {shown.place}",
        shown,
        "Each level's mean; drag to turn. Subjects whose ridges lie at different phases cancel.",
    )

    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f"Similarity and angle of {link}", anchor=False, width="content")
        directions = CATALOGUE["polar_similarity"].parts(answer.cohort.settings)
        direction = controls.choice(
            "Direction of the wave", "direction", directions, _driver(shown)
        )
    vectors = per_level.polar_vectors(answer, shown.index, direction)
    title = f"Each subject's {direction} similarity and angle at {shown.place}"
    charts.describe(coupling.polar(answer, vectors), "polar", title, shown)


def forms_tab(shown: Compared) -> None:
    if shown.comparison.quantity.measure.is_network:
        with work.section():
            _of_link(shown)
    st.subheader(shown.comparison.cohort.worded("Forms on the head"), anchor=False)
    _on_head(shown)


def _of_link(shown: Compared) -> None:
    answer = shown.comparison
    st.subheader(f"The forms of {literal(shown.place)}", anchor=False)
    wide, narrow = st.columns([2.6, 1], vertical_alignment="bottom")
    with wide:
        figure = coupling.with_difference(answer, per_level.mean_forms(answer, shown.index))
        title = f"Each level's mean form at {shown.place}, and their difference"
        caption = (
            "The difference is not a test: noise cancels less in a smaller level, whose mean then "
            "looks stronger."
        )
        charts.describe(figure, "forms", title, shown, caption)
    with narrow:
        recording, level = controls.recording(answer, "One subject")
        with work.section():
            name = theme.text(answer.cohort.included[recording].recording.subject)
            form = per_level.own_form(answer, shown.index, recording)
            figure = coupling.flat_forms(form, [(name, theme.colours(answer)[level])])
            title = f"The form of {shown.place} in {answer.cohort.included[recording].label}"
            caption = "This subject has a scale of their own."
            charts.describe(figure, "own form", title, shown, caption, of_levels=False)


def _on_head(shown: Compared) -> None:
    answer = shown.comparison
    row, links = (
        naming.row_at(answer, shown.index),
        {"local": answer.cohort.worded("Each electrode on itself")},
    )
    if "source" in row and not answer.quantity.areas:
        links |= {"from": f"From {row['source']}", "to": f"To {row['target']}"}
    which = controls.choice("Links", "links", links)
    found = coupling_maps.forms_on_head(
        answer, row["source"] if which == "from" else None, row["target"] if which == "to" else None
    )
    label = links[which]
    charts.describe(forms_on_head(answer, found), "head forms", f"Mean forms: {label}", shown)
    charts.describe(
        arrows_on_head(answer, found),
        "head arrows",
        f"Polar arrows: {label}",
        shown,
        "An arrow is long where subjects' forms resemble one wave and agree on its phase. Nothing "
        "here is tested: chance gives short arrows too, and longer ones in a smaller level.",
    )
