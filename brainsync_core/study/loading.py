"""From a study file's table to a `Study`. No recording is opened here."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import (
    bids,
    bids_sidecars,
    bundles,
    column_kinds,
    patterns,
    stages,
    studyfile,
    value_tables,
    watching,
)
from brainsync_core.study.model import Recording, Study
from brainsync_core.study.settings import RecordingEntry, Settings
from brainsync_core.study.sheets import one_spelling, read_participants
from brainsync_core.study.subjects import folded
from brainsync_core.wording import listing


def lone_recording(path: Path, overrides: Sequence[str] = ()) -> Study:
    """One file as a study of its own."""
    if not path.exists():
        raise BrainSyncError(f"There is no file {path}. Check its name and folder.")
    table = {"recordings": {}, "recording": [{"file": path.name, "subject": path.stem}]}
    return build_study(table, path.absolute().parent, str(path), overrides)


def build_study(
    written: Mapping[str, Any],
    folder: Path,
    source: str,
    overrides: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> Study:
    origin = f"{source} with {listing(overrides)}" if overrides else source
    settings = studyfile.validate(studyfile.with_overrides(written, overrides), origin)
    values = frozen = None
    if settings.values == bundles.INDEX:
        path = confinement.require(folder / bundles.INDEX, "The bundle's values")
        frozen, inferred = bundles.read_frozen(path), list[str]()
        if changed := [each for each in overrides if not each.startswith(("columns", "regions"))]:
            raise BrainSyncError(
                f"This bundle holds values and no recordings, so {changed[0]} cannot be applied. "
                "Ask for a bundle with the recordings."
            )
        held = (member for part in frozen.parts for member in part.members)
        recordings = [Recording(path, m.file, m.subject, m.condition, m.fields) for m in held]
    elif settings.values:
        path = confinement.require(resolve(folder, settings.values), "The table of values")
        values = value_tables.read(path, settings.columns)
        recordings = [Recording(path, " ".join(each).strip(), *each) for each in values.entries]
        inferred = values.warnings
    else:
        try:
            recordings, inferred = _one_stage(settings, folder)
        except BrainSyncError as error:
            raise BrainSyncError(f"{origin}: {error}") from error
    recordings, renamed = _tell_namesakes_apart(_spelt_alike(recordings))
    participants, more = _participants(settings, folder, recordings)
    if values:
        participants = values.people.join(participants.drop(columns=values.people, errors="ignore"))
    participants = column_kinds.applied(participants, settings.columns)
    known = {name.lower() for name in (*participants, *(values.arrays if values else ()))}
    if astray := [name for name in settings.columns if name.lower() not in known]:
        more.append(f"[columns] declares {listing(astray)}, which the study has no column for.")
    return Study(
        name=settings.name or folder.name,
        participants=participants,
        source=source,
        folder=folder,
        written=written,
        overrides=tuple(overrides),
        settings=settings,
        recordings=tuple(recordings),
        warnings=(*warnings, *inferred, *renamed, *more),
        remarks=tuple(warnings),
        values=values,
        frozen=frozen,
    )


def resolve(folder: Path, written: str) -> Path:
    """A path from a study file, which may have been written on Windows."""
    if "\0" in written:
        raise BrainSyncError(f"{written!r} is not a path. Remove the control character.")
    return Path(os.path.normpath(folder / os.path.expanduser(written.replace("\\", "/"))))  # noqa: PTH111


def _one_stage(settings: Settings, folder: Path) -> tuple[list[Recording], list[str]]:
    section = settings.recordings
    recordings, notes = every_stage(settings, folder)
    if section.stage or section.bids or any(entry.stage for entry in settings.recording):
        recordings, about_stages = stages.one_of(recordings, section.stage)
        notes += about_stages
    elif alike := stages.split([PurePosixPath(r.file) for r in recordings if not r.entry.exclude]):
        notes.append(
            "Some files look like stages of one recording "
            f"({listing(dict.fromkeys(s for _, s in alike.values()))}), and are all analysed. If "
            "they are, keep one stage, or people count several times."
        )
    root = resolve(folder, section.root) if section.bids else None
    recordings, about_sidecars = bids_sidecars.attached(recordings, root)
    return recordings, notes + about_sidecars


def every_stage(settings: Settings, folder: Path) -> tuple[list[Recording], list[str]]:
    section = settings.recordings
    root = confinement.require(resolve(folder, section.root), "recordings.root")
    if not watching.look(os.path.isdir, root):
        raise BrainSyncError(f"The folder {root} does not exist. Correct recordings.root.")
    names = {code.lower(): name for code, name in (section.conditions or {}).items()}
    if section.bids and section.pattern:
        raise BrainSyncError("[recordings] has both bids = true and a pattern. Remove one.")
    runs_apart = section.runs == "apart" or any("run-" in code for code in names)
    in_bids, notes = bids.find(root, runs_apart=runs_apart) if section.bids else ([], [])
    found = {
        each.path: replace(each, condition=names.get(each.condition.lower(), each.condition))
        for each in in_bids
        if not names or each.condition.lower() in names
    }
    if in_bids and not found:
        present = listing(dict.fromkeys(f'"{each.condition}"' for each in in_bids))
        raise BrainSyncError(f"The BIDS conditions are {present}. Correct recordings.conditions.")
    for path, fields in patterns.match(root, section.pattern, names) if section.pattern else ():
        subject, code = fields.pop("subject"), fields.pop("condition", "")
        file = path.relative_to(root).as_posix()
        found[path] = Recording(path, file, subject, names.get(code.lower(), code), fields)

    spelt = {folded(str(path)): path for path in found} if settings.recording else {}
    for entry in settings.recording:
        places = [resolve(root, entry.file), resolve(folder, entry.file)]
        there = (p for p in dict.fromkeys(places) if p in found or _is_there(p))
        path = places[0] if places[0] == places[1] else next(there, places[0])
        if path not in found and (other := spelt.get(folded(str(path)))):
            # In other letters it is still the same file, unless this disk holds both.
            path = path if _is_there(path) and not path.samefile(other) else other
        if path not in found and not entry.subject and not entry.exclude:
            raise BrainSyncError(
                f'[[recording]] file = "{entry.file}" is not among the files that the pattern '
                "finds. Correct its name, or give its subject."
            )
        known = found.get(path) or Recording(path, entry.file.replace("\\", "/"), path.stem)
        code = entry.condition or known.condition
        bad = (*known.entry.bad_channels, *entry.bad_channels)
        stage = {"stage": entry.stage} if entry.stage else {}
        found[path] = replace(
            known,
            subject=entry.subject or known.subject,
            condition=names.get(code.lower(), code) if entry.condition else code,
            fields={**known.fields, **_own_columns(entry), **stage},
            entry=entry.model_copy(update={"bad_channels": tuple(dict.fromkeys(bad))}),
        )
    if not found:
        present = listing(child.name for child in patterns.children(root)) or "nothing"
        raise BrainSyncError(
            f'No file in {root} matches recordings.pattern = "{section.pattern or ""}". '
            f"The folder holds {present}. Correct the pattern or recordings.root."
        )
    return list(found.values()), notes


def _is_there(path: Path) -> bool:
    return confinement.allows(path) and watching.look(os.path.exists, path)


def _own_columns(entry: RecordingEntry) -> dict[str, str]:
    columns = {name.lower(): value for name, value in entry.columns.items()}
    if misplaced := sorted(columns.keys() & {"subject", "condition"}):
        raise BrainSyncError(
            f'[[recording]] file = "{entry.file}" has {misplaced[0]} among its columns. Write '
            f'{misplaced[0]} = "…" on a line of its own.'
        )
    return columns


def _spelt_alike(recordings: list[Recording]) -> list[Recording]:
    """The folders ASD and asd are one group, and Rest and rest one condition."""
    conditions = one_spelling([each.condition for each in recordings if each.condition])
    spellings = {
        name: one_spelling([each.fields[name] for each in recordings if name in each.fields])
        for name in {name for each in recordings for name in each.fields}
    }
    return [
        replace(
            each,
            condition=conditions.get(each.condition, each.condition),
            fields={name: spellings[name].get(text, text) for name, text in each.fields.items()},
        )
        for each in recordings
    ]


def _tell_namesakes_apart(recordings: list[Recording]) -> tuple[list[Recording], list[str]]:
    """Nobody is in two groups, so ASD/01 and control/01 are two people, not a pair."""
    groups: dict[str, set[str]] = {}
    for each in recordings:
        groups.setdefault(each.subject, set()).update(filter(None, [each.fields.get("group")]))
    shared = [subject for subject, held in groups.items() if len(held) > 1]
    if not shared:
        return recordings, []
    renamed = [
        replace(each, subject=f"{each.fields['group']}/{each.subject}")
        if "group" in each.fields
        else each
        for each in recordings
    ]
    return renamed, [
        f"The same names occur in several groups ({listing(shared)}), and are taken as different "
        "people. If they are the same people, write {condition} for {group} in the pattern."
    ]


def _participants(
    settings: Settings, folder: Path, recordings: Sequence[Recording]
) -> tuple[pd.DataFrame, list[str]]:
    subjects = pd.Index(dict.fromkeys(each.subject for each in recordings), name="subject")
    named = pd.DataFrame([{**each.fields, "subject": each.subject} for each in recordings])
    by_subject = named.groupby("subject", sort=False)
    constant = [name for name, most in by_subject.nunique().max().items() if most == 1]
    table = by_subject.first()[constant].reindex(subjects)
    if not settings.participants:
        return table, []

    path = confinement.require(resolve(folder, settings.participants), "The participants sheet")
    sheet, warnings = read_participants(path, list(subjects))
    if unlisted := [subject for subject in subjects if subject not in sheet.index]:
        warnings.append(f"Recordings with no row in {path.name}: {listing(unlisted, most=20)}.")
    if absent := [subject for subject in sheet.index if subject not in subjects]:
        warnings.append(f"Subjects in {path.name} with no recording: {listing(absent, most=20)}.")
    sheet = sheet.reindex(subjects)
    if "condition" in sheet:  # the name belongs to recordings, and a sheet has one row a person
        name = "participant_condition" if "group" in sheet else "group"
        sheet = sheet.rename(columns={"condition": name})
        warnings.append(f"The column Condition of {path.name} is taken as {name}.")
    by_hand = pd.DataFrame([{**_own_columns(r.entry), "subject": r.subject} for r in recordings])
    by_hand = by_hand.groupby("subject").first().reindex(subjects).filter(constant)
    from_names = table.mask(by_hand.reindex_like(table).notna())
    warnings += disagreements(sheet, from_names, path.name, "the names of files", path.name)
    warnings += disagreements(sheet, by_hand, path.name, "the study file", "the study file")
    for name in table.columns.intersection(sheet.columns):
        sheet[name] = _merged(by_hand.get(name), sheet[name], table[name])
    return sheet.join(table.drop(columns=sheet.columns, errors="ignore")), warnings


def _labels(column: pd.Series) -> pd.Series:
    return column.dropna().map(lambda v: f"{v:.12g}" if isinstance(v, float) else str(v))


def _merged(by_hand: pd.Series | None, listed: pd.Series, named: pd.Series) -> pd.Series:
    """A correction wins over the sheet, and the sheet over a file's name."""
    sources = [_labels(each) for each in (by_hand, listed, named) if each is not None]
    labels = pd.concat(sources).groupby(level=0).first()
    labels = labels.replace(one_spelling(list(labels))).reindex(listed.index)
    numbers = pd.to_numeric(labels, errors="coerce")
    return numbers if numbers.count() == labels.count() else labels


def disagreements(
    sheet: pd.DataFrame, other: pd.DataFrame, sheet_name: str, other_name: str, winner: str
) -> list[str]:
    """A warning for each column in which two tables, indexed by subject, contradict each other."""
    warnings = []
    for name in sheet.columns.intersection(other.columns):
        ours, theirs = _labels(sheet[name]).align(_labels(other[name]), join="inner")
        same = one_spelling([*ours, *theirs])
        if differing := [
            f"{subject} ({a} against {b})"
            for subject, a, b in zip(ours.index, ours, theirs, strict=True)
            if same.get(a, a) != same.get(b, b)
        ]:
            warnings.append(
                f"{sheet_name} and {other_name} disagree on the {name} of "
                f"{listing(differing, most=20)}. What {winner} says is used."
            )
    return warnings
