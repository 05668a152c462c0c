"""A study once its files have been looked at: who takes part, and how each is cleaned."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brainsync_core import confinement, places
from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import (
    clean_signal,
    duplicates,
    event_marks,
    frozen,
    head_model,
    planning,
    quality_columns,
    tabulated,
    trial_planning,
)
from brainsync_core.cohort.batch import Batch
from brainsync_core.cohort.member import Member
from brainsync_core.cohort.shared_settings import Standard, decide
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.measures import spectral_shape
from brainsync_core.measures.catalogue import CATALOGUE, find_measure
from brainsync_core.measures.definition import Analysis, Measure
from brainsync_core.signals import sources
from brainsync_core.signals.examining import Examined
from brainsync_core.signals.survey import Survey
from brainsync_core.study import caps, events, frames
from brainsync_core.study.bundles import Held
from brainsync_core.study.loading import resolve
from brainsync_core.study.model import Recording, Study
from brainsync_core.study.readers.formats import require_readable
from brainsync_core.study.readers.source import Stated
from brainsync_core.study.settings import Recordings, Settings
from brainsync_core.wording import count, sentence
from brainsync_core.work import files, jobs, store, tasks
from brainsync_core.work.memory import Memory
from brainsync_core.work.tasks import Task

_ON_CORTEX = (
    (r"\b([Aa])n electrode", r"\1 region"),
    (r"\b(electrode|channel)", "region"),
    (r"\b(the|whole) head\b", r"\1 cortex"),
)


@dataclass(frozen=True, eq=False)
class Cohort:
    study: Study
    standard: Standard
    members: tuple[Member, ...]
    of_trials: bool = False
    """Its members are each recording's trials of one condition, for event-locked measures."""
    added: Mapping[str, FloatArray] = field(default_factory=dict)
    """Measures that serve as columns, with a value for each member."""

    @property
    def is_table(self) -> bool:
        """Whether it has only values: a table's, or a bundle's."""
        return not self.study.has_signals

    @property
    def held(self) -> Held | None:
        return frozen.held_by(self.study, trials=self.of_trials)

    @cached_property
    def measures(self) -> Mapping[str, Measure]:
        """What a question can name."""
        if self.study.frozen:
            names = [name for part in self.study.frozen.parts for name in part.measures]
            return {name: CATALOGUE[name] for name in names if name in CATALOGUE}
        return tabulated.measures(self.study) if self.is_table else CATALOGUE

    def measure(self, name: str) -> Measure:
        spelt = name.lower() if self.is_table else name
        if spelt not in self.measures:
            raise unknown(
                "measure among its values called" if self.is_table else "measure",
                name,
                self.measures,
            )
        return self.measures[spelt]

    @property
    def settings(self) -> Settings:
        return self.standard.settings

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.standard.nodes

    @property
    def inverse(self) -> tasks.Inverse | None:
        """The way to the cortex, if that is where the cohort is analysed."""
        return self.members[0].inverse

    def worded(self, text: str) -> str:
        """BrainSync's own words about electrodes, made to fit what the nodes are."""
        if self.inverse:
            for pattern, instead in _ON_CORTEX:
                text = re.sub(pattern, instead, text)
        return text

    @cached_property
    def included(self) -> tuple[Member, ...]:
        return tuple(member for member in self.members if not member.excluded)

    @cached_property
    def signal_unit(self) -> str:
        if self.held:
            return self.held.unit
        section = self.settings.recordings
        if section.cleaned and section.unit == "arbitrary":  # its format has no word for that
            return "a.u."
        if any(member.survey and member.survey.arbitrary for member in self.included):
            return "a.u."
        if self.inverse:
            return sources.UNITS[self.inverse.method]
        return "(µV/cm²)" if self.standard.reference == "csd" else "µV"

    @property
    def warnings(self) -> list[str]:
        return [*self.study.warnings, *self.standard.warnings]

    @property
    def extent(self) -> str:
        """How much of the study is analysed, as a sentence."""
        if self.held:
            return f"A bundle of values, without recordings. {self.held.extent}"
        if self.is_table:
            return f"A table of values from {count(len(self.study.participants), 'subject')}."
        plans = [member.plan for member in self.included if member.plan]
        files = {member.recording.file for member in self.members}
        usable = {member.recording.file for member in self.included}
        amount = f"{self.standard.duration:g} s from each"
        if trials := [len(plan.cuts.onsets) for plan in plans if plan.cuts]:
            span = " to ".join(map(str, sorted({min(trials), max(trials)})))
            amount = f"{span} trials of each event from each"
        return (
            f"{len(usable)} of {count(len(files), 'recording')} can be analysed: "
            f"{count(len(self.standard.channels), 'channel')}, {amount}."
        )

    @cached_property
    def everyone(self) -> pd.DataFrame:
        """One row a recording, excluded ones too: subject, condition and every other column."""
        people = self.study.participants
        rows = [
            {**each.fields, "subject": each.subject, "condition": each.condition}
            for each in (member.recording for member in self.members)
        ]
        table = pd.DataFrame(rows)
        columns = people.drop(columns=["subject", "condition"], errors="ignore")
        table = table.drop(columns=columns.columns, errors="ignore").join(columns, on="subject")
        table = table[["subject", "condition", *table.columns.drop(["subject", "condition"])]]
        return table.join(self.quality).assign(**self.added)

    @cached_property
    def quality(self) -> pd.DataFrame:
        """The columns that describe each recording's quality. A lab's own of that name wins."""
        taken = {*self.study.participants, *(n for m in self.members for n in m.recording.fields)}
        found = quality_columns.of(self.members, self.standard)
        return found.drop(columns=list(taken), errors="ignore")

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of `everyone` that take part, numbered as in `included`."""
        taking_part = [not member.excluded for member in self.members]
        return self.everyone[taking_part].reset_index(drop=True)

    def tasks(self, analysis: Analysis) -> Batch:
        if self.is_table:
            raise BrainSyncError(tabulated.NO_SIGNALS)
        assert bool(analysis.trials) == self.of_trials, "see `suited`"
        self.require_anyone()
        if self.inverse:
            if analysis.joint:
                self._require_rank(analysis)
            jobs.complete([self.inverse.task])  # first, or every worker would build its own
        return self._batches.recall(analysis, lambda: self._batch(analysis))

    def _batch(self, analysis: Analysis) -> Batch:
        anchors: list[float] = []
        if pooling := analysis.pooling:
            own = self._each(pooling.first, pooling.array)
            learnt = pooling.pool([each for each in own if each is not None], self.standard.places)
            analysis = analysis.on(learnt)
        elif self.is_anchored(analysis):
            found = self._each(spectral_shape.ALPHA, spectral_shape.OWN_ALPHA)
            anchors = [np.nan if each is None else float(each) for each in found]
        return Batch(self.included, self.standard, analysis, anchors)

    def is_anchored(self, analysis: Analysis) -> bool:
        """Whether its bands follow each person's own alpha frequency."""
        if not self.settings.signals.anchored or self.of_trials:
            return False
        slower = spectral_shape.anchored(self.settings, 0.9 * spectral_shape.USUAL_ALPHA)
        return repr(analysis.options(slower)) != repr(analysis.options(self.settings))

    def _each(self, analysis: Analysis, name: str) -> list[FloatArray | None]:
        entries = list(jobs.results(self.tasks(analysis), [name]))
        if all("error" in each for each in entries):
            raise BrainSyncError(f"{self.included[0].label}: {entries[0]['error']}")
        return [each.get(name) for each in entries]

    @cached_property
    def _batches(self) -> Memory[Batch]:
        return Memory(100)

    def _require_rank(self, analysis: Analysis) -> None:
        """The average reference costs one independent signal, and so does each repair."""
        repaired = max(len(member.window.plan.repaired) for member in self.included)
        rank = len(self.standard.channels) - 1 - repaired
        if rank < len(self.nodes):
            raise BrainSyncError(
                f"{sentence(analysis.name)} models all {len(self.nodes)} regions at once, and "
                f"these {len(self.standard.channels)} electrodes hold only {rank} independent "
                "signals. Choose a pairwise measure, like Granger causality, or the scalp."
            )

    def require_anyone(self) -> None:
        if not self.included:
            first = self.members[0]
            names = {member.recording.file for member in self.members}
            raise BrainSyncError(
                f"None of the {count(len(names), 'recording')} can be analysed. "
                f"{first.label}: {first.excluded}"
            )

    def check(self) -> pd.DataFrame:
        """What was found in each file, and what is wrong with it."""
        rows = [
            {
                "file": member.recording.file,
                "subject": member.recording.subject,
                "condition": member.recording.condition,
                "status": member.status,
                "sfreq": member.survey and member.survey.sfreq,
                "duration": member.survey and member.survey.duration,
                "n_channels": member.survey and len(member.survey.ch_names),
                "channels": member.survey and " ".join(member.survey.ch_names),
                "message": " ".join([member.excluded, *member.warnings]).strip(),
            }
            for member in self.members
        ]
        return pd.DataFrame(rows).astype({"n_channels": "Int64", "sfreq": float, "duration": float})


