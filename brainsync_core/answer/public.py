"""A result, as Python users get it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer.compared import Compared
from brainsync_core.answer.result import Result
from brainsync_core.checks.caution import Caution
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.errors import BrainSyncError


@dataclass(frozen=True, repr=False)
class Answer:
    """What `compare` and every other test returns."""

    _result: Result

    @property
    def _comparison(self) -> Comparison:
        if not isinstance(self._result, Compared):
            raise BrainSyncError("Only an answer of compare has pairs of levels.")
        return self._result.comparison

    @property
    def headline(self) -> str:
        """The finding in one plain sentence."""
        return self._result.headline

    @property
    def summary(self) -> str:
        """The answer in a few sentences, with direction, size, interval and n."""
        return self._result.summary

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        """Each with a `label`, a `sentence`, a `weight` and perhaps a `remedy`."""
        return self._result.cautions

    @property
    def notes(self) -> list[str]:
        """The sentences of `cautions`: all that a reader must know before trusting the answer."""
        return [each.sentence for each in self.cautions]

    @property
    def methods(self) -> list[str]:
        """A paragraph each on cleaning, measuring and testing."""
        return self._result.methods

    @property
    def table(self) -> pd.DataFrame:
        """What the command of the same name prints."""
        return self._result.table.copy()

    def pairs(self) -> pd.DataFrame:
        """With three or more levels, the post-hoc test of each pair at each row.

        With a moderator, the difference at each of its levels, or across its range.
        """
        return self._comparison.pairs()[1]

    def figure(self) -> Figure:
        """Its main figure."""
        drawn = self._result.figure()
        if self._result.simulated:
            # On its own a figure may travel without the words that say so.
            title = {"text": "Simulated data", "font": {"size": 11}, "x": 0.995, "xanchor": "right"}
            drawn.update_layout(title=title | {"y": 0.01, "yanchor": "bottom"})
        return drawn

    def __repr__(self) -> str:
        return "\n".join([self.summary, *self.notes])
