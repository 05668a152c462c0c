"""Propose a study file for a folder that has none, and say what was inferred."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import bids, names, stages, studyfile, watching
from brainsync_core.study.cells import TABLES
from brainsync_core.study.event_tables import is_event_sheet
from brainsync_core.study.loading import disagreements
from brainsync_core.study.patterns import children, links_out
from brainsync_core.study.readers.companions import parts_of
from brainsync_core.study.readers.formats import is_recording, lacks
from brainsync_core.study.sheets import group_column, read_participants, why_no_sheet
from brainsync_core.wording import count, listing

MAX_ENTRIES = 100_000
MAX_DEPTH = 8
_UNREAD = re.compile(
    r".*\.(zip|7z|rar|tar|t?gz|xdfz|nwb|h5|hdf5|npz|pkl|pickle|e|erd|trc|rec|acq|erp|easy|ncs|nsx|ns\d"
    r"|avg|eeg|vmrk|fdt|dat|raw|mat|sig|ods|numbers|sav|dta|rds|rdata)",
    re.IGNORECASE,
)
"""What may be a recording or a sheet, and so is named if it is not used."""
_NO_SHEET = re.compile(r"^(readme|licen[cs]e|changes)\b|_(channels|electrodes|scans)\.tsv$", re.I)
_SHEET_NAME = re.compile(r"participant|subject|demograph", re.I)


def innermost(folder: Path) -> Path:
    """Step through folders that only wrap a study file's folder or a BIDS root, as zips do."""
    inner = folder
    for _ in range(MAX_DEPTH):
        if watching.look(os.path.exists, inner / studyfile.NAME) or bids.is_root(inner):
            return inner
        within = children(inner)
        folders = [child for child in within if child.is_dir()]
        if len(folders) != 1 or any(_kind(c) == "recording" for c in within):
            break
        inner = folders[0]
    return folder


def discover(folder: Path) -> tuple[dict[str, Any], list[str]]:
    """A study file's table, with paths relative to `folder`, and the warnings that go with it."""
    root = innermost(folder)
    if bids.is_root(root):
        people = [each.name for each in children(root) if each.name.startswith("sub-")]
        sheet, notes = choose_sheet(tables_in(folder), folder, people)
        section = {"root": root.relative_to(folder).as_posix(), "bids": True, "runs": "together"}
        table: dict[str, Any] = {"recordings": section}
        notes.insert(0, "There is no study file, so the folder is read as BIDS.")
    else:
        files, sheets, notes = survey(folder)
        if not files:
            present = listing(child.name for child in children(folder)) or "nothing"
            raise BrainSyncError(
                f"{folder} has no {studyfile.NAME} and no recording that BrainSync reads. It "
                f"holds {present}. Give the folder that the recordings are in."
                + "".join(f" {note}" for note in notes)
            )
        staged = stages.split(files)
        plain = list(dict.fromkeys(staged[file][0] for file in files)) if staged else files
        sheet, about_sheet = choose_sheet(sheets, folder, _likely_subjects(plain))
        entries, inferred = _entries(plain, sheet)
        if staged:
            by_name = dict(zip(plain, entries, strict=True))
            entries = [
                by_name[name] | {"file": str(file), "stage": stage}
                for file, (name, stage) in staged.items()
            ]
        table = {"recordings": {}, "recording": entries}
        opening = f"There is no study file. Check what was made of {count(len(files), 'file')}."
        notes = [opening, *inferred, *about_sheet, *notes]
    if sheet:
        table["participants"] = sheet.relative_to(folder).as_posix()
    near = dict.fromkeys((*children(root), *children(folder)))
    listings = [c.relative_to(folder).as_posix() for c in near if _kind(c) == "events"]
    if len(listings) == 1:
        table["events"] = {"sheet": listings[0]}
        notes.append(f"{listings[0]} is taken as the sheet of events.")
    elif listings:
        notes.append(f"{listing(listings)} list events. Name the one to use in events.sheet.")
    return table, notes


