"""Answer a question: the one road from values to a table of tests."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.cohort.cohort import Cohort, suited
from brainsync_core.comparing import adjacency
from brainsync_core.comparing.arranging import Arranged, arrange
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import huber, many_levels, permutation, sensitivity, testing
from brainsync_core.stats.corrections import BY_PERMUTATION, ENTRY_P, correct
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count
from brainsync_core.work import jobs
from brainsync_core.work.memory import Memory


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

    @cached_property
    def found_in(self) -> list[str]:
        """The bands or components with a significant row, those with the largest effects first."""
        split, found = self.quantity.measure.split, self.table[self.table["significant"]]
        if split is None:
            return []
        # A side effect is spread thinly over many rows, so the largest few decide.
        sizes = (
            found["effect"].abs().groupby(found[split]).apply(lambda own: own.nlargest(20).sum())
        )
        return list(sizes.sort_values(ascending=False, kind="stable").index)

    @cached_property
    def leading(self) -> int:
        """The row that a view opens on: the clearest in the band that differs most."""
        if len(self.found_in) < 2:
            return self.strongest
        own = (self.table[self.quantity.measure.split] == self.found_in[0]).to_numpy()
        return int(self.ranking[own[self.ranking]][0])

    @property
    def smallest_p(self) -> float:
        """The lowest corrected p that any data could give at this sample size."""
        question, lowest = self.question, 0.0
        if testing.uses_ranks(self.design, question.test):
            lowest = testing.smallest_p(self.design)
        if self.permuted:
            mirrored = self.paired or len(set(self.design.sizes)) < len(self.design.sizes)
            mirrored = self.permuted.how != "bootstrap draws" and (
                mirrored or bool(question.related)
            )
            lowest = max(1 / self.permuted.n, testing.smallest_p(self.design) * mirrored)
        return lowest * (len(self.table) if question.correction in ("holm", "bonferroni") else 1)

    @cached_property
    def detectable(self) -> float:
        """The size that a lone effect needs to be found four times in five."""
        family = 1 if self.question.correction == "none" else len(self.table)
        design, test, alpha = self.design, self.question.test, ALPHA / family
        held = design.arrays.values()
        key = self.y.shape[:2], *(np.asarray(each, float).tobytes() for each in held), test, alpha
        handicap = _HANDICAPS.recall(
            (*key, design.circular), lambda: sensitivity.handicap(design, test, alpha)
        )
        y = huber.tamed(self.scaled, design) if test == "robust" else self.scaled
        return sensitivity.detectable(y, design, alpha, handicap)

    @cached_property
    def spread_ratio(self) -> float | None:
        """How unequal the groups' spread is, where that threatens this test."""
        # Welch's p assumes no skew, which tells in the far tail that many rows reach into.
        is_single = len(self.table) == 1 or self.question.correction == "none"
        if self.permuted:
            holds = self.permuted.how == "bootstrap draws"
        else:
            allows = testing.uses_welch(self.design, self.question.test) or self.question.related
            holds = bool(allows) and is_single
        return None if holds else testing.unequal_spread(self.scaled, self.design, self.strongest)

    def pairs(self, rows: Any = slice(None)) -> tuple[str, pd.DataFrame]:
        """The post-hoc test's name, and each pair of levels at `rows`."""
        test, levels = self.question.test, [each.level for each in self.samples]
        if self.design.moderator is not None:
            return self.test_name, self._at_each(rows)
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

    def _at_each(self, rows: Any) -> pd.DataFrame:
        """The effect at each level of the moderator, or at points across its range."""
        labels, tables = self.table.iloc[rows], []
        for name, at in self._moderator_points().items():
            found = testing.fit(self.scaled[..., rows], self.design, self.question.test, at)
            margin = stdtrit(found.df[1], 1 - ALPHA / 2) * found.error
            is_one = found.model.interest.shape[1] == 1 and not self.design.circular
            size = found.coefficient if is_one else np.nan
            own = {"at": name, "estimate": size, "ci_low": size - margin, "ci_high": size + margin}
            tables.append(labels[list(self.dims)].assign(**own, p=found.p))
        return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)

    def _moderator_points(self) -> dict[Any, FloatArray]:
        if levels := self.moderator_levels:
            return dict(zip(levels, np.eye(len(levels))[:, :-1], strict=True))
        low, high = np.quantile(np.asarray(self.design.moderator), [0.05, 0.95])
        return {
            float(f"{at:.3g}"): np.array([float(f"{at:.3g}")]) for at in np.linspace(low, high, 5)
        }

    def without(self, subject: int) -> "Comparison":
        """The same tests, less one subject. Its samples still name everyone."""
        kept = np.arange(self.design.n_subjects) != subject
        design = self.design.only(kept)
        require_enough(design)
        return test_rows(replace(self, y=self.y[kept], design=design))


def require_enough(design: Design) -> None:
    if min(design.sizes) < (2 if design.score is None else 4):
        raise BrainSyncError(TOO_FEW)


TOO_FEW = "Too few subjects would be left for a test."
_HANDICAPS: Memory[float] = Memory(64)
_COMPARISONS: Memory[Comparison] = Memory(3e8, lambda each: 3 * each.y.nbytes + 3e6)


def compare(cohort: Cohort, question: Question) -> Comparison:
    cohort = suited(cohort, question.measure)
    return _COMPARISONS.recall((cohort, question), lambda: test_rows(arrange(cohort, question)))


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
    estimates = testing.estimate(arranged.scaled, design, question.test)
    results |= dict(zip(("estimate", "standard_error"), estimates, strict=True))
    notes = arranged.notes
    if undefined := int(np.isnan(effect).sum()):
        notes += (
            f"In {count(undefined, 'row')} no subjects differ within a level, so g is undefined.",
        )
    rows = arranged.values.rows.iloc[arranged.tested].reset_index(drop=True)
    if arranged.is_by_place:
        ends = [dim for dim in ("node", "source", "target") if dim in rows]
        rows = rows.assign(**dict.fromkeys(ends, " against ".join(question.levels)))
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
    cells, y, correction = values.cells[arranged.tested], arranged.for_test, question.correction
    near = (
        adjacency.near_nodes(arranged.cohort, arranged.quantity)
        if correction == "cluster"
        else None
    )
    entry_p = question.cluster_p or ENTRY_P.get(correction, ALPHA)
    layout = (
        (dict(values.labels), cells, near, values.undirected) if correction in ENTRY_P else None
    )
    arguments = y, arranged.design, question.test, question.permutations, entry_p, layout
    seconds = permutation.expected_seconds(y, question.permutations)
    return permutation.Permuted(**jobs.reckoned("permuting", seconds, _permuted, [arguments])[0])


def _permuted(
    y: FloatArray,
    design: Design,
    test: str,
    most: int,
    entry_p: float,
    layout: tuple[Any, ...] | None,
) -> dict[str, Any]:
    connect = None
    if layout:
        labels, cells, near, undirected = layout
        connect = (
            adjacency.by_shared_nodes(labels, cells)
            if near is None
            else adjacency.by_neighbours(labels, cells, near, undirected=undirected)
        )
    return asdict(permutation.permute(y, design, test, most=most, connect=connect, entry_p=entry_p))
