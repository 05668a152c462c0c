"""Text files as editors and spreadsheets save them: the one place that decodes bytes."""

import codecs
import json
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import watching

MAX_BYTES = 20_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY = "cp1252"


def encoding_of(start: bytes) -> str:
    """The encoding that a file's first bytes show. Unmarked and not UTF-8 means Windows' own."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1:200:2], "utf-16-le"), (start[0:200:2], "utf-16-be")):
        if zeros and zeros.count(0) > 0.6 * len(zeros):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return LEGACY
    return "utf-8"


def read_text(path: Path) -> tuple[str, list[str]]:
    """A small file's text with plain line ends, and a warning if its encoding was a guess."""
    confinement.require(path, path.name)
    watching.look(watching.stamp, path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise BrainSyncError(
                f"{path.name} is over {MAX_BYTES // 10**6} MB, too large for a study file or a "
                "sheet. Check that it is the file you meant."
            )
        content = path.read_bytes()
    except OSError as error:
        raise BrainSyncError(
            f"Could not open {path}: {error.strerror}. Check its name and folder."
        ) from error
    encoding = encoding_of(content + b"\n")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise BrainSyncError(f"{path.name} is not text in a known encoding. Save it as UTF-8.")
    guessed = (
        f"{path.name} is not UTF-8, so it was read as Western European text. If accented "
        "letters look wrong, save it as UTF-8."
    )
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return text, [guessed] if encoding == LEGACY else []


def is_there(path: Path) -> bool:
    return confinement.allows(path) and watching.look(os.path.isfile, path)


def read_json(path: Path) -> dict[str, Any]:
    try:
        said = json.loads(read_text(path)[0])
    except (ValueError, RecursionError):
        said = None
    if not isinstance(said, dict):
        raise BrainSyncError(f"{path.name} cannot be read as JSON. Correct it, or fetch it again.")
    return said


def plain_number(cell: str) -> str:
    """With ASCII digits, and its minus in front: accountants write (4) and 4- for -4."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-") if not cell.isascii() else cell
    return re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", cell)
