"""Columns that may not mean what they are taken to mean."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.subsets import parse_clause
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.study import column_kinds
from brainsync_core.study.settings import Column
from brainsync_core.study.studyfile import toml_value
from brainsync_core.wording import listing

_FAMILY = re.compile(r"(family|fam|twin[ _]?pair|twins?|sibship|household)([ _]?(id|no|code))?")


def _doubt(cohort: Cohort, name: str, meant: Column) -> tuple[str, str, str]:
    """A label, a sentence and the name of the remedy."""
    declare = f"Declare it under [columns]: {name} = {toml_value(column_kinds.as_written(meant))}."
    if meant.missing:
        codes = listing(meant.missing)
        words = (
            f"{name} holds {codes}, which looks like a code for a missing value, and is taken as"
        )
        return f"{codes} in {name} may mean missing", f"{words} real. {declare}", "Treat as missing"
    levels = listing(columns.levels_of(cohort, name))
    words = f"{name} holds only {levels}, which may be labels, and is taken as an amount."
    return f"{name} may be labels, not amounts", f"{words} {declare}", "Treat as labels"


def proposals(cohort: Cohort) -> dict[str, Column]:
    study = cohort.study
    found = column_kinds.proposals(study.participants, study.settings.columns)
    for name, own in study.values.arrays.items() if study.values else ():
        is_open = not column_kinds.declared_for(study.settings.columns, name)
        is_open = is_open and name not in study.participants and bool(own.labels or name == "value")
        if is_open and (codes := column_kinds.missing_codes(own.data.ravel())):
            found[name] = Column(kind="amount", missing=tuple(map(str, codes)))
    return found


def study_wide(cohort: Cohort) -> list[str]:
    return [_doubt(cohort, name, meant)[1] for name, meant in proposals(cohort).items()]


def undeclared(people: Arranged) -> Iterator[Caution]:
    cohort, question = people.cohort, people.question
    subsets = [parse_clause(clause)[0].lower() for clause in question.where]
    as_labels = [question.related, question.matched, question.measure, *subsets]
    as_labels += [question.by] * bool(question.levels or question.cutoff is not None)
    for name, meant in proposals(cohort).items():
        if name in (*question.columns, *as_labels) and (meant.missing or name not in as_labels):
            label, words, remedy = _doubt(cohort, name, meant)
            declared = f"columns.{name}={toml_value(column_kinds.as_written(meant))}"
            mended = replace(question, overrides=(*question.overrides, declared))
            if name == question.by:
                mended = replace(
                    mended, levels=tuple(n for n in question.levels if n not in meant.missing)
                )
            yield Caution(label, words, remedy=Remedy(remedy, mended))


def relatives(people: Arranged) -> Iterator[Caution]:
    cohort, question = people.cohort, people.question
    if question.related or question.matched or people.design.circular:
        return
    for name in filter(_FAMILY.fullmatch, cohort.study.participants):
        own = cohort.study.participants[name].reindex(people.people).dropna()
        if (n := int(np.sum(own.duplicated(keep=False)))) and own.nunique() > 2:
            yield Caution(
                "Relatives are counted as strangers",
                f"{n} of these people share a {name} with another. Relatives are alike, so "
                "counting them as independent gives false findings.",
                remedy=Remedy("Keep families together", replace(question, related=name)),
            )
