"""One recording's part in a cohort."""

from dataclasses import dataclass
from functools import cached_property

from brainsync_core.cohort import planning
from brainsync_core.cohort.clean_signal import Assessed
from brainsync_core.signals.cleaning import Cleaning
from brainsync_core.signals.survey import Survey
from brainsync_core.study.bundles import HeldMember
from brainsync_core.study.model import Recording
from brainsync_core.work import files, store, tasks


@dataclass(frozen=True, eq=False)
class Member:
    recording: Recording
    file: files.File | None = None
    survey: Survey | None = None
    plan: planning.Plan | None = None
    excluded: str = ""
    """Why it takes no part; empty if it does."""
    divided: bool = False
    """It is only one condition's block or trials, and others may share its file."""
    inverse: tasks.Inverse | None = None
    assessed: Assessed | None = None
    held: HeldMember | None = None
    """What a bundle remembers of it."""

    @property
    def artefacts(self) -> tuple[float, float]:
        """The seconds analysed that look like artefacts, and all the seconds analysed."""
        if self.plan:
            return self.plan.artefacts_analysed, self.plan.seconds_kept
        return self.held.artefacts if self.held else (0, 0)

    @property
    def label(self) -> str:
        recording = self.recording
        return f"{recording.file} ({recording.condition})" if self.divided else recording.file

    @property
    def warnings(self) -> list[str]:
        return [
            *(self.survey.notes if self.survey else ()),
            *(self.plan.warnings if self.plan else ()),
            *(self.held.warnings if self.held else ()),
        ]

    @property
    def status(self) -> str:
        return "excluded" if self.excluded else "warning" if self.warnings else "ok"

    @cached_property
    def window(self) -> tasks.Window:
        assert self.plan
        return self.window_of(self.plan.cleaning, self.plan.cuts)

    def window_of(self, plan: Cleaning, cuts: tasks.Cuts | None = None) -> tasks.Window:
        assert self.file and self.survey
        key = tasks.signal_key(self.file, plan, self.survey.revisions)
        key = store.key_of(key, cuts) if cuts else key
        if inverse := self.inverse:
            key = store.key_of(key, inverse.task.result.stem, inverse.method)
        fit = tasks.ica_task(self.file, plan, self.survey.revisions) if plan.ica else None
        return tasks.Window(self.file, plan, key, cuts, inverse, fit)
