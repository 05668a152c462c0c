"""Events that are listed beside the recordings: in BIDS events files, or in one sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import bids_sidecars, subjects
from brainsync_core.study.event_tables import Row, read_events
from brainsync_core.study.loading import resolve
from brainsync_core.study.model import Recording, Study
from brainsync_core.study.readers.annotations import in_order
from brainsync_core.study.readers.source import Event
from brainsync_core.wording import listing

_MOST_VALUES = 12
"""With more, a value is a word, a time or a trial's number, and not a kind of event."""


@dataclass(frozen=True)
class Listed:
    events: dict[str, list[Event]]
    """By `Recording.file`. A listing replaces the events that the recording itself holds."""
    warnings: list[str]


def listed_events(study: Study) -> Listed:
    """The sheet comes before BIDS files. A sheet that cannot be used at all is an error."""
    warnings: list[str] = []
    sheet = _sheet(study)
    events = _from_sheet(sheet, study, warnings) if sheet else {}
    listed: dict[str, list[Row]] = {}
    for file, path in _bids_files(study).items():
        if file in events:
            continue
        before = len(warnings)
        try:
            rows = read_events(path, warnings)
        except BrainSyncError as error:
            rows = []
            warnings.append(str(error))
        # A faulty listing may correct the recording's own marks, so those do not stand in for it.
        if rows or len(warnings) > before:
            listed[file] = rows
    events |= _told_apart(listed, study, warnings)
    ordered = {file: in_order(own) for file, own in events.items()}
    return Listed(ordered, list(dict.fromkeys(warnings)))


def event_files(study: Study) -> list[Path]:
    """The files that `listed_events` reads."""
    paths = dict.fromkeys([_sheet(study), *_bids_files(study).values()])
    return [path for path in paths if path and confinement.allows(path)]


def _sheet(study: Study) -> Path | None:
    written = study.settings.events.sheet
    return resolve(study.folder, written) if written else None


def _bids_files(study: Study) -> dict[str, Path]:
    """Each recording's nearest events file, which BIDS lets it inherit from a folder above."""
    section = study.settings.recordings
    find = bids_sidecars.finder(resolve(study.folder, section.root) if section.bids else None)
    named = [each for each in study.recordings if each.path.stem.endswith("_eeg")]
    return {each.file: path for each in named for path in find(each.path, "events.tsv")[:1]}


def _told_apart(
    listed: dict[str, list[Row]], study: Study, warnings: list[str]
) -> dict[str, list[Event]]:
    """A trial type with several values is several events, unless the study names it as one."""
    section, values = study.settings.events, dict[str, set[str]]()
    whole = {label.casefold() for label in (*section.conditions, *section.blocks)}
    for row in (row for rows in listed.values() for row in rows if row.value):
        values.setdefault(row.event[0], set()).add(row.value)
    mixed = [
        label
        for label, own in values.items()
        if 1 < len(own) <= _MOST_VALUES and label.casefold() not in whole
    ]
    if mixed:
        warnings.append(
            f"These trial types have several values, which are kept apart, as in {mixed[0]}/"
            f"{min(values[mixed[0]])}: {listing(mixed)}. Name a type in events.conditions to merge "
            "them."
        )

    def event(row: Row) -> Event:
        label, onset, duration = row.event
        return f"{label}/{row.value}" if row.value and label in mixed else label, onset, duration

    return {file: list(map(event, rows)) for file, rows in listed.items()}


def _from_sheet(path: Path, study: Study, warnings: list[str]) -> dict[str, list[Event]]:
    confinement.require(path, "The sheet of events (events.sheet)")
    before = len(warnings)
    rows = read_events(path, warnings)
    if not rows:
        faults = " ".join(warnings[before:]) or "Add a row for each, or remove events.sheet."
        raise BrainSyncError(f"{path.name} lists no event that can be used. {faults}")
    listed = list(dict.fromkeys(row.subject for row in rows if row.subject and not row.file))
    people = subjects.match(listed, list({r.subject: 0 for r in study.recordings}), path.name)
    codes = study.settings.recordings.conditions or {}
    renamed = {code.casefold(): name.casefold() for code, name in codes.items()}

    @cache
    def owners(file: str, subject: str, condition: str) -> list[Recording]:
        if file:
            return _called(file, study.recordings)
        own = [each for each in study.recordings if each.subject == people.get(subject)]
        if not condition or not any(each.condition for each in own):
            return own
        exact = [each for each in own if subjects.folded(each.condition) == condition]
        return exact or [e for e in own if e.condition.casefold() == renamed.get(condition)]

    events: dict[str, list[Event]] = {}
    unknown, unclear = list[str](), list[str]()
    for row in rows:
        found = owners(row.file, row.subject, row.condition.casefold())
        if len(found) == 1:
            events.setdefault(found[0].file, []).append(row.event)
        else:
            (unclear if found else unknown).append(_whose(row))
    faults_of_names = {
        "match no recording. Give each a 'file' or 'subject' as the study has it": unknown,
        "fit several recordings. Give each a 'condition', or a 'file' with its folder": unclear,
    }
    said = [
        f"{path.name}: the rows for {listing(dict.fromkeys(names))} are left out, as they {why}."
        for why, names in faults_of_names.items()
        if names
    ]
    if not events:
        example = study.recordings[0]
        raise BrainSyncError(f"{' '.join(said)} One is {example.file}, of {example.subject}.")
    warnings += said
    if rest := [r.file for r in study.recordings if r.file not in events and not r.entry.exclude]:
        warnings.append(f"{path.name} lists nothing for {listing(rest)}, whose own marks are used.")
    return events


def _whose(row: Row) -> str:
    return row.file or f"{row.subject} {row.condition}".strip() or "no name"


def _called(name: str, recordings: Sequence[Recording]) -> list[Recording]:
    """The recordings that a name fits, with or without their folders and extension."""
    name = name.replace("\\", "/").removeprefix("./")
    if exact := [each for each in recordings if each.file == name]:
        return exact
    ending = "/" + subjects.folded(name).lstrip("/")
    return [
        each
        for each in recordings
        for path in [Path(subjects.folded(each.path.as_posix()))]
        if any(spelt.as_posix().endswith(ending) for spelt in (path, path.with_suffix("")))
    ]
