"""The user's own JSON files. Each carries its format, and an unreadable one is never replaced."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Generic, TypeVar, cast

from pydantic import BaseModel, ValidationError

from brainsync_core import places
from brainsync_core.errors import BrainSyncError, TemporaryError


class Versioned(BaseModel):
    """A subclass gives `format` its present version as the default, and defaults to the rest."""

    format: int


Content = TypeVar("Content", bound=Versioned)


class Damaged(BrainSyncError):
    pass


class FromLaterVersion(BrainSyncError):
    pass


def decode(content: bytes, name: str, model: type[Content]) -> Content:
    newest = model().format  # type: ignore[call-arg]
    try:
        table = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise Damaged(f"{name} is damaged (it is not whole JSON).") from error
    version = table.get("format") if isinstance(table, dict) else None
    if not isinstance(version, int) or version < 1:
        raise Damaged(f"{name} is damaged (it states no format).")
    if version > newest:
        raise FromLaterVersion(
            f"{name} has format {version}, and this BrainSync reads up to {newest}. "
            "Upgrade BrainSync."
        )
    if unknown := sorted(table.keys() - model.model_fields.keys()):
        raise Damaged(f"{name} is damaged (it holds {unknown[0]!r}).")
    try:
        found = model.model_validate(table | {"format": newest})
        found.model_dump_json()  # what could not be written again is not taken in
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise Damaged(f"{name} is damaged ({place}: {first['msg']}).") from error
    except (ValueError, RecursionError) as error:
        raise Damaged(f"{name} is damaged (it holds text in no encoding).") from error
    return found


_remembered = lru_cache(maxsize=32)(decode)
"""Pages read these files on every click, and findings hold whole figures."""


def dated(stem: str) -> str:
    return f"{stem}-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"


def content_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise TemporaryError(
            f"Could not read {path}: {error.strerror}. Check its permissions."
        ) from error


@dataclass(frozen=True)
class File(Generic[Content]):
    path: Path
    model: type[Content]

    def _empty(self) -> Content:
        return self.model()  # type: ignore[call-arg]

    def _decoded(self, *, fresh: bool = False) -> Content:
        """Shared with other readers, unless it is `fresh`."""
        content = content_of(self.path)
        if content is None:
            return self._empty()
        return cast(
            Content, (decode if fresh else _remembered)(content, str(self.path), self.model)
        )

    def read(self) -> Content:
        """Empty if it is missing or damaged. `notices` names a damaged one."""
        try:
            return self._decoded()
        except Damaged:
            return self._empty()

    def read_if_possible(self) -> Content:
        """For a file that an answer can do without, even if a later version wrote it."""
        try:
            return self._decoded()
        except BrainSyncError:
            return self._empty()

    @contextmanager
    def changing(self) -> Iterator[Content]:
        """What is stored now, to be changed in place. Nobody else writes until the block ends."""
        with places.locked(self.path):
            try:
                held, damaged = self._decoded(fresh=True), False
            except Damaged:
                held, damaged = self._empty(), True
            before = held.model_dump_json()
            yield held
            if (after := held.model_dump_json()) == before:
                return
            if damaged:
                self._set_aside()
            places.write_atomically(self.path, after.encode())

    def _set_aside(self) -> None:
        aside = self.path.with_stem(dated(f"{self.path.stem}-damaged"))
        try:
            self.path.rename(aside)
        except OSError as error:  # on Windows, while an editor has it open
            raise places.cannot_write(aside, error) from error

    def notices(self) -> list[str]:
        """A sentence for this file if it cannot be read, and for each that was set aside."""
        found = [
            f"A damaged file of {self.path.stem} was set aside untouched as {path}. Delete it to "
            "end this notice."
            for path in sorted(self.path.parent.glob(f"{self.path.stem}-damaged-*.json"))
        ]
        try:
            self._decoded()
        except Damaged as error:
            found.append(f"{error} It is kept, but not used. Restore it from a backup.")
        except BrainSyncError as error:
            found.append(str(error))
        return found
