"""What a person looks at to judge recordings: flags, traces, spectra and what ICA took."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import columns, planning
from brainsync_core.cohort.clean_signal import less, merged, within
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.equal_data import whole_steps
from brainsync_core.cohort.member import Member
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import cleaning, ica, quality
from brainsync_core.signals.survey import Survey
from brainsync_core.study.channels import front_to_back
from brainsync_core.study.readers.formats import open_source
from brainsync_core.work import jobs

Span = tuple[float, float]
_LEAD_IN = 5.0


def level_of_each(cohort: Cohort, by: str | None) -> list[str]:
    return list(columns.as_labels(cohort.everyone[by])) if by else [""] * len(cohort.members)


def _in_brief(member: Member) -> str:
    """The opening words of its gravest problem."""
    first, *more = [*filter(None, [member.excluded]), *member.warnings] or [""]
    opening = re.split(r"[:,(]|\.(?!\w)", first)[0].strip()
    return textwrap.shorten(opening, 30, placeholder="…") + f" +{len(more)}" * bool(more)


@lru_cache(maxsize=4)
def quality_table(cohort: Cohort, by: str | None) -> pd.DataFrame:
    """One row a recording, in the order of `cohort.members`."""
    rows = []
    for member, level in zip(cohort.members, level_of_each(cohort, by), strict=True):
        row: dict[str, object] = {
            "Recording": member.label,
            **({"Group": level} if by else {}),
            "Status": member.status,
            "Problems": _in_brief(member),
        }
        if plan := member.plan:
            row["Kept (s)"] = 0.0 if member.excluded else plan.seconds_kept
            row["Artefact (s)"] = plan.artefact_seconds
            row["Bad channels"] = len(plan.bad_channels)
        if survey := member.survey:
            row["Length (s)"], row["Rate (Hz)"] = survey.duration, survey.sfreq
            row["RMS"] = quality.amplitude(survey)
            mains = [quality.mains_db(survey, hertz) for hertz in quality.MAINS]
            row["Mains (dB)"] = np.fmax.reduce(mains)
            row["Muscle (dB)"] = quality.muscle_db(survey, cohort.standard.positions)
        row["Why"] = " ".join([member.excluded, *member.warnings]).strip()
        rows.append(row)
    fullest = max(rows, key=len)
    return pd.DataFrame(rows)[list(fullest)]


def seconds_kept(cohort: Cohort, by: str | None) -> pd.DataFrame:
    """For each level: who takes part, and how much of their windows is averaged."""
    levels = level_of_each(cohort, by)
    rows = []
    for level in dict.fromkeys([*(columns.levels_of(cohort, by) if by else ()), *levels]):
        members = [m for m, own in zip(cohort.members, levels, strict=True) if own == level]
        kept = pd.Series([m.plan.seconds_kept for m in members if m.plan and not m.excluded])
        rows.append((level, len(members), len(kept), kept.mean(), kept.min()))
    return pd.DataFrame(rows, columns=["level", "recordings", "included", "mean", "least"])


def window(member: Member) -> list[Span]:
    """The analysed stretch in seconds; none if the recording has no usable one."""
    if not member.plan or not member.survey:
        return []
    return [
        (a / member.survey.sfreq, b / member.survey.sfreq) for a, b in member.plan.cleaning.pieces
    ]


def bad_spans(member: Member) -> list[Span]:
    """What is left out, anywhere in the recording."""
    if member.assessed:
        return merged(member.assessed.bad_spans)
    marked = member.survey.marked_spans if member.survey else ()
    return merged([*marked, *member.recording.entry.bad_seconds])


def bad_channels(member: Member) -> dict[str, str]:
    if member.plan:
        return member.plan.bad_channels
    return quality.bad_channels(member.survey) if member.survey else {}


def shown_channels(cohort: Cohort, survey: Survey) -> list[str]:
    """The analysed channels, or all that it has if it has none of those."""
    analysed = [name for name in cohort.standard.channels if name in survey.ch_names]
    return analysed or front_to_back(survey.ch_names)


def artefact_spans(member: Member) -> list[Span]:
    """Seconds that look like artefacts, and are not left out."""
    own = member.assessed
    return less(own.artefact_spans, own.bad_spans) if own else []


@dataclass(frozen=True, eq=False)
class Traces:
    names: list[str]
    data: FloatArray
    """Shape (n_traces, n_times); NaN where nothing was recorded."""
    start: float
    sfreq: float
    unit: str


def _unit(survey: Survey) -> str:
    return "a.u." if survey.arbitrary else "µV"


def traces(
    cohort: Cohort, member: Member, start: float, seconds: float, names: Sequence[str] = ()
) -> Traces:
    """Filtered, but with nothing repaired or removed, so that every artefact can be seen."""
    survey, file = member.survey, member.file
    assert survey and file
    source, passband = open_source(file.path, file.stated), cohort.settings.signals.passband
    names, rate = list(names) or shown_channels(cohort, survey), cleaning.analysis_rate(passband)
    rows = [source.ch_names.index(name) for name in names]
    notch = member.plan.cleaning.notch if member.plan else ()
    times = start + np.arange(round(seconds * rate)) / rate
    shown = np.full((len(names), len(times)), np.nan)
    for first, last in survey.stretches:  # each apart, so that a gap's step does not ring
        first = max(first, int((start - _LEAD_IN) * survey.sfreq))
        last = min(last, int((start + seconds + _LEAD_IN) * survey.sfreq))
        if last - first < survey.sfreq / 4:
            continue
        data = source.read(first, last)[rows]
        missing = ~np.isfinite(data)
        bridged = cleaning.bridge(data, np.zeros(last - first, bool))
        part = cleaning.band_limit(cleaning.detrend(bridged), survey.sfreq, passband, notch)
        at = np.round((times - first / survey.sfreq) * rate).astype(int)
        inside = (at >= 0) & (at < part.shape[1])
        recorded = np.minimum((at[inside] * survey.sfreq / rate).astype(int), last - first - 1)
        shown[:, inside] = np.where(missing[:, recorded], np.nan, part[:, at[inside]])
    return Traces(names, shown, start, rate, _unit(survey))


def cleaned(cohort: Cohort, member: Member, before: Traces) -> Traces | None:
    """The same view with blinks corrected and channels repaired; None if that changes nothing."""
    own, file = member.assessed, member.file
    if not (own and file and (own.repair.repaired or (own.examined and own.examined.removed))):
        return None
    view = within(own.stretches, before.start, before.start + before.data.shape[1] / before.sfreq)
    spans = [(a, a + whole_steps(b - a)) for a, b in view if b - a >= cleaning.STEP]
    if not spans:
        return None
    plan = planning.in_context(own, cohort.standard, spans)
    plan = replace(plan, bad_spans=(), reference="as-recorded", ica=False)
    signal = cleaning.clean(open_source(file.path, file.stated), plan)
    rows, at = [signal.ch_names.index(name) for name in before.names], 0
    data = np.full_like(before.data, np.nan)
    for start, stop in spans:
        first, n = (round(each * before.sfreq) for each in (start - before.start, stop - start))
        data[:, first : first + n] = signal.data[rows, at : at + n][:, : data.shape[1] - first]
        at += n
    return replace(before, data=data)


def component_course(cohort: Cohort, member: Member, number: int, start: float) -> Traces:
    """Twenty seconds of one of thorough cleaning's components, at its strongest channel."""
    examined = member.assessed and member.assessed.examined
    assert examined
    found = traces(cohort, member, start, 20, examined.ch_names)
    course = examined.filters[number] @ found.data
    strongest = examined.ch_names[int(examined.maps[number].argmax())]
    return replace(found, names=[strongest], data=course[None])


