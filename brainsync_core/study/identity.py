"""Which folder under BRAINSYNC_HOME is a study's own, however the study was named or has moved."""

import hashlib
import os
import re
import sys
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from brainsync_core import confinement, places
from brainsync_core.study import recent, stored, studyfile
from brainsync_core.study.subjects import folded


class Identity(stored.Versioned):
    format: int = 1
    origin: str = ""
    """The study's folder, a study file with a name of its own, or a demo's name."""
    former: list[str] = []
    """The origins that it has been moved from."""
    name: str = ""
    """As it was last opened."""
    chosen_name: str = ""
    fingerprints: list[str] = []
    """Of some of its recordings, by which it is known again."""
    not_at: list[str] = []
    """Places with the same recordings, which the user said are other studies."""


def file_in(folder: Path) -> stored.File[Identity]:
    return stored.File(folder / "identity.json", Identity)


def shelf() -> Path:
    return places.home() / "studies"


def folders() -> list[Path]:
    with suppress(OSError):
        return sorted(each for each in shelf().iterdir() if each.is_dir())
    return []


def origin_for(source: str) -> str:
    """A folder and the study.toml inside it are one study."""
    path = Path(source)
    return str(path.parent if path.name == studyfile.NAME else path)


def _spelling(origin: str) -> str:
    """On Windows and macOS disks ignore letter case, and so do users."""
    return folded(origin) if sys.platform in ("win32", "darwin") else origin


def is_same(one: str, other: str) -> bool:
    if not (Path(one).is_absolute() and Path(other).is_absolute()):
        return one == other
    return _spelling(os.path.realpath(one)) == _spelling(os.path.realpath(other))


def is_missing(origin: str) -> bool:
    return Path(origin).is_absolute() and not os.path.exists(origin)  # noqa: PTH110


def _named_after(origin: str) -> Path:
    path = Path(_spelling(origin))
    readable = re.sub(r"[^a-z0-9]+", "-", path.name.lower()).strip("-")[:40]
    return shelf() / f"{readable}-{hashlib.sha256(os.fsencode(path)).hexdigest()[:8]}"


def shelved_in(path: Path) -> Path | None:
    """The study's folder that an upload or a saved study file lies in."""
    if path.is_relative_to(shelf()) and ".." not in path.parts and path != shelf():
        return shelf() / path.relative_to(shelf()).parts[0]
    return None


def folder_for(source: str) -> Path:
    """Where a study's corrections and findings are kept. It need not exist yet."""
    if Path(source).is_absolute():  # a demo goes by its name
        confinement.require(Path(source), "That study")
    if folder := shelved_in(Path(source)):
        return folder
    origin = origin_for(source)
    usual = _named_after(origin)
    if is_same(file_in(usual).read_if_possible().origin, origin):
        return usual
    known = {folder: file_in(folder).read_if_possible() for folder in folders()}
    for folder, identity in known.items():
        if is_same(identity.origin, origin):
            return folder
    for folder, identity in known.items():
        if origin in identity.former and is_missing(origin):
            return folder
    while usual in known and known[usual].origin:  # its first owner has moved away
        usual = usual.with_name(f"{usual.name}-next")
    return usual


def origin_of(folder: Path) -> str:
    """Empty if it is not known."""
    if origin := file_in(folder).read_if_possible().origin:
        return origin
    if folder.name.startswith("upload-"):
        return str(next((each for each in sorted(folder.glob("*")) if each.is_dir()), ""))
    # Version 0.1 kept no identity, but named the folder after the origin.
    return next((each for each in _likely_origins(folder) if _named_after(each) == folder), "")


def _likely_origins(folder: Path) -> Iterator[str]:
    yield folder.name.rpartition("-")[0]  # a demo
    yield from map(origin_for, recent.sources())
    with suppress(OSError, ValueError, KeyError, TypeError):
        table = tomllib.loads((folder / studyfile.NAME).read_text("utf-8"))
        for named in (table["recordings"]["root"], table.get("participants", ".")):
            for near in (Path(named), *Path(named).parents):
                yield str(near)
                yield from map(str, near.glob("*.toml"))


def followed(path: Path) -> str:
    """What an old link means now: it may name a saved copy, or a folder that has since moved."""
    is_saved_copy = path.parent.parent == shelf() and path.suffix == ".toml"
    if is_saved_copy or path.parent == shelf() or is_missing(str(path)):
        folder = folder_for(str(path))
        origin = origin_of(folder)
        if is_missing(str(path)) and shelved_in(path) and not is_saved_copy:
            return str(path)
        if origin and not is_missing(origin):
            return origin
    return str(path)
