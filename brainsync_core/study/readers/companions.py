"""Recordings that are spread over several files."""

import glob
import re
from pathlib import Path

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.text import encoding_of

_ENDINGS = {
    ".data": (".head",),
    ".lay": (".dat",),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef"),
    ".dap": (".dat", ".rs3", ".cef"),
}


def beside(path: Path, ending: str) -> Path:
    """The file with the same stem and this ending, in either letter case; it may not exist."""
    spellings = [path.with_name(path.stem + each) for each in (ending, ending.upper())]
    return next((each for each in spellings if each.is_file()), spellings[0])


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
    return named if named and named.is_file() and not own.is_file() else own


def parts_of(path: Path) -> list[Path]:
    """Every file that the recording's content depends on."""
    suffix = path.suffix.lower()
    try:
        if path.is_dir():
            return [path, *sorted(each for each in path.rglob("*") if each.is_file())]
        if suffix in (".vhdr", ".ahdr"):
            return [path, *(brainvision_part(path, key) for key in ("DataFile", "MarkerFile"))]
        if suffix == ".set":
            if (own := beside(path, ".fdt")).is_file():
                return [path, own]
            # Which one it names is known only by loading it, so any without a .set may be its own.
            others = sorted(path.parent.glob("*.[fF][dD][tT]"))
            return [path, *(each for each in others if not beside(each, ".set").is_file())]
        if suffix == ".fif":
            return [path, *sorted(path.parent.glob(f"{glob.escape(path.stem)}-[0-9].fif"))]
    except (OSError, ValueError):
        return [path]
    return [path, *(beside(path, ending) for ending in _ENDINGS.get(suffix, ()))]


def missing(name: str) -> BrainSyncError:
    return BrainSyncError(
        f"It needs its companion file {name}, which is not beside it. Add that file, or leave "
        "this recording out."
    )
