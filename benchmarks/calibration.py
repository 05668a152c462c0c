"""How often each design, test and correction finds a difference that is not there.

`python -m benchmarks calibration` prints the table in docs/validation.md.
"""

import os
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.measuring import Result
from brainsync_core import measure
from brainsync_core.arrays import FloatArray
from brainsync_core.comparing import adjacency
from brainsync_core.stats import clusters, permutation, testing
from brainsync_core.stats.corrections import ENTRY_P, correct
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA
from brainsync_core.study.channels import standard_positions

SHUFFLES = 1000
PERMUTATIONS = 201  # 10 in 201 is just under 0.05, so coarse p-values hide no excess
N_LINKED = 10
RATES = ("none", "permuted", "fdr", "holm", "bonferroni", "max", "cluster", "nbs")
Draw = Callable[[FloatArray, np.random.Generator], tuple[FloatArray, Design]]


@dataclass(frozen=True, eq=False)
class Pool:
    values: FloatArray
    """To draw subjects from, shape (n_subjects, n_conditions, n_rows): electrodes, then links."""
    positions: FloatArray


@cache
def real_pool(study: Path, *, angles: bool) -> Pool:
    """Alpha, theta and beta, each standardised, stand in for three conditions of one child."""
    bands, (one, other) = ["alpha", "theta", "beta"], np.triu_indices(N_LINKED, 1)
    power = measure(study, "absolute_power").sel(band=bands)
    if angles:
        links = measure(study, "polar_angle").values
        links = links.reshape(len(links), -1, *links.shape[-2:])[:, :1]
        nodes = np.diagonal(links, axis1=-2, axis2=-1)
    else:
        links = measure(study, "phase_coherence").sel(band=bands).values
        nodes = np.log(power.values)
    values = np.concatenate([nodes, links[..., 2 * one, 2 * other]], axis=-1)
    values = values[np.isfinite(values).all(axis=(1, 2))]
    positions = standard_positions(list(power.node.values))
    return Pool(values if angles else stats.zscore(values), positions)


def _groups(*sizes: int, n_conditions: int = 1, circular: bool = False) -> Draw:
    labels = np.repeat(np.arange(len(sizes)), sizes)
    design = Design(len(labels), n_conditions, labels, circular=circular)
    return lambda pool, rng: (
        pool[rng.choice(len(pool), len(labels), replace=False), :n_conditions],
        design,
    )


