"""Each recording's cleaning; or the reason why it cannot take part."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from brainsync_core.cohort import equal_data
from brainsync_core.cohort.clean_signal import Assessed, Span, merged, notches, seconds_of, within
from brainsync_core.cohort.shared_settings import Standard, lowest_frequency
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import quality, wavelets
from brainsync_core.signals.cleaning import Cleaning
from brainsync_core.signals.layout import NEARLY, Layout
from brainsync_core.signals.survey import Survey
from brainsync_core.wording import listing
from brainsync_core.work.tasks import Cuts

_MIN_PIECE = 0.1
_CONTEXT = 5.0
"""Seconds on each side of a piece that are filtered with it."""
_MANY_ARTEFACTS = 0.1
"""The share of a window that earns a warning."""


@dataclass(frozen=True)
class Plan:
    cleaning: Cleaning
    bad_channels: dict[str, str]
    seconds_kept: float
    artefact_seconds: float
    """Seconds that look like artefacts, from its first analysed one to its last, left out or not.
    """
    warnings: tuple[str, ...]
    cuts: Cuts | None = None
    rejected: dict[str, int] = field(default_factory=dict)
    """How many trials were lost to each cause."""
    artefacts_analysed: float = 0
    uncut: Cleaning | None = None
    """Whole clean runs, for the measures that need no equal amount."""


def cleaning_of(
    own: Assessed, standard: Standard, pieces: Sequence[tuple[int, int]], bad_spans: Sequence[Span]
) -> Cleaning:
    signals, repair = standard.settings.signals, own.repair
    csd = repair.needed if standard.reference == "csd" else []
    located = [*repair.repaired, *repair.donors] if repair.repaired else csd
    return Cleaning(
        pieces=tuple(pieces),
        bad_spans=tuple(sorted((a, b) for a, b in bad_spans)),
        channels=standard.channels,
        passband=signals.passband,
        notch=notches(own.survey, standard),
        reference=standard.reference,
        ica=signals.ica,
        repaired=tuple(repair.repaired),
        donors=tuple(repair.donors) if repair.repaired else (),
        positions={name: tuple(np.round(standard.positions[name], 6).tolist()) for name in located},
        components=own.examined.components if own.examined else (),
        as_is=standard.settings.recordings.cleaned,
    )


def laid_out(everyone: Sequence[Assessed], standard: Standard, asked: float | None) -> Standard:
    """One unbroken window each, if nine in ten have it; or else equal pieces.

    `asked` is the duration as the study gives it.
    """
    if not everyone:
        return standard
    if standard.settings.signals.cleaning == "thorough":
        return equal_data.in_pieces(everyone, standard, asked)
    shapes: Counter[float | None] = Counter()
    for each in everyone:
        try:
            shapes[_epoch_of(each.survey) if _window(each, standard) else None] += 1
        except BrainSyncError:
            continue  # it is too short, which no other layout would mend
    usual = max(shapes.keys() - {None}, key=lambda own: (shapes[own], own), default=None)
    odd = [shape != usual or shape is None for shape in shapes.elements()]
    if odd and not equal_data.most_reach([not each for each in odd]):
        return equal_data.in_pieces(everyone, standard, asked)
    n, rest = divmod(standard.duration, usual or math.inf)
    lengths = (*[usual or 0.0] * int(n), *[rest] * (rest >= _MIN_PIECE))
    return replace(standard, layout=Layout(lengths, False), epoch=usual or 0.0)


def _epoch_of(survey: Survey) -> float:
    return round(survey.epoch / survey.sfreq, 1)


def plan(own: Assessed, standard: Standard) -> Plan:
    layout, survey = standard.layout, own.survey
    assert layout
    warnings = list(own.repair.warnings)
    marks = own.entry.bad_seconds
    if outside := [f"{a:g}–{b:g} s" for a, b in marks if a >= survey.duration or b <= 0]:
        warnings.append(f"bad_seconds {listing(outside)} lie outside its {survey.duration:g} s.")
    window = None if layout.shortened else _window(own, standard)
    if window and _epoch_of(survey) == standard.epoch:
        cleaning, uncut, kept = _of_window(own, standard, *window)
    else:
        cleaning, uncut, kept = _of_pieces(own, standard, layout, warnings)
    spans = [(a / survey.sfreq, b / survey.sfreq) for a, b in cleaning.pieces]
    analysed = sum(seconds_of(within(own.artefact_spans, *span)) for span in spans)
    if analysed >= _MANY_ARTEFACTS * kept and not standard.settings.recordings.cleaned:
        warnings.append(f"Artefacts fill {analysed:.0f} of the {kept:g} s that are analysed.")
    around = within(own.artefact_spans, int(spans[0][0]), math.ceil(spans[-1][1]))
    found = Plan(cleaning, own.repair.bad, kept, seconds_of(around), tuple(warnings))
    return replace(found, artefacts_analysed=analysed, uncut=uncut)


def _of_window(
    own: Assessed, standard: Standard, start: int, stop: int
) -> tuple[Cleaning, None, float]:
    half, length = standard.settings.signals.half, standard.duration
    if half:
        middle, length = (start + stop) // 2, length / 2
        start, stop = (start, middle) if half == "first" else (middle, stop)
    # It is divided at the seams between epochs.
    parts = [(max(a, start), min(b, stop)) for a, b in own.survey.stretches]
    pieces = [(a, b) for a, b in parts if b - a >= _MIN_PIECE * own.survey.sfreq]
    return cleaning_of(own, standard, pieces, ()), None, length


def _of_pieces(
    own: Assessed, standard: Standard, layout: Layout, warnings: list[str]
) -> tuple[Cleaning, Cleaning, float]:
    signals = standard.settings.signals
    runs = equal_data.offered(own, standard, signals.duration or layout.seconds)
    pieces = sorted(own.entry.pieces)
    if any(b > own.survey.duration + 0.01 or a < 0 for a, b in (*pieces, *own.entry.runs)):
        raise BrainSyncError(f"Its pieces lie outside its {own.survey.duration:g} s. Correct them.")
    pieces = pieces or equal_data.cut(own, runs, layout)
    kept, needed = (
        seconds_of(pieces),
        max(layout.seconds / 2, min(equal_data.LEAST, layout.seconds)),
    )
    if kept < needed - 1e-6:
        raise BrainSyncError(
            f"Only {kept:.0f} s of it are usable, in unbroken pieces of "
            f"{min(equal_data.SHORTEST, layout.piece):g} s or more, and it takes {needed:.0f} s: "
            "the rest is flat, NaN, rejected or marked bad. Clean less strictly, shorten "
            "signals.duration, or leave it out."
        )
    if kept < NEARLY * layout.seconds:
        warnings.append(
            f"It has {kept:g} s of clean signal, where everyone gives {layout.seconds:g} s. So it "
            "takes part only in power and its kin, which less data does not bias."
        )
    elif len(pieces) != len(layout.lengths):
        warnings.append(
            f"Bad data is left out, so it gives {kept:g} s in {len(pieces)} pieces, where the "
            f"others give {layout}."
        )
    used = equal_data.uncut(runs, pieces, signals.duration or 0)
    used = sorted(own.entry.runs or own.entry.pieces) or used
    if signals.half:
        pieces, used = (equal_data.half_of(each, signals.half) for each in (pieces, used))
        ends = np.cumsum([0, *layout.lengths]).tolist()
        halved = equal_data.half_of(list(pairwise(ends)), signals.half)
        layout = replace(layout, lengths=tuple(b - a for a, b in halved))
    around = [*pieces, *used]
    cut, uncut = (
        replace(in_context(own, standard, each, around), layout=layout) for each in (pieces, used)
    )
    return cut, uncut, seconds_of(pieces)


def in_context(
    own: Assessed, standard: Standard, pieces: Sequence[Span], also: Sequence[Span] = ()
) -> Cleaning:
    """Each piece is filtered with what was recorded around it, with the bad data bridged."""
    around = merged((start - _CONTEXT, stop + _CONTEXT) for start, stop in (*pieces, *also))
    context = [part for stretch in own.stretches for part in within(around, *stretch)]
    bad = [span for part in context for span in within(merged(own.bad_spans), *part)]

    def samples(spans: Sequence[Span]) -> tuple[tuple[int, int], ...]:
        rate = own.survey.sfreq
        return tuple((round(a * rate), round(b * rate)) for a, b in spans if b - a >= _MIN_PIECE)

    return replace(cleaning_of(own, standard, samples(pieces), bad), context=samples(context))


def _window(own: Assessed, standard: Standard) -> tuple[int, int] | None:
    """Its one window of the study's duration; None if it has none that is free of gaps."""
    survey, signals = own.survey, standard.settings.signals
    is_cut = len(survey.stretches) > 1 and not survey.epoch
    if own.entry.pieces or (is_cut and survey.longest < standard.duration - 0.5 / survey.sfreq):
        return None
    _require_length(survey, standard)
    n_times = round(standard.duration * survey.sfreq)
    wanted = signals.start if own.entry.start is None else own.entry.start
    if wanted == "cleanest":
        # No number of outliers costs as much as a second that is lost.
        cost = np.where(quality.seconds_in(own.bad_spans, len(own.cost)), 1e4, own.cost)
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
    has_gap = within(own.bad_spans, start / survey.sfreq, (start + n_times) / survey.sfreq)
    return None if has_gap else (start, start + n_times)


def _require_length(survey: Survey, standard: Standard) -> None:
    low, high = standard.settings.signals.passband
    if survey.epoch and survey.epoch / survey.sfreq < wavelets.shortest_window(low):
        floor = lowest_frequency(survey)
        remedy = (
            "Raise signals.passband and the bands to include it, clean thoroughly, or use"
            if floor < high
            else "Use"
        )
        raise BrainSyncError(
            f"Its epochs of {survey.epoch / survey.sfreq:.3g} s are too short for anything below "
            f"{floor:g} Hz, and the passband starts at {low:g} Hz. {remedy} the continuous "
            "recording."
        )
    if survey.longest < standard.duration - 0.5 / survey.sfreq:
        if survey.longest < (least := wavelets.shortest_window(low)):
            raise BrainSyncError(
                f"It is too short to analyse: {survey.longest:.3g} s of signal, where "
                f"{low:g} Hz needs {math.ceil(least)} s. Leave it out."
            )
        raise BrainSyncError(
            f"It is too short: {survey.longest:.3g} s of signal, where everyone gives "
            f"{standard.duration:g} s. Shorten signals.duration to include it."
        )
