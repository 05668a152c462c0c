"""Two published procedures that find group differences in simulated noise, and their repairs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import differing_links, likeness
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA as ALPHA

N_STUDIES = 40
_N_NODES, _N_TERMS = 19, 24


@dataclass(frozen=True, eq=False)
class Outcome:
    unsound: FloatArray
    sound: FloatArray
    """Each holds one p for each simulated study."""
    detail: str


def _directions(forms: FloatArray) -> FloatArray:
    return forms / np.linalg.norm(forms, axis=-1, keepdims=True)


@lru_cache(maxsize=16)
def own_mean(seed: int) -> Outcome:
    """Ticcinelli 2018, §5.7.4.2. Two forms' correlation is the cosine of their coefficients."""
    rng, groups = np.random.default_rng(seed), np.repeat([0, 1], [13, 9])
    design, unsound, sound, to_mean, in_pairs = Design(len(groups), 1, groups), [], [], [], []
    for _ in range(N_STUDIES):
        forms = _directions(rng.standard_normal((len(groups), _N_NODES**2, _N_TERMS)))
        members = (forms[groups == group] for group in (0, 1))
        links = [(own * _directions(own.mean(axis=0))).sum(axis=-1).mean(axis=0) for own in members]
        unsound.append(stats.ranksums(*links).pvalue)
        to_mean.append(np.mean(links, axis=1))
        flat = forms.reshape(len(groups), -1)
        found = likeness.compare_likeness(flat @ flat.T / _N_NODES**2, design, 1000, seed)
        sound.append(found.p)
        in_pairs.append(found.means)
    detail = (
        "Mean similarity in the larger and the smaller group: {:.2f} and {:.2f} to their own "
        "mean, but {:z.2f} and {:z.2f} between subjects."
    ).format(*np.mean(to_mean, axis=0), *np.mean(in_pairs, axis=0))
    return Outcome(np.array(unsound), np.array(sound), detail)


@lru_cache(maxsize=16)
def chosen_links(seed: int) -> Outcome:
    """Ricci 2023, §4.3.3.2. A study's p is its smallest corrected one."""
    rng, groups = np.random.default_rng(seed), np.repeat([0, 1], 20)
    unsound, sound = [], []
    for _ in range(N_STUDIES):
        weights = rng.uniform(size=(len(groups), _N_NODES, _N_NODES))
        unsound.append(differing_links.unsound(weights, groups, permutations=2000, seed=seed).p)
        sound.append(differing_links.sound(weights, groups, permutations=200, seed=seed).p)
    detail = (
        "Each study counts with its smallest corrected p. Of {} nodes, {:.1f} differ on average "
        "by the unsound test, and {:.1f} by the sound one."
    ).format(_N_NODES, *(np.less(p, ALPHA).sum(axis=1).mean() for p in (unsound, sound)))
    return Outcome(np.min(unsound, axis=1), np.min(sound, axis=1), detail)


@dataclass(frozen=True)
class Trap:
    label: str
    data: str
    unsound: str
    sound: str
    run: Callable[[int], Outcome]


TRAPS = {
    "variability": Trap(
        "Which group is more alike?",
        f"Each has groups of 13 and 9, with a random coupling form on each of {_N_NODES**2} links.",
        "Each subject is compared with their own group's mean, and links are tested as if they "
        "were subjects (Ticcinelli 2018, §5.7.4.2). A subject is part of that mean, and a larger "
        "part in a small group, so the smaller group always looks more alike.",
        "Subjects are compared with each other in pairs, and subjects are permuted between the "
        "groups. The Coupling page tests variability this way.",
        own_mean,
    ),
    "selection": Trap(
        "Which nodes differ?",
        f"Each has two groups of 20, with random links among {_N_NODES} nodes.",
        "Links that differ between the groups are kept, and centrality on those links is tested "
        "between the same groups (Ricci 2023, §4.3.3.2). The links were chosen for differing, so "
        "even Bonferroni's correction does not help.",
        "The links are chosen anew inside every permutation, so chance gets the same head start "
        "as the real groups. The Networks page tests differing links this way.",
        chosen_links,
    ),
}
