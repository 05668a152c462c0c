"""Electrode positions from a cap's name, a positions file or a recording, as unit vectors."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.study import channels
from brainsync_core.study.text import read_text

Positions: TypeAlias = dict[str, tuple[float, ...]]
_MAX_DEGREES_OFF = 35


def on_sphere(points: Mapping[str, Any]) -> Positions:
    """Directions from the centre of the sphere that fits the points best."""
    known = {name: at for name, at in points.items() if np.isfinite(at).all() and np.any(at)}
    if not known:
        return {}
    xyz = np.array(list(known.values()), float)
    xyz /= np.abs(xyz).max()
    fit, _, rank, _ = np.linalg.lstsq(np.c_[2 * xyz, np.ones(len(xyz))], (xyz**2).sum(1), 0.02)
    if rank == 4 and len(xyz) >= 8:  # fewer points, or a flat ring, do not fix a centre
        xyz -= fit[:3]
    xyz /= np.linalg.norm(xyz, axis=1, keepdims=True)
    return {name: tuple(at.tolist()) for name, at in zip(known, xyz, strict=True)}


def read_positions(written: str, path: Path) -> Positions:
    """`written` is recordings.positions, and `path` the file that it would name."""
    caps = {name.lower(): name for name in mne.channels.get_builtin_montages()}
    is_file = confinement.allows(path) and path.is_file()
    if written.lower() not in caps:
        confinement.require(path, "recordings.positions")
    if not is_file and written.lower() not in caps:
        raise unknown("file or cap for recordings.positions called", written, caps.values())
    try:
        if is_file:
            points = _table(path) or _in_head(_montage(path))
        else:
            points = _in_head(mne.channels.make_standard_montage(caps[written.lower()]))
    except BrainSyncError:
        raise
    except Exception:  # MNE raises anything on a file that is not what its extension says
        points = {}
    found = on_sphere({channels.standard_name(name): at for name, at in points.items()})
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
    lines = read_text(path)[0].strip().splitlines() or [""]
    separator = next((mark for mark in "\t;," if mark in lines[0]), None)
    rows = [[cell.strip(' "') for cell in line.split(separator)] for line in lines]
    header = [cell.lower() for cell in rows[0]]
    named = {"x", "y", "z"} <= set(header)
    if not named and (len(header) != 4 or "theta" in header):
        return {}
    columns = [header.index(axis) for axis in "xyz"] if named else [1, 2, 3]
    label = next((i for i, cell in enumerate(header) if cell in ("name", "label", "labels")), 0)
    return {
        row[label]: [float(row[column].replace(",", ".")) for column in columns]
        for row in rows[named:]
        if len(row) > max(columns) and row[columns[0]].lower() not in ("", "n/a")
    }


def matched(positions: Positions, names: Sequence[str]) -> Positions:
    """The positions of `names`, in any letter case; `EEG 007` and `7` also find `E7`."""

    def keys(name: str) -> list[str]:
        number = re.fullmatch(r"(?:e|eeg|ch|chan|channel)?[ _]?0*(\d+)", name.lower())
        return [name.lower(), *([number[1]] if number else [])]

    by_key = {key: at for name, at in positions.items() for key in keys(name)}
    # Channels that count from 0 would each land on their neighbour's place.
    depth = 1 if any("0" in keys(name) for name in names) else 2
    return {n: by_key[key] for n in names for key in keys(n)[:depth][::-1] if key in by_key}
