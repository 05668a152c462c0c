"""The Coupling page's tabs about all links at once: who passes, and how alike the forms are."""

from dataclasses import replace

import streamlit as st

from brainsync_core.answer import methods
from brainsync_core.answer.compared import Compared
from brainsync_core.answer.likeness import Likeness
from brainsync_core.comparing import passing
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.comparing.question_kinds import LikenessQuestion
from brainsync_core.details import coupling_maps
from brainsync_core.figures.coupling_maps import link_grid
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.wording import count, listing
from pages.frame import answers
from pages.shell import charts, controls
from pages.shell.words import literal

_SUMMARIES = {"percent": "% of subjects", "excess": "median excess", "direction": "direction"}
_READINGS = {
    "percent": "By chance, {chance:.1%} of subjects pass on a link. A smaller level reaches a high "
    "percent by chance more often, and so shows more faint arrows.",
    "excess": "The median is of those who pass, who may be one subject; blank if none do.",
    "direction": "Positive, or an arrow, where from → to exceeds its threshold by more than the "
    "way back does. Chance passes are larger at a noisier target.",
}


def locked(comparison: Comparison) -> None:
    found = coupling_maps.locked_links(comparison.cohort)
    if found:
        heading = f"Links too locked to infer, in {count(len(found), 'recording')}"
        with st.expander(heading, icon=":material/lock:", type="compact"):
            lines = (f"{file}: {listing(links, most=12)}" for file, links in found.items())
            st.markdown("\n".join(f"- {literal(line)}" for line in lines))
            st.caption("Their phases move together, or a channel is flat, so they have no value.")


def components_tab(shown: Compared) -> None:
    answer = shown.comparison
    kinds = {"coupling_strength": "strength", "polar_similarity": "similarity"}
    with st.container(horizontal=True):
        own = answer.quantity.measure.judged_by or answer.quantity.measure.excess_of
        measure = controls.choice("Of", "of", kinds, own)
        summary = controls.choice("Summary", "summary", _SUMMARIES)
        layout = controls.choice(
            "Layout",
            "layout",
            {"head": "circle" if answer.cohort.inverse else "head", "matrix": "matrix"},
        )
    found = coupling_maps.over_threshold(answer, measure, summary)
    reading = _READINGS[summary].format(chance=passing.chance(answer.cohort, CATALOGUE[measure]))
    charts.describe(
        link_grid(answer, found, on_head=layout == "head"),
        "components",
        f"Every component: {found.title}",
        shown,
        f"{reading} To test the excess, choose effective {CATALOGUE[measure].label} as the "
        "measure.",
        method=methods.thresholding(answer.cohort, CATALOGUE[measure]),
    )


def variability_tab(shown: Compared) -> None:
    question = replace(shown.question, measure="form_consistency", component=None, regions=None)
    within = Compared(compare(shown.cohort, replace(question, correction="fdr", cluster_p=None)))
    st.subheader("Within subjects: do a person's links share one form?", anchor=False)
    wide, narrow = st.columns([3.1, 1])
    with wide:
        answers.say(within)
    with narrow:
        charts.show(within, "subjects", "consistency")
    st.subheader("Between subjects: do people share a link's form?", anchor=False)
    answers.other_test(Likeness(shown.cohort, LikenessQuestion.like(question)), "variability")
