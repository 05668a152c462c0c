"""One row of a comparison, judged against what the user expected."""

from dataclasses import dataclass
from functools import cached_property

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.columns import choose
from brainsync_core.comparing import contrast
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import equivalence
from brainsync_core.stats.power import Power

DIRECTIONS = {"lower": -1, "higher": 1, "different": 0}
DEFAULT_SIZE = {"g": 0.5, "r": 0.3, "η²": 0.06}
"""Cohen's (1988) medium effects."""
LARGEST_SIZE = {"g": 5.0, "r": 0.95, "η²": 0.9}


@dataclass(frozen=True, eq=False)
class Verdict:
    comparison: Comparison
    index: int
    expected: str
    size: float
    """The smallest effect that would matter."""

    def _cell(self, column: str) -> float:
        return float(self.comparison.table[column].iat[self.index])

    @property
    def effect(self) -> float:
        return self._cell("effect")

    @property
    def interval(self) -> tuple[float, float]:
        return self._cell("ci_low"), self._cell("ci_high")

    @property
    def p(self) -> float:
        return self._cell("p_corrected")

    @property
    def direction(self) -> float:
        return float(self.comparison.direction[self.index])

    @property
    def _y(self) -> FloatArray:
        return self.comparison.scaled[..., [self.index]]

    @cached_property
    def bounds(self) -> tuple[float, float]:
        return equivalence.bounds(self._y, self.comparison.design, self.comparison.question.test)

    @cached_property
    def within(self) -> bool:
        design, test = self.comparison.design, self.comparison.question.test
        return equivalence.is_within(self._y, design, test, self.size)

    @property
    def kind(self) -> equivalence.Kind:
        expected = DIRECTIONS[self.expected]
        return equivalence.decide(self.p, self.direction, expected, within=self.within)

    @cached_property
    def power(self) -> Power:
        return Power.of(self._y, self.comparison.design, self.comparison.question.test)

    @property
    def plausible(self) -> tuple[float, float]:
        """The least and the greatest magnitude in the 95% interval."""
        low, high = self.interval
        return 0.0 if low <= 0 <= high else min(abs(low), abs(high)), max(abs(low), abs(high))


def judge(
    comparison: Comparison, expected: str, size: float | None = None, index: int = 0
) -> Verdict:
    """`expected` speaks of the first level, or of a higher score."""
    effect, expected = comparison.design.effect, choose("direction", expected, DIRECTIONS)
    if effect == "η²" and expected != "different":
        raise BrainSyncError(
            f"Angles, patterns and three or more levels cannot be {expected}. Expect 'different', "
            "or compare two levels."
        )
    size = DEFAULT_SIZE[effect] if size is None else size
    if not 0 < size <= LARGEST_SIZE[effect]:
        raise BrainSyncError(
            f"The smallest {effect} that matters must be above 0 and at most "
            f"{LARGEST_SIZE[effect]:g}."
        )
    return Verdict(comparison, index, expected, size)


def planned_effect(cohort: Cohort, question: Question) -> str:
    """The kind of effect that a checked question will give, before any value is looked at."""
    n_levels, has_cells = (
        len(question.levels),
        len(contrast.labels_of_moderator(cohort, question)) > 2,
    )
    if (
        cohort.measure(question.measure).circular
        or max(n_levels, len(question.change)) > 2
        or has_cells
    ):
        return "η²"
    is_score = not n_levels and question.cutoff is None and question.against is None
    return "r" if is_score or question.moderator else "g"