@dataclass(frozen=True, eq=False)
class OwnSpectrum:
    """Power as recorded, before any filter, at 1, 2, 3 … Hz."""

    names: list[str]
    channels: FloatArray
    """Shape (n_channels, n_frequencies)."""
    others: FloatArray
    """The median channel of each other included recording; NaN past its Nyquist frequency."""
    unit: str


def spectrum(cohort: Cohort, member: Member) -> OwnSpectrum:
    def of(survey: Survey) -> FloatArray:
        rows = [survey.ch_names.index(name) for name in shown_channels(cohort, survey)]
        return survey.spectrum[rows, 1:-1]

    assert member.survey
    own = of(member.survey)
    surveys = [m.survey for m in cohort.included if m.survey and m is not member]
    others = np.full((len(surveys), own.shape[1]), np.nan)
    for row, survey in zip(others, surveys, strict=True):
        median = np.median(of(survey), axis=0)[: len(row)]
        row[: len(median)] = median
    names = shown_channels(cohort, member.survey)
    return OwnSpectrum(names, own, others, f"{_unit(member.survey)}²/Hz")


def removals(members: list[Member]) -> list[ica.Removal]:
    """What ICA takes from each of these recordings, which must have a plan."""
    wanted = [fit for member in members if (fit := member.window.fit)]
    found = []
    for member, entry in zip(members, jobs.results(wanted), strict=True):
        if "error" in entry:
            raise BrainSyncError(f"{member.label}: {entry['error']}")
        found.append(ica.Removal(**entry))
    return found


def ica_table(cohort: Cohort, by: str | None) -> pd.DataFrame:
    """What ICA took from each level: groups that lose different shares are treated differently."""
    levels = [
        own
        for m, own in zip(cohort.members, level_of_each(cohort, by), strict=True)
        if not m.excluded
    ]
    rows = [
        (level or "all", 1, bool(r.skipped), "eye" in r.kinds, "heart" in r.kinds, 100 * r.share)
        for level, r in zip(levels, removals(list(cohort.included)), strict=True)
    ]
    counts = ["Recordings", "ICA not possible", "Eye removed", "Heart removed"]
    share = "Mean variance removed (%)"
    table = pd.DataFrame(rows, columns=["Group", *counts, share]).groupby("Group", as_index=False)
    return table.agg(dict.fromkeys(counts, "sum") | {share: "mean"}).round(1)


def component_traces(member: Member, removal: ica.Removal) -> tuple[Traces, Traces]:
    """Over the window: each component, and what is left at the channel where it is strongest."""
    assert member.file and member.plan and member.survey
    plan = member.plan.cleaning
    source = open_source(member.file.path, member.file.stated)
    data, bad = cleaning.filtered(source, removal.ch_names, plan)
    data[:, bad] = np.nan
    strongest = removal.maps.argmax(axis=1)
    names = [removal.ch_names[row] for row in strongest]
    axis = window(member)[0][0], cleaning.analysis_rate(plan.passband), _unit(member.survey)
    return (
        Traces(names, np.where(bad, np.nan, removal.courses), *axis),
        Traces(names, removal.subtracted(data)[strongest], *axis),
    )
