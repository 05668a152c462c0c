"""One recording's cleaning, chosen from its survey; or the reason why it cannot take part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from brainsync_core.cohort import electrodes
from brainsync_core.cohort.electrodes import MAX_REPAIRED
from brainsync_core.cohort.shared_settings import Standard, lowest_frequency
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.signals import quality, wavelets
from brainsync_core.signals.cleaning import Cleaning
from brainsync_core.signals.survey import Survey
from brainsync_core.study import channels
from brainsync_core.study.settings import RecordingEntry
from brainsync_core.wording import listing
from brainsync_core.work.tasks import Cuts

MIN_DONORS = 6
_PRUNED = "not in the file"
_MIN_PIECE = 0.1

Span = tuple[float, float]


@dataclass(frozen=True)
class Plan:
    cleaning: Cleaning
    bad_channels: dict[str, str]
    seconds_kept: float
    artefact_seconds: int
    """Seconds of the window that are outliers, whether left out or not."""
    warnings: tuple[str, ...]
    cuts: Cuts | None = None
    rejected: dict[str, int] = field(default_factory=dict)
    """How many trials were lost to each cause."""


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


def repair_of(survey: Survey, entry: RecordingEntry, standard: Standard) -> Repair:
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
    placed += pruned
    repaired = [n for n in bad if signals.repair and n in placed and len(donors) >= MIN_DONORS]
    warnings = _judge_channels(bad, repaired, len(needed), repair=signals.repair)
    if doubt := quality.unit_doubt(survey):
        warnings.append(doubt)
    if standard.reference == "csd" and (unplaced := [n for n in needed if n not in placed]):
        raise BrainSyncError(
            f"The CSD reference needs single electrodes at known positions, and {listing(unplaced)}"
            " are not. Set recordings.positions, or choose another reference."
        )
    return Repair(needed, bad, repaired, donors, warnings, zero)


def unusable_spans(survey: Survey, entry: RecordingEntry, good: list[str]) -> list[Span]:
    """What is marked bad, flat or missing."""
    empty = quality.empty_seconds(survey, good) & survey.recorded
    return [*survey.marked_spans, *entry.bad_seconds, *quality.spans_of(empty)]


def cleaning_of(
    survey: Survey,
    standard: Standard,
    repair: Repair,
    pieces: tuple[tuple[int, int], ...],
    bad_spans: Sequence[Span],
) -> Cleaning:
    signals, repaired = standard.settings.signals, repair.repaired
    notch = quality.mains_found(survey) if signals.notch == "auto" else (signals.notch,)
    if signals.notch == "auto" and 0 < survey.mains < signals.passband[1]:
        notch = tuple(sorted({*notch, survey.mains}))
    csd = repair.needed if standard.reference == "csd" else []
    located = [*repaired, *repair.donors] if repaired else csd
    return Cleaning(
        pieces=pieces,
        bad_spans=tuple(sorted((a, b) for a, b in bad_spans)),
        channels=standard.channels,
        passband=signals.passband,
        notch=tuple(int(hertz) for hertz in notch if hertz),
        reference=standard.reference,
        ica=signals.ica,
        repaired=tuple(repaired),
        donors=tuple(repair.donors) if repaired else (),
        positions={name: tuple(np.round(standard.positions[name], 6).tolist()) for name in located},
    )


def plan(survey: Survey, entry: RecordingEntry, standard: Standard) -> Plan:
    """For one window of the study's duration."""
    signals = standard.settings.signals
    _require_rate(survey, standard)
    _require_length(survey, standard)
    repair = repair_of(survey, entry, standard)
    warnings = list(repair.warnings)
    artefacts = quality.artefact_seconds(survey, repair.good)
    spans = unusable_spans(survey, entry, repair.good)
    spans += quality.spans_of(artefacts) if signals.reject else []
    if outside := [
        f"{a:g}–{b:g} s" for a, b in entry.bad_seconds if a >= survey.duration or b <= 0
    ]:
        warnings.append(f"bad_seconds {listing(outside)} lie outside its {survey.duration:g} s.")
    # A second that is lost costs more than an outlier that stays in.
    cost = np.where(quality.seconds_in(spans, len(artefacts)), 2.0, artefacts)
    start = _start(survey, entry, standard, cost)
    stop = start + round(standard.duration * survey.sfreq)
    length = standard.duration
    if signals.half:
        middle, length = (start + stop) // 2, length / 2
        start, stop = (start, middle) if signals.half == "first" else (middle, stop)
    begin, end = start / survey.sfreq, stop / survey.sfreq
    inside = sorted((max(a, begin), min(b, end)) for a, b in spans if a < end and b > begin)
    kept = length - _covered(inside)
    if kept < length / 2:
        raise BrainSyncError(
            f"Only {kept:.0f} s of its {length:g} s window are usable: the rest is "
            "flat, NaN, rejected or marked bad. Move the window, shorten signals.duration, or "
            "leave it out."
        )
    if inside:
        warnings.append(f"{length - kept:.3g} s of bad data are left out of its window.")

    cleaning = cleaning_of(survey, standard, repair, _pieces(survey, start, stop), inside)
    n_artefacts = int(artefacts[int(begin) : math.ceil(end)].sum())
    return Plan(cleaning, repair.bad, kept, n_artefacts, tuple(warnings))


