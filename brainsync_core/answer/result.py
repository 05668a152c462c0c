"""A result: all that can be said about one test. Every surface only lays one out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.question import Question


@dataclass(frozen=True)
class Drawing:
    """One of a result's figures, which is made only when it is wanted."""

    label: str
    make: Callable[[], Figure]


class Result(ABC):
    cohort: Cohort | None
    """None for the Method lab's own simulations."""
    question: Question | None

    @property
    @abstractmethod
    def headline(self) -> str:
        """The finding in one plain sentence."""

    @property
    @abstractmethod
    def _summary(self) -> str: ...

    @property
    @abstractmethod
    def numbers(self) -> str:
        """One line of statistics, for beneath the headline."""

    @abstractmethod
    def _check(self) -> Iterable[Caution]: ...

    @property
    @abstractmethod
    def methods(self) -> list[str]:
        """A paragraph each on cleaning, measuring and testing."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame: ...

    @property
    @abstractmethod
    def drawings(self) -> dict[str, Drawing]:
        """Its figures by name, the main one first."""

    @property
    def apa(self) -> str:
        """What follows the headline in a paper."""
        return f"({self.numbers.replace(' · ', '; ')})." if self.numbers else ""

    def headline_given(self, found: Sequence[Caution]) -> str:
        """For a caller that has its cautions already."""
        return self.headline

    @property
    def kind(self) -> str:
        assert self.question
        return self.question.call

    @property
    def at(self) -> list[str]:
        """The labels of the row that it is looking at, if it has one."""
        return []

    @property
    def simulated(self) -> bool:
        return self.cohort is None or self.cohort.settings.simulated

    @property
    def summary(self) -> str:
        """The answer in a few sentences, with direction, size, interval and n."""
        return f"Simulated data. {self._summary}" if self.simulated else self._summary

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """For a caller that does not wait, a check with work to do is said to be unfinished."""
        found = cautions.ordered(self._check())
        return tuple(replace(each, remedy=self._own(each.remedy)) for each in found)

    def _own(self, remedy: Remedy | None) -> Remedy | None:
        """A remedy changes a comparison. This makes the same change to the result's question."""
        if remedy is None or self.question is None:
            return None
        before, after = vars(self.question.plain), vars(remedy.question)
        changes = {name: after[name] for name in before if after[name] != before[name]}
        if changes.keys() <= {each.name for each in self.question.options()}:
            return Remedy(remedy.label, replace(self.question, **changes))
        return None

    def figure(self, name: str | None = None) -> Figure:
        drawings = self.drawings
        return drawings[name or next(iter(drawings))].make()
