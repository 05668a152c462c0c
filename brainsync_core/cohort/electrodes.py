"""Which channels a cohort analyses, where they lie, and which is a recording's reference."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.signals.survey import Survey
from brainsync_core.study import caps, channels
from brainsync_core.study.positions import Positions, matched
from brainsync_core.study.readers.source import Source
from brainsync_core.study.settings import Settings
from brainsync_core.wording import count, listing

MAX_REPAIRED = 0.25
_USUAL_REFERENCES = ("Cz", "FCz", "CPz", "Fz", "TP9", "TP10", *channels.REFERENCE_SITES)
_IN_WORDS = {"vertex": "Cz", "left mastoid": "M1", "right mastoid": "M2"}
_IN_WORDS |= {"left ear": "A1", "right ear": "A2"}


def positions_of(
    settings: Settings, found_in: Sequence[Survey | Source], given: Positions, warnings: list[str]
) -> Positions:
    """The user's positions first, then the 10-10 sites, the files' own, and a cap's that fits."""
    held = list(dict.fromkeys(name for each in found_in for name in each.ch_names))
    found: Positions = {}
    for name in held:
        if stored := [each.positions[name] for each in found_in if name in each.positions]:
            middle = np.mean(stored, axis=0)
            found[name] = tuple((middle / max(np.linalg.norm(middle), 1e-9)).tolist())
    layouts = dict.fromkeys(tuple(each.ch_names) for each in found_in)
    named = [name for each in layouts if channels.follow_standard(each) for name in each]
    sites = [name for name in dict.fromkeys(named) if channels.is_standard(name)]
    found |= zip(sites, map(tuple, channels.standard_positions(sites).tolist()), strict=True)

    cap = settings.recordings.positions or ""
    if not (given or found) and (cap := caps.recognised(held)):
        given = caps.positions(cap)
        warnings.append(
            f"From its channels' labels, the cap is taken to be {cap}. If it is another, choose it "
            "on the page Open a study, or set recordings.positions."
        )
    own = matched(caps.under_own_labels(cap, given, held), held)
    if given and held and not own:
        raise BrainSyncError(
            f"recordings.positions places {listing(given, most=4)}, but the recordings hold "
            f"{listing(held, most=4)}. Give positions under the recordings' own channel names."
        )
    if held and not found and not own:
        warnings.append(
            "The electrodes' positions are unknown, so there are no head maps and no repair of bad "
            "channels. Choose the cap on the page Open a study, or set recordings.positions."
        )
    return found | own


def chosen(
    settings: Settings, surveys: Sequence[Survey], positions: Positions, warnings: list[str]
) -> list[str]:
    wanted = settings.signals.channels
    held = Counter(name for each in surveys for name in each.ch_names)
    if wanted == "10-20":
        return list(channels.CLASSIC)
    if wanted != "common":
        return _listed(wanted, surveys, held, warnings)
    is_standard = any(channels.follow_standard(each.ch_names) for each in surveys)
    scalp = [name for name in held if not (is_standard and name in channels.REFERENCE_SITES)]
    common = [name for name in scalp if held[name] >= 0.9 * len(surveys) - 1e-9]
    usual = [name for name in scalp if held[name] >= len(surveys) / 2]
    if settings.signals.repair:
        placed = [name for name in usual if name in positions]
        pruned = _pruned(placed, surveys)
        common = [name for name in scalp if name in common or name in pruned]
    if lost := [name for name in usual if name not in common]:
        warnings.append(f"Left out, since too few recordings have them: {listing(lost, most=12)}.")
    if others := _not_electrodes(common, positions):
        common = [name for name in common if name not in others]
        warnings.append(
            f"Left out, since their positions are unknown: {listing(others, most=12)}. List "
            "signals.channels to include them."
        )
    return channels.front_to_back(common) if is_standard else common


def _listed(
    wanted: Sequence[str], surveys: Sequence[Survey], held: Counter[str], warnings: list[str]
) -> list[str]:
    left_out = {name for each in surveys for name in each.left_out} - held.keys()
    names = {label: channels.standard_name(label) for label in wanted}
    if others := [n for n in names.values() if n in left_out or channels.is_not_eeg(n)]:
        warnings.append(f"Left out of signals.channels, as they are not EEG: {listing(others)}.")
    kept = [label for label, name in names.items() if name not in others]
    return [known("channel in signals.channels", label, held) for label in kept]


def known(kind: str, label: str, held: Counter[str], others: Sequence[str] = ()) -> str:
    name = channels.standard_name(label)
    if held and name not in held:
        raise unknown(kind, label, [*others, *held])
    return name


def _pruned(placed: Sequence[str], surveys: Sequence[Survey]) -> set[str]:
    """The channels that a lab took out of single files, as opposed to those that a cap lacks.

    Filling in what a whole site lacks would make the sites differ.
    """
    lacking = Counter(frozenset(placed) - set(each.ch_names) for each in surveys)
    of_a_cap: set[str] = set()
    for missing, n in lacking.items():
        is_shared = n >= 2 and (2 * n >= len(surveys) or n >= max(3, 0.1 * len(surveys)))
        if is_shared or len(missing) > MAX_REPAIRED * len(placed):
            of_a_cap |= missing
    return set(placed) - of_a_cap


def _not_electrodes(common: Sequence[str], positions: Positions) -> list[str]:
    """Among placed electrodes, an X1 or SP1 is seldom scalp EEG, and would cost the head map."""
    unplaced = [name for name in common if name not in positions]
    n_placed = len(common) - len(unplaced)
    if 2 * len(unplaced) <= n_placed:
        return unplaced
    if n_placed >= channels.ENOUGH_SITES:
        return [name for name in unplaced if not channels.is_numbered(name)]
    return [name for name in unplaced if n_placed and channels.is_spare(name)]


def _silent(survey: Survey) -> list[str]:
    always = np.all(survey.flat[:, survey.recorded], axis=1).tolist()
    return [name for name, is_flat in zip(survey.ch_names, always, strict=True) if is_flat]


def usual_references(surveys: Sequence[Survey]) -> tuple[str, ...]:
    """The reference sites that are silent in most recordings, as no mere fault would be."""
    silent = Counter(name for each in surveys for name in _silent(each))
    return tuple(
        name
        for name, n in silent.items()
        if name in _USUAL_REFERENCES and n >= max(len(surveys) / 2, min(len(surveys), 2))
    )


def zero_reference(survey: Survey, usual: Sequence[str]) -> str:
    """The channel that is all zeros because everything was recorded against it, if there is one."""
    if not (silent := _silent(survey)):
        return ""
    stated = survey.reference.lower()
    words = [
        *re.findall(r"\w+", stated),
        *(site for key, site in _IN_WORDS.items() if key in stated),
    ]
    named = {channels.standard_name(word).lower() for word in words}
    if own := [n for n in silent if n.lower() in named or caps.is_reference(n, survey.ch_names)]:
        return own[0]
    # A header that names another channel, or the average, rules it out.
    if "average" in named or named & {name.lower() for name in survey.ch_names}:
        return ""
    likely = [name for name in silent if name in usual]
    return likely[0] if len(likely) == 1 else ""


def silent_references(
    surveys: Sequence[Survey], usual: Sequence[str], warnings: list[str]
) -> list[str]:
    """Those of most recordings. Every one gets its warning."""
    found = Counter(filter(None, (zero_reference(each, usual) for each in surveys)))
    for name, n in found.items():
        warnings.append(
            f"{name} is all zeros in {count(n, 'recording')}, and is taken as what the others were "
            "recorded against, not as a fault."
        )
    return [name for name, n in found.items() if 2 * n > len(surveys)]
