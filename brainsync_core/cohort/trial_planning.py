"""Which of a recording's trials are good, and the stretches that are cleaned for them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from brainsync_core.arrays import BoolArray
from brainsync_core.cohort import clean_signal, event_marks, lobes, planning
from brainsync_core.cohort.member import Member
from brainsync_core.cohort.shared_settings import Standard, most_reach
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import event_locked
from brainsync_core.signals import judging, quality, trials
from brainsync_core.signals.cleaning import analysis_rate
from brainsync_core.signals.survey import Survey
from brainsync_core.study.settings import MIN_TRIALS, Settings
from brainsync_core.wording import count, listing, seconds_between
from brainsync_core.work.tasks import Cuts

EDGE, GAP, BAD, ARTEFACT = "at the file's edge", "across a gap", "in bad data", "with an artefact"
_TWICE = "marked twice"
_SETTLING_CYCLES = 4
"""Cycles of the passband's lower edge that the filter is given on each side."""

Span = tuple[int, int]


def require_baseline_inside(settings: Settings) -> None:
    window, baseline = settings.events.window, settings.events.baseline
    if baseline and not window[0] <= baseline[0] < baseline[1] <= window[1]:
        raise BrainSyncError(
            f"The baseline ({seconds_between(*baseline)}) lies outside the window "
            f"({seconds_between(*window)}). Move events.baseline, or widen events.window."
        )


def fitted_to_epochs(
    settings: Settings, surveys: Sequence[Survey], warnings: list[str]
) -> Settings:
    """Unless the user gave one, the window of epoched files is the epoch."""
    spans = [_epoch_span(each) for each in surveys if each.epoch and each.events]
    if "window" in settings.events.model_fields_set or 2 * len(spans) <= len(surveys):
        return settings
    start, stop = -most_reach([-a for a, _ in spans]), most_reach([b for _, b in spans])
    window = float(np.ceil(start * 1e3 - 1e-6) / 1e3), float(np.floor(stop * 1e3 + 1e-6) / 1e3)
    warnings.append(f"The recordings come in epochs, so the window is {seconds_between(*window)}.")
    events = settings.events.model_copy(update={"window": window})
    return settings.model_copy(update={"events": events})


def _epoch_span(survey: Survey) -> tuple[float, float]:
    zero = round(survey.events[0][1] * survey.sfreq) % survey.epoch
    return -zero / survey.sfreq, (survey.epoch - 1 - zero) / survey.sfreq


def planned(
    members: Sequence[Member], names: Mapping[str, str], standard: Standard
) -> tuple[list[Member], Standard]:
    """Each member with its trials, and the standard with the number that everyone can give."""
    sets = lobes.own_regions(standard) or lobes.in_lobes(standard)
    result = []
    for member in members:
        if member.assessed and member.divided:
            try:
                member = replace(member, plan=_plan(member, names, standard, sets))
            except BrainSyncError as error:
                member = replace(member, excluded=member.excluded or str(error))
        result.append(member)
    plans = [member.plan for member in result if member.plan and not member.excluded]
    settings = standard.settings
    kept = [len(plan.cuts.onsets) for plan in plans if plan.cuts]
    warnings = [
        event_locked.too_slow(settings, band)
        for band in settings.bands
        if band not in event_locked.resolved_bands(settings)
    ]
    if rejected := sum((Counter(plan.rejected) for plan in plans), Counter[str]()):
        total = count(rejected.total() + sum(kept), "trial")
        warnings.append(f"{rejected.total():,} of {total} were rejected: {_tally(rejected)}.")
    equal = settings.events.trials or (int(most_reach(kept)) if kept else MIN_TRIALS)
    events = settings.events.model_copy(update={"trials": equal})
    return result, replace(
        standard,
        settings=settings.model_copy(update={"events": events}),
        warnings=(*standard.warnings, *warnings),
    )


