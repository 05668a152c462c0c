"""Who is compared with whom: from a question's columns to people and a design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.cohort import columns, regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.values import mean_of_repeats
from brainsync_core.comparing import covariates, matching
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats.design import Design
from brainsync_core.wording import count, listing

MOST_LEVELS = 8
EVERYONE, PLACE = "everyone", "place"
_CLASHES = {
    "a fixed value": ("places", "a cut-off", "a moderator", "matched pairs", "a matched subset"),
    "places": ("a cut-off", "matched pairs", "a matched subset"),
    "matched pairs": ("a moderator", "families", "a matched subset"),
    "three or more conditions": ("a fixed value", "places", "a moderator", "matched pairs"),
}


@dataclass(frozen=True)
class Sample:
    """The people at one level."""

    level: str
    subjects: tuple[str, ...]
    recordings: tuple[tuple[int, ...], ...]
    """Each subject's places in `cohort.included`; under `change`, in its first condition."""

    def of(self, data: FloatArray, *, circular: bool = False) -> FloatArray:
        """One row a subject, from one row a recording."""
        return mean_of_repeats(data, self.recordings, circular=circular)


@dataclass(frozen=True, eq=False)
class Sampling:
    samples: tuple[Sample, ...]
    repeats: tuple[Sample, ...]
    """Everyone, once for each condition in which they are measured."""
    design: Design
    notes: tuple[str, ...]

    @property
    def paired(self) -> bool:
        return self.design.kind == "conditions"

    def of(self, data: FloatArray, *, circular: bool = False) -> FloatArray:
        """Shape (n_subjects, n_conditions, …), from one row a recording."""
        return np.stack([each.of(data, circular=circular) for each in self.repeats], axis=1)


def is_by_place(cohort: Cohort, question: Question) -> bool:
    """Whether its levels are places on the head. A lab's own column of that name wins."""
    return question.by == PLACE and PLACE not in cohort.everyone


def is_of_one_level(cohort: Cohort, question: Question) -> bool:
    """Whether the same recordings stand on both sides."""
    return question.against is not None or is_by_place(cohort, question)


def with_levels(cohort: Cohort, question: Question) -> Question:
    """The question with its columns and levels checked and filled in. A score has no levels."""
    question = _with_columns(cohort, question)
    _require_compatible(cohort, question)
    by = question.by
    if by is None:
        return question
    if is_by_place(cohort, question):
        return replace(question, levels=_places(cohort, question))
    present = columns.levels_of(cohort, by)
    if len(present) < 2 and question.against is None:
        raise BrainSyncError(f"Everyone has the same {by} ({present[0]}), so nothing to compare.")
    if question.cutoff is not None:
        if not columns.is_numeric(cohort, by):
            raise BrainSyncError(f"A cut-off splits a column of numbers, and {by} is not one.")
        return replace(question, levels=())
    if not question.levels and columns.is_score(cohort, by) and question.against is None:
        return question
    levels = [columns.choose(f"level of {by} called", level, present) for level in question.levels]
    levels = levels or present
    wanted, fewest, most = f"two different levels of {by}, or up to {MOST_LEVELS}", 2, MOST_LEVELS
    if question.against is not None:
        wanted, fewest, most = f"one level of {by} to test against {question.against:g}", 1, 1
    if not fewest <= len(set(levels)) == len(levels) <= most:
        raise BrainSyncError(f"Name {wanted}. Choose from: {', '.join(present[:40])}.")
    return replace(question, levels=tuple(levels))


def _with_columns(cohort: Cohort, question: Question) -> Question:
    def named(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(columns.named(cohort, each) for each in names))

    one = {name: getattr(question, name) for name in ("by", "moderator", "related", "matched")}
    if is_by_place(cohort, question):
        del one["by"]
    spelt: dict[str, Any] = {k: v and columns.named(cohort, v) for k, v in one.items()}
    return replace(
        question, covariates=named(question.covariates), match_on=named(question.match_on), **spelt
    )


