"""One hypothesis in two studies, and their pooled effect."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from brainsync_core.answer import verdict_words
from brainsync_core.answer.judged import Judged
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution
from brainsync_core.checks.robustness import Outcome
from brainsync_core.cohort.cohort import Cohort, is_of_trials, prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing.question_kinds import HypothesisQuestion, ReplicationQuestion
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.figures import hypothesis
from brainsync_core.stats import pooling
from brainsync_core.stats.effects import ALPHA
from brainsync_core.study import library
from brainsync_core.wording import p_value, signed


class Replicated(Result):
    cohort: Cohort
    question: ReplicationQuestion

    def __init__(self, cohort: Cohort, question: ReplicationQuestion) -> None:
        own = {name: getattr(question, name) for name in ("expect", "size", "frequency")}
        first = Judged(cohort, HypothesisQuestion.like(question, **own))
        other = open_source(question.other, question.overrides)
        if library.folder_for(other.source) == library.folder_for(cohort.study.source):
            raise BrainSyncError("That is this very study. Choose another, with other people.")
        try:
            second = Judged(
                prepare(other, trials=is_of_trials(other, question.measure)), first.question
            )
        except TemporaryError:
            raise
        except BrainSyncError as error:
            raise BrainSyncError(f"{other.name} cannot answer it. {error}") from error
        self.cohort, self._each = cohort, (first, second)
        self.question = ReplicationQuestion(**vars(first.question), other=question.other)
        self._effect, found = (
            first.comparison.design.effect,
            [Outcome.of(j.comparison, j.index) for j in self._each],
        )
        effects = np.array([(each.effect, each.low, each.high) for each in found])
        if {j.comparison.design.effect for j in self._each} not in ({"g"}, {"r"}) or not np.ptp(
            effects, axis=1
        ).all():
            raise BrainSyncError("Only two effects with a direction and an interval can be pooled.")
        (size, low, high), p, self._p_differ = pooling.pooled(
            effects, are_correlations=self._effect == "r"
        )
        self._pooled = Outcome(size, low, high, p, np.sign(size), sum(each.n for each in found))
        names = [j.cohort.study.name for j in self._each]
        self._rows = [*zip(names, found, strict=True), ("Pooled", self._pooled)]

    @property
    def simulated(self) -> bool:
        return any(each.simulated for each in self._each)

    @property
    def headline(self) -> str:
        verdict = self._each[1].verdict
        return (
            f"In {self._rows[1][0]}: {verdict_words.statement(verdict)}. "
            f"{verdict_words.headline(verdict)}"
        )

    @property
    def numbers(self) -> str:
        return " · ".join(
            f"{name}, n = {o.n}: {self._effect} = {signed(o.effect)} (95% CI {signed(o.low)} to "
            f"{signed(o.high)}), {p_value(o.p)}"
            for name, o in self._rows
        )

    @property
    def _summary(self) -> str:
        return f"{self.headline}. {self.numbers.replace(' · ', '. ')}."

    def _check(self) -> Iterable[Caution]:
        if self._p_differ < 2 * ALPHA:
            yield Caution(
                "The two studies disagree",
                f"The two effects differ ({p_value(self._p_differ)}), so one pooled figure may "
                "mislead.",
            )
        for each in self._each:
            name = each.cohort.study.name
            for found in cautions.of_comparison(each.comparison):
                named = {"label": f"{name}: {found.label}", "sentence": f"{name}: {found.sentence}"}
                yield replace(found, remedy=None, **named)  # type: ignore[arg-type]

    @property
    def methods(self) -> list[str]:
        (*before, testing), second = self._each[0].methods, self._each[1]
        other = f"In {second.cohort.study.name}: {second.methods[0]}" * bool(second.methods[0])
        pooled = (
            "The two studies' effects were pooled by inverse variance, as one fixed effect, which "
            "assumes that they share no subject and is too large if the first suggested the "
            "hypothesis."
        )
        return [f"{before[0]} {other}".strip(), *before[1:], f"{testing} {pooled}"]

    @property
    def table(self) -> pd.DataFrame:
        rows = [(name, o.n, o.effect, o.low, o.high, o.p) for name, o in self._rows]
        return pd.DataFrame(rows, columns=["study", "n", "effect", "ci_low", "ci_high", "p"])

    @property
    def drawings(self) -> dict[str, Drawing]:
        drawn = partial(hypothesis.studies, self._each[0].verdict, self._rows)
        return {"studies": Drawing("The effect in each study, and pooled", drawn)}
