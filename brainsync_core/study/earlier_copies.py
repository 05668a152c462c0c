"""Corrections as version 0.1 stored them: in a whole copy of the study file, and in dated ones."""

import copy
import os
from pathlib import Path
from typing import Any

from brainsync_core import places
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import corrections, library, studyfile
from brainsync_core.study.corrections import Correction, Corrections, Table, Target
from brainsync_core.study.model import Study

_OF_RECORDINGS = ("exclude", "start", *corrections.LISTS)
_PATHS = ("participants", "recordings.positions", "events.sheet")
_BACKUP = "before-corrections.toml"


def waiting(folder: Path, held: Corrections) -> list[Path]:
    """The copies that are not brought over yet: the one in use, then the newest first."""
    dated = sorted(folder.glob("study-2*.toml"), reverse=True)
    found = [*folder.glob(studyfile.NAME), *dated]
    return [path for path in found if path.name not in held.brought_over]


def _read(path: Path) -> Table:
    table, _ = library.read_saved(path)
    studyfile.validate(table, str(path))
    return table


def bring_over(base: Study, folder: Path, held: Corrections) -> list[str]:
    """Add the waiting copies' corrections to `held`. Returns a warning for each that is unreadable.

    `base` is the study before any correction.
    """
    own = corrections.statements(library.anchored(base.written, base.folder), base)
    warnings = []
    for path in waiting(folder, held):
        try:
            said = corrections.statements(_read(path), base)
        except BrainSyncError as error:
            warnings.append(f"An earlier copy of the study is kept, but not in force. {error}")
            continue
        if path.name != studyfile.NAME:
            # A dated copy was replaced by one that had lost its corrections.
            known = {*own, *(each.target for each in held.corrections)}
            found = [each.model_copy(update={"state": "recovered"}) for each in _new(said, known)]
        elif base.folder == folder:
            found = [each for each in _new(said, set()) if each.key in _OF_RECORDINGS]
        elif _was_edited_since(base, path):
            found = _new(said, set(own))
        else:
            found = [each for each in corrections.differences(own, said) if _is_meant(each, base)]
        held.corrections += found
        held.brought_over.append(path.name)
    return warnings


def _new(said: dict[Target, Any], known: set[Target]) -> list[Correction]:
    """What the dashboard could have added. Where the lab has spoken since, its word stands."""
    found = corrections.differences({}, said)
    addable = [each for each in found if each.file or each.key.startswith("events.")]
    return [each for each in addable if each.target not in known and each.key not in _PATHS]


def _was_edited_since(base: Study, saved: Path) -> bool:
    own = Path(base.source)
    return own.is_absolute() and own.stat().st_mtime > saved.stat().st_mtime


def _is_meant(difference: Correction, base: Study) -> bool:
    """Making the copy spelt out the name and the paths, which corrects nothing."""
    if difference.key == "name":
        return difference.value != base.name
    if difference.key in _PATHS and not difference.removes:
        return os.path.exists(str(difference.value))  # noqa: PTH110
    return difference.key != "recordings.root"


def without_corrections(table: Table) -> Table:
    """For a folder with no study file, the copy serves as one. Its corrections move out of it."""
    bare = copy.deepcopy(table)
    for entry in bare.get("recording", []):
        for key in _OF_RECORDINGS:
            entry.pop(key, None)
    if "recording" in bare:
        bare["recording"] = [entry for entry in bare["recording"] if entry.keys() != {"file"}]
    return bare


def take_corrections_out(saved: Path) -> None:
    table, _ = studyfile.read(saved)
    if (bare := without_corrections(table)) != table:
        places.write_atomically(saved.with_name(_BACKUP), saved.read_bytes())
        studyfile.write(saved, bare)
