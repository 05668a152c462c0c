"""Caps by name, and the ones that can be told from their channels' labels."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import mne

from brainsync_core import confinement
from brainsync_core.errors import unknown
from brainsync_core.study import channels, text
from brainsync_core.study.positions import Positions, of_montage, read_positions

_TYPED = dict.fromkeys(
    ("standard_1020", "standard_1010", "standard_1005", "10-20", "10-10", "10-05"), "spherical_1005"
)
"""Looser names for the standard sites, which must lie where their names alone put them."""
_BIOSEMI = {n: f"biosemi{n}" for n in (16, 32, 64, 128, 160, 256)}
_EGI = {128: "GSN-HydroCel-129", 256: "GSN-HydroCel-257"}
_SMALL_EGI = {32: "GSN-HydroCel-32", 64: "GSN-HydroCel-65_1.0"}
"""Other makers count E1 to E64 too, so these are known only by their reference channel."""
_REFERENCE = re.compile(r"v?ref(erence)?|vertex( ref(erence)?)?", re.IGNORECASE)


@cache
def names() -> list[str]:
    return [name for name in mne.channels.get_builtin_montages() if "artinis" not in name]


def spelt(written: str) -> str:
    """The cap's name as MNE has it; empty if it is none."""
    known = {name.lower(): name for name in names()} | _TYPED
    return known.get(written.strip().lower(), "")


@cache
def positions(cap: str) -> Positions:
    return of_montage(mne.channels.make_standard_montage(cap))


def _biosemi_labels(n: int) -> list[str]:
    return [f"{'ABCDEFGH'[index // 32]}{index % 32 + 1}" for index in range(n)]


def is_reference(name: str, held: Sequence[str]) -> bool:
    """Whether it is called the reference, or is the one that follows an EGI net's last sensor."""
    sensors = {f"E{n + 1}": n for n in (*_EGI, *_SMALL_EGI)}
    is_last = name in sensors and name == held[-1] and f"E{sensors[name] - 8}" in held
    return is_last or bool(_REFERENCE.fullmatch(name))


def recognised(held: Sequence[str]) -> str:
    """The smallest cap that has all the numbered labels, if they fill most of it; else nothing."""
    numbered = {name for name in held if re.fullmatch(r"[A-H]\d+", name)}
    has_reference = any(name == "Cz" or _REFERENCE.fullmatch(name) for name in held)
    layouts = {cap: (n, set(_biosemi_labels(n))) for n, cap in _BIOSEMI.items()}
    for n, cap in sorted(((_SMALL_EGI if has_reference else {}) | _EGI).items()):
        layouts[cap] = n, {f"E{number}" for number in range(1, n + 2)}
    fitting = (
        cap for cap, (n, own) in layouts.items() if numbered <= own and len(numbered) > 0.8 * n
    )
    return next(fitting, "")


def under_own_labels(cap: str, given: Positions, held: Sequence[str]) -> Positions:
    """With the labels that the cap's amplifier writes, where the recordings have those."""
    name = spelt(cap)
    if name in ("biosemi16", "biosemi32", "biosemi64") and not channels.follow_standard(held):
        return dict(zip(_biosemi_labels(len(given)), given.values(), strict=True))
    if name.startswith("GSN"):
        vertex = given.get("Cz") or positions(_EGI[128])["Cz"]
        return {
            label: vertex for label in held if label == "Cz" or is_reference(label, held)
        } | given
    return given


def read(written: str, path: Path) -> Positions:
    """`written` is recordings.positions, and `path` the file that it would name."""
    if spelt(written) and not text.is_there(path):
        return positions(spelt(written))
    if not text.is_there(confinement.require(path, "recordings.positions")):
        raise unknown("file or cap for recordings.positions called", written, names())
    return read_positions(path)
