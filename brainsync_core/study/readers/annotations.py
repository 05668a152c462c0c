"""What a recording's marks mean: a break, a bad span or an event."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from brainsync_core.study.readers.source import Event, Source

UNNAMED = "epoch"
"""The label of an epoch whose file does not say what it is locked to."""
# As whole marks: EEGLAB's boundary (-99 where types are numbers), MNE's for joined recordings,
# and BrainVision's. A mark that passed through BrainVision's format has a kind before it.
_BREAK = re.compile(
    r"([\w ]+/)?(boundary|-99(\.0+)?|(bad|edge)[ _]boundary)/?|(new segment|dc correction)(/.*)?",
    re.IGNORECASE,
)
# MNE's BAD_blink and badSegment, and BrainVision's Bad Interval; but not Badminton or badge.
_BAD = re.compile(r"(?i:(comment/)?bad)(?![a-z]|[A-Z]{2})|(?i:bad ?(interval|segment|epoch|data))")
_CLOCK_CHECK = "SyncStatus/"


def is_event(text: str) -> bool:
    return not (_BREAK.fullmatch(text.strip()) or _BAD.match(text) or text.startswith(_CLOCK_CHECK))


def label_of(text: object) -> str:
    """One spelling for a label. MATLAB and spreadsheets turn the code 7 into 7.0."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", " ".join(str(text).split()))


def in_order(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: event[1])


def with_annotations(source: Source, marks: Iterable[Event]) -> Source:
    breaks, spans, events = list(source.breaks), list(source.bad_spans), list(source.events)
    for text, onset, length in marks:
        start, duration = float(onset), float(length) if length > 0 else 0.0  # EEGLAB has NaN
        if _BREAK.fullmatch(text.strip()):
            # EEGLAB puts a boundary half a sample before the first sample after it.
            sample = math.ceil(start * source.sfreq - 0.25)
            if not any(abs(sample - known) <= 1 for known in source.breaks):
                breaks.append(sample)
        elif _BAD.match(text):
            # BIDS repeats what the recording marks, to fewer digits.
            step = 1 / source.sfreq
            if not any(
                abs(a - start) + abs(b - start - duration) < step for a, b in source.bad_spans
            ):
                spans.append((start, start + duration))
        elif is_event(text) and (label := label_of(text)):
            events.append((label, start, duration))
    return replace(source, breaks=tuple(breaks), bad_spans=tuple(spans), events=in_order(events))


def with_epoch_events(source: Source, labels: Sequence[str], tmin: float) -> Source:
    """An event at time zero of each epoch, whose first sample is at `tmin` seconds."""
    zero = round(-tmin * source.sfreq)
    if not 0 <= zero < source.epoch:
        note = "Its epochs do not include their time zero, so it has no events."
        return replace(source, notes=(*source.notes, note))
    events = [
        (label_of(label), (index * source.epoch + zero) / source.sfreq, 0.0)
        for index, label in enumerate(labels)
    ]
    return replace(source, events=[event for event in events if is_event(event[0])])