_COHORTS: Memory[Cohort] = Memory(16)


def is_of_trials(study: Study, measure: str) -> bool:
    return study.values is None and find_measure(measure).per_trial


def suited(cohort: Cohort, measure: str) -> Cohort:
    """The same study, divided as `measure` needs: into trials, or into windows."""
    trials = is_of_trials(cohort.study, measure)
    return cohort if trials == cohort.of_trials else prepare(cohort.study, trials=trials)


def prepare(study: Study, *, trials: bool = False) -> Cohort:
    """Look at every file. This is repeated only when a file or a setting has changed."""
    stamps = tuple(files.stamp_of(recording.path) for recording in study.recordings)
    cap = study.settings.recordings.positions
    marked = trials or bool(study.settings.events.blocks)
    others = [resolve(study.folder, cap)] if cap else []
    others += [frames.system_file(path) for path in others]
    others += events.event_files(study) if marked else []
    where = places.home(), tuple(confinement.folders())
    content = _content(study), study.participants.to_csv()  # Python users may add columns
    key = where, content, trials, stamps, tuple(map(files.stamp_of, others))
    return _COHORTS.recall(key, lambda: _prepare(study, stamps, trials=trials))


@lru_cache(maxsize=16)
def _content(study: Study) -> str:
    return store.key_of(
        study.source,
        study.overrides,
        study.settings.model_dump(exclude_unset=True),
        repr(study.recordings),
        study.warnings,
    )


