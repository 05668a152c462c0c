"""The comparisons that anyone has viewed in a study, which no single p-value knows about."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.stats.testing import TESTS
from brainsync_core.study import library, stored
from brainsync_core.work import store


class _Looks(stored.Versioned):
    format: int = 1
    looks: list[str] = []


def file_for(source: str) -> stored.File[_Looks]:
    return stored.File(library.folder_for(source) / "looks.json", _Looks)


def _key(question: Question) -> str:
    return store.key_of(question.given() | {"levels": sorted(question.levels)})[:12]


def has_shown(source: str, question: Question) -> bool:
    """Whether anyone has viewed this comparison, or a map or card that holds it."""
    choices: dict[str, Any] = {"correction": CORRECTIONS, "test": TESTS, "regions": (None, "lobes")}
    for name in ("place", "band", "component", "covariates", "during"):
        choices[name] = {getattr(question, name), getattr(Question, name)}
    looks = set(file_for(source).read_if_possible().looks)
    variants = (dict(zip(choices, each, strict=True)) for each in product(*choices.values()))
    return any(_key(replace(question, **each)) in looks for each in variants)


def record(comparison: Comparison) -> int:
    """Count this comparison, once however often it is viewed, and return the study's total."""
    file, key = file_for(comparison.cohort.study.source), _key(comparison.question)
    held = file.read_if_possible()
    if key not in held.looks:
        # Neither a full disk nor a later version's file may take the answer away.
        with suppress(BrainSyncError), file.changing() as held:
            held.looks = list(dict.fromkeys([*held.looks, key]))
    return len({*held.looks, key})


def picked_from(p: float, n_looks: int) -> float:
    """The chance of a p this small in any of `n_looks` independent tries at nothing (Šidák)."""
    return float(1 - (1 - p) ** n_looks)
