"""Answer a question: the one road from values to a table of tests."""

from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort, suited
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.cohort.values import Values, change_between, mean_over, values_of
from brainsync_core.comparing import adjacency, sampling
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import many_levels, permutation, sensitivity, testing
from brainsync_core.stats.corrections import BY_PERMUTATION, CORRECTIONS, ENTRY_P, correct
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, listing
from brainsync_core.work.memory import Memory

MOST_PERMUTATIONS = 100_000


@dataclass(frozen=True, eq=False)
class Arranged:
    """A question's values, laid out for its design."""

    cohort: Cohort
    question: Question
    quantity: Quantity
    values: Values
    tested: IntArray
    """Which of the values' rows are tested."""
    samples: tuple[sampling.Sample, ...]
    design: Design
    y: FloatArray
    """Shape (n_subjects, n_conditions, n_rows), in the quantity's unit."""
    notes: tuple[str, ...]
    n_lost: int
    """Subjects who would be compared, but lack a value."""

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.values.labels)

    @cached_property
    def codes(self) -> tuple[IntArray, ...]:
        """For each dimension, each row's place among its labels."""
        cells, shape = self.values.cells[self.tested], self.values.data.shape[1:]
        return np.unravel_index(cells, shape) if shape else ()

    @property
    def paired(self) -> bool:
        return self.design.kind == "conditions"

    @property
    def subjects(self) -> tuple[str, ...]:
        """In the order of `y`."""
        return tuple(dict.fromkeys(name for each in self.samples for name in each.subjects))

    @cached_property
    def scaled(self) -> FloatArray:
        """What effect sizes and models work on."""
        return np.log(self.y) if self.quantity.skewed else self.y

    @property
    def for_test(self) -> FloatArray:
        return self.y if testing.uses_ranks(self.design, self.question.test) else self.scaled

    @cached_property
    def data(self) -> list[FloatArray]:
        """For each sample, shape (n_subjects, n_rows)."""
        if self.design.kind == "interaction" and self.design.groups is None:
            return [self.y.mean(axis=1)]
        return self.design.levels(self.y)

    @cached_property
    def means(self) -> list[FloatArray]:
        return [mean_over(each, circular=self.design.circular) for each in self.data]

    def intervals(self, rows: IntArray) -> list[tuple[FloatArray, FloatArray]]:
        """Each level's mean at `rows`, and half the width of its 95% interval."""
        found = []
        for y in (each[:, rows] for each in self.data):
            error = y.std(axis=0, ddof=1) / np.sqrt(len(y))
            found.append((y.mean(axis=0), stdtrit(len(y) - 1, 0.975) * error))
        return found

    def trend(self, row: int, scores: FloatArray) -> FloatArray:
        """The least-squares line against the score, at `scores`, in the quantity's unit."""
        line = np.polyfit(np.asarray(self.design.score), self.scaled[:, 0, row], 1)
        fitted = np.polyval(line, scores)
        return np.exp(fitted) if self.quantity.skewed else fitted

    def mean_networks(self, row: int) -> list[FloatArray]:
        """Each level's mean link weights behind a row of a metric, shape (source, target)."""
        links = values_of(self.cohort, replace(self.quantity.of_links, areas=self.quantity.areas))
        data = links.data
        for dim in list(links.labels)[:-2]:
            data = data[:, self.codes[self.dims.index(dim)][row]]
        return [sample.of(data).mean(axis=0) for sample in self.samples]

    def per_subject(self, values: Values) -> list[FloatArray]:
        """Other values with the same rows, like thresholds, arranged as `data` is."""
        flat = values.flat[:, self.tested]
        return [each.of(flat) for each in self.samples]


