"""One analysis of every recording in a cohort."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from brainsync_core.cohort.member import Member
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import spectral_shape
from brainsync_core.measures.definition import Analysis
from brainsync_core.signals.cleaning import analysis_rate
from brainsync_core.signals.surrogates import Null
from brainsync_core.work.tasks import Task, Window, analysis_task

_BYTES_A_SAMPLE, _BYTES_A_LINK = 40, 8000
"""About the most that an analysis holds, beside the clean signal."""


@dataclass(eq=False)
class Batch(Sequence[Task]):
    """A task is made when it is first wanted: one tells whether an analysis has been run."""

    members: Sequence[Member]
    standard: Standard
    analysis: Analysis
    anchors: Sequence[float] = ()
    """Each one's alpha frequency, if their bands follow it. Whoever has none keeps the study's."""
    _made: dict[int, Task] = field(default_factory=dict)

    def __post_init__(self) -> None:
        analysis = self.analysis
        options = analysis.options(self.standard.settings)
        listed = options if isinstance(options, tuple) else ()
        nulls = [each for each in listed if isinstance(each, Null)]
        self._options: Any = (options, *analysis.given) if analysis.given else options
        self._n_others = sum(each.n for each in nulls if each.kind == "subjects")
        cap = len(self.standard.nodes)
        n = len(analysis.only) or cap
        # However few it is given, all channels are cleaned.
        width = max(max(n / 19, 0.3) ** 1.5, 0.04 * cap / 19 / (0.04 + analysis.seconds))
        if analysis.given or analysis.of_few:
            n, width = min(n, 19), 1
        seconds = self._seconds()
        self._size = seconds / 60 * width
        samples = seconds * analysis_rate(self.standard.settings.signals.passband)
        self._megabytes = (samples * (8 * cap + _BYTES_A_SAMPLE * n) + _BYTES_A_LINK * n**2) / 1e6
        for null in nulls:  # an analysis's time is stated for 25 surrogates of its usual kind
            self._size *= null.n / 25 * (5 if null.kind == "wiaaft" else 1)

    def __len__(self) -> int:
        return len(self.members)

    @overload
    def __getitem__(self, index: int) -> Task: ...

    @overload
    def __getitem__(self, index: slice) -> list[Task]: ...

    def __getitem__(self, index: int | slice) -> Task | list[Task]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if index not in self._made:
            member = self.members[index]
            window = member.window
            if self.analysis.amount != "equal" and member.plan and member.plan.uncut:
                window = member.window_of(member.plan.uncut)
            if self.analysis.trials == "equal":
                window = window.with_trials(self.standard.settings.events.trials)
            others = self._others(index % len(self))
            self._made[index] = analysis_task(
                window, self.analysis, self._options_of(index), self._size, others, self._megabytes
            )
        return self._made[index]

    def _options_of(self, index: int) -> Any:
        if not self.anchors or not np.isfinite(self.anchors[index]):
            return self._options
        options = self.analysis.options(
            spectral_shape.anchored(self.standard.settings, self.anchors[index])
        )
        return (options, *self.analysis.given) if self.analysis.given else options

    def _seconds(self) -> float:
        """The signal that a recording gives to the analysis."""
        cuts = [member.plan.cuts for member in self.members if member.plan]
        lengths = [len(each.onsets) * (each.window[1] - each.window[0]) for each in cuts if each]
        return float(np.mean(lengths)) if lengths else self.standard.duration

    def _others(self, index: int) -> list[Window]:
        """The next subjects in the study, one recording each, the same condition first."""
        if not self._n_others:
            return []
        own = self.members[index].recording
        chosen: dict[str, Member] = {}
        after = [*self.members[index + 1 :], *self.members[:index]]
        for member in sorted(after, key=lambda each: each.recording.condition != own.condition):
            if member.recording.subject != own.subject:
                chosen.setdefault(member.recording.subject, member)
        if not chosen:
            raise BrainSyncError(
                "Surrogates from other subjects need a second subject. Choose another kind."
            )
        return [member.window for member in list(chosen.values())[: self._n_others]]
