"""A study's own files, copied with a study file that finds them by relative paths."""

import copy
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from brainsync_core import confinement
from brainsync_core.study import events, frames
from brainsync_core.study.loading import resolve
from brainsync_core.study.model import Recording, Study
from brainsync_core.study.patterns import children
from brainsync_core.study.readers.companions import parts_of


def _beside(recording: Recording, root: Path, *, is_bids: bool) -> Iterator[Path]:
    """Its parts, and the tables and sidecars that describe it."""
    path = recording.path
    yield from parts_of(path)
    above = [each for each in path.parents if each.is_relative_to(root)] if is_bids else []
    for folder in above or [path.parent]:
        for other in children(folder):
            is_its = is_bids or other.name.startswith(path.stem.removesuffix("eeg"))
            if is_its and other.suffix.lower() in (".json", ".tsv"):
                yield other


def _copy(source: Path, target: Path) -> None:
    if confinement.allows(source) and source.is_file() and not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


def with_recordings(study: Study, written: dict[str, Any], folder: Path) -> dict[str, Any]:
    table, root = copy.deepcopy(written), resolve(study.folder, study.settings.recordings.root)
    elsewhere: dict[Path, int] = {}

    def place(path: Path) -> str:
        if path.is_relative_to(root):
            return path.relative_to(root).as_posix()
        return f"elsewhere-{elsewhere.setdefault(path.parent, len(elsewhere) + 1)}/{path.name}"

    files = [
        path
        for each in study.recordings
        for path in _beside(each, root, is_bids=study.settings.recordings.bids)
    ]
    for path in dict.fromkeys([*files, *events.event_files(study)]):
        _copy(path, folder / "recordings" / place(path))
    for entry in table.get("recording", []):
        named = [resolve(base, entry["file"]) for base in (root, study.folder)]
        entry["file"] = place(next((path for path in named if path.exists()), named[0]))
    for section, key in ((table["recordings"], "positions"), (table.get("events", {}), "sheet")):
        if key in section and (path := resolve(study.folder, section[key])).is_file():
            section[key] = f"{key}/{path.name}"
            for own in (path, frames.system_file(path)):
                _copy(own, folder / key / own.name)
    table["recordings"]["root"] = "recordings"
    return table