def _pieces(survey: Survey, start: int, stop: int) -> tuple[tuple[int, int], ...]:
    """The window, divided at the seams between epochs."""
    parts = [(max(a, start), min(b, stop)) for a, b in survey.stretches]
    return tuple((a, b) for a, b in parts if b - a >= _MIN_PIECE * survey.sfreq)


def _require_rate(survey: Survey, standard: Standard) -> None:
    high = standard.settings.signals.passband[1]
    if survey.sfreq / 2 <= high:
        raise BrainSyncError(
            f"At {survey.sfreq:g} Hz it holds nothing above {survey.sfreq / 2:g} Hz, and the "
            f"passband reaches {high:g} Hz. Lower signals.passband and the bands to include it."
        )


def _require_length(survey: Survey, standard: Standard) -> None:
    low, high = standard.settings.signals.passband
    if survey.epoch and survey.epoch / survey.sfreq < wavelets.shortest_window(low):
        floor = lowest_frequency(survey)
        remedy = (
            "Raise signals.passband and the bands to include it, or use" if floor < high else "Use"
        )
        raise BrainSyncError(
            f"Its epochs of {survey.epoch / survey.sfreq:.3g} s are too short for anything below "
            f"{floor:g} Hz, and the passband starts at {low:g} Hz. {remedy} the continuous "
            "recording."
        )
    if survey.longest < standard.duration - 0.5 / survey.sfreq:
        where = " without a gap" if len(survey.stretches) > 1 and not survey.epoch else ""
        if survey.longest < (least := wavelets.shortest_window(low)):
            raise BrainSyncError(
                f"It is too short to analyse: {survey.longest:.3g} s of signal{where}, where "
                f"{low:g} Hz needs {math.ceil(least)} s. Leave it out."
            )
        raise BrainSyncError(
            f"It is too short: {survey.longest:.3g} s of signal{where}, where everyone gives "
            f"{standard.duration:g} s. Shorten signals.duration to include it."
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


def _start(survey: Survey, entry: RecordingEntry, standard: Standard, cost: np.ndarray) -> int:
    n_times = round(standard.duration * survey.sfreq)
    wanted = standard.settings.signals.start if entry.start is None else entry.start
    if wanted == "cleanest":
        start = quality.cleanest_start(survey, cost, n_times)
    else:
        start = round(wanted * survey.sfreq)
    room = [(survey.stretches[0][0], survey.stretches[-1][1])] if survey.epoch else survey.stretches
    if start is None or not any(a <= start and start + n_times <= b for a, b in room):
        runs = listing(f"{a / survey.sfreq:g}–{b / survey.sfreq:g} s" for a, b in room)
        raise BrainSyncError(
            f"A window of {standard.duration:g} s from {wanted} s does not fit inside its unbroken "
            f"signal ({runs}). Choose another start."
        )
    return start


def _covered(spans: list[tuple[float, float]]) -> float:
    total, reached = 0.0, -math.inf
    for start, stop in spans:
        total += max(stop - max(start, reached), 0)
        reached = max(reached, stop)
    return total
