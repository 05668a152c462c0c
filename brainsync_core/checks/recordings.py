"""What a reader of any answer should know about the study and its recordings."""

from collections.abc import Iterator

from brainsync_core.checks.caution import Caution, note
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.wording import count, listing


def study_warnings(cohort: Cohort) -> Iterator[Caution]:
    for warning in cohort.warnings:
        yield note("A warning on the study", warning)


def with_warnings(cohort: Cohort) -> Iterator[Caution]:
    files = {member.recording.file for member in cohort.included}
    warned = {each.recording.file: each.warnings for each in cohort.included if each.warnings}
    if warned:
        file, warnings = next(iter(warned.items()))
        yield note(
            "Recordings with warnings",
            f"Warnings in {len(warned)} of the {count(len(files), 'recording')} analysed. The "
            f"first is {file}: {warnings[0]} The Recordings page and brainsync check list all.",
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
