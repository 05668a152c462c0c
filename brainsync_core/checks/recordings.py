"""What a reader of any answer should know about the study and its recordings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy, note
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.member import Member
from brainsync_core.comparing import sampling
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.wording import count, listing

_MANY_ARTEFACTS = 0.05
_UNEQUAL_LOSS = 0.1


def study_warnings(cohort: Cohort) -> Iterator[Caution]:
    for warning in cohort.warnings:
        yield note("A warning on the study", warning)


def with_warnings(cohort: Cohort) -> Iterator[Caution]:
    return _flagged(cohort.included)


def flagged_among(people: Arranged) -> Iterator[Caution]:
    return _flagged(_taking_part(people))


def _taking_part(people: Arranged) -> list[Member]:
    eligible, subjects = sampling.eligible(people.cohort, people.question), set(people.people)
    members = compress(people.cohort.included, eligible)
    return [each for each in members if each.recording.subject in subjects]


def _flagged(members: Sequence[Member]) -> Iterator[Caution]:
    """Each is named, with the others whose warning differs only in its numbers."""
    kinds: dict[str, tuple[str, dict[str, None]]] = {}
    for member in members:
        for warning in member.warnings:
            kind = re.sub(r"[\d.]+", "", warning.partition(":")[0])
            kinds.setdefault(kind, (warning, {}))[1][member.recording.file] = None
    if not kinds:
        return
    parts = []
    for warning, (first, *others) in kinds.values():
        parts.append(f"{first}: {warning}")
        parts += [f"Likewise {listing(others, most=len(others))}."] * bool(others)
    n_warned = len({file for _, files in kinds.values() for file in files})
    total = count(len({member.recording.file for member in members}), "recording")
    yield note(
        "Recordings with warnings",
        f"Warnings in {n_warned} of the {total} analysed. {' '.join(parts)}",
    )


def artefacts_analysed(people: Arranged) -> Iterator[Caution]:
    cohort = people.cohort
    seconds, kept = zip(*(each.artefacts for each in _taking_part(people)), strict=True)
    if not any(seconds) or cohort.settings.recordings.cleaned:
        return
    share = sum(seconds) / sum(kept)
    overrides = (*people.question.overrides, 'signals.cleaning="thorough"')
    is_chosen = "cleaning" in cohort.settings.signals.model_fields_set
    yield Caution(
        "Artefacts were analysed",
        f"Under light cleaning, {share:.0%} of the seconds analysed look like artefacts, in "
        f"{np.count_nonzero(seconds)} of {count(len(kept), 'recording')}. Thorough cleaning "
        '(signals.cleaning = "thorough") corrects blinks and leaves the rest out.',
        "could explain" if share >= _MANY_ARTEFACTS and not is_chosen else "worth knowing",
        None
        if cohort.is_table
        else Remedy("Clean thoroughly", replace(people.question, overrides=overrides)),
    )


def unequal_losses(people: Arranged) -> Iterator[Caution]:
    """Of those who were recorded, the share that each group has lost to any cause."""
    cohort, question = people.cohort, people.question
    if people.design.groups is None or not question.levels or question.match_on:
        return
    asked = columns.matching(cohort, question.where, excluded_too=True)
    labels, subjects = columns.as_labels(cohort.everyone[question.by]), cohort.everyone["subject"]
    counts = [
        (max(subjects[asked & (labels == each.level)].nunique() - len(each.subjects), 0), each)
        for each in people.samples
    ]
    shares = [lost / (lost + len(each.subjects)) for lost, each in counts]
    if np.ptp(shares) >= _UNEQUAL_LOSS and max(lost for lost, _ in counts) >= 2:
        told = (f"{lost} of {lost + len(each.subjects)} in {each.level}" for lost, each in counts)
        yield Caution(
            "The groups lose different shares of people",
            f"The groups lose different shares of people: {listing(told, most=8)}. Those who "
            "remain may be the calmer ones, and not typical of their group.",
        )


def marked_by_hand(cohort: Cohort) -> Iterator[Caution]:
    marks = []
    for file, entry in {m.recording.file: m.recording.entry for m in cohort.included}.items():
        own = [*entry.bad_channels, *(f"{a:g}–{b:g} s" for a, b in entry.bad_seconds)]
        if own:
            marks.append(f"{file} ({listing(own)})")
    if marks:
        yield note("Marked bad by hand", f"Marked bad by hand: {listing(marks, most=20)}.")


def excluded(cohort: Cohort) -> Iterator[Caution]:
    for member in cohort.members:
        if member.excluded:
            yield note("A recording is excluded", f"Excluded {member.label}: {member.excluded}")
