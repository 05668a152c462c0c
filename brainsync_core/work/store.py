"""The result store: a cache of arrays on disk, never pickled and safe to delete."""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

from brainsync_core import places
from brainsync_core.errors import TemporaryError
from brainsync_core.work import entries

SUFFIX = ".result"
_RECENT = 600
"""Seconds after which reading a result marks it as used again."""


def key_of(*parts: object) -> str:
    """A name that changes whenever any of `parts` does."""

    def plain(value: Any) -> Any:
        if is_dataclass(value) and not isinstance(value, type):
            return asdict(value)
        return value.tolist() if hasattr(value, "tolist") else str(value)

    return hashlib.sha256(json.dumps(parts, default=plain).encode()).hexdigest()[:40]


def folder() -> Path:
    return places.home() / "results"


def path_of(key: str) -> Path:
    return places.home().joinpath("results", key[:2], key + SUFFIX)


def unreadable() -> TemporaryError:
    return TemporaryError(
        f"Results written to {folder()} cannot be read back. Check that disk, or set "
        "BRAINSYNC_HOME to another folder."
    )


def make_room(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise places.cannot_write(path, error) from error


def save(path: Path, entry: Mapping[str, Any]) -> None:
    places.write_atomically(path, entries.encode(entry), durable=False)


def load(
    path: Path, names: Iterable[str] | None = None, part: str | None = None
) -> dict[str, Any] | None:
    """The entry, or only the arrays in `names`, or only one band or component of those.

    None if it is missing or damaged, and a damaged one is dropped.
    """
    try:
        with path.open("rb", buffering=2048) as file:
            status = os.fstat(file.fileno())
            entry = entries.decode(file, status.st_size, names, part)
    except FileNotFoundError:
        return None
    except (entries.Damaged, OSError):
        with suppress(OSError):
            path.unlink()
        return None
    if time.time() - status.st_mtime > _RECENT:
        with suppress(OSError):
            os.utime(path)
    return entry
