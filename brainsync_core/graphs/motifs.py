"""The ways to connect three nodes. Weights have shape (n_networks, source, target)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.graphs import small_world
from brainsync_core.graphs.weights import checked, ratio


class Motif(NamedTuple):
    name: str
    triad: str
    """Its code in a triad census."""
    links: str
    """What joins A to B, B to C and A to C."""
    symmetries: int

    @property
    def directed(self) -> bool:
        return bool({"→", "←"} & set(self.links))

    @property
    def key(self) -> str:
        return self.name.replace(" ", "_").replace("-", "_")

    @property
    def drawn(self) -> str:
        ab, bc, ac = tuple(self.links)
        return f"A {ab} B {bc} C" + (f", A {ac} C" if ac != " " else "")


MOTIFS = (
    Motif("fan-out", "021D", "←→ ", 2),
    Motif("fan-in", "021U", "→← ", 2),
    Motif("chain", "021C", "→→ ", 1),
    Motif("into pair", "111D", "↔← ", 1),
    Motif("out of pair", "111U", "↔→ ", 1),
    Motif("open triple", "201", "↔↔ ", 2),
    Motif("feed-forward", "030T", "→→→", 1),
    Motif("cycle", "030C", "→→←", 3),
    Motif("driven pair", "120D", "←→↔", 2),
    Motif("driving pair", "120U", "→←↔", 2),
    Motif("relayed pair", "120C", "→→↔", 1),
    Motif("near triangle", "210", "→↔↔", 1),
    Motif("triangle", "300", "↔↔↔", 6),
)


def possible(directed: bool) -> list[Motif]:
    return [motif for motif in MOTIFS if directed or not motif.directed]


def names(directed: bool) -> list[str]:
    return [motif.name for motif in possible(directed)]


def census(weights: FloatArray, directed: bool) -> np.ndarray:
    """How many triples form each motif of `names`, shape (n_networks, n_motifs)."""
    return _count(checked(weights) > 0, possible(directed))


def _count(linked: np.ndarray, motifs: Sequence[Motif]) -> np.ndarray:
    apart = ~(linked | linked.mT | np.eye(linked.shape[-1], dtype=bool))
    kinds = {
        "→": linked & ~linked.mT,
        "←": ~linked & linked.mT,
        "↔": linked & linked.mT,
        " ": apart,
    }
    pairs = {kind: each.astype(np.float32) for kind, each in kinds.items()}
    counts = []
    for motif in motifs:
        ab, bc, ac = (pairs[kind] for kind in motif.links)
        counts.append((ab @ bc * ac).sum(axis=(1, 2), dtype=float) // motif.symmetries)
    return np.stack(counts, axis=1).astype(int)


def share(motif: Motif, weights: FloatArray, directed: bool) -> FloatArray:
    """Of the connected triples; NaN where there is none."""
    linked = weights > 0
    connected = _count(linked | linked.mT, possible(False)).sum(axis=1)
    return ratio(_count(linked, [motif])[:, 0], connected, np.nan)


def z_score(motif: Motif, weights: FloatArray, directed: bool) -> FloatArray:
    """Its count against those in null networks; NaN where they never vary, and it differs."""
    scores, own = np.empty(len(weights)), _count(weights > 0, [motif])[:, 0]
    for some, nulls in small_world.nulls_in_batches(weights, directed):
        counts = np.array([_count(each > 0, [motif])[:, 0] for each in nulls])
        excess = own[some] - counts.mean(axis=1)
        scores[some] = np.where(excess == 0, 0, ratio(excess, counts.std(axis=1, ddof=1), np.nan))
    return np.where((weights > 0).any(axis=(1, 2)), scores, np.nan)
