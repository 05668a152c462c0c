"""The verdict on one recording's channels."""

from dataclasses import dataclass

from brainsync_core.cohort import electrodes
from brainsync_core.cohort.electrodes import MAX_REPAIRED
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.signals import quality
from brainsync_core.signals.examining import Examined
from brainsync_core.signals.survey import Survey
from brainsync_core.study import channels
from brainsync_core.study.settings import RecordingEntry
from brainsync_core.wording import listing

MIN_DONORS = 6
_PRUNED = "not in the file"


@dataclass(frozen=True)
class Repair:
    """The verdict on a recording's channels."""

    needed: list[str]
    bad: dict[str, str]
    repaired: list[str]
    donors: list[str]
    warnings: list[str]
    zero_reference: str

    @property
    def good(self) -> list[str]:
        """Those that have a signal to judge seconds by."""
        return [name for name in self.needed if name not in (*self.bad, self.zero_reference)]


def repair_of(
    survey: Survey, entry: RecordingEntry, standard: Standard, examined: Examined | None = None
) -> Repair:
    signals = standard.settings.signals
    references = standard.reference if isinstance(standard.reference, tuple) else ()
    needed = list(dict.fromkeys([*standard.channels, *references]))
    _require_rate(survey, standard)
    _require_channels(survey, needed, standard)

    places = standard.positions
    found = quality.bad_channels(survey, [n for n in survey.ch_names if n in needed or n in places])
    zero = electrodes.zero_reference(survey, standard.usual_references)
    if standard.reference == "as-recorded" and zero in needed:  # it would stay zero, unlike others'
        zero = ""
    found.pop(zero, None)
    found |= examined.bad_channels if examined else {}
    for label in entry.bad_channels:
        name = channels.standard_name(label)
        if name not in (*survey.ch_names, *survey.left_out, *needed):
            raise unknown("channel for bad_channels called", label, survey.ch_names)
        found[name] = "marked bad"
    pruned = [name for name in needed if name not in survey.ch_names]
    found |= dict.fromkeys(pruned, _PRUNED)
    bad = {name: found[name] for name in needed if name in found}
    placed = [name for name in survey.ch_names if name in places and not channels.is_bipolar(name)]
    donors = [name for name in placed if name not in found]
    if examined and len(corrected := [n for n in donors if n in examined.ch_names]) >= MIN_DONORS:
        donors = corrected  # any other would bring its blinks back
    placed += pruned
    repaired = [n for n in bad if signals.repair and n in placed and len(donors) >= MIN_DONORS]
    warnings = _judge_channels(bad, repaired, len(needed), repair=signals.repair)
    if doubt := quality.unit_doubt(survey):
        warnings.append(doubt)
    warnings += examined.notes if examined else []
    if standard.reference == "csd" and (unplaced := [n for n in needed if n not in placed]):
        raise BrainSyncError(
            f"The CSD reference needs single electrodes at known positions, and {listing(unplaced)}"
            " are not. Set recordings.positions, or choose another reference."
        )
    return Repair(needed, bad, repaired, donors, warnings, zero)


def _require_rate(survey: Survey, standard: Standard) -> None:
    high = standard.settings.signals.passband[1]
    if survey.sfreq / 2 <= high:
        raise BrainSyncError(
            f"At {survey.sfreq:g} Hz it holds nothing above {survey.sfreq / 2:g} Hz, and the "
            f"passband reaches {high:g} Hz. Lower signals.passband and the bands to include it."
        )


def _require_channels(survey: Survey, needed: list[str], standard: Standard) -> None:
    missing = [name for name in needed if name not in survey.ch_names]
    fillable = set(standard.channels) & set(standard.positions)
    can_fill = standard.settings.signals.repair and len(missing) <= MAX_REPAIRED * len(needed)
    if missing and not (can_fill and set(missing) <= fillable):
        raise BrainSyncError(
            f"It lacks {listing(missing)}. List signals.channels without them to include it."
        )
    if len(standard.channels) < (1 if standard.reference != "average" else 2):
        raise BrainSyncError(
            "The recordings share too few channels for this reference. List signals.channels, or "
            'set signals.reference = "as-recorded".'
        )


def _judge_channels(
    bad: dict[str, str], repaired: list[str], n_channels: int, *, repair: bool
) -> list[str]:
    def described(names: list[str]) -> str:
        return listing((f"{name} ({bad[name]})" for name in names), most=8)

    left = [name for name in bad if name not in repaired]
    if len(repaired) > MAX_REPAIRED * n_channels:
        raise BrainSyncError(
            f"{len(repaired)} of {n_channels} channels are bad, too many to interpolate: "
            f"{described(repaired)}. Leave it out."
        )
    if unusable := [
        name for name in left if bad[name] in ("NaN", _PRUNED) or (repair and bad[name] == "flat")
    ]:
        why = "there are too few good electrodes at known positions" if repair else "repair is off"
        raise BrainSyncError(
            f"{described(unusable)} cannot be interpolated, since {why}. List signals.channels "
            "without them to include it."
        )
    return [
        f"{verb}: {described(names)}."
        for verb, names in (("Interpolated", repaired), ("Bad, and left as recorded", left))
        if names
    ]
