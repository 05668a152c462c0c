"""The frame of a BIDS electrodes.tsv, from its coordsystem.json (the specification's appendix)."""

import re
from pathlib import Path

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import text

_NOSE_FIRST = re.compile(r"CTF|EEGLAB(-HJ)?|4DBti|KitYokogawa", re.IGNORECASE)
"""These have x towards the nose and y towards the left ear."""
_RIGHT_FIRST = re.compile(
    r"CapTrak|\w*(Neuromag|Elekta)\w*|ChietiItab|ACPC|ScanRAS|MNI\w*|ICBM\w*|fs\w+|Talairach"
    r"|IXI\w+|OASIS\w+|UNC\w+|NIHPD\w*",
    re.IGNORECASE,
)
_DIRECTIONS = dict(zip("RASLPI", np.vstack([np.eye(3), -np.eye(3)]), strict=True))


def system_file(electrodes: Path) -> Path:
    return electrodes.with_name(electrodes.name.removesuffix("electrodes.tsv") + "coordsystem.json")


def beside(electrodes: Path) -> FloatArray | None:
    """The matrix that turns its points to x right, y front and z up; None if no frame is stated."""
    if not electrodes.name.endswith("electrodes.tsv"):
        return None
    if not text.is_there(path := system_file(electrodes)):
        return None
    said = text.read_json(path)
    name = str(said.get("EEGCoordinateSystem", ""))
    words = f"{name} {said.get('EEGCoordinateSystemDescription', '')}"
    if _NOSE_FIRST.fullmatch(name):
        return _axes("ALS")
    if _RIGHT_FIRST.fullmatch(name):
        return _axes("RAS")
    for key in ("AnatomicalLandmark", "Fiducials"):
        is_same_frame = said.get(f"{key}CoordinateSystem", name) == name
        if is_same_frame and (axes := _from_landmarks(said.get(f"{key}Coordinates"))) is not None:
            return axes
    if letters := re.search(r"\b([RL][AP]|[AP][RL])[SI]\b", words):
        return _axes(letters[0])
    raise BrainSyncError(
        f"{path.name} gives the frame '{name}', and neither its axes nor its landmarks. Name a "
        "frame like CapTrak or CTF there, or give the cap in recordings.positions."
    )


def _axes(letters: str) -> FloatArray:
    return np.column_stack([_DIRECTIONS[letter] for letter in letters])


def _from_landmarks(marks: object) -> FloatArray | None:
    try:
        named = {name.upper(): np.array(at, float) for name, at in dict(marks).items()}  # type: ignore[call-overload]
        right, front = named["RPA"] - named["LPA"], named["NAS"] - named["LPA"]
        up = np.cross(right, front)
    except (TypeError, ValueError, KeyError):
        return None
    if not np.linalg.norm(up) > 0:
        return None
    axes = np.array([right, np.cross(up, right), up])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)
