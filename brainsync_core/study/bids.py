"""The recordings of a BIDS data set, by the specification's rules for names."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.model import Recording
from brainsync_core.study.patterns import children, links_out
from brainsync_core.study.settings import RecordingEntry
from brainsync_core.wording import listing

_COLUMNS = {"task": "task", "ses": "session", "acq": "acquisition", "run": "run"}
_STAGES = ("desc", "proc")
_TYPES = (".edf", ".bdf", ".vhdr", ".set", ".fif")
"""Of one recording in two formats, the earlier here is taken."""
_COMPANIONS = (".json", ".eeg", ".vmrk", ".fdt")
Entities = dict[str, str]


def is_root(folder: Path) -> bool:
    return any(
        confinement.allows(file.parent)
        for between in ("", "ses-*/")
        for file in folder.glob(f"sub-*/{between}eeg/sub-*_eeg.*")
    )


def entities(path: Path) -> Entities:
    return dict(part.split("-", 1) for part in path.name.split("_")[:-1] if "-" in part)


def _files(folder: Path, root: Path) -> Iterator[Path]:
    for child in (*children(folder), *links_out(folder)):
        if child.name == "eeg" or re.fullmatch(r"(sub|ses)-[^.]+", child.name):
            confinement.require(child, f"What {child.relative_to(root)} leads to")
            yield from _files(child, root)
        elif folder.name == "eeg" and folder != root and re.match(r"sub-.*_eeg\.", child.name):
            yield child


def find(root: Path, *, runs_apart: bool) -> tuple[list[Recording], list[str]]:
    """Every EEG recording outside derivatives, with its task, session, run and stage."""
    files = [each for each in _files(root, root) if each.suffix.lower() not in _COMPANIONS]
    readable = [each for each in files if each.suffix.lower() in _TYPES]
    best: dict[Path, Path] = {}
    for path in sorted(readable, key=lambda each: _TYPES.index(each.suffix.lower())):
        best.setdefault(path.with_suffix(""), path)
    taken = set(best.values())
    found = {path: entities(path) for path in files if path in taken}
    found = {path: own for path, own in found.items() if own.get("split", "1").lstrip("0") == "1"}
    if not found:
        raise BrainSyncError(
            f"{root} holds no BIDS recording like sub-01/eeg/sub-01_task-rest_eeg.edf. Correct "
            "recordings.root, or use recordings.pattern."
        )
    named, notes = list(found.values()), []
    telling = _telling(named)
    if "run" in telling and not runs_apart:
        telling.remove("run")
        notes.append(
            "Runs of one task are one condition: each is analysed, and a person's are averaged. "
            'Set recordings.runs = "apart" to make each run a condition.'
        )
    if telling:
        notes.append(f"The condition is taken from the BIDS {listing(map(_COLUMNS.get, telling))}.")
    if unread := [each.name for each in files if each not in taken]:
        notes.append(f"Not read, as a second format or one that BIDS lacks: {listing(unread)}.")
    recordings = []
    for path, own in found.items():
        file = path.relative_to(root).as_posix()
        fields = {column: own[key] for key, column in _COLUMNS.items() if key in own}
        fields["stage"] = " ".join(own[key] for key in _STAGES if key in own) or "raw"
        condition = " ".join(filter(None, (_word(own, key) for key in telling)))
        subject, entry = f"sub-{own['sub']}", RecordingEntry(file=file)
        recordings.append(Recording(path, file, subject, condition, fields, entry))
    return recordings, notes


def _word(own: Entities, key: str) -> str:
    value = own.get(key, "")
    if key == "run":  # BIDS leaves the run out when there is only one
        value = (value or "1").lstrip("0") or "0"
    return f"{key}-{value}" if value and key != "task" else value


def _telling(named: Sequence[Entities]) -> list[str]:
    """The task if there are several, and whatever else tells one person's recordings apart."""

    def kinds(keys: Sequence[str]) -> int:
        return len({tuple(_word(own, key) for key in keys) for own in named})

    telling = ["task"] if kinds(["task"]) > 1 else []
    for key in ("ses", "acq", "run"):
        if kinds(["sub", *telling, key]) > kinds(["sub", *telling]):
            telling.append(key)
    return telling
