"""Who is compared with whom: from a question's columns to lists of people."""

from dataclasses import dataclass, replace

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.pipeline import columns
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.question import Question
from brainsync_core.pipeline.values import mean_of_repeats
from brainsync_core.wording import count, listing


@dataclass(frozen=True)
class Sample:
    """The people at one level."""

    level: str
    subjects: tuple[str, ...]
    recordings: tuple[tuple[int, ...], ...]
    """Each subject's places in `cohort.included`."""

    def of(self, data: FloatArray, *, circular: bool = False) -> FloatArray:
        """One row a subject, from one row a recording."""
        return mean_of_repeats(data, self.recordings, circular=circular)


@dataclass(frozen=True)
class Sampling:
    samples: tuple[Sample, ...]
    paired: bool
    notes: tuple[str, ...]


def with_levels(cohort: Cohort, question: Question) -> Question:
    """The question with its column and levels checked and filled in."""
    by = columns.choose("column", question.by, columns.column_names(cohort))
    present = columns.levels_of(cohort, by)
    levels = [columns.choose(f"level of {by} called", level, present) for level in question.levels]
    if len(present) < 2:
        raise BrainSyncError(f"Everyone has the same {by} ({present[0]}), so nothing to compare.")
    levels = levels or present
    if len(set(levels)) != 2 or len(levels) != 2:
        raise BrainSyncError(
            f"Name two different levels of {by}. Choose from: {', '.join(present)}."
        )
    return replace(question, by=by, levels=tuple(levels))


def eligible(cohort: Cohort, question: Question) -> BoolArray:
    """The included recordings that the question is about."""
    kept = columns.matching(cohort, question.where)
    kept &= np.isin(columns.as_labels(cohort.table[question.by]), question.levels)
    held = set(cohort.table["condition"][kept])
    conditions = [level for level in columns.levels_of(cohort, "condition") if level in held]
    if question.by != "condition" and len(conditions) > 1:
        raise BrainSyncError(
            f"This study has several conditions: {listing(conditions, most=20)}. Choose one, as in "
            f"--where condition={conditions[0]}, or compare the conditions with --by condition."
        )
    return kept


def sample(cohort: Cohort, question: Question, usable: BoolArray) -> Sampling:
    labels = columns.as_labels(cohort.table[question.by])
    subjects = cohort.table["subject"].tolist()
    people: dict[str, dict[str, list[int]]] = {level: {} for level in question.levels}
    for index in np.flatnonzero(usable):
        people[labels[index]].setdefault(subjects[index], []).append(int(index))
    everyone = list(dict.fromkeys(subject for each in people.values() for subject in each))
    complete = [name for name in everyone if all(name in each for each in people.values())]
    paired = len(everyone) < sum(map(len, people.values()))

    notes = []
    if paired:
        people = {level: {name: each[name] for name in complete} for level, each in people.items()}
        if unmatched := [name for name in everyone if name not in complete]:
            notes.append(
                f"{count(len(unmatched), 'subject')} left out for lack of a recording in every "
                f"{question.by}: {listing(unmatched)}."
            )
    elif question.by == "condition":
        notes.append("Nobody was recorded in both conditions, so they are compared as groups.")
    asked = columns.matching(cohort, question.where)
    if blank := dict.fromkeys(subjects[i] for i in np.flatnonzero(asked & (labels == ""))):
        notes.append(f"Left out for lack of a {question.by}: {listing(blank)}.")
    if repeated := {name for each in people.values() for name in each if len(each[name]) > 1}:
        notes.append(
            f"Repeated recordings of {count(len(repeated), 'subject')} were averaged, so that "
            "each person counts once."
        )
    if any(len(each) < 2 for each in people.values()):
        sizes = listing(f"{level} has {len(each)}" for level, each in people.items())
        found = f"{count(len(complete), 'subject')} in every {question.by}" if paired else sizes
        raise BrainSyncError(
            f"Too few subjects for a test: {found}, and it takes at least 2 of each. Add "
            "recordings, or widen the subset."
        )
    samples = (Sample(k, tuple(v), tuple(map(tuple, v.values()))) for k, v in people.items())
    return Sampling(tuple(samples), paired, tuple(notes))
