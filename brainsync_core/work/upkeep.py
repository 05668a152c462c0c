"""The result store's size. Only files that bear the store's own names are ever deleted."""

import math
import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from brainsync_core.errors import BrainSyncError
from brainsync_core.work import store

LIMIT, DEFAULT_GB = "BRAINSYNC_STORE_GB", 20
IN_USE = 3600.0
"""Seconds since its last use for which a dashboard keeps a result, even over the limit."""
_SHELF = re.compile(r"[0-9a-f]{2}")
_OURS = re.compile(rf"[0-9a-f]{{40}}{re.escape(store.SUFFIX)}|\.[0-9a-f]{{32}}\.part")


@dataclass(frozen=True, order=True)
class _Held:
    used: float
    size: int
    path: str


@dataclass(frozen=True)
class Usage:
    n_results: int
    n_bytes: int

    def __str__(self) -> str:
        size = self.n_bytes / 1e6
        amount = f"{size / 1000:.1f} GB" if size >= 1000 else f"{size:.1f} MB"
        return f"{self.n_results:,} result{'s' * (self.n_results != 1)}, {amount}"


def limit() -> float:
    """In bytes."""
    given = os.environ.get(LIMIT) or str(DEFAULT_GB)
    with suppress(ValueError):
        if 0 < float(given) < math.inf:
            return 1e9 * float(given)
    raise BrainSyncError(f"{LIMIT} is '{given}'. Set it to a number of gigabytes, like 50.")


def _listing(folder: str | Path, names: re.Pattern[str]) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as found:
            return [each for each in found if names.fullmatch(each.name) and not each.is_symlink()]
    except OSError:
        return []


def _held() -> Iterator[_Held]:
    for shelf in _listing(store.folder(), _SHELF):
        for file in _listing(shelf.path, _OURS):
            with suppress(OSError):  # another process may have removed it
                status = file.stat()
                # A young draft is being written; an old one was left by a killed process.
                if file.name.endswith(store.SUFFIX) or time.time() - status.st_mtime > IN_USE:
                    yield _Held(status.st_mtime, status.st_size, file.path)


def usage() -> Usage:
    sizes = [each.size for each in _held()]
    return Usage(len(sizes), sum(sizes))


def trim(to: float | None = None, *, sparing: float = 0) -> Usage:
    """Remove the results unused for longest, down to the limit. Returns what was removed."""
    held, removed = sorted(_held()), list[int]()
    excess = sum(each.size for each in held) - (limit() if to is None else to)
    for each in held:
        if (excess <= 0 and to != 0) or (sparing and time.time() - each.used < sparing):
            break
        with suppress(OSError):
            Path(each.path).unlink()
            excess -= each.size
            removed.append(each.size)
    return Usage(len(removed), sum(removed))


def clear() -> Usage:
    return trim(0)
