"""Recordings that are spread over several files."""

import re
from functools import lru_cache
from itertools import count, takewhile
from pathlib import Path

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import watching
from brainsync_core.study.text import encoding_of

_ENDINGS = {
    ".data": (".head",),
    ".lay": (".dat",),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef"),
    ".dap": (".dat", ".rs3", ".cef"),
}
_IN_PARTS = {".mff", ".mefd", ".vhdr", ".ahdr", ".set", ".fif", *_ENDINGS}


def _is_there(path: Path) -> bool:
    """A link out of the shared folders counts, and is refused later, whether it leads anywhere."""
    return path.is_file() or (not confinement.allows(path) and path.is_symlink())


def beside(path: Path, ending: str) -> Path:
    """The file with the same stem and this ending, in either letter case; it may not exist."""
    if _is_there(lower := path.with_name(path.stem + ending)):
        return lower
    return upper if _is_there(upper := path.with_name(path.stem + ending.upper())) else lower


def header_text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(2**22)
    return content.decode(encoding_of(content), "replace").replace("\r\n", "\n")


@lru_cache(50_000)
def _named_parts(path: Path, stamp: object) -> dict[str, str]:
    found = re.findall(r"^(DataFile|MarkerFile)=(.+)$", header_text(path), re.MULTILINE)
    return {key: re.split(r"[\\/]", name.strip())[-1] for key, name in reversed(found)}


@lru_cache(1000)
def _unclaimed_samples(folder: Path, stamp: object) -> list[Path]:
    found = sorted(folder.glob("*.[fF][dD][tT]"))
    return [each for each in found if not beside(each, ".set").is_file()]


def brainvision_part(path: Path, key: str) -> Path:
    """A header's DataFile or MarkerFile. One with its own stem wins: all three were renamed."""
    name = _named_parts(path, watching.stamp(path)).get(key)
    named = path.parent / name if name else None
    usual = ".eeg" if key == "DataFile" else ".vmrk"
    own = beside(path, named.suffix.lower() if named else usual)
    return named if named and named != own and _is_there(named) and not _is_there(own) else own


def parts_of(path: Path) -> list[Path]:
    """Every file that the recording's content depends on."""
    suffix = path.suffix.lower()
    if suffix not in _IN_PARTS or not confinement.allows(path):
        return [path]
    try:
        if path.is_dir():
            return [path, *sorted(each for each in path.rglob("*") if _is_there(each))]
        if suffix in (".vhdr", ".ahdr"):
            return [path, *(brainvision_part(path, key) for key in ("DataFile", "MarkerFile"))]
        if suffix == ".set":
            if _is_there(own := beside(path, ".fdt")):
                return [path, own]
            # Which one it names is known only by loading it, so any without a .set may be its own.
            return [path, *_unclaimed_samples(path.parent, watching.stamp(path.parent))]
        if suffix == ".fif":
            later = (path.with_name(f"{path.stem}-{n}.fif") for n in count(1))
            return [path, *takewhile(_is_there, later)]
    except (OSError, ValueError):
        return [path]
    return [path, *(beside(path, ending) for ending in _ENDINGS.get(suffix, ()))]


def require_shared(path: Path) -> None:
    if confinement.folders():
        for part in parts_of(path):
            confinement.require(part, "It" if part == path else "A companion file")


def missing(name: str) -> BrainSyncError:
    return BrainSyncError(
        f"It needs its companion file {name}, which is not beside it. Add that file, or leave "
        "this recording out."
    )


def is_placeholder(path: Path) -> bool:
    """Whether DataLad, git-annex or Git LFS left a link or a pointer in place of the content."""
    try:
        if path.is_symlink() and not path.exists():
            return "annex" in path.readlink().parts
        if path.is_file() and path.stat().st_size < 512:
            return path.read_bytes().startswith((b"/annex/objects/", b"version https://git-lfs"))
    except (OSError, ValueError):
        pass
    return False