def survey(folder: Path) -> tuple[list[PurePosixPath], list[Path], list[str]]:
    """The recordings and participants sheets under `folder`, and warnings about the rest."""
    found: dict[str, list[Path]] = {"recording": [], "sheet": [], "deep": [], "study": [], "": []}
    waiting, visited, seen = [folder], {folder.resolve()}, 0
    while waiting:
        within = children(here := waiting.pop(0))
        found.setdefault("out", []).extend(links_out(here))
        if (seen := seen + len(within)) > MAX_ENTRIES:
            raise BrainSyncError(
                f"{folder} holds over {MAX_ENTRIES:,} files. Give the study's own folder."
            )
        for child in within:
            if (kind := _kind(child)) or not child.is_dir():
                found.setdefault(kind, []).append(child)
            elif len(child.relative_to(folder).parts) > MAX_DEPTH:
                found["deep"].append(child)
            elif child.resolve() not in visited:
                visited.add(child.resolve())
                waiting.append(child)
    relative = {
        kind: [PurePosixPath(path.relative_to(folder).as_posix()) for path in paths]
        for kind, paths in found.items()
    }
    files, twins = _one_format_each(relative["recording"])
    claimed = {part for path in found["recording"] for part in parts_of(path)}
    remarks = {
        "Left out, as another format of a recording that is taken": twins,
        "Not searched, since they lie too deep": relative["deep"],
        "Study files that are not used; give one's path to open it": relative["study"],
        "Left out, as links that lead out of the shared folders": relative["out"],
        "Not unpacked": [file for file in relative[""] if file.suffix.lower() == ".zip"],
        "Not read, as they lack a header file or are in no format that is read": [
            file for file in relative[""] if _is_unread(folder / file, claimed)
        ],
    }
    return files, found["sheet"], [f"{why}: {listing(x)}." for why, x in remarks.items() if x]


def _is_unread(path: Path, claimed: set[Path]) -> bool:
    return bool(_UNREAD.fullmatch(path.name)) and path not in claimed and path.suffix != ".zip"


def tables_in(folder: Path) -> list[Path]:
    """All that could be the participants sheet."""
    if not bids.is_root(root := innermost(folder)):
        return survey(folder)[1]
    near = dict.fromkeys((*children(root), *children(folder)))
    return [each for each in near if _kind(each) == "sheet"]


def unstated(paths: Iterable[Path], variable: str | None = None) -> dict[str, Path]:
    """Each [recordings] key that some file needs, with one such file."""
    needs: dict[str, Path] = {}
    for path in paths:
        for key in _lacks(path, variable, _stamp(path)):
            needs.setdefault(key, path)
    return needs


def _stamp(path: Path) -> object:
    return watching.look(watching.stamp, path)


# A page looks at the folder again on every click, so each file is opened once until it changes.
@lru_cache(MAX_ENTRIES)
def _lacks(path: Path, variable: str | None, stamp: object) -> tuple[str, ...]:
    return lacks(path, variable)


def _kind(path: Path) -> str:
    return _stamped_kind(path, _stamp(path))


@lru_cache(MAX_ENTRIES)
def _stamped_kind(path: Path, stamp: object) -> str:
    if path.suffix.lower() == ".toml":
        return "study"
    if is_recording(path):
        return "recording"
    if path.suffix.lower() not in TABLES or not path.is_file() or _NO_SHEET.search(path.name):
        return ""
    return "events" if is_event_sheet(path) else "sheet"


def _one_format_each(files: list[PurePosixPath]) -> tuple[list[PurePosixPath], list[PurePosixPath]]:
    usual = Counter(file.suffix.lower() for file in files)
    best: dict[PurePosixPath, PurePosixPath] = {}
    for file in sorted(files, key=lambda each: -usual[each.suffix.lower()]):
        best.setdefault(file.with_suffix(""), file)
    kept = set(best.values())
    return [f for f in files if f in kept], [f for f in files if f not in kept]


