"""Recordings that are spread over several files."""

import glob
import re
from pathlib import Path

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.text import encoding_of

_ENDINGS = {
    ".data": (".head",),
    ".lay": (".dat",),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef"),
    ".dap": (".dat", ".rs3", ".cef"),
}


def _is_there(path: Path) -> bool:
    """A link out of the shared folders counts, and is refused later, whether it leads anywhere."""
    return (path.is_symlink() and not confinement.allows(path)) or path.is_file()


def beside(path: Path, ending: str) -> Path:
    """The file with the same stem and this ending, in either letter case; it may not exist."""
    spellings = [path.with_name(path.stem + each) for each in (ending, ending.upper())]
    return next((each for each in spellings if _is_there(each)), spellings[0])


def header_text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(2**22)
    return content.decode(encoding_of(content), "replace").replace("\r\n", "\n")


def brainvision_part(path: Path, key: str) -> Path:
    """A header's DataFile or MarkerFile. One with its own stem wins: all three were renamed."""
    found = re.search(rf"^{key}=(.+)$", header_text(path), re.MULTILINE)
    named = path.parent / re.split(r"[\\/]", found[1].strip())[-1] if found else None
    usual = ".eeg" if key == "DataFile" else ".vmrk"
    own = beside(path, named.suffix.lower() if named else usual)
    return named if named and _is_there(named) and not _is_there(own) else own


def parts_of(path: Path) -> list[Path]:
    """Every file that the recording's content depends on."""
    suffix = path.suffix.lower()
    if not confinement.allows(path):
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
            others = sorted(path.parent.glob("*.[fF][dD][tT]"))
            return [path, *(each for each in others if not beside(each, ".set").is_file())]
        if suffix == ".fif":
            return [path, *sorted(path.parent.glob(f"{glob.escape(path.stem)}-[0-9].fif"))]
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
