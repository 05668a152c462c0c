"""From electrodes to the 68 regions, as one matrix (Ricci 2023, §4.3.2.3)."""

from __future__ import annotations  # naming one of MNE's classes would import its module

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.signals import template
from brainsync_core.signals.atlas import REGIONS
from brainsync_core.study import channels
from brainsync_core.study.positions import sphere_centre

VERSION = 1
METHODS = ("eLORETA", "sLORETA")
SNR = 3
CONDUCTIVITY = (0.3, 0.006, 0.3)
"""S/m in brain, skull and scalp."""
UNITS = {"eLORETA": "pAm", "sLORETA": "a.u."}
_TO_UNITS = {"eLORETA": 1e12, "sLORETA": 1.0}
_SUBJECT = "fsaverage"
_ICO = 3
"""642 points a layer. Four times as many take over 2 GB, and change little."""


@dataclass(frozen=True)
class Cap:
    """A set of electrodes, which is all that a head model depends on."""

    names: tuple[str, ...]
    directions: tuple[tuple[float, ...], ...]


def on_template(cap: Cap) -> FloatArray:
    """A 10-10 site goes to the template's own; another electrode goes by its direction."""
    sites = mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]
    # A cap's directions are from the centre of the sphere that fits it, in the head's own axes.
    classic = np.array([sites[name] for name in channels.CLASSIC])
    centre = sphere_centre(classic)
    to_template = mne.read_trans(Path(mne.__file__).parent / "data/fsaverage/fsaverage-trans.fif")
    outward = np.array(cap.directions) @ to_template["trans"][:3, :3].T
    points = centre + outward * np.linalg.norm(classic - centre, axis=1).mean()
    usual = np.isclose(channels.standard_positions(cap.names), cap.directions, atol=1e-4)
    for row, name in enumerate(cap.names):
        if name in sites and usual[row].all():
            points[row] = sites[name]
    return points


def info_of(names: Sequence[str], points: FloatArray) -> mne.Info:
    """Electrodes at `points`, with the template's coordinates serving as the head's."""
    raw = mne.io.RawArray(np.eye(len(names)), mne.create_info(list(names), 1, "eeg"), verbose=False)
    places = dict(zip(names, points, strict=True))
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"), verbose="error")
    return raw.set_eeg_reference(projection=True, verbose="error").info


def anatomy(spacing: str = "ico4") -> tuple[mne.SourceSpaces, list[Any]]:
    """Dipoles on the white surface, and the head's layers. MNE takes both only from files."""
    with TemporaryDirectory() as folder:
        surf, bem = (Path(folder) / _SUBJECT / name for name in ("surf", "bem"))
        surf.mkdir(parents=True)
        bem.mkdir()
        for half in template.HALVES:
            for kind in ("white", "sphere"):
                points = 1000 * half.points(kind)
                mne.write_surface(surf / f"{half.half}.{kind}", points, half.triangles)
        surfaces, triangles = template.layers()
        for name, points in surfaces.items():
            mne.write_surface(bem / f"{name}.surf", 1000 * points, triangles)
        where: dict[str, Any] = {"subjects_dir": folder, "verbose": "error"}
        dipoles = mne.setup_source_space(_SUBJECT, spacing, add_dist=False, **where)
        return dipoles, mne.make_bem_model(_SUBJECT, _ICO, CONDUCTIVITY, **where)


@cache
def _solved_head() -> tuple[mne.SourceSpaces, mne.bem.ConductorModel]:
    dipoles, layers = anatomy()
    return dipoles, mne.make_bem_solution(layers, verbose="error")


@lru_cache(maxsize=2)
def forward_model(cap: Cap) -> mne.Forward:
    dipoles, head = _solved_head()
    info = info_of(cap.names, on_template(cap))
    return mne.make_forward_solution(info, None, dipoles, head, meg=False, verbose="error")


def inverse_operator(forward: mne.Forward, info: mne.Info) -> mne.minimum_norm.InverseOperator:
    """Dipoles normal to the cortex. Rest holds no stretch of noise alone, so noise is white."""
    noise = mne.make_ad_hoc_cov(info, verbose="error")
    return mne.minimum_norm.make_inverse_operator(
        info, forward, noise, loose=0, depth=None, fixed=True, verbose="error"
    )


def region_labels() -> list[mne.Label]:
    return [
        mne.Label(np.flatnonzero(half.labels == index), hemi=half.half, name=name, subject=_SUBJECT)
        for index, name in enumerate(REGIONS)
        for half in template.HALVES
        if name.endswith(half.half)
    ]


def regional(raw: mne.io.BaseRaw, inverse: Any, method: str) -> FloatArray:
    """MNE's own way from volts to each region's signal, in `UNITS`."""
    found = mne.minimum_norm.apply_inverse_raw(raw, inverse, SNR**-2, method, verbose="error")
    signals = mne.extract_label_time_course(
        found, region_labels(), inverse["src"], mode="mean_flip", verbose="error"
    )
    return signals * _TO_UNITS[method]


def head_model(cap: Cap) -> dict[str, Any]:
    """The forward model, its dipoles' regions, and for each method the matrix from µV."""
    forward, info = forward_model(cap), info_of(cap.names, on_template(cap))
    inverse = inverse_operator(forward, info)
    # Every step is linear, so what it does to the identity is its matrix.
    identity = mne.io.RawArray(1e-6 * np.eye(len(cap.names)), info, verbose=False)
    fixed = mne.convert_forward_solution(forward, force_fixed=True, verbose="error")
    used = zip(template.HALVES, fixed["src"], strict=True)
    return {
        "gain": fixed["sol"]["data"],
        "labels": np.concatenate([half.labels[own["vertno"]] for half, own in used]),
    } | {method: regional(identity, inverse, method) for method in METHODS}


def dipole_kernels(cap: Cap) -> dict[str, Any]:
    """Each method's matrix from µV to every dipole, and each surface point's nearest dipole."""
    from scipy.spatial import KDTree

    info = info_of(cap.names, on_template(cap))
    inverse, nearest, first = inverse_operator(forward_model(cap), info), [], 0
    identity = mne.io.RawArray(1e-6 * np.eye(len(cap.names)), info, verbose=False)
    for half, own in zip(template.HALVES, inverse["src"], strict=True):
        sphere = half.points("sphere")
        nearest.append(first + KDTree(sphere[own["vertno"]]).query(sphere)[1])
        first += len(own["vertno"])
    return {"nearest": np.array(nearest)} | {
        method: mne.minimum_norm.apply_inverse_raw(
            identity, inverse, SNR**-2, method, verbose="error"
        ).data
        * _TO_UNITS[method]
        for method in METHODS
    }


def leakage(
    matrix: FloatArray, gain: FloatArray, labels: IntArray
) -> tuple[FloatArray, FloatArray]:
    """With all dipoles equally active and unrelated, for each pair of regions: the share of the
    first's variance that comes from the second, and the correlation of their signals."""
    seen = matrix @ gain[:, labels != template.WALL]
    shares = seen**2 @ (labels[labels != template.WALL, None] == np.arange(len(matrix)))
    unit = seen / np.linalg.norm(seen, axis=1, keepdims=True)
    return shares / shares.sum(axis=1, keepdims=True), unit @ unit.T
