"""How much of one recording is clean, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.repairing import Repair, repair_of
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.signals import judging, quality
from brainsync_core.signals.examining import Examined, Request
from brainsync_core.signals.survey import Survey
from brainsync_core.study.settings import RecordingEntry

Span = tuple[float, float]
MARKED, EMPTY, OUTLIER = "marked bad", "flat or missing", "artefact"


def merged(spans: Iterable[Sequence[float]]) -> list[Span]:
    result: list[Span] = []
    for start, stop in sorted((a, b) for a, b in spans):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(stop, result[-1][1])
        else:
            result.append((start, stop))
    return result


def less(spans: Iterable[Span], taken: Iterable[Sequence[float]]) -> list[Span]:
    """What is left of `spans`. Even a mark of no length divides one."""
    result, holes = [], merged(taken)
    for start, stop in spans:
        for a, b in holes:
            if a < stop and b > start:
                result += [(start, a)] * (a > start)
                start = b
        result += [(start, stop)] * (stop > start)
    return result


def within(spans: Iterable[Span], start: float, stop: float) -> list[Span]:
    return [(max(a, start), min(b, stop)) for a, b in spans if a < stop and b > start]


def seconds_of(spans: Iterable[Span]) -> float:
    return sum(stop - start for start, stop in merged(spans))


def unusable(survey: Survey, entry: RecordingEntry, good: list[str]) -> dict[str, list[Span]]:
    empty = quality.empty_seconds(survey, good) & survey.recorded
    marked = [*less(survey.marked_spans, entry.good_seconds), *entry.bad_seconds]
    points = [(a, b) for a, b in survey.marked_spans if a == b]
    return {MARKED: [*marked, *points], EMPTY: quality.spans_of(empty)}


def notches(survey: Survey, standard: Standard) -> tuple[int, ...]:
    signals = standard.settings.signals
    notch = quality.mains_found(survey) if signals.notch == "auto" else (signals.notch,)
    if signals.notch == "auto" and 0 < survey.mains < signals.passband[1]:
        notch = tuple(sorted({*notch, survey.mains}))
    return tuple(int(hertz) for hertz in notch if hertz)


def request(survey: Survey, entry: RecordingEntry, standard: Standard) -> Request:
    """What thorough cleaning is to look at."""
    good = repair_of(survey, entry, standard).good
    spans = merged(span for own in unusable(survey, entry, good).values() for span in own)
    return Request(
        tuple((a, b) for a, b in survey.stretches),
        tuple(spans),
        tuple(good),
        tuple(standard.positions.get(name, (np.nan,) * 3) for name in good),
        notches(survey, standard),
        entry.keep_components,
        entry.remove_components,
    )


@dataclass(frozen=True, eq=False)
class Assessed:
    survey: Survey
    entry: RecordingEntry
    repair: Repair
    examined: Examined | None
    artefacts: dict[str, list[Span]]
    """By kind, whether they are left out or not."""
    left_out: dict[str, list[Span]]
    """By cause."""

    @cached_property
    def bad_spans(self) -> list[Span]:
        return [span for own in self.left_out.values() for span in own]

    @cached_property
    def artefact_spans(self) -> list[Span]:
        return merged(span for own in self.artefacts.values() for span in own)

    @cached_property
    def stretches(self) -> list[Span]:
        return [(a / self.survey.sfreq, b / self.survey.sfreq) for a, b in self.survey.stretches]

    @cached_property
    def runs(self) -> list[Span]:
        """The unbroken stretches of clean signal."""
        return less(self.stretches, self.bad_spans)

    @property
    def share_left_out(self) -> float:
        return 1 - seconds_of(self.runs) / seconds_of(self.stretches)

    @cached_property
    def cost(self) -> FloatArray:
        """For each second, 1 if it looks like an artefact."""
        return 1.0 * quality.seconds_in(self.artefact_spans, self.survey.slow.shape[1])


def assess(
    survey: Survey, entry: RecordingEntry, standard: Standard, examined: Examined | None
) -> Assessed:
    signals, repair = standard.settings.signals, repair_of(survey, entry, standard, examined)
    if examined:
        in_microvolts = not survey.arbitrary and not quality.unit_doubt(survey)
        causes = examined.causes(signals.strictness, in_microvolts=in_microvolts)
        found = {
            name: [(a * judging.BIN, b * judging.BIN) for a, b in quality.spans_of(causes == n)]
            for n, name in enumerate(judging.CAUSES)
            if name
        }
    else:
        found = {OUTLIER: quality.spans_of(quality.artefact_seconds(survey, repair.good))}
    artefacts = {name: less(spans, entry.good_seconds) for name, spans in found.items()}
    left_out = (artefacts if examined or signals.reject else {}) | unusable(
        survey, entry, repair.good
    )
    return Assessed(survey, entry, repair, examined, artefacts, left_out)
