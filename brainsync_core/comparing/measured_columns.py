"""A measure in the place of a column, written like `phase_coherence:theta:frontal`."""

from dataclasses import replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.cohort import Cohort, suited
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.cohort.values import values_of
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.work.memory import Memory

_EXTENDED: Memory[Cohort] = Memory(16)


def is_measure(cohort: Cohort, name: str) -> bool:
    is_own = name.lower() in cohort.everyone and name not in cohort.added
    return name.partition(":")[0].lower() in cohort.measures and not is_own


def with_measured(cohort: Cohort, question: Question) -> Cohort:
    """The cohort, with a column for each measure that the question uses as one."""
    names = [n for n in question.columns if is_measure(cohort, n) and n not in cohort.added]
    if not names:
        return cohort

    def extended() -> Cohort:
        return replace(cohort, added={**cohort.added, **{n: _column(cohort, n) for n in names}})

    return _EXTENDED.recall((cohort, *names), extended)


def _quantity(cohort: Cohort, name: str) -> tuple[Cohort, Quantity]:
    first, *rest = name.split(":")
    measure = cohort.measure(first.lower())
    part = {measure.split: rest.pop(0)} if measure.split and rest else {}
    question = replace(Question(measure.name, place=tuple(rest)), **part)  # type: ignore[arg-type]
    own = suited(cohort, measure.name)
    return own, quantity_of(own, question)[0]


def label(cohort: Cohort, name: str | None) -> str:
    """Any column's name, as it reads in a sentence."""
    if not name or not is_measure(cohort, name):
        return name or ""
    quantity = _quantity(cohort, name)[1]
    places = "–".join(dict.fromkeys(place for place, _ in quantity.areas + quantity.targets))
    return f"{'log ' * quantity.skewed}{places} {quantity.label}".replace("  ", " ").strip()


def _column(cohort: Cohort, name: str) -> FloatArray:
    own, quantity = _quantity(cohort, name)
    flat = values_of(own, quantity).flat
    if flat.shape[1] != 1 or quantity.measure.circular:
        raise BrainSyncError(
            f"{name} is not one amount a person. Name a measure, its band and its place, like "
            "phase_coherence:theta:frontal."
        )
    values = own.table[["subject", "condition"]].assign(
        value=np.log10(flat[:, 0]) if quantity.skewed else flat[:, 0]
    )
    keys = ["subject", "condition"] if own.table["condition"].nunique() > 1 else ["subject"]
    return (
        cohort.everyone[keys].join(values.groupby(keys)["value"].mean(), keys)["value"].to_numpy()
    )