def _require_compatible(cohort: Cohort, question: Question) -> None:
    by, against = question.by, question.against is not None
    if by is None and (not against or question.levels):
        raise BrainSyncError(
            "Say what to compare: a column, as in --by group, or a value, as in --against 0."
        )
    if by in question.covariates:
        raise BrainSyncError(
            f"{by} cannot be both compared and adjusted for. Leave out the covariate."
        )
    if by and by in question.columns[1:]:
        raise BrainSyncError(f"{by} is what is compared, so it can play no other part.")
    if by == "condition" and question.change:
        raise BrainSyncError(
            "A change between conditions is compared by another column, like group."
        )
    chosen = {
        "a fixed value": against,
        "places": is_by_place(cohort, question),
        "a cut-off": question.cutoff is not None,
        "a moderator": question.moderator,
        "families": question.related,
        "matched pairs": question.matched,
        "a matched subset": question.match_on,
        "three or more conditions": len(question.change) > 2,
    }
    for one, others in _CLASHES.items():
        if chosen[one] and (other := next((each for each in others if chosen[each]), None)):
            raise BrainSyncError(f"A test cannot have both {one} and {other}. Leave one out.")


def _places(cohort: Cohort, question: Question) -> tuple[str, ...]:
    places = tuple(name for name, _ in regions.named(cohort, question.levels))
    if (
        question.place
        or question.regions
        or not 2 <= len(set(places)) == len(places) <= MOST_LEVELS
    ):
        raise BrainSyncError(
            "To compare places, name two or more as the levels, like left and right, and give no "
            "other place or regions."
        )
    return places


def level_names(question: Question) -> tuple[str, ...]:
    if question.cutoff is not None:
        return tuple(f"{question.by} {sign} {question.cutoff:g}" for sign in "≥<")
    return question.levels or (EVERYONE,)


def _sampled_levels(cohort: Cohort, question: Question) -> tuple[str, ...]:
    return (EVERYONE,) if is_by_place(cohort, question) else level_names(question)


def _labels(cohort: Cohort, question: Question) -> np.ndarray:
    """Each included recording's level; empty where its column is."""
    if question.by is None or is_by_place(cohort, question):
        return np.full(len(cohort.table), EVERYONE, object)
    column = cohort.table[question.by]
    if question.levels:
        return columns.as_labels(column)
    names = level_names(question)
    above = column.to_numpy() >= (-np.inf if question.cutoff is None else question.cutoff)
    return np.where(column.isna(), "", np.where(above, names[0], names[-1])).astype(object)


def eligible(cohort: Cohort, question: Question) -> BoolArray:
    """The included recordings that the question is about."""
    kept = columns.matching(cohort, question.where)
    kept &= np.isin(_labels(cohort, question), _sampled_levels(cohort, question))
    if question.change:
        return kept & cohort.table["condition"].isin(question.change).to_numpy()
    held = set(cohort.table["condition"][kept])
    conditions = [level for level in columns.levels_of(cohort, "condition") if level in held]
    if question.by != "condition" and len(conditions) > 1:
        raise BrainSyncError(
            f"This study has several conditions: {listing(conditions, most=20)}. Choose one, as in "
            f"--where condition={conditions[0]}, or compare the conditions with --by condition, or "
            f"the change between them with --change {conditions[1]} {conditions[0]}."
        )
    return kept


