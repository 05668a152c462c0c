"""Permutation tests on any design, by Freedman and Lane's shuffling of residuals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, product

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.stats import many_levels, testing
from brainsync_core.stats.clusters import Connect, no_clusters
from brainsync_core.stats.design import Design
from brainsync_core.stats.linear import NEGLIGIBLE, Model

_BATCH_VALUES = 400_000
_TIE = 1 - 1e-9


def relabellings(design: Design, most: int, rng: np.random.Generator) -> IntArray:
    """For each relabelling, the row of the design that each observation takes.

    The first is the observed one. If there are no more than `most`, these are all of them.
    """
    n, k = design.n_subjects, design.n_conditions
    exact = testing.n_labellings(design) <= most
    rows = np.arange(n * k).reshape(n, k)
    if design.kind == "conditions":
        if exact:
            within = np.array(list(product(permutations(range(k)), repeat=n)))
        else:
            within = rng.permuted(np.tile(np.arange(k), (most, n, 1)), axis=2)
        orders = rows[:, :1] + within
    elif not exact:
        orders = rows[rng.permuted(np.tile(np.arange(n), (most, 1)), axis=1)]
    elif design.groups is None or design.covariates is not None:
        orders = rows[np.array(list(permutations(range(n))))]
    else:
        by_group = np.argsort(design.groups, kind="stable")
        dealt = np.array(list(_deals(tuple(by_group), design.sizes)))
        orders = rows[by_group[np.argsort(dealt, axis=1)]]
    orders[0] = rows
    return orders.reshape(len(orders), -1)


def _deals(subjects: tuple[int, ...], sizes: list[int]) -> Iterator[tuple[int, ...]]:
    if len(sizes) == 1:
        yield subjects
        return
    for first in combinations(subjects, sizes[0]):
        rest = tuple(each for each in subjects if each not in first)
        yield from (first + others for others in _deals(rest, sizes[1:]))


def statistic_under(y: FloatArray, design: Design, test: str) -> Callable[[IntArray], FloatArray]:
    """A function from relabellings to their t or F, shape (n_relabellings, n_rows)."""
    if testing.uses_ranks(design, test):
        y, design = testing.ranked(y, design)
    model = Model.of(design)
    data = model.responses(y)
    if testing.uses_welch(design, test) and design.covariates is None:
        return _welch(data[0], design)
    total = (data**2).sum(axis=(0, 1))
    columns, q = np.hstack([model.interest * model.sign, model.nuisance]).T, model.interest.shape[1]

    def statistic(orders: IntArray) -> FloatArray:
        # Moving the design's rows does what moving the residuals would, in one matrix product.
        moved = columns[:, orders].reshape(-1, orders.shape[1])
        projected = (moved @ data).reshape(len(data), len(columns), len(orders), -1)
        effect = np.einsum("pcbr,pcbr->br", projected[:, :q], projected[:, :q])
        residual = total - effect
        if len(columns) > q:
            residual -= np.einsum("pcbr,pcbr->br", projected[:, q:], projected[:, q:])
        return model.statistic(effect, residual, projected[0, 0])

    return statistic


def _welch(data: FloatArray, design: Design) -> Callable[[IntArray], FloatArray]:
    members = np.eye(design.n_levels)[:, design.groups]
    sizes, squares = members.sum(axis=1)[:, None, None], data**2
    # Without a floor, rounding would rank labellings that separate the groups equally perfectly.
    floor = NEGLIGIBLE * squares.mean(axis=0) + 1e-300

    def statistic(orders: IntArray) -> FloatArray:
        means = members[:, orders] @ data / sizes
        variances = (members[:, orders] @ squares - sizes * means**2) / (sizes - 1)
        variances *= variances > floor
        if len(means) > 2:
            return many_levels.welch_f(means, variances, sizes)[0]
        return (means[0] - means[1]) / np.sqrt(np.maximum((variances / sizes).sum(axis=0), floor))

    return statistic


@dataclass(frozen=True, eq=False)
class Permuted:
    p: FloatArray
    p_family: FloatArray
    """Against the largest statistic, or the largest cluster, of each relabelling."""
    clusters: IntArray
    """Each row's cluster, numbered from 1 by size; 0 outside any."""
    n: int
    exact: bool


def permute(
    y: FloatArray,
    design: Design,
    test: str,
    *,
    most: int,
    connect: Connect | None = None,
    entry_p: float = 0.05,
    seed: int = 0,
) -> Permuted:
    """With `connect`, rows that pass `entry_p` are joined into clusters, which are then judged."""
    orders = relabellings(design, most, np.random.default_rng(seed))
    statistic = statistic_under(y, design, test)
    observed = statistic(orders[:1])
    model = Model.of(design)
    entry = stats.f.isf(
        entry_p, *(np.array([model.interest.shape[1], model.df]) * (1 + design.circular))
    )
    entry = entry if design.effect == "η²" else np.sqrt(entry)
    weigh = connect or no_clusters

    reach = np.abs(observed[0]) * _TIE - 1e-12
    as_large, largest = np.zeros(y.shape[-1]), []
    per_batch = max(_BATCH_VALUES // y.shape[-1], 16)
    for batch in np.array_split(orders, -(-len(orders) // per_batch)):
        null = statistic(batch)
        size = np.abs(null)
        as_large += (size >= reach).sum(axis=0)
        largest.append(weigh(null, entry).largest if connect else size.max(axis=1))

    found = weigh(observed, entry)
    own = found.weight_of_rows(y.shape[-1]) if connect else np.abs(observed[0])
    smaller = np.searchsorted(np.sort(np.concatenate(largest)), own * _TIE - 1e-12)
    return Permuted(
        p=as_large / len(orders),
        p_family=(len(orders) - smaller) / len(orders),
        clusters=found.numbered_rows(y.shape[-1]),
        n=len(orders),
        exact=testing.n_labellings(design) <= most,
    )
