"""Keep uploaded files, loose or zipped, in a folder of their own under BRAINSYNC_HOME."""

import re
import shutil
import sys
import uuid
import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from brainsync_core import places
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import bundles
from brainsync_core.study.cells import TEXT
from brainsync_core.study.discovery import MAX_DEPTH
from brainsync_core.study.patterns import is_clutter
from brainsync_core.study.readers.formats import READERS
from brainsync_core.wording import listing

MAX_UPLOAD_MB = 2048
"""For all files together. .streamlit/config.toml holds each one to the same."""
MAX_ENTRIES = 20_000
MAX_UNPACKED_MB = 20_480
_INSTEAD = "Put the recordings in a folder on this computer, and give its path instead."
_NOT_ON_WINDOWS = re.compile(r'(con|prn|aux|nul|com\d|lpt\d) *(\..*)?|.*([<>"|?*].*|[. ])', re.I)


class _Item(NamedTuple):
    name: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]


def receive(uploads: Sequence[tuple[str, bytes]]) -> Path:
    """The new folder with every (name, content). Nothing is kept unless all of it is."""
    if sum(len(content) for _, content in uploads) > MAX_UPLOAD_MB << 20:
        raise BrainSyncError(f"The upload is over the limit of {MAX_UPLOAD_MB:,} MB. {_INSTEAD}")
    zips = [(name, content) for name, content in uploads if name.lower().endswith(".zip")]
    # Counted by their signature, since opening a zip already builds the list of its entries.
    if len(uploads) - len(zips) + sum(z.count(b"PK\x01\x02") for _, z in zips) > MAX_ENTRIES:
        raise BrainSyncError(f"The upload holds over {MAX_ENTRIES:,} entries. {_INSTEAD}")
    items = []
    for name, content in uploads:
        if name.lower().endswith(".zip"):
            # ASD.zip and control.zip become two folders, and so two groups.
            items += _zipped(name, content, _inside(name, name).stem if len(zips) > 1 else "")
        else:
            items.append(
                _Item(_inside(name, "The upload"), len(content), partial(BytesIO, content))
            )
    items = [item for item in items if not any(map(is_clutter, item.name.parts))]
    _require_within_reach(items)
    if odd := [part for item in items for part in item.name.parts if not _can_be_named(part)]:
        raise BrainSyncError(f"Windows allows no file or folder called {odd[0]!r}. Rename it.")
    if sum(item.size for item in items) > MAX_UNPACKED_MB << 20:
        raise BrainSyncError(f"The upload unpacks to over {MAX_UNPACKED_MB:,} MB. {_INSTEAD}")

    own = places.home() / "studies" / f"upload-{uuid.uuid4().hex[:12]}"
    title = re.sub(r"[^\w -]", "", zips[0][0][:-4])[:60].strip() if len(zips) == 1 else ""
    folder = own / (title if title and _can_be_named(title) else "Uploaded recordings")
    try:
        _write(items, folder)
        if len(zips) == 1 and (folder / bundles.MANIFEST).is_file():
            bundles.settle(folder, zips[0][0])
    except BaseException:
        shutil.rmtree(own, ignore_errors=True)
        raise
    return folder


def unpacked(bundle: Path) -> Path:
    """Its folder. The same bundle is unpacked once, and keeps what is then done in it."""
    status = bundle.stat()
    if status.st_size > MAX_UPLOAD_MB << 20:
        raise BrainSyncError(
            f"{bundle.name} is over {MAX_UPLOAD_MB:,} MB. Unzip it, and open its folder."
        )
    own = (
        places.home() / "studies" / f"upload-{_digest(bundle, status.st_size, status.st_mtime_ns)}"
    )
    with places.locked(own.with_suffix(".unpacking")):
        if not own.exists():
            receive([(bundle.name, bundle.read_bytes())]).parent.rename(own)
    return next(own.glob(f"*/{bundles.MANIFEST}")).parent


@lru_cache(maxsize=16)
def _digest(path: Path, size: int, changed: int) -> str:
    return bundles.checksum(path)[:12]


def _require_within_reach(items: Sequence[_Item]) -> None:
    readable = [item for item in items if item.name.suffix.lower() in READERS]
    recordings = [item for item in readable if item.name.suffix.lower() not in TEXT]
    if not recordings and (
        inner := [i.name.name for i in items if i.name.suffix.lower() == ".zip"]
    ):
        raise BrainSyncError(
            f"The upload holds zips within a zip ({listing(inner, most=3)}), and only one level is "
            "unpacked. Upload those zips themselves."
        )
    if deep := [item.name for item in readable if len(item.name.parts) > MAX_DEPTH + 1]:
        raise BrainSyncError(
            f"{deep[0].name} lies {len(deep[0].parts) - 1} folders deep, and the limit is "
            f"{MAX_DEPTH}. Zip the folder that the recordings are in."
        )


def _can_be_named(part: str) -> bool:
    return sys.platform != "win32" or not _NOT_ON_WINDOWS.fullmatch(part)


def _name_of(entry: zipfile.ZipInfo) -> str:
    """A Mac writes names in UTF-8 without saying so."""
    if not entry.flag_bits & 0x800:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode()
    return entry.filename


def _inside(name: str, holder: str) -> PurePosixPath:
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or not path.parts or ".." in path.parts or re.search(r"[:\0]", name):
        raise BrainSyncError(
            f"{holder} holds {name!r}, which is not a name inside its own folder. Rename that "
            "file, or zip the folder again."
        )
    return path


def _zipped(name: str, content: bytes, folder: str) -> list[_Item]:
    try:
        archive = zipfile.ZipFile(BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise BrainSyncError(f"{name} is not a whole zip file. Zip the folder again.") from error
    items = []
    for entry in archive.infolist():
        if entry.filename.endswith(("/", "\\")):
            continue
        if entry.flag_bits & 1:
            raise BrainSyncError(f"{name} has a password. {_INSTEAD}")
        # Only these two are unpacked piece by piece, and never past the size they declare.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise BrainSyncError(f"{name} uses an unusual kind of compression. {_INSTEAD}")
        path = folder / _inside(_name_of(entry), name)
        items.append(_Item(path, entry.file_size, partial(archive.open, entry)))
    return items


def _write(items: Sequence[_Item], folder: Path) -> None:
    path = folder
    try:
        folder.mkdir(parents=True)
        if sum(item.size for item in items) > shutil.disk_usage(folder).free:
            raise BrainSyncError(f"There is no room for the upload in {places.home()}. {_INSTEAD}")
        for item in items:
            path = folder / item.name
            path.parent.mkdir(parents=True, exist_ok=True)
            with item.open() as source, path.open("xb") as target:
                shutil.copyfileobj(source, target)
    except (FileExistsError, NotADirectoryError) as error:
        raise BrainSyncError(
            f"The upload holds {path.name} twice. Rename one, or zip the folders that they are in."
        ) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        raise BrainSyncError(f"{path.name} is damaged in its zip. Zip the folder again.") from error
    except OSError as error:
        raise places.cannot_write(path, error) from error
