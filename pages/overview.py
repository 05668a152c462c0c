"""Who is in the study, and the clearest result of each analysis."""

import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.checks import cautions
from brainsync_core.cohort import people
from brainsync_core.comparing import naming, viewed
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.overview import CARDS, tabled
from brainsync_core.details import table_one
from brainsync_core.simulate.demos import DEMOS, planted
from brainsync_core.wording import count, sentence
from pages import frame
from pages.parts.overview import column_editor, scan_grid
from pages.shell import caution_line, charts, cortex_controls, downloads, navigation, work
from pages.shell.words import literal

view = frame.open_page("Overview")
cohort, study = view.cohort, view.cohort.study
view.title(study.name)

by = view.design.get("by")
table, facts = st.columns([3, 2], vertical_alignment="center")
table.table(
    people.describe(cohort, by if view.design.get("levels") and by in cohort.everyone else None)
    .map(literal)
    .rename(columns=literal),
    hide_index=True,
    border="horizontal",
)
words = [cohort.extent]
if cohort.settings.simulated:
    words.insert(0, "**Simulated data.**")
if cohort.inverse:
    words.append(f"They are projected onto {len(cohort.nodes)} regions of the cortex.")
words.append(people.quality(cohort))
facts.markdown(" ".join(words))
for warning in cohort.warnings:
    st.warning(literal(warning))
notes = [each.sentence for each in cautions.of_cohort(cohort)]
caution_line.said(notes)
if others := [each for each in notes if each not in cohort.warnings]:
    label = f"{count(len(others), 'note')} on the recordings"
    with st.expander(label, not cohort.included, icon=":material/info:", type="compact"):
        st.markdown("\n".join(f"- {literal(each)}" for each in others))

with (
    box := st.expander(
        "Table 1, for a paper",
        key="table one",
        icon=":material/table:",
        type="compact",
        on_change="rerun",
    )
):
    if box.open:
        first = table_one.of(cohort, by)
        downloads.table(first.rows, name="table-1")
        st.caption(literal(" ".join(first.notes)))
column_editor.show(cohort)
if cohort.is_table:
    names = [name for name in tabled(cohort) if name != view.design.get("by")][: len(CARDS)]
    questions = {sentence(cohort.measures[name].label): view.question(name) for name in names}
else:
    questions = {
        navigation.PAGES[page][0]: view.question(measure, metric=metric)
        for page, (measure, metric) in CARDS.items()
    }
compared = []
cards = st.container(key="cards").columns(4, gap="xsmall")
for column, (name, question) in zip(cards, questions.items(), strict=False):
    with column.container(border=True, height="stretch", gap="xsmall"), work.section():
        link = st.empty()
        link.markdown(f"**{literal(name)}**")
        compared.append(card := Compared(compare(cohort, question)))
        viewed.record(card.comparison)
        with link:
            page, parameters = naming.page_for(card.comparison, card.index)
            navigation.link(page, f"**{literal(name)}** →", parameters)
        headline = st.container(key=f"headline-card-{len(compared)}").empty()
        charts.show(
            card,
            "difference" if "difference" in card.drawings else "subjects",
            question.measure if cohort.is_table else page,
        )
        caution_line.show(card, headline, is_card=True)
st.caption(
    "Each card is one question, corrected over all its bands, and draws the band that differs "
    "most. Dark marks survive correction."
)

if (
    compared and not work.is_waiting() and view.design.get("against") is None
):  # the scan needs what the cards do
    for card in compared:
        view.start_thresholds(card.comparison)
    with work.section():
        scan_grid.show(cohort, compared[0].question)
cortex_controls.sharpness(cohort)
if study.source in DEMOS:
    with st.expander("Reveal what was planted in this simulation", icon=":material/science:"):
        st.markdown("\n".join(f"- {literal(each.text)}" for each in planted(study.source)))