def _conditions(k: int) -> Draw:
    def draw(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
        order = rng.permuted(np.tile(np.arange(k), (16, 1)), axis=1)
        return pool[rng.choice(len(pool), (16, 1), replace=False), order], Design(16, k)

    return draw


def _score(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
    return _groups(22)(pool, rng)[0], Design(22, score=rng.normal(size=22))


def _aged(gap: float, *, adjusted: bool = True) -> Draw:
    """Every value rises with a simulated age, in which the groups lie `gap` SDs apart."""

    def draw(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
        y, design = _groups(13, 9)(pool, rng)
        age = (rng.normal(size=22) + gap * np.asarray(design.groups))[:, None, None]
        return y + age, replace(design, covariates=age if adjusted else None)

    return draw


def _spread(*sizes: int, wide: int = 1, aged: bool = False) -> Draw:
    def draw(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
        y, design = _groups(*sizes)(pool, rng)
        y = y * np.where(design.groups == wide, 3, 1)[:, None, None]
        age = (rng.normal(size=len(y)) + np.asarray(design.groups))[:, None, None]
        return (y + age, replace(design, covariates=age)) if aged else (y, design)

    return draw


def _moderated(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
    """The groups differ, and values rise with age, but alike in both."""
    y, design = _groups(20, 16)(pool, rng)
    age = rng.normal(size=(36, 1))
    return y + (age + np.asarray(design.groups)[:, None])[..., None], replace(design, moderator=age)


def _siblings(families: np.ndarray, *, declared: bool = True) -> Draw:
    """Relatives share half of their variance, which a further child supplies."""

    def draw(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
        y = _groups(24 + families.max() + 1)(pool, rng)[0]
        design = Design(24, 1, np.repeat([0, 1], 12), families=families if declared else None)
        return y[:24] + y[24:][families], design

    return draw


def _against(pool: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, Design]:
    y = _conditions(2)(pool, rng)[0]
    return np.stack([y[:, 0] - y[:, 1], 0 * y[:, 0]], axis=1), Design(16, 2, fixed=True)


_PAIRS = np.arange(24) // 2


@dataclass(frozen=True)
class Case:
    draw: Draw
    tests: tuple[str, ...]
    fair: bool = True
    """Whether the tests' assumptions hold, so that 5% is owed."""
    angles: bool = False


CASES = {
    "Two groups, 13 and 9": Case(_groups(13, 9), ("rank", "welch", "anova")),
    "Three groups, 12, 10 and 8": Case(_groups(12, 10, 8), ("rank", "welch", "anova")),
    "Paired, 16": Case(_conditions(2), ("rank", "anova")),
    "Three conditions, 16": Case(_conditions(3), ("rank", "anova")),
    "Group × 3 conditions, 13 and 9": Case(_groups(13, 9, n_conditions=3), ("anova",)),
    "Score, 22": Case(_score, ("rank", "anova")),
    "Covariate, 13 and 9": Case(_aged(0), ("welch", "anova", "robust")),
    "Age differs, adjusted": Case(_aged(1.5), ("welch", "anova")),
    "Age differs, not adjusted": Case(_aged(1.5, adjusted=False), ("rank",), fair=False),
    "Smaller group has 3× the SD": Case(_spread(13, 9), ("rank", "welch", "anova"), fair=False),
    "Larger group has 3× the SD": Case(_spread(13, 9, wide=0), ("welch",), fair=False),
    "30 and 15, smaller has 3× the SD": Case(_spread(30, 15), ("rank", "welch"), fair=False),
    "30 and 15, larger has 3× the SD": Case(_spread(30, 15, wide=0), ("welch",), fair=False),
    "Smaller has 3× the SD, adjusted": Case(_spread(13, 9, aged=True), ("welch",), fair=False),
    "Three groups, smallest has 3× the SD": Case(
        _spread(12, 10, 8, wide=2), ("welch",), fair=False
    ),
    "Group × age, 20 and 16": Case(_moderated, ("anova",)),
    "Siblings in one group, 12 and 12": Case(_siblings(_PAIRS), ("anova",)),
    "Siblings in and across groups": Case(
        _siblings(np.r_[0:8, 8, 8, 9, 9, 0:6, 10:13, 13, 13, 13]), ("anova",)
    ),
    "Siblings, not declared": Case(_siblings(_PAIRS, declared=False), ("rank",), fair=False),
    "Against 0, 16": Case(_against, ("rank", "anova")),
    "Angles, 13 and 9": Case(_groups(13, 9, circular=True), ("anova",), angles=True),
}


def rates(pool: Pool, case: Case, test: str, shuffles: int) -> dict[str, float]:
    """Shares of rows (`none`, `permuted`, `covered`), or of shuffles with any finding.

    `warned` is the share of shuffles that warn of unequal spread; `unwarned` is the share with a
    finding and no warning, under the correction for which that is most common.
    """
    rng, n_nodes = np.random.default_rng(0), len(pool.positions)
    joins = {
        "max": None,
        "cluster": clusters.by_neighbours(
            np.argwhere(np.triu(adjacency.neighbours(pool.positions)))
        ),
        "nbs": clusters.by_shared_nodes(np.transpose(np.triu_indices(N_LINKED, 1))),
    }
    seen: dict[str, list[Any]] = defaultdict(list)
    silent = dict.fromkeys(RATES[2:], 0)
    for shuffle in range(shuffles):
        both, design = case.draw(pool.values, rng)
        y, links = both[..., :n_nodes], both[..., n_nodes:]
        p = testing.run(y, design, test).p
        _, low, high = testing.effect_size(y, design, test)
        warned = testing.unequal_spread(y, design, int(p.argmin())) is not None
        seen["none"].append(np.mean(p < ALPHA))
        seen["covered"].append(np.mean((low <= 0) & (high >= 0)))
        seen["warned"].append(warned)
        for name in RATES[2:]:
            if name in joins:
                permuted = permutation.permute(
                    links if name == "nbs" else y,
                    design,
                    test,
                    most=PERMUTATIONS,
                    connect=joins[name],
                    entry_p=ENTRY_P.get(name, ALPHA),
                    seed=shuffle,
                )
                if name == "max" and test == "anova":
                    seen["permuted"].append(np.mean(permuted.p < ALPHA))
            found = bool((permuted.p_family if name in joins else correct(p, name)).min() < ALPHA)
            seen[name].append(found)
            if found and name == "nbs":
                clearest = int(permuted.p.argmin())
                silent[name] += testing.unequal_spread(links, design, clearest) is None
            else:
                silent[name] += found and not warned
    shares = {name: float(np.mean(each)) for name, each in seen.items()}
    return shares | {"unwarned": max(silent.values()) / shuffles}


def limit(shuffles: int, n_rates: int) -> float:
    """What the highest of `n_rates` true rates of 5% stays under, 19 times in 20."""
    return float(stats.binom.isf(0.05 / n_rates, shuffles, ALPHA) / shuffles)


def _rows(study: Path) -> Iterator[tuple[str, str, dict[str, float]]]:
    for name, case in CASES.items():
        for test in case.tests:
            yield name, test, rates(real_pool(study, angles=case.angles), case, test, SHUFFLES)


def false_positives() -> Result:
    if not (folder := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")
    columns, owed = (*RATES, "covered", "warned", "unwarned"), []
    print(f"| Design | Test | {' | '.join(columns)} |\n{'|---' * (len(columns) + 2)}|")
    for name, test, found in _rows(Path(folder, "adhd-children")):
        cells = [f"{100 * found[each]:.1f}" if each in found else "–" for each in columns]
        print(f"| {name} | `{test}` | {' | '.join(cells)} |", flush=True)
        owed += [found[each] for each in RATES if each in found and CASES[name].fair]
    chance = 100 * limit(SHUFFLES, len(owed))
    return Result(100 * max(owed), f"the highest of {len(owed)}; chance allows {chance:.1f}%")


def power_lost() -> Result:
    """What the bootstrap costs where spreads are equal, and a third of the links differ."""
    if not (folder := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")
    pool, rng, lost = (
        real_pool(Path(folder, "adhd-children"), angles=False),
        np.random.default_rng(0),
        [],
    )
    links, said = pool.values[..., len(pool.positions) :], []
    for sizes in ((13, 9), (30, 15)):
        found = np.zeros(2)
        for seed in range(300):
            y, design = _groups(*sizes)(links, rng)
            y[: sizes[0], :, ::3] += 4 / np.sqrt(sum(sizes))
            for at, test in enumerate(("rank", "welch")):
                permuted = permutation.permute(y, design, test, most=PERMUTATIONS, seed=seed)
                found[at] += (permuted.p_family.min() < ALPHA) / 3
        lost.append(found[0] - found[1])
        said.append(
            f"{sizes}: {found[0]:.0f}% by permuting ranks, {found[1]:.0f}% by the bootstrap"
        )
    return Result(max(lost), "; ".join(said))


def bootstrap_time() -> Result:
    y, design = (
        np.random.default_rng(0).normal(size=(45, 1, 10_000)),
        Design(45, 1, np.arange(45) // 30),
    )
    seconds = []
    for test in ("anova", "welch"):
        start = time.process_time()
        permutation.permute(y, design, test, most=2000)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    permutation.permute(y, design, "welch", most=200)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return Result(
        seconds[1] / seconds[0], f"{seconds[1]:.2f} s against {seconds[0]:.2f} s; {peak:.0f} MB"
    )