def table(members: Sequence[Member]) -> pd.DataFrame:
    """Each recording's trials of each condition: how many are good, and what became of the rest."""
    rows = []
    for member in members:
        recording, plan = member.recording, member.plan
        good = len(plan.cuts.onsets) if plan and plan.cuts else None
        lost = sum(plan.rejected.values()) if plan else None
        why = member.excluded or (_tally(plan.rejected) if plan else "")
        rows.append((recording.file, recording.subject, recording.condition, good, lost, why))
    found = pd.DataFrame(rows, columns=["File", "Subject", "Event", "Good", "Rejected", "Why"])
    return found.astype({"Good": "Int64", "Rejected": "Int64"})


def _tally(rejected: Mapping[str, int]) -> str:
    return listing(f"{n:,} {cause}" for cause, n in rejected.items())


def _plan(
    member: Member, names: Mapping[str, str], standard: Standard, sets: lobes.Sets
) -> planning.Plan:
    own, settings = member.assessed, standard.settings
    assert own
    survey, repair = own.survey, own.repair
    window, condition = settings.events.window, member.recording.condition
    if survey.epoch:
        _require_window_in_epoch(survey, window)
    named = [(names.get(event_marks.folded(label)), at) for label, at, _ in survey.events]
    marked = [at for name, at in named if name == condition]
    onsets = sorted(set(marked))
    # A response may pass for an outlier among seconds, so trials are judged among trials.
    always = (clean_signal.MARKED, clean_signal.EMPTY, judging.CAUSES[-1])
    spans = [span for cause in always for span in own.left_out.get(cause, ())]
    causes = [_misfit(survey, at, window) or _overlap(spans, at, window) for at in onsets]
    if settings.events.reject and (fitting := [i for i, c in enumerate(causes) if not c]):
        outlying = _outlying(_corrected(own), repair.good, [onsets[i] for i in fitting], window)
        for index in np.array(fitting)[outlying]:
            causes[index] = ARTEFACT
    rejected = Counter([*filter(None, causes), *[_TWICE] * (len(marked) - len(onsets))])
    good = [at for at, cause in zip(onsets, causes, strict=True) if not cause]
    if half := settings.signals.half:
        good = good[: len(good) // 2] if half == "first" else good[len(good) // 2 :]
    if len(good) < MIN_TRIALS:
        lost = f" ({_tally(rejected)})" if rejected else ""
        remedy = (
            "Shorten events.window, or set" if ARTEFACT in rejected else "Shorten events.window"
        )
        remedy += " events.reject = false" * (ARTEFACT in rejected)
        remedy = remedy if rejected else "Merge events that are alike, or leave it out"
        raise BrainSyncError(
            f"Too few trials: {len(good)} good of {len(marked)} {condition}{lost}, and it takes "
            f"{MIN_TRIALS}. {remedy}."
        )
    # All conditions share their pieces, and so their filtering and their ICA.
    pieces = _pieces(survey, [at for name, at in named if name], standard)
    cleaning = planning.cleaning_of(own, standard, pieces, spans)
    cuts = Cuts(_placed(survey, good, pieces, standard), window, sets)
    warnings = [f"Rejected {count(rejected.total(), 'trial')}: {_tally(rejected)}."]
    return planning.Plan(
        replace(cleaning, detrend=not survey.epoch),
        repair.bad,
        seconds_kept=window[1] - window[0],
        artefact_seconds=0,
        warnings=(*repair.warnings, *warnings * bool(rejected)),
        cuts=cuts,
        rejected=dict(rejected),
    )


def _require_window_in_epoch(survey: Survey, window: tuple[float, float]) -> None:
    start, stop = _epoch_span(survey)
    if window[0] < start - 1 / survey.sfreq or window[1] > stop + 1.5 / survey.sfreq:
        raise BrainSyncError(
            f"Its epochs run from {seconds_between(start, stop)}, and the window from "
            f"{seconds_between(*window)}. Shorten events.window, or use the continuous recording."
        )


def _misfit(survey: Survey, onset: float, window: tuple[float, float]) -> str:
    at, start, stop = ((onset + offset) * survey.sfreq for offset in (0, *window))
    start, stop = min(start, at), max(stop, at)
    if any(a - 1.01 <= start and stop <= b + 0.51 for a, b in survey.stretches):
        return ""
    return EDGE if start < survey.stretches[0][0] or stop > survey.stretches[-1][1] else GAP


def _overlap(spans: Sequence[tuple[float, float]], at: float, window: tuple[float, float]) -> str:
    return BAD * any(a < at + window[1] and b > at + window[0] for a, b in spans)


def _corrected(own: clean_signal.Assessed) -> Survey:
    """With the amplitudes that are left once its blinks are taken out."""
    survey, examined = own.survey, own.examined
    if examined is None:
        return survey
    rows, scores = [survey.ch_names.index(name) for name in examined.ch_names], {}
    seconds = np.arange(survey.slow.shape[1]) / judging.BIN
    for name in ("slow", "fast"):
        scores[name] = getattr(survey, name).copy()
        halves = getattr(examined, name)[:-1]
        scores[name][rows] = np.maximum.reduceat(halves, seconds.astype(int), axis=1)
    return replace(survey, **scores)


def _outlying(
    survey: Survey, channels: Sequence[str], onsets: Sequence[float], window: tuple[float, float]
) -> BoolArray:
    """Trials whose worst second stands out from the other trials' worst.

    Judged against the recording's usual second, a large response would be taken for an artefact.
    """
    rows = [survey.ch_names.index(name) for name in channels]
    seconds = [
        slice(first := max(int(at + window[0]), 0), max(int(np.ceil(at + window[1])), first + 1))
        for at in onsets
    ]
    unusual = quality.artefact_seconds(survey, channels)
    found = np.zeros(len(onsets), bool)
    for score, limit in ((survey.slow, quality.SLOW_OUTLIER), (survey.fast, quality.FAST_OUTLIER)):
        worst = np.array([score[rows, each].max(axis=1, initial=0) for each in seconds])
        found |= (worst > limit * np.median(worst, axis=0)).any(axis=1)
    return found & np.array([unusual[each].any() for each in seconds])


def _pieces(survey: Survey, onsets: Sequence[float], standard: Standard) -> tuple[Span, ...]:
    """The signal around the events, so that a long recording is not cleaned whole."""
    window, low = standard.settings.events.window, standard.settings.signals.passband[0]
    pad = trials.margin(window) + _SETTLING_CYCLES / low
    pieces: list[Span] = []
    for a, b in survey.stretches:
        own: list[Span] = []
        for at in sorted(at for at in onsets if a - 0.5 <= at * survey.sfreq < b - 0.5):
            start = max(int((at + min(window[0], 0) - pad) * survey.sfreq), a)
            stop = min(int((at + max(window[1], 0) + pad) * survey.sfreq) + 1, b)
            if own and start <= own[-1][1]:
                own[-1] = own[-1][0], stop
            else:
                own.append((start, stop))
        pieces += own
    return tuple(pieces)


def _placed(
    survey: Survey, onsets: Sequence[float], pieces: Sequence[Span], standard: Standard
) -> tuple[tuple[float, int, int], ...]:
    """Each event's sample in the clean signal, where the pieces lie end to end."""
    rate = analysis_rate(standard.settings.signals.passband)
    ends = np.cumsum([0, *(round((b - a) * rate / survey.sfreq) for a, b in pieces)]).tolist()
    starts = np.array([a for a, _ in pieces])
    placed = []
    for at in onsets:
        piece = max(int(np.searchsorted(starts, at * survey.sfreq + 0.5, "right")) - 1, 0)
        sample = ends[piece] + (at - pieces[piece][0] / survey.sfreq) * rate
        placed.append((round(sample, 4), ends[piece], ends[piece + 1]))
    return tuple(placed)
