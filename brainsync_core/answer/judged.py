"""The verdict on a hypothesis."""

from collections.abc import Iterable
from functools import partial

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer import apa, methods, sentences, verdict_words
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions, robustness
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.comparing.hypothesis import judge
from brainsync_core.comparing.question_kinds import HypothesisQuestion
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import hypothesis, subjects
from brainsync_core.wording import listing


class Judged(Result):
    cohort: Cohort
    question: HypothesisQuestion

    def __init__(self, cohort: Cohort, question: HypothesisQuestion) -> None:
        self.comparison = comparison = compare(cohort, question.plain)
        self.index = _only_row(comparison, question.frequency)
        self.verdict = verdict = judge(comparison, question.expect, question.size, self.index)
        own = {"expect": verdict.expected, "size": verdict.size, "frequency": question.frequency}
        self.cohort, self.question = cohort, HypothesisQuestion.like(comparison.question, **own)

    @property
    def at(self) -> list[str]:
        return naming.address_of(self.comparison, self.index)

    @property
    def headline(self) -> str:
        statement = verdict_words.statement(self.verdict)
        return f"Hypothesis: {statement}. {verdict_words.headline(self.verdict)}"

    @property
    def _summary(self) -> str:
        return f"{self.headline}. {verdict_words.grounds(self.verdict)}"

    @property
    def numbers(self) -> str:
        return (
            f"{sentences.sizes(self.comparison)} · {sentences.detail(self.comparison, self.index)}"
        )

    @property
    def apa(self) -> str:
        return apa.of(self.comparison, self.index)

    def _check(self) -> Iterable[Caution]:
        return cautions.of_verdict(self.verdict)

    @property
    def methods(self) -> list[str]:
        *before, testing = methods.paragraphs(self.comparison)
        size = f"{self.comparison.design.effect} = {self.verdict.size:g}"
        return [*before, f"{testing} Equivalence was judged by the 90% interval, against {size}."]

    @property
    def table(self) -> pd.DataFrame:
        row = self.comparison.table.iloc[[self.index]].reset_index(drop=True)
        return row.assign(verdict=self.verdict.kind)

    @property
    def drawings(self) -> dict[str, Drawing]:
        verdict, dots = self.verdict, partial(subjects.dots, self.comparison, self.index)
        return {
            "interval": Drawing(
                "The effect and its interval", partial(hypothesis.interval, verdict)
            ),
            "subjects": Drawing("Every subject's value", dots),
            "variants": Drawing("The effect under each choice", self._forest),
            "halves": Drawing("Each subject's halves", self._halves),
            "power": Drawing(
                "Power against the number of subjects", partial(hypothesis.power_curve, verdict)
            ),
        }

    def _forest(self) -> Figure:
        return hypothesis.forest(self.verdict, robustness.variants(self.comparison, self.index))

    def _halves(self) -> Figure:
        found = robustness.split_half(self.comparison, self.index)
        return hypothesis.halves(self.comparison, found)


def _only_row(comparison: Comparison, frequency: float | None) -> int:
    table = comparison.table
    varying = [dim for dim in comparison.dims if table[dim].nunique() > 1]
    if varying == ["frequency"] and frequency is not None:
        return int((table["frequency"] - frequency).abs().argmin())
    if varying:
        options = {"node": "place", "source": "place", "target": "place", "time": "during"}
        lacking = dict.fromkeys(options.get(dim, dim) for dim in varying)
        raise BrainSyncError(
            f"A hypothesis is about one number, and this question gives {len(table):,}. Narrow it "
            f"with {listing(lacking)}."
        )
    return 0