@dataclass(frozen=True, eq=False)
class Comparison(Arranged):
    table: pd.DataFrame
    direction: FloatArray
    test_name: str
    permuted: permutation.Permuted | None

    @cached_property
    def ranking(self) -> IntArray:
        """Rows from the clearest difference to the least clear.

        Of those that fail, times before the event come last, so that no view opens on a baseline.
        """
        table, fails = self.table, ~self.table["significant"]
        size = np.nan_to_num(np.abs(table["effect"].to_numpy()))
        early = fails & (table.get("time", 0) < 0)
        return np.lexsort((-size, table["p"].to_numpy().round(14), early, fails))

    @property
    def strongest(self) -> int:
        return int(self.ranking[0])

    @property
    def smallest_p(self) -> float:
        """The lowest corrected p that any data could give at this sample size."""
        question, lowest = self.question, 0.0
        if testing.uses_ranks(self.design, question.test):
            lowest = testing.smallest_p(self.design)
        if self.permuted:
            mirrored = self.paired or len(set(self.design.sizes)) < len(self.design.sizes)
            lowest = max(1 / self.permuted.n, testing.smallest_p(self.design) * mirrored)
        return lowest * (len(self.table) if question.correction in ("holm", "bonferroni") else 1)

    @cached_property
    def detectable(self) -> float:
        """The size that a lone effect needs to be found four times in five."""
        family = 1 if self.question.correction == "none" else len(self.table)
        design, test, alpha = self.design, self.question.test, ALPHA / family
        held = (design.groups, design.score, design.covariates)
        key = self.y.shape[:2], *(np.asarray(each, float).tobytes() for each in held), test, alpha
        handicap = _HANDICAPS.recall(
            (*key, design.circular), lambda: sensitivity.handicap(design, test, alpha)
        )
        return sensitivity.detectable(self.scaled, design, alpha, handicap)

    @cached_property
    def spread_ratio(self) -> float | None:
        """How unequal the groups' spread is, where that threatens this test."""
        robust = testing.uses_welch(self.design, self.question.test) and not self.permuted
        return None if robust else testing.unequal_spread(self.scaled, self.design, self.strongest)

    def pairs(self, rows: Any = slice(None)) -> tuple[str, pd.DataFrame]:
        """The post-hoc test's name, and each pair of levels at `rows`."""
        test, levels = self.question.test, [each.level for each in self.samples]
        if len(levels) < 3:
            raise BrainSyncError("Pairs of levels are compared where there are three or more.")
        name, p = testing.pairwise(self.for_test[..., rows], self.design, test)
        labels, tables = self.table.iloc[rows], []
        for (a, b), p_pair in zip(many_levels.pairs_of(len(levels)), p, strict=True):
            pair = testing.one_pair(self.scaled[..., rows], self.design, a, b)
            effect, low, high = testing.effect_size(*pair, test)
            # A pair is judged only where the overall test survived correction.
            found = {
                "a": levels[a],
                "b": levels[b],
                "effect": effect,
                "ci_low": low,
                "ci_high": high,
            }
            found |= {"p": p_pair, "significant": labels["significant"] & (p_pair < ALPHA)}
            tables.append(labels[list(self.dims)].assign(**found))
        return name, pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


_HANDICAPS: Memory[float] = Memory(64)
_COMPARISONS: Memory[Comparison] = Memory(3e8, lambda each: 3 * each.y.nbytes + 3e6)


def compare(cohort: Cohort, question: Question) -> Comparison:
    cohort = suited(cohort, question.measure)
    return _COMPARISONS.recall((cohort, question), lambda: test_rows(arrange(cohort, question)))


def checked(cohort: Cohort, question: Question) -> tuple[Quantity, Question]:
    """The question with every name checked and every default filled in. Nothing is computed."""
    cohort.require_anyone()
    quantity, question = quantity_of(cohort, question)
    if not 100 <= question.permutations <= MOST_PERMUTATIONS:
        raise BrainSyncError(f"permutations must be from 100 to {MOST_PERMUTATIONS:,}.")
    if question.cluster_p is not None and not 0 < question.cluster_p <= 0.2:
        raise BrainSyncError("cluster_p must be above 0 and at most 0.2, like 0.01.")
    return quantity, replace(
        sampling.with_levels(cohort, question),
        test=columns.choose("test", question.test, testing.TESTS),
        correction=columns.choose("correction", question.correction, CORRECTIONS),
    )