def sample(cohort: Cohort, question: Question, usable: BoolArray) -> Sampling:
    labels, levels = _labels(cohort, question), _sampled_levels(cohort, question)
    subjects, notes = cohort.table["subject"].to_numpy(object), []
    asked = columns.matching(cohort, question.where)
    if blank := dict.fromkeys(subjects[asked & (labels == "")]):
        notes.append(f"Left out for lack of a {question.by}: {listing(blank)}.")
    for name in [each for each in question.columns if each not in (question.by, question.related)]:
        missing = usable & cohort.table[name].isna().to_numpy()
        if missing.any():
            notes.append(
                f"Left out, since {name} is missing: {listing(dict.fromkeys(subjects[missing]))}."
            )
        usable = usable & ~missing

    paired = len(set(zip(subjects[usable], labels[usable], strict=True))) > len(
        set(subjects[usable])
    )
    if paired and question.change:
        raise BrainSyncError(
            f"A change is compared between people, and {question.by} varies within them."
        )
    if question.by == "condition" and not paired and len(levels) > 1:
        notes.append(
            "Nobody was recorded in more than one condition, so they are compared as groups."
        )
    within = levels if paired else question.change or ("",)
    column = str(question.by) if paired else "condition"
    places = columns.as_labels(cohort.table[column]) if len(within) > 1 else [""] * len(labels)
    people: dict[str, dict[str, list[int]]] = {}
    for index in map(int, np.flatnonzero(usable)):
        people.setdefault(subjects[index], {}).setdefault(places[index], []).append(index)
    if unmatched := [name for name, own in people.items() if len(own) < len(within)]:
        notes.append(
            f"{count(len(unmatched), 'subject')} left out for lack of a recording in every "
            f"{column}: {listing(unmatched)}."
        )
    people = {name: own for name, own in people.items() if len(own) == len(within)}
    if repeated := [name for name, own in people.items() if max(map(len, own.values())) > 1]:
        notes.append(
            f"Repeated recordings of {count(len(repeated), 'subject')} were averaged, so that "
            "each person counts once."
        )

    def gather(level: str, names: list[str], place: str) -> Sample:
        return Sample(level, tuple(names), tuple(tuple(people[name][place]) for name in names))

    members = {
        level: [
            name for name, own in people.items() if paired or labels[own[within[0]][0]] == level
        ]
        for level in levels
    }
    if question.matched or question.match_on:
        if paired or len(levels) < 2:
            raise BrainSyncError(f"Only groups can be matched, and {question.by} makes none here.")
        rows = {name: own[within[0]][0] for name, own in people.items()}
        if question.matched:
            members = matching.paired(cohort, question.matched, members, rows, notes)
        else:
            members = matching.subset(cohort, question.match_on, members, rows, notes)
    _require_enough(members, column if paired else None)
    everyone = list(people) if paired else [name for names in members.values() for name in names]
    repeats = tuple(gather(place, everyone, place) for place in within)
    samples = repeats if paired else tuple(gather(k, v, within[0]) for k, v in members.items())
    design = _design(cohort, question, samples, repeats, paired=paired)
    return Sampling(samples, repeats, design, tuple(notes))


def _require_enough(members: dict[str, list[str]], within: str | None) -> None:
    least = 4 if len(members) == 1 else 2
    fewest = min(map(len, members.values()))
    if fewest < least:
        sizes = listing(f"{level} has {len(names)}" for level, names in members.items())
        if len(members) == 1 or within:
            sizes = count(fewest, "subject") + (
                f" in every {within}" if within else " with a value"
            )
        raise BrainSyncError(
            f"Too few subjects for a test: {sizes}, and it takes at least {least}"
            f"{' of each' * (len(members) > 1)}. Add recordings, or widen the subset."
        )


def _design(
    cohort: Cohort,
    question: Question,
    samples: tuple[Sample, ...],
    repeats: tuple[Sample, ...],
    *,
    paired: bool,
) -> Design:
    first = np.array([[own[0] for own in each.recordings] for each in repeats]).T
    groups = score = None
    if len(samples) == 1 and not is_of_one_level(cohort, question):
        score = cohort.table[question.by].to_numpy(float)[first[:, 0]]
        if not np.ptp(score):
            raise BrainSyncError(
                f"Everyone here has the same {question.by}, so nothing to correlate."
            )
    elif len(samples) > 1 and not paired:
        groups = np.repeat(np.arange(len(samples)), [len(each.subjects) for each in samples])
    adjusted = [name for name in question.covariates if name != question.moderator]
    design = Design(
        len(first), len(repeats), groups, score, covariates.matrix(cohort, adjusted, first)
    )
    apart = {each.level: np.array([own[0] for own in each.recordings]) for each in samples}
    apart = {"the sample": first[:, 0]} if groups is None else apart
    if question.moderator:
        design = replace(design, moderator=covariates.moderator(cohort, question.moderator, apart))
    if question.related:
        design = replace(design, families=covariates.families(cohort, question.related, apart))
    return design