def _prepare(study: Study, stamps: Sequence[files.Stamp], *, trials: bool) -> Cohort:
    if held := frozen.held_by(study, trials=trials):
        return Cohort(study, frozen.standard(study, held), frozen.members(study, held), trials)
    if study.values:
        return Cohort(study, tabulated.standard(study), tuple(map(Member, study.recordings)))
    section = study.settings.recordings
    stated = stated_by(section)
    cap = section.positions
    given = caps.read(cap, resolve(study.folder, cap)) if cap else None
    members = [_find(*pair, stated) for pair in zip(study.recordings, stamps, strict=True)]
    entries = jobs.results([_survey_task(member.file) for member in members if member.file])
    members = [_surveyed(member, next(entries)) if member.file else member for member in members]
    members = duplicates.counted_once(members)
    settings, warnings = study.settings, list[str]()
    if trials or settings.events.blocks:
        members = _with_listed_events(study, members, warnings)
    if trials:
        names = event_marks.event_names(members, settings, warnings)
        members = list(event_marks.by_event(members, names, warnings))
        settings = trial_planning.fitted_to_epochs(settings, _surveys(members), warnings)
        trial_planning.require_baseline_inside(settings)
    elif settings.events.blocks:
        members = event_marks.by_block(members, settings, warnings)
    standard = decide(settings, _surveys(members), given, trials=trials)
    standard = replace(standard, warnings=(*warnings, *standard.warnings))
    members = _assessed(members, standard)
    if trials:
        members, standard = trial_planning.planned(members, names, standard)
    else:
        taking_part = [each.assessed for each in members if each.assessed and not each.excluded]
        standard = planning.laid_out(taking_part, standard, settings.signals.duration)
        members = [_planned(member, standard) for member in members]
    if standard.on_cortex and _surveys(members):
        inverse = head_model.inverse_for(standard)
        members = [replace(member, inverse=inverse) for member in members]
    return Cohort(study, standard, tuple(members), trials)


