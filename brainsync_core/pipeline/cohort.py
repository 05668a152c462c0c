"""A study once its files have been looked at: who takes part, and how each is cleaned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from brainsync_core import confinement, places
from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis
from brainsync_core.pipeline import jobs, planning, store, tasks
from brainsync_core.pipeline.memory import Memory
from brainsync_core.pipeline.standard import Standard, decide
from brainsync_core.pipeline.tasks import Window
from brainsync_core.signals.surrogates import Null
from brainsync_core.signals.survey import Survey
from brainsync_core.study.loading import resolve
from brainsync_core.study.model import Recording, Study
from brainsync_core.study.positions import read_positions
from brainsync_core.study.readers.companions import require_shared
from brainsync_core.study.readers.source import Stated
from brainsync_core.study.settings import Settings
from brainsync_core.wording import count


@dataclass(frozen=True, eq=False)
class Member:
    recording: Recording
    file: tasks.File | None = None
    survey: Survey | None = None
    plan: planning.Plan | None = None
    excluded: str = ""
    """Why it takes no part; empty if it does."""

    @property
    def warnings(self) -> list[str]:
        return [
            *(self.survey.notes if self.survey else ()),
            *(self.plan.warnings if self.plan else ()),
        ]

    @property
    def status(self) -> str:
        return "excluded" if self.excluded else "warning" if self.warnings else "ok"

    @cached_property
    def window(self) -> Window:
        assert self.file and self.plan
        plan = self.plan.cleaning
        return Window(self.file, plan, tasks.signal_key(self.file, plan))


@dataclass(frozen=True, eq=False)
class Cohort:
    study: Study
    standard: Standard
    members: tuple[Member, ...]

    @property
    def settings(self) -> Settings:
        return self.standard.settings

    @property
    def channels(self) -> tuple[str, ...]:
        return self.standard.channels

    @cached_property
    def positions(self) -> FloatArray:
        """Unit vectors, shape (n_channels, 3); NaN where the place is unknown."""
        known = self.standard.positions
        return np.array([known.get(name, (np.nan,) * 3) for name in self.channels]).reshape(-1, 3)

    @cached_property
    def included(self) -> tuple[Member, ...]:
        return tuple(member for member in self.members if not member.excluded)

    @cached_property
    def signal_unit(self) -> str:
        if any(member.survey and member.survey.arbitrary for member in self.included):
            return "a.u."
        return "(µV/cm²)" if self.standard.reference == "csd" else "µV"

    @property
    def warnings(self) -> list[str]:
        return [*self.study.warnings, *self.standard.warnings]

    @cached_property
    def everyone(self) -> pd.DataFrame:
        """One row a recording, excluded ones too: subject, condition and every other column."""
        people = self.study.participants
        rows = [
            {**each.fields, "subject": each.subject, "condition": each.condition}
            for each in self.study.recordings
        ]
        table = pd.DataFrame(rows)
        columns = people.drop(columns=["subject", "condition"], errors="ignore")
        table = table.drop(columns=columns.columns, errors="ignore").join(columns, on="subject")
        return table[["subject", "condition", *table.columns.drop(["subject", "condition"])]]

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of `everyone` that take part, numbered as in `included`."""
        taking_part = [not member.excluded for member in self.members]
        return self.everyone[taking_part].reset_index(drop=True)

    def tasks(self, analysis: Analysis) -> list[tasks.Task]:
        self.require_anyone()
        options = analysis.options(self.settings)
        nulls = (
            [each for each in options if isinstance(each, Null)]
            if isinstance(options, tuple)
            else []
        )
        n_others = sum(each.n for each in nulls if each.kind == "subjects")
        options = (options, *analysis.given) if analysis.given else options
        size = (
            self.standard.duration
            / 60
            * (1 if analysis.given else max(len(self.channels) / 19, 0.3) ** 1.5)
        )
        for null in nulls:  # an analysis's time is stated for 25 surrogates of its usual kind
            size *= null.n / 25 * (5 if null.kind == "wiaaft" else 1)
        return [
            tasks.analysis_task(
                member.window, analysis, options, size, self._others(index, n_others)
            )
            for index, member in enumerate(self.included)
        ]

    def _others(self, index: int, most: int) -> list[Window]:
        """The next subjects in the study, one recording each, the same condition first."""
        if not most:
            return []
        own = self.included[index].recording
        chosen: dict[str, Window] = {}
        after = self.included[index + 1 :] + self.included[:index]
        for member in sorted(after, key=lambda each: each.recording.condition != own.condition):
            if member.recording.subject != own.subject:
                chosen.setdefault(member.recording.subject, member.window)
        if not chosen:
            raise BrainSyncError(
                "Surrogates from other subjects need a second subject. Choose another kind."
            )
        return list(chosen.values())[:most]

    def require_anyone(self) -> None:
        if not self.included:
            first = self.members[0]
            raise BrainSyncError(
                f"None of the {count(len(self.members), 'recording')} can be analysed. "
                f"{first.recording.file}: {first.excluded}"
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


def prepare(study: Study) -> Cohort:
    """Look at every file. This is repeated only when a file or a setting has changed."""
    stamps = [tasks.stamp_of(recording.path) for recording in study.recordings]
    cap = study.settings.recordings.positions
    key = store.key_of(
        places.home(),
        confinement.folders(),
        study.source,
        study.overrides,
        study.settings.model_dump(exclude_unset=True),
        repr(study.recordings),
        study.participants.to_csv(),
        study.warnings,
        stamps,
        cap and tasks.stamp_of(resolve(study.folder, cap)),
    )
    return _COHORTS.recall(key, lambda: _prepare(study, stamps))


def _prepare(study: Study, stamps: Sequence[tasks.Stamp]) -> Cohort:
    section = study.settings.recordings
    stated = Stated(section.sfreq, section.channel_names, section.unit)
    cap = section.positions
    given = read_positions(cap, resolve(study.folder, cap)) if cap else None
    members = [_find(*pair, stated) for pair in zip(study.recordings, stamps, strict=True)]
    entries = jobs.results([_survey_task(member.file) for member in members if member.file])
    members = [_surveyed(member, next(entries)) if member.file else member for member in members]
    surveys = [member.survey for member in members if member.survey and not member.excluded]
    standard = decide(study.settings, surveys, given)
    return Cohort(study, standard, tuple(_planned(member, standard) for member in members))


def _survey_task(file: tasks.File) -> tasks.Task:
    """A header may name a file elsewhere, so whether it can be read depends on what is shared."""
    task = tasks.survey_task(file)
    if shared := confinement.folders():
        return replace(
            task, result=store.path_of(store.key_of(task.result.name, shared, file.path))
        )
    return task


def _find(recording: Recording, stamp: tasks.Stamp, stated: Stated) -> Member:
    choice = recording.entry.exclude
    reason = "" if not choice else "Excluded by hand" + ("." if choice is True else f": {choice}")
    try:
        require_shared(recording.path)
    except BrainSyncError as error:
        return Member(recording, excluded=reason or str(error))
    if not stamp or stamp[0][0] != str(recording.path):
        return Member(recording, excluded=reason or "The file is missing. Put it back.")
    try:
        # An .mff recording is a folder, which has no content beyond its files.
        files = stamp[1:] if recording.path.is_dir() else stamp
        file = tasks.File(recording.path, stated, stamp, tasks.digest_of(files))
    except OSError as error:
        return Member(recording, excluded=reason or f"It cannot be opened: {error.strerror}.")
    return Member(recording, file, excluded=reason)


def _surveyed(member: Member, entry: dict) -> Member:
    if "error" in entry:
        return replace(member, excluded=member.excluded or entry["error"])
    return replace(member, survey=Survey(**entry))


def _planned(member: Member, standard: Standard) -> Member:
    if member.survey is None:
        return member
    try:
        return replace(member, plan=planning.plan(member.survey, member.recording.entry, standard))
    except BrainSyncError as error:
        return replace(member, excluded=member.excluded or str(error))
