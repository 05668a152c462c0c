"""Electrode positions from a cap's name, a positions file or a recording, as unit vectors."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels, frames
from brainsync_core.study.cells import read_cells
from brainsync_core.study.text import read_text

Positions: TypeAlias = dict[str, tuple[float, ...]]
_MAX_DEGREES_OFF = 35
_UNKNOWN = ("", "n/a", "na", "nan")


def sphere_centre(points: FloatArray) -> FloatArray:
    """The origin where the points fix no centre, being too few or a flat ring."""
    xyz = points / (size := np.abs(points).max())
    fit, _, rank, _ = np.linalg.lstsq(np.c_[2 * xyz, np.ones(len(xyz))], (xyz**2).sum(1), 0.02)
    return size * fit[:3] if rank == 4 and len(xyz) >= 8 else np.zeros(3)


def on_sphere(points: Mapping[str, Any]) -> Positions:
    """Directions from the centre of the sphere that fits the points best."""
    known = {name: at for name, at in points.items() if np.isfinite(at).all() and np.any(at)}
    if not known:
        return {}
    xyz = np.array(list(known.values()), float)
    xyz /= np.abs(xyz).max()
    xyz -= sphere_centre(xyz)
    xyz /= np.linalg.norm(xyz, axis=1, keepdims=True)
    return {name: tuple(at.tolist()) for name, at in zip(known, xyz, strict=True)}


def of_montage(montage: Any) -> Positions:
    return _named(_in_head(montage))


def _named(points: Mapping[str, Any]) -> Positions:
    return on_sphere({channels.standard_name(name): at for name, at in points.items()})


def read_positions(path: Path) -> Positions:
    """From a file. A BIDS table of electrodes is read in the frame that is stated beside it."""
    try:
        points = _table(path) or _in_head(_montage(path))
    except BrainSyncError:
        raise
    except Exception:  # MNE raises anything on a file that is not what its extension says
        points = {}
    if (axes := frames.beside(path)) is not None:
        points = {name: axes @ at for name, at in points.items()}
    found = _named(points)
    if not found:
        raise BrainSyncError(
            f"{path.name} holds no electrode positions that can be read. Give a table with the "
            "columns name, x, y and z, or a .sfp, .elc, .loc, .elp or .bvef file."
        )
    if len(found) >= 4 and channels.follow_standard(list(found)):
        cosines = (channels.standard_positions(list(found)) * list(found.values())).sum(axis=1)
        if np.nanmedian(cosines) < np.cos(np.radians(_MAX_DEGREES_OFF)):
            raise BrainSyncError(
                f"The electrodes in {path.name} are far from the sites that they are named after. "
                "Give x towards the right ear, y towards the nose and z upwards."
            )
    return found


def _montage(path: Path) -> Any:
    if path.suffix.lower() == ".fif":
        return mne.channels.read_dig_fif(path, verbose="error")
    return mne.channels.read_custom_montage(path, verbose="error")


def _in_head(montage: Any) -> dict[str, Any]:
    montage.apply_trans(mne.channels.compute_native_head_t(montage, verbose="error"))
    return dict(montage.get_positions()["ch_pos"])


def _table(path: Path) -> dict[str, Any]:
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return {}
    rows = list(read_cells(path)[0].rows.values())
    if not any(map(_is_header, rows)):
        spaced = [line.split() for line in read_text(path)[0].splitlines() if line.strip()]
        rows = spaced if any(map(_is_header, spaced)) or max(map(len, rows)) < 4 else rows
    at = next((at for at, row in enumerate(rows) if _is_header(row)), None)
    header = [cell.lower() for cell in rows[at or 0]]
    if at is None and (len(header) != 4 or "theta" in header):
        return {}
    columns = [1, 2, 3] if at is None else [_axes(header).index(axis) for axis in "xyz"]
    label = next((i for i, cell in enumerate(header) if cell in ("name", "label", "labels")), 0)
    points: dict[str, list[float]] = {}
    for row in rows if at is None else rows[at + 1 :]:
        cells = [row[column] if column < len(row) else "" for column in columns]
        if row == rows[at or 0] and at is not None:
            continue
        if row[0].startswith("#") or all(cell.lower() in _UNKNOWN for cell in cells):
            continue
        point = _point(cells) if len(row) <= len(header) else None
        if point is None or points.setdefault(row[label], point) != point:
            raise BrainSyncError(
                f"{path.name} does not give one position for {' '.join(row[label : label + 1])}. "
                "Give each electrode one row, with three numbers like -0.25."
            )
    return points


def _axes(row: list[str]) -> list[str]:
    return [re.sub(r"\s*[(\[]\w+[)\]]$", "", cell.lower()) for cell in row]


def _is_header(row: list[str]) -> bool:
    return {"x", "y", "z"} <= set(_axes(row))


def _point(cells: list[str]) -> list[float] | None:
    try:
        return [float(cell.replace(",", ".").replace("−", "-")) for cell in cells]
    except ValueError:
        return None


def matched(positions: Positions, names: Sequence[str]) -> Positions:
    """The positions of `names`, in any letter case; `EEG 007` and `7` also find `E7`."""

    def keys(name: str) -> list[str]:
        number = re.fullmatch(r"(?:e|eeg|ch|chan|channel)?[ _]?0*(\d+)", name.lower())
        return [name.lower(), *([number[1]] if number else [])]

    by_key = {key: at for name, at in positions.items() for key in keys(name)}
    # Channels that count from 0 would each land on their neighbour's place.
    depth = 1 if any("0" in keys(name) for name in names) else 2
    return {n: by_key[key] for n in names for key in keys(n)[:depth][::-1] if key in by_key}
