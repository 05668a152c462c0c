"""The studies that BrainSync keeps something for. Nothing is ever written beside recordings."""

import copy
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from brainsync_core import confinement, places
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import identity, recent, stored, studyfile, watching
from brainsync_core.study.identity import folder_for as folder_for
from brainsync_core.study.loading import resolve
from brainsync_core.study.model import Study
from brainsync_core.study.readers.companions import parts_of

_N_FINGERPRINTS = 12
_SAMPLED_BYTES = 1 << 16


def saved_file(source: str) -> Path:
    """The study file that was confirmed for a folder that has none."""
    return folder_for(source) / studyfile.NAME


def _exists(path: Path) -> bool:
    return confinement.allows(path) and os.path.exists(path)  # noqa: PTH110


def _paths_in(table: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each section and key that may hold a path."""
    section = table["recordings"]
    named = [(section, "root"), (section, "positions"), (table, "participants")]
    named += [(table.get("events", {}), "sheet")]
    named += [(entry, "file") for entry in table.get("recording", [])]
    return ((place, key) for place, key in named if key in place)


def anchored(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The table with absolute paths, so that it means the same in another folder."""
    moved = copy.deepcopy(dict(table))
    root = resolve(folder, moved["recordings"].get("root", "."))
    moved["recordings"]["root"] = root.as_posix()
    for place, key in _paths_in(moved):
        under_root = key == "file" and _exists(resolve(root, place[key]))
        if not under_root and _exists(path := resolve(folder, place[key])):
            place[key] = path.as_posix()
    return moved


def read_saved(path: Path) -> tuple[dict[str, Any], list[str]]:
    """A saved study file, with its paths following the study to where it is now."""
    table, warnings = studyfile.read(path)
    moves = watching.look(_moves_of, path.parent)
    if moves:
        studyfile.validate(table, str(path))
    for old, new in moves:
        for place, key in _paths_in(table):
            named = Path(place[key])
            if named.is_relative_to(old) and not named.is_relative_to(new):
                place[key] = (new / named.relative_to(old)).as_posix()
    return table, warnings


def _identity_in(folder: Path) -> identity.Identity:
    return identity.file_in(folder).read_if_possible()


def _moves_of(folder: Path) -> list[tuple[Path, Path]]:
    known = _identity_in(folder)
    return [(_folder_of(former), _folder_of(known.origin)) for former in known.former]


def chosen_name(folder: Path) -> str:
    return _identity_in(folder).chosen_name


def _folder_of(origin: str) -> Path:
    path = Path(origin)
    return path.parent if path.suffix.lower() == ".toml" else path


@lru_cache(maxsize=50_000)
def _fingerprint(path: Path, size: int, changed: int) -> str:
    with path.open("rb") as file:
        file.seek(size // 2)
        return f"{size}-{hashlib.sha256(file.read(_SAMPLED_BYTES)).hexdigest()[:16]}"


def fingerprints(study: Study, sizes: set[str] | None = None) -> Iterator[str]:
    """Each recording's size and a digest of its middle, which no renaming changes."""
    for recording in study.recordings:
        with suppress(OSError, ValueError):
            parts = [each for each in parts_of(recording.path) if _exists(each) and each.is_file()]
            samples = max(parts, key=lambda each: each.stat().st_size)
            status = samples.stat()
            if sizes is None or str(status.st_size) in sizes:
                yield _fingerprint(samples, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=16)
def register(study: Study) -> None:
    """Note where the study is and how to know it again. A full disk must not keep it shut."""
    folder, origin = folder_for(study.source), identity.origin_for(study.source)
    some = [each for _, each in zip(range(_N_FINGERPRINTS), fingerprints(study), strict=False)]
    with suppress(BrainSyncError), identity.file_in(folder).changing() as held:
        if Path(origin) != folder:  # a saved copy, opened by itself, does not know its origin
            held.origin = origin
        held.name, held.fingerprints = study.name, some or held.fingerprints


@dataclass(frozen=True)
class Saved:
    """A study as the list of all of them shows it."""

    folder: Path
    name: str
    origin: str
    """Empty if it is not known."""

    @property
    def source(self) -> str:
        """What opens it; empty if its recordings are not where they were."""
        if self.origin:
            return "" if identity.is_missing(self.origin) else self.origin
        saved = self.folder / studyfile.NAME
        return str(saved) if saved.exists() else ""

    @property
    def is_upload(self) -> bool:
        return self.folder.name.startswith("upload-")

    @property
    def n_bytes(self) -> int:
        return sum(each.stat().st_size for each in self.folder.rglob("*") if each.is_file())

    def n_stored(self, what: str) -> int:
        """How many "corrections" or "findings" it holds."""
        with suppress(BrainSyncError, ValueError, KeyError, TypeError, AttributeError):
            listed = json.loads(stored.content_of(self.folder / f"{what}.json") or "")[what]
            return sum(not each.get("deleted") for each in listed)
        return 0


def holds_work(folder: Path) -> bool:
    names = (studyfile.NAME, "corrections.json", "findings.json", "hypotheses.json")
    return any((folder / name).exists() for name in names)


def saved_in(folder: Path) -> Saved:
    known, origin = _identity_in(folder), identity.origin_of(folder)
    name = known.chosen_name or known.name
    if not name:
        with suppress(BrainSyncError):
            name = str(studyfile.read(folder / studyfile.NAME)[0].get("name", ""))
    return Saved(folder, name or Path(origin).name or folder.name, origin)


def _is_visible(saved: Saved) -> bool:
    """A shared dashboard keeps even the names of private studies to itself."""
    if not saved.origin:
        return confinement.allows(saved.folder)
    return not Path(saved.origin).is_absolute() or confinement.allows(Path(saved.origin))


def everything() -> list[Saved]:
    """Every study and upload, by name."""
    found = filter(_is_visible, map(saved_in, identity.folders()))
    return sorted(found, key=lambda each: each.name.casefold())


def _is_of(folder: Path, source: str) -> bool:
    return confinement.allows(Path(source)) and folder_for(source) == folder


def rename(folder: Path, name: str) -> None:
    with identity.file_in(folder).changing() as held:
        held.chosen_name = name
    with suppress(BrainSyncError), recent.file().changing() as listed:
        for each in listed.studies:
            if _is_of(folder, each.source):
                each.name = name


def delete(folder: Path) -> None:
    """All that BrainSync keeps for it. The only recordings in there are uploaded ones."""
    assert folder.parent == identity.shelf()
    recent.forget(lambda source: _is_of(folder, source))
    register.cache_clear()
    try:
        shutil.rmtree(folder)
    except FileNotFoundError:
        return
    except OSError as error:
        raise places.cannot_write(folder, error) from error


def keep_file(source: str, name: str, content: bytes) -> Path:
    """A sheet or positions file that was given on the page. An earlier one stays."""
    digest = hashlib.sha256(content).hexdigest()[:8]
    path = folder_for(source) / f"given-{digest}" / re.sub(r"[^\w.-]", "_", name).lstrip(".")
    if not path.exists():
        places.write_atomically(path, content)
    return path