def _at_usual_depth(files: Sequence[PurePosixPath]) -> list[PurePosixPath]:
    depth = Counter(len(file.parts) for file in files).most_common(1)[0][0]
    return [file for file in files if len(file.parts) == depth]


def _likely_subjects(files: Sequence[PurePosixPath]) -> list[str]:
    usual = _at_usual_depth(files)
    rows, _ = names.interpret(usual, lambda _: 0, grouped=False)
    return list(dict.fromkeys(row["subject"] for row in rows))


@lru_cache(maxsize=1000)
def _why_no_sheet(path: Path, subjects: tuple[str, ...], stamp: object) -> str:
    return why_no_sheet(path, subjects)


def choose_sheet(
    tables: Sequence[Path], folder: Path, subjects: Sequence[str]
) -> tuple[Path | None, list[str]]:
    """The likeliest participants sheet. No other table is passed over in silence."""
    ranked = sorted(tables, key=lambda path: (not _SHEET_NAME.search(path.name), len(path.parts)))
    faults = {path: _why_no_sheet(path, tuple(subjects), _stamp(path)) for path in ranked}
    first = next((path for path in ranked if not faults[path]), None)
    notes = [f"{first.name} is taken as the participants sheet."] if first else []
    # The first few get their reason, unless the sheet has been found and they are not named as one.
    told = [p for p in ranked if faults[p] and (not first or _SHEET_NAME.search(p.name))][:3]
    notes += [f"Not used: {faults[path]}" for path in told]
    if others := [path for path in ranked if path != first and path not in told]:
        notes.append(
            f"Not used: {listing(path.relative_to(folder).as_posix() for path in others)}."
        )
    return first, notes


def _entries(
    files: Sequence[PurePosixPath], sheet: Path | None
) -> tuple[list[dict[str, Any]], list[str]]:
    @cache
    def rows_of(subjects: tuple[str, ...]) -> pd.DataFrame:
        table = read_participants(sheet, subjects)[0] if sheet else pd.DataFrame()
        return table[table.index.isin(subjects)]

    def listed(subjects: Sequence[str]) -> int:
        try:
            return len(rows_of(tuple(subjects)))
        except BrainSyncError:
            return 0  # these may not be the subjects; a faulty sheet is refused below

    usual = _at_usual_depth(files)
    try:
        is_grouped = bool(group_column(rows_of(tuple(_likely_subjects(usual))).columns))
    except BrainSyncError:
        is_grouped = False
    rows, notes = names.interpret(usual, listed, grouped=is_grouped)
    by_file = dict(zip(usual, rows, strict=True))
    subjects = tuple(dict.fromkeys(row["subject"] for row in rows))
    people = rows_of(subjects)
    if sheet:
        named = pd.DataFrame(rows).groupby("subject").first()
        notes += disagreements(people, named, sheet.name, "the names of files", sheet.name)

    entries = []
    for file in files:
        if file not in by_file:
            reason = "it lies apart from the other recordings"
            subject = str(file.with_suffix(""))
            entries.append({"file": str(file), "subject": subject, "exclude": reason})
            continue
        row = by_file[file]
        entry: dict[str, Any] = {"file": str(file)}
        entry |= {key: row.pop(key) for key in ("subject", "condition") if key in row}
        given = people.loc[entry["subject"]].dropna() if entry["subject"] in people.index else ()
        if columns := {name: value for name, value in row.items() if name not in given}:
            entry["columns"] = columns
        entries.append(entry)
    if apart := [file for file in files if file not in by_file]:
        notes.append(f"Left out, since they lie at another depth than the rest: {listing(apart)}.")
    takes = Counter((entry["subject"], entry.get("condition")) for entry in entries)
    if twice := dict.fromkeys(subject for (subject, _), n in takes.items() if n > 1):
        notes.append(
            f"Several recordings of {listing(twice)} have the same condition. Give each its own, "
            "or leave some out."
        )
    return entries, notes
