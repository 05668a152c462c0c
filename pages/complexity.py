"""How irregular the signal is, and which maps the scalp's field dwells in."""

import numpy as np
import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.cohort import values
from brainsync_core.figures import microstates as figures
from brainsync_core.measures import microstates
from brainsync_core.measures.catalogue import FAMILIES
from brainsync_core.wording import sentence
from pages import frame
from pages.frame import answers, measure_guide
from pages.shell import address, charts, controls
from pages.shell.words import literal


def classes(shown: Compared) -> None:
    maps, explained = (
        values.stored(shown.cohort, microstates.MICROSTATES, name)
        for name in (microstates.MAPS, "microstate_variance")
    )
    known = next(row for row in range(len(maps.data)) if row not in maps.failures)
    shares = np.nanmean(explained.data, axis=0)
    titles = [
        f"{name}: {share:.0f}% of variance"
        for name, share in zip(microstates.CLASSES, shares, strict=True)
    ]
    drawn = figures.classes(shown.cohort, maps.data[known], titles)
    charts.describe(drawn, "classes", "The cohort's microstate maps", shown)
    rows = sorted(shown.comparison.ranking[: len(titles)].tolist())
    for row, column in zip(rows, st.columns(len(titles)), strict=False):
        with column:
            answers.every_subject(Compared(shown.comparison, row), f"subjects {row}")


view = frame.open_page("Complexity and states")
family = {each.name: each for each in FAMILIES["complexity"]}
with view.controls:
    labels = {name: sentence(each.label) for name, each in family.items()}
    measure = family[
        controls.choice("Measure", "measure", labels, menu=230, clears=["at", "component"])
    ]
    measure_guide.show(FAMILIES["complexity"], ["at", "component"])
    if "node" not in measure.dims:
        address.current().given.setdefault("component", [controls.ALL])
    part = controls.part(view.cohort, measure.name, menu=160)
shown = view.answer(view.question(measure.name, **part))
if "node" in measure.dims:
    view.main_figure(shown)
else:
    classes(shown)
st.caption(literal(view.cohort.worded(measure.explanation)))
view.details(shown, "events")
