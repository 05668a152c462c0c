"""Tests by resampling: Freedman and Lane's shuffling of residuals, wherever that is fair."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, permutations, product
from typing import Literal

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.stats import families, huber, testing, unequal
from brainsync_core.stats.clusters import Connect, no_clusters
from brainsync_core.stats.design import Design
from brainsync_core.stats.linear import NEGLIGIBLE, Model

How = Literal["permutations", "bootstrap draws", "sign flips of whole families"]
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
    elif design.groups is None or not design.is_plain:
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


def expected_seconds(y: FloatArray, most: int) -> float:
    """Roughly: drawing each relabelling, its product with the data, and each row's statistic."""
    return most * (4e-8 * len(y) + 1.5e-10 * y.size + 1.5e-8 * y.shape[-1])


def statistic_under(y: FloatArray, design: Design, test: str) -> Callable[[IntArray], FloatArray]:
    """A function from relabellings to their t or F, shape (n_relabellings, n_rows)."""
    if testing.uses_ranks(design, test):
        y, design = testing.ranked(y, design)
    model = Model.of(design)
    data = model.responses(y)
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


@dataclass(frozen=True, eq=False)
class _Scheme:
    how: How
    draws: IntArray
    statistic: Callable[[IntArray], FloatArray]
    observed: FloatArray
    """It stands in for the first draw. Shape (1, n_rows)."""
    entry: float
    """The square of the statistic, or F, at which a row may join a cluster."""
    exact: bool


def _relabelled(
    y: FloatArray, design: Design, test: str, most: int, entry_p: float, rng: np.random.Generator
) -> _Scheme:
    orders, model = relabellings(design, most, rng), Model.of(design)
    statistic = statistic_under(y, design, test)
    df = np.array([model.interest.shape[1], model.df]) * (1 + design.circular)
    entry, exact = stats.f.isf(entry_p, *df), testing.n_labellings(design) <= most
    return _Scheme("permutations", orders, statistic, statistic(orders[:1]), entry, exact)


def _bootstrapped(
    y: FloatArray, design: Design, test: str, most: int, entry_p: float, rng: np.random.Generator
) -> _Scheme:
    found, n = unequal.Bootstrap(y, design), design.n_subjects
    draws, entry = rng.integers(n, size=(most, n)), stats.chi2.isf(entry_p, design.n_levels - 1)
    return _Scheme("bootstrap draws", draws, found.statistic, found.observed, entry, exact=False)


def _flipped(
    y: FloatArray, design: Design, test: str, most: int, entry_p: float, rng: np.random.Generator
) -> _Scheme:
    """Whole families' scores change sign together (De Santis et al. 2025).

    Unlike exchanging families, that serves families of any size, within a group or across two.
    """
    model = Model.of(design)
    interest = model.interest * model.sign
    scores = families.summed(interest, model.responses(y)[0], model.families)
    q, n = scores.shape[:2]
    sizes, ways = np.linalg.eigh(np.einsum("ifr,jfr->rij", scores, scores))
    roots = np.where(sizes > NEGLIGIBLE * sizes[:, -1:], sizes, np.inf) ** -0.5
    scores = np.einsum("rij,jfr->ifr", ways * roots[:, None] @ ways.mT, scores)
    overlap = families.summed(interest, model.others, model.families)

    def statistic(signs: IntArray) -> FloatArray:
        # Fitting the nuisance has taken another share of the variance from each flip.
        kept = np.maximum(1 - ((signs @ overlap) ** 2).sum(axis=2).mean(axis=0), 1e-9)[:, None]
        sums = signs.astype(float) @ scores
        return (sums**2).sum(axis=0) / kept if design.effect == "η²" else sums[0] / np.sqrt(kept)

    if exact := 2**n <= most:
        signs = np.array(list(product((1, -1), repeat=n)))
    else:
        signs = rng.choice([1, -1], (most, n))
    observed, f = statistic(np.ones((1, n), int)), stats.f.isf(entry_p, q, max(n - q, 1))
    entry = n * q * f / (n - q + q * f)
    return _Scheme("sign flips of whole families", signs, statistic, observed, entry, exact)


@dataclass(frozen=True, eq=False)
class Permuted:
    p: FloatArray
    p_family: FloatArray
    """Against the largest statistic, or the largest cluster, of each draw."""
    clusters: IntArray
    """Each row's cluster, numbered from 1 by size; 0 outside any."""
    n: int
    exact: bool
    how: How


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
    if test == "robust":
        y = huber.tamed(y, design, under_null=True)
    make = _bootstrapped if testing.uses_bootstrap(design, test) else _relabelled
    make = make if design.families is None else _flipped
    scheme = make(y, design, test, most, entry_p, np.random.default_rng(seed))
    entry = scheme.entry if design.effect == "η²" else np.sqrt(scheme.entry)
    weigh, n = connect or no_clusters, len(scheme.draws)
    reach = np.abs(scheme.observed[0]) * _TIE - 1e-12
    as_large, largest = np.zeros(y.shape[-1]), []
    per_batch = max(_BATCH_VALUES // y.shape[-1], 16)
    batches = np.array_split(scheme.draws[1:], -(-n // per_batch))
    for null in chain([scheme.observed], map(scheme.statistic, batches)):
        size = np.abs(null)
        as_large += (size >= reach).sum(axis=0)
        largest.append(weigh(null, entry).largest if connect else size.max(axis=1))
    found = weigh(scheme.observed, entry)
    own = found.weight_of_rows(y.shape[-1]) if connect else np.abs(scheme.observed[0])
    smaller = np.searchsorted(np.sort(np.concatenate(largest)), own * _TIE - 1e-12)
    numbers = found.numbered_rows(y.shape[-1])
    return Permuted(as_large / n, (n - smaller) / n, numbers, n, scheme.exact, scheme.how)
