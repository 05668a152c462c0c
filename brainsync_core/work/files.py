"""A recording on disk as it was at one moment, known by its content."""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from brainsync_core.errors import TemporaryError
from brainsync_core.study.readers.formats import open_source, parts_of
from brainsync_core.study.readers.source import Source, Stated
from brainsync_core.work import store

Stamp = tuple[tuple[str, int, int, int], ...]
_WORTH_STORING = 2e6
"""Bytes above which a digest is sooner looked up than computed."""
_SETTLED = 3e9
"""Nanoseconds within which a second change could leave a coarse clock's stamp as it was."""


class FileChanged(TemporaryError):
    pass


@dataclass(frozen=True)
class File:
    path: Path
    stated: Stated
    stamp: Stamp
    digest: str

    @contextmanager
    def opened(self) -> Iterator[Source]:
        """Whatever comes of reading it, result or error, counts only if it stayed the same."""
        try:
            yield open_source(self.path, self.stated)
        finally:
            if stamp_of(self.path) != self.stamp:
                raise FileChanged(
                    f"{self.path} changed or went missing while it was being read. Ask again when "
                    "it has finished copying."
                )


def stamp_of(path: Path) -> Stamp:
    """What changes when a recording or one of its companion files does."""
    found = []
    for part in map(str, parts_of(path)):
        try:
            status = os.stat(part)  # noqa: PTH116
        except OSError:
            continue
        found.append((part, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return tuple(found)


@lru_cache(maxsize=50_000)
def digest_of(stamp: Stamp) -> str:
    large = sum(size for _, size, *_ in stamp) > _WORTH_STORING
    place = store.path_of(store.key_of("digest", stamp)) if large else None
    if place and (known := store.load(place)):
        return str(known["digest"])
    settled = all(time.time_ns() - max(times) > _SETTLED for _, _, *times in stamp)
    digests = []
    for name, *_ in stamp:
        with Path(name).open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    digest = store.key_of(digests)
    if place and settled:
        with suppress(TemporaryError):  # on a full disk it is only computed again
            store.save(place, {"digest": digest})
    return digest
