"""Channel names as recording systems write them, turned into 10-10 names and positions."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

import mne
import numpy as np

from brainsync_core.arrays import FloatArray

CLASSIC = tuple(
    "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
)
# Ears and mastoids serve as references; they are not over the brain.
REFERENCE_SITES = ("A1", "A2", "M1", "M2")
_HYDROCEL = {
    last: dict(zip((site for site in CLASSIC if site != "Cz"), numbers, strict=True))
    for last, numbers in {
        "E224": (37, 18, 47, 36, 21, 224, 2, 69, 59, 183, 202, 96, 87, 101, 153, 170, 116, 150),
        "E124": (22, 9, 33, 24, 11, 124, 122, 45, 36, 104, 108, 58, 52, 62, 92, 96, 70, 83),
    }.items()
}
"""EGI's equivalents of the classic sites, by a name that tells its 256 from its 128 net."""
DENSE = 32
"""A cap with more channels than this is dense."""
ENOUGH_SITES = 6
"""With so many 10-10 names, a channel that has none and no position is not taken for EEG."""

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_BESIDE = {"A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10"}
_REFERENCE_SUFFIX = re.compile(
    r"\s*[-_:/ ]\s*(ref\w*|le|re|ar|avg?|average|car|com|gnd|g2|aa"
    r"|(a1|m1|a2|m2)([+/]?(a2|m2|2))?)$",
    re.IGNORECASE,
)
_NOT_EEG = re.compile(
    r"e[ck]g|eog|emg|^(exg|aux|pol|dc|acc|gyr|resp|gsr|eda|ppg|temp|pho|trig|sti\b|stim|status"
    r"|mark|event|annot|s[ap]o2|pulse|pleth|chin|snor|bio|misc|erg|ibi|bursts|suppr|loc$|roc$|hr$"
    r"|time|counter|sample|index|packet|battery|right aux|label|class|epoch|trial|condition"
    r"|unnamed|[hv]eo[lru]?$|[eb]df annot|\$"
    # Sleep and body sensors, then a headset's contact qualities and clocks.
    r"|thor|abd|chest|effort|(air)?flow|nasal|oral|cannula|therm|pressure|position|body|pos$"
    r"|(left |right |[lr][ -]?)?(leg|arm|tib)|[lr]at$|sound|mic|light|co2|etco2|cpap|sum$|breath"
    r"|belt|oxi|ox ?stat|heart|skin|imped|raw_cq|[ce]q[_.]|interpolated|sync|or_time|mot\.)",
    re.IGNORECASE,
)


@cache
def _sites() -> dict[str, FloatArray]:
    """Unit vectors (x right, y front, z up) of the standard sites, in rows from front to back."""
    ideal = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    order = mne.channels.make_standard_montage("colin27_1005").ch_names
    places = {name: ideal.get(_BESIDE.get(name, name)) for name in order}
    return {name: at / np.linalg.norm(at) for name, at in places.items() if at is not None}


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in _sites()} | _OLD_NAMES


def _bare(label: str) -> str:
    """Without its kind, or the number of BioSemi's first box, as in 1-A1."""
    prefix = r"^eeg[\s._:-]*(?=[a-z])|^1-(?=[A-H]\d+$)"
    return re.sub(prefix, "", label.strip(), flags=re.IGNORECASE).strip(". ")


@lru_cache(maxsize=4096)
def standard_name(label: str) -> str:
    """`EEG T3-REF` → `T7`, `fp1-f7` → `Fp1-F7`. An unknown label is only trimmed."""
    bare = _REFERENCE_SUFFIX.sub("", _bare(label)).strip(". ")
    parts = [_spellings().get(part.strip(". ").lower()) for part in bare.split("-")]
    return "-".join(map(str, parts)) if all(parts) and len(parts) <= 2 else bare or label.strip()


def stated_reference(label: str) -> str:
    """The reference that a label like `Fp1-A1` names; empty if it names none."""
    found = _REFERENCE_SUFFIX.search(_bare(label))
    return found[1].upper() if found else ""


def is_not_eeg(name: str) -> bool:
    """Whether the name is that of a heart, eye, muscle, trigger or other non-brain channel."""
    return not is_standard(name) and bool(_NOT_EEG.search(name))


def is_standard(name: str) -> bool:
    return all(part in _sites() for part in name.split("-"))


def follow_standard(names: Sequence[str]) -> bool:
    """False for a numbered cap, whose A1 or C3 is not the 10-10 site of that name."""
    n_sites = sum(map(is_standard, names))
    n_numbered = sum(is_numbered(name) and not is_standard(name) for name in names)
    return 2 * n_sites >= len(names) or (n_sites >= ENOUGH_SITES and n_numbered < n_sites)


def is_numbered(name: str) -> bool:
    return bool(re.fullmatch(r"([A-H]|eeg|ch|chan|channel)?[ _]?\d+", name, re.IGNORECASE))


def is_spare(name: str) -> bool:
    """Whether it is what clinical amplifiers call an unused input."""
    return bool(re.fullmatch(r"(x|in|input|ex|bn|bp|bip|pg)[ _]?\d+[+-]?|e", name, re.IGNORECASE))


def is_bipolar(name: str) -> bool:
    return "-" in name and is_standard(name)


def standard_positions(names: Sequence[str]) -> FloatArray:
    """Unit vectors, shape (n, 3): a bipolar channel lies between its ends, an unknown is NaN."""
    positions = np.full((len(names), 3), np.nan)
    for row, name in enumerate(names):
        if is_standard(name):
            middle = np.sum([_sites()[part] for part in name.split("-")], axis=0)
            positions[row] = middle / max(float(np.linalg.norm(middle)), 1e-9)
    return positions


def nearest_classic(names: Sequence[str], places: FloatArray) -> list[str]:
    """The cap's channel for each classic site; none if their places are not known."""
    if set(CLASSIC) <= set(names):
        return list(CLASSIC)
    if not np.isfinite(places).all():
        return []
    nearest = [names[i] for i in (standard_positions(CLASSIC) @ places.T).argmax(axis=1)]
    listed = next((each for last, each in _HYDROCEL.items() if last in names), {})
    own = (f"E{listed[site]}" if site in listed else site for site in CLASSIC)
    return list(dict.fromkeys(a if a in names else b for a, b in zip(own, nearest, strict=True)))


def front_to_back(names: Iterable[str]) -> list[str]:
    """Standard names in the order of the cap's rows; others follow in the order given."""
    rank = {name: index for index, name in enumerate(_sites())}
    return sorted(names, key=lambda name: rank.get(name, len(rank)))