def stated_by(section: Recordings) -> Stated:
    return Stated(section.sfreq, section.channel_names, section.unit, section.variable)


def _surveys(members: Sequence[Member]) -> list[Survey]:
    """Each file votes once, however many conditions' trials it holds."""
    return list(dict.fromkeys(m.survey for m in members if m.survey and not m.excluded))


def _with_listed_events(study: Study, members: list[Member], warnings: list[str]) -> list[Member]:
    listed = events.listed_events(study)
    warnings += listed.warnings
    return [
        replace(member, survey=replace(member.survey, events=listed.events[member.recording.file]))
        if member.survey and member.recording.file in listed.events
        else member
        for member in members
    ]


def _survey_task(file: files.File) -> Task:
    """A header may name a file elsewhere, so whether it can be read depends on what is shared."""
    task = tasks.survey_task(file)
    if shared := confinement.folders():
        key = store.key_of(task.result.name, shared, file.path)
        return replace(task, result=store.path_of(key), local=True)
    return task


def _find(recording: Recording, stamp: files.Stamp, stated: Stated) -> Member:
    choice = recording.entry.exclude
    reason = "" if not choice else "Excluded by hand" + ("." if choice is True else f": {choice}")
    try:
        require_readable(recording.path)  # before its digest, for which all of it is read
        stated = replace(stated, sidecar=recording.sidecar)
        # An .mff recording is a folder, which has no content beyond its files.
        parts = stamp[1:] if recording.path.is_dir() else stamp
        file = files.File(recording.path, stated, stamp, files.digest_of(parts))
    except BrainSyncError as error:
        return Member(recording, excluded=reason or str(error))
    except OSError as error:
        return Member(recording, excluded=reason or f"It cannot be opened: {error.strerror}.")
    return Member(recording, file, excluded=reason)


def _surveyed(member: Member, entry: dict) -> Member:
    if "error" in entry:
        return replace(member, excluded=member.excluded or entry["error"])
    return replace(member, survey=Survey(**entry))


def _assessed(members: list[Member], standard: Standard) -> list[Member]:
    """With the verdict on each one's channels and seconds."""
    wanted: dict[int, Task] = {}
    for index, member in enumerate(members):
        if standard.settings.signals.cleaning == "thorough" and member.survey and member.file:
            with suppress(BrainSyncError):  # it is said below
                request = clean_signal.request(member.survey, member.recording.entry, standard)
                wanted[index] = tasks.examining_task(member.file, request, member.survey.duration)
    entries = dict(zip(wanted, jobs.results(list(wanted.values())), strict=True))
    return [_assess(member, entries.get(n), standard) for n, member in enumerate(members)]


def _assess(member: Member, entry: dict | None, standard: Standard) -> Member:
    if member.survey is None:
        return member
    try:
        if entry and "error" in entry:
            raise BrainSyncError(entry["error"])
        examined = Examined(**entry) if entry else None
        found = clean_signal.assess(member.survey, member.recording.entry, standard, examined)
    except BrainSyncError as error:
        return replace(member, excluded=member.excluded or str(error))
    return replace(member, assessed=found)


def _planned(member: Member, standard: Standard) -> Member:
    if member.assessed is None or standard.layout is None:
        return member
    try:
        return replace(member, plan=planning.plan(member.assessed, standard))
    except BrainSyncError as error:
        return replace(member, excluded=member.excluded or str(error))
