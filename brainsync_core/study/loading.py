"""From a study file's table to a `Study`. No recording is opened here."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import patterns, studyfile
from brainsync_core.study.model import Recording, Study
from brainsync_core.study.settings import Settings
from brainsync_core.study.sheets import read_participants
from brainsync_core.wording import listing


def load_study(path: Path, overrides: Sequence[str] = ()) -> Study:
    written, warnings = studyfile.read(path)
    return build_study(written, path.parent, str(path), overrides, warnings)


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
    try:
        recordings = _recordings(settings, folder)
    except BrainSyncError as error:
        raise BrainSyncError(f"{origin}: {error}") from error
    recordings, renamed = _tell_namesakes_apart(recordings)
    participants, more = _participants(settings, folder, recordings)
    return Study(
        name=settings.name or folder.name,
        participants=participants,
        source=source,
        folder=folder,
        written=written,
        overrides=tuple(overrides),
        settings=settings,
        recordings=tuple(recordings),
        warnings=(*warnings, *renamed, *more),
    )


def resolve(folder: Path, written: str) -> Path:
    """A path from a study file, which may have been written on Windows."""
    if "\0" in written:
        raise BrainSyncError(f"{written!r} is not a path. Remove the control character.")
    return Path(os.path.normpath(folder / os.path.expanduser(written.replace("\\", "/"))))  # noqa: PTH111


def _recordings(settings: Settings, folder: Path) -> list[Recording]:
    section = settings.recordings
    root = resolve(folder, section.root)
    if not os.path.isdir(root):  # noqa: PTH112
        raise BrainSyncError(f"The folder {root} does not exist. Correct recordings.root.")
    names = {code.lower(): name for code, name in (section.conditions or {}).items()}
    found: dict[Path, Recording] = {}
    for path, fields in patterns.match(root, section.pattern, names) if section.pattern else ():
        subject, code = fields.pop("subject"), fields.pop("condition", "")
        file = path.relative_to(root).as_posix()
        found[path] = Recording(path, file, subject, names.get(code.lower(), code), fields)

    for entry in settings.recording:
        places = [resolve(root, entry.file), resolve(folder, entry.file)]
        path = next((p for p in places if p in found or os.path.exists(p)), places[0])  # noqa: PTH110
        if path not in found and not entry.subject and not entry.exclude:
            raise BrainSyncError(
                f'[[recording]] file = "{entry.file}" is not among the files that the pattern '
                "finds. Correct its name, or give its subject."
            )
        known = found.get(path) or Recording(path, entry.file.replace("\\", "/"), path.stem)
        code = entry.condition or known.condition
        found[path] = replace(
            known,
            subject=entry.subject or known.subject,
            condition=names.get(code.lower(), code) if entry.condition else code,
            entry=entry,
        )
    if not found:
        present = listing(child.name for child in patterns.children(root)) or "nothing"
        raise BrainSyncError(
            f'No file in {root} matches recordings.pattern = "{section.pattern or ""}". '
            f"The folder holds {present}. Correct the pattern or recordings.root."
        )
    return list(found.values())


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

    path = resolve(folder, settings.participants)
    sheet, warnings = read_participants(path)
    if unlisted := [subject for subject in subjects if subject not in sheet.index]:
        warnings.append(f"Recordings with no row in {path.name}: {listing(unlisted, most=20)}.")
    if absent := [subject for subject in sheet.index if subject not in subjects]:
        warnings.append(f"Subjects in {path.name} with no recording: {listing(absent, most=20)}.")
    sheet = sheet.reindex(subjects)
    return sheet.join(table.drop(columns=sheet.columns, errors="ignore")), warnings
