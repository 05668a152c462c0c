"""Answer a question: the one road from values to a table of tests."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.pipeline import columns, sampling
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.memory import Memory
from brainsync_core.pipeline.quantity import Quantity, quantity_of
from brainsync_core.pipeline.question import TESTS, Question
from brainsync_core.pipeline.values import Values, values_of
from brainsync_core.stats import two_levels
from brainsync_core.stats.corrections import CORRECTIONS, correct
from brainsync_core.stats.effects import ALPHA, detectable_g, hedges_g
from brainsync_core.wording import count, listing


@dataclass(frozen=True, eq=False)
class Comparison:
    cohort: Cohort
    question: Question
    quantity: Quantity
    dims: tuple[str, ...]
    samples: tuple[sampling.Sample, ...]
    paired: bool
    data: tuple[FloatArray, ...]
    """For each sample, shape (n_subjects, n_rows)."""
    tested: IntArray
    """Which of the measure's rows the table holds."""
    table: pd.DataFrame
    direction: FloatArray
    notes: tuple[str, ...]

    @cached_property
    def ranking(self) -> IntArray:
        """Rows from the clearest difference to the least clear."""
        size = np.nan_to_num(np.abs(self.table["effect"].to_numpy()))
        return np.lexsort((-size, self.table["p"].to_numpy().round(14), ~self.table["significant"]))

    @property
    def strongest(self) -> int:
        return int(self.ranking[0])

    @property
    def test_name(self) -> str:
        if self.question.test == "rank":
            return "Wilcoxon signed-rank test" if self.paired else "Mann–Whitney test"
        return "paired t-test" if self.paired else "Welch's t-test"

    @property
    def smallest_p(self) -> float:
        """The lowest corrected p that any data could give at this sample size."""
        if self.question.test != "rank":
            return 0.0
        lowest = two_levels.smallest_rank_p(*map(len, self.data), paired=self.paired)
        return lowest * (
            len(self.table) if self.question.correction in ("holm", "bonferroni") else 1
        )

    @cached_property
    def detectable(self) -> float:
        """The size that a lone effect needs to be found four times in five."""
        family = 1 if self.question.correction == "none" else len(self.table)
        a, b = (np.log(each) if self.quantity.skewed else each for each in self.data)
        return detectable_g(a, b, paired=self.paired, alpha=ALPHA / family)

    def per_subject(self, values: Values, *, circular: bool = False) -> list[FloatArray]:
        """Other values with the same rows, like thresholds, arranged as `data` is."""
        flat = values.flat[:, self.tested]
        return [each.of(flat, circular=circular) for each in self.samples]


_COMPARISONS: Memory[Comparison] = Memory(3e8, lambda c: sum(x.nbytes for x in c.data) + 3e6)


def compare(cohort: Cohort, question: Question) -> Comparison:
    return _COMPARISONS.recall((cohort, question), lambda: _compare(cohort, question))


def checked(cohort: Cohort, question: Question) -> tuple[Quantity, Question]:
    """The question with every name checked and every default filled in. Nothing is computed."""
    cohort.require_anyone()
    quantity, question = quantity_of(cohort, question)
    question = replace(
        sampling.with_levels(cohort, question),
        test=columns.choose("test", question.test, TESTS),
        correction=columns.choose("correction", question.correction, CORRECTIONS),
    )
    return quantity, question


def _compare(cohort: Cohort, question: Question) -> Comparison:
    quantity, question = checked(cohort, question)
    eligible = sampling.eligible(cohort, question)
    sampling.sample(cohort, question, eligible)  # too few subjects is said before any computing

    values = values_of(cohort, quantity)
    flat = values.flat
    usable, tested, notes = _complete(cohort, values, np.isfinite(flat), eligible)
    drawn = sampling.sample(cohort, question, usable)
    a, b = (each.of(flat)[:, tested] for each in drawn.samples)

    scaled_a, scaled_b = (np.log(a), np.log(b)) if quantity.skewed else (a, b)
    if question.test == "rank":
        outcome = (two_levels.wilcoxon if drawn.paired else two_levels.mann_whitney)(a, b)
    else:
        outcome = two_levels.t_test(scaled_a, scaled_b, paired=drawn.paired)
    effect, low, high = hedges_g(scaled_a, scaled_b, paired=drawn.paired)
    corrected = correct(outcome.p, question.correction)
    results = {
        "n_a": len(a),
        "n_b": len(b),
        "mean_a": a.mean(axis=0),
        "mean_b": b.mean(axis=0),
        "effect": effect,
        "ci_low": low,
        "ci_high": high,
        "statistic": outcome.statistic,
        "p": outcome.p,
        "p_corrected": corrected,
        "significant": corrected < ALPHA,
    }
    if undefined := int(np.isnan(effect).sum()):
        notes.append(
            f"In {count(undefined, 'row')} no subjects differ within a level, so g is undefined."
        )
    rows = values.rows.iloc[tested].reset_index(drop=True)
    return Comparison(
        cohort=cohort,
        question=question,
        quantity=quantity,
        dims=tuple(values.labels),
        samples=drawn.samples,
        paired=drawn.paired,
        data=(a, b),
        tested=tested,
        table=pd.concat([rows, pd.DataFrame(results)], axis=1),
        direction=outcome.direction,
        notes=(*drawn.notes, *notes),
    )


def _complete(
    cohort: Cohort, values: Values, finite: BoolArray, eligible: BoolArray
) -> tuple[BoolArray, IntArray, list[str]]:
    """Recordings and rows with no gaps, so that every row is tested on the same people."""
    computed = eligible & finite.any(axis=1)
    tested = np.flatnonzero(finite[computed].sum(axis=0) > computed.sum() / 2)
    cause = "a flat channel, too little clean signal, or phases too locked to infer from"
    if not len(tested):
        raise BrainSyncError(f"Most recordings have no value here, because of {cause}.")
    notes = []
    if lost := finite.shape[1] - len(tested):
        notes.append(
            f"{count(lost, 'row')} not tested, since most subjects have no value ({cause})."
        )
    usable = eligible & finite[:, tested].all(axis=1)
    reasons: dict[str, list[str]] = {}
    for index in np.flatnonzero(eligible & ~usable):
        reason = values.failures.get(int(index), f"Some values are missing ({cause}).")
        reasons.setdefault(reason, []).append(cohort.included[index].recording.file)
    notes += [f"Left out of this answer: {listing(files)}. {why}" for why, files in reasons.items()]
    return usable, tested, notes