def arrange(cohort: Cohort, question: Question) -> Arranged:
    quantity, question = checked(cohort, question)
    eligible = sampling.eligible(cohort, question)
    everyone = sampling.sample(cohort, question, eligible)  # too few is said before any computing

    values = values_of(cohort, quantity.of_one_recording)
    flat, circular = values.flat, quantity.measure.circular
    usable, tested, notes = _complete(cohort, values, np.isfinite(flat), eligible, quantity.missing)
    drawn = sampling.sample(cohort, question, usable)
    y, design = (
        drawn.of(flat[:, tested], circular=circular),
        replace(drawn.design, circular=circular),
    )
    if quantity.change:
        y = change_between(y[:, :1], y[:, 1:], quantity)
        adjusted = None if design.covariates is None else design.covariates.mean(1, keepdims=True)
        design = replace(design, n_conditions=1, covariates=adjusted)
    said, lost = (*drawn.notes, *notes), everyone.design.n_subjects - design.n_subjects
    return Arranged(
        cohort, question, quantity, values, tested, drawn.samples, design, y, said, lost
    )


def test_rows(arranged: Arranged) -> Comparison:
    question, design = arranged.question, arranged.design
    outcome = testing.run(arranged.for_test, design, question.test)
    effect, low, high = testing.effect_size(arranged.scaled, design, question.test)
    permuted = _permute(arranged)
    p = permuted.p if permuted and question.test == "permutation" else outcome.p
    if permuted and question.correction in BY_PERMUTATION:
        corrected = permuted.p_family
    else:
        corrected = correct(p, question.correction)
    sizes = {f"n_{ascii_lowercase[i]}": len(each) for i, each in enumerate(arranged.data)}
    means = {f"mean_{ascii_lowercase[i]}": each for i, each in enumerate(arranged.means)}
    results: dict[str, Any] = dict.fromkeys(("n_a", "n_b", "mean_a", "mean_b"), np.nan) | {
        "effect": effect,
        "ci_low": low,
        "ci_high": high,
        "statistic": outcome.statistic,
        "p": p,
        "p_corrected": corrected,
        "significant": corrected < ALPHA,
    }
    results |= sizes | means
    if permuted and question.correction in ENTRY_P:
        results["cluster"] = permuted.clusters
    notes = arranged.notes
    if undefined := int(np.isnan(effect).sum()):
        notes += (
            f"In {count(undefined, 'row')} no subjects differ within a level, so g is undefined.",
        )
    rows = arranged.values.rows.iloc[arranged.tested].reset_index(drop=True)
    kept = {name: getattr(arranged, name) for name in Arranged.__dataclass_fields__}
    kept["notes"] = notes
    return Comparison(
        **kept,
        table=pd.concat([rows, pd.DataFrame(results)], axis=1),
        direction=outcome.direction,
        test_name=outcome.name + (" by permutation" if question.test == "permutation" else ""),
        permuted=permuted,
    )


def _permute(arranged: Arranged) -> permutation.Permuted | None:
    question, values = arranged.question, arranged.values
    if question.test != "permutation" and question.correction not in BY_PERMUTATION:
        return None
    cells, connect = values.cells[arranged.tested], None
    if question.correction == "nbs":
        connect = adjacency.by_shared_nodes(values.labels, cells)
    elif question.correction == "cluster":
        near = adjacency.near_nodes(arranged.cohort, arranged.quantity)
        connect = adjacency.by_neighbours(values.labels, cells, near, undirected=values.undirected)
    return permutation.permute(
        arranged.for_test,
        arranged.design,
        question.test,
        most=question.permutations,
        connect=connect,
        entry_p=question.cluster_p or ENTRY_P.get(question.correction, ALPHA),
    )


def _complete(
    cohort: Cohort, values: Values, finite: BoolArray, eligible: BoolArray, cause: str
) -> tuple[BoolArray, IntArray, list[str]]:
    """Recordings and rows with no gaps, so that every row is tested on the same people."""
    computed = eligible & finite.any(axis=1)
    tested = np.flatnonzero(finite[computed].sum(axis=0) > computed.sum() / 2)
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
        reasons.setdefault(reason, []).append(cohort.included[index].label)
    notes += [f"Left out of this answer: {listing(files)}. {why}" for why, files in reasons.items()]
    return usable, tested, notes
