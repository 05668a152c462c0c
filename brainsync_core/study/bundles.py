"""A bundle's formats, and what makes an unpacked one a study."""

import hashlib
import shutil
import zipfile
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import stored, watching

MANIFEST, INDEX = "bundle.json", "values/index.json"
WORK = ("findings.json", "hypotheses.json", "looks.json")
"""The files that become the opened study's own."""


class Manifest(stored.Versioned):
    format: int = 1
    versions: str = ""
    coded: bool = False
    checksums: dict[str, str] = {}


class HeldMember(BaseModel):
    file: str
    subject: str
    condition: str
    fields: dict[str, str]
    excluded: str
    warnings: list[str]
    quality: dict[str, float | str | None]
    artefacts: tuple[float, float]


class HeldArray(BaseModel):
    file: Annotated[str, Field(pattern=r"^[\w-]+\.npy$")]
    labels: dict[str, list[Any]]
    failures: dict[int, str]


class Held(BaseModel):
    """A cohort, of windows or of trials, as it was when bundled."""

    settings: dict[str, Any]
    channels: list[str]
    positions: dict[str, Annotated[tuple[float, ...], Field(min_length=3, max_length=3)]]
    unit: str
    extent: str
    cleaning: str
    warnings: list[str]
    members: list[HeldMember]
    measures: list[str]
    arrays: dict[str, HeldArray]


class Frozen(stored.Versioned):
    """What stands in for the recordings."""

    format: int = 1
    windows: Held | None = None
    trials: Held | None = None
    current: list[str] = []
    """The findings that these values still gave."""

    @property
    def parts(self) -> list[Held]:
        return [each for each in (self.windows, self.trials) if each]


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_bundle(path: Path) -> bool:
    if path.suffix.lower() != ".zip" or not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise BrainSyncError(
            f"{path.name} is damaged: it is no whole zip. Get it again."
        ) from error


def settle(folder: Path, name: str) -> None:
    """Check an unpacked bundle, and make its findings those of its new study."""
    manifest = stored.decode((folder / MANIFEST).read_bytes(), name, Manifest)
    held = {
        path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()
    }
    for file, expected in manifest.checksums.items():
        if file not in held or checksum(held[file]) != expected:
            raise BrainSyncError(f"{name} is damaged: {file} is missing or changed. Get it again.")
    for file in held.keys() & WORK:
        shutil.copy(held[file], folder.parent / file)


def read_frozen(path: Path) -> Frozen:
    watching.look(watching.stamp, path)
    found = stored.decode(stored.content_of(path) or b"", path.name, Frozen)
    if not found.parts:
        raise BrainSyncError(f"{path.name} is damaged: it holds no values. Get the bundle again.")
    return found
