"""Centrality in the network of the links that differ (Ricci 2023, §4.3.3.2).

Links are chosen because they differ, so a centrality built from them differs too, even in noise.
The test is sound only if every relabelling of the subjects chooses its own links.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.stats import permutation
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA
from brainsync_core.stats.linear import Model

Centrality = Callable[[FloatArray], FloatArray]
"""Weights (..., source, target) to scores (..., node)."""
_TEST = "permutation"
_BATCH_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class Differing:
    links: FloatArray
    """Shape (source, target): t or F where a link was kept, and 0 elsewhere."""
    scores: FloatArray
    """Each subject's centrality on those links, shape (n_subjects, n_conditions, node)."""
    statistic: FloatArray
    """For each node, t (positive where the first level is higher) or F."""
    p: FloatArray
    """For each node, corrected over the nodes."""
    permutations: int

    @property
    def significant(self) -> BoolArray:
        return self.p < ALPHA


def in_strength(weights: FloatArray) -> FloatArray:
    return weights.sum(axis=-2)


def sound(
    weights: FloatArray,
    groups: IntArray | Design,
    centrality: Centrality = in_strength,
    *,
    permutations: int = 1000,
    seed: int = 0,
) -> Differing:
    """Choose the links anew in each permutation, and judge nodes against its largest statistic.

    `weights` has shape (n_subjects, source, target), and `groups` numbers each subject's group from
    0. With a `Design` that has conditions, they are the second axis of `weights`.
    """
    y, design = _laid_out(weights, groups)
    orders = permutation.relabellings(design, permutations, np.random.default_rng(seed))
    select, per_batch = _selection(y, design), int(np.clip(_BATCH_VALUES // y.size, 1, 32))
    null = []
    for batch in np.array_split(orders, -(-len(orders) // per_batch)):
        scores = centrality(y[:, :, None] * (select(batch) != 0))
        every = permutation.statistic_under(scores.reshape(*y.shape[:2], -1), design, _TEST)(batch)
        # Each relabelling is judged on its own links alone.
        null.append(np.einsum("bbn->bn", every.reshape(len(batch), len(batch), -1)))
    observed, largest = null[0][0], np.abs(np.concatenate(null)).max(axis=1)
    p = (largest[:, None] >= np.abs(observed) * (1 - 1e-9) - 1e-12).mean(axis=0)
    links = select(orders[:1])[0]
    return Differing(links, centrality(y * (links != 0)), observed, p, len(orders))


def unsound(
    weights: FloatArray,
    groups: IntArray | Design,
    centrality: Centrality = in_strength,
    *,
    permutations: int = 5000,
    seed: int = 0,
) -> Differing:
    """Choose the links once, then permute and apply Bonferroni. It finds differences in noise."""
    y, design = _laid_out(weights, groups)
    as_observed = np.arange(design.n_subjects * design.n_conditions)[None]
    links = _selection(y, design)(as_observed)[0]
    scores = centrality(y * (links != 0))
    permuted = permutation.permute(scores, design, _TEST, most=permutations, seed=seed)
    statistic = permutation.statistic_under(scores, design, _TEST)(as_observed)[0]
    p = np.minimum(permuted.p * scores.shape[-1], 1)
    return Differing(links, scores, statistic, p, permuted.n)


def _laid_out(weights: FloatArray, groups: IntArray | Design) -> tuple[FloatArray, Design]:
    design = groups if isinstance(groups, Design) else Design(len(groups), 1, np.asarray(groups))
    y = weights.reshape(design.n_subjects, design.n_conditions, *weights.shape[-2:])
    return np.where(np.eye(y.shape[-1], dtype=bool), 0.0, y), design


def _selection(y: FloatArray, design: Design) -> Callable[[IntArray], FloatArray]:
    """From relabellings to the statistics of the links with p < 0.05, the others being 0."""
    model = Model.of(design)
    entry = stats.f.isf(ALPHA, model.interest.shape[1], model.df)
    entry = entry if design.effect == "η²" else np.sqrt(entry)
    statistic = permutation.statistic_under(y.reshape(*y.shape[:2], -1), design, _TEST)

    def select(orders: IntArray) -> FloatArray:
        found = statistic(orders).reshape(len(orders), *y.shape[-2:])
        return np.where(np.abs(found) > entry, found, 0.0)

    return select
