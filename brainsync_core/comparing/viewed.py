"""The comparisons that anyone has viewed in a study, which no single p-value knows about."""

from contextlib import suppress

from brainsync_core.comparing.comparison import Comparison
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import library, stored
from brainsync_core.work import store


class _Looks(stored.Versioned):
    format: int = 1
    looks: list[str] = []


def file_for(source: str) -> stored.File[_Looks]:
    return stored.File(library.folder_for(source) / "looks.json", _Looks)


def record(comparison: Comparison) -> int:
    """Count this comparison, once however often it is viewed, and return the study's total."""
    asked = comparison.question.given() | {"levels": sorted(comparison.question.levels)}
    file, key = file_for(comparison.cohort.study.source), store.key_of(asked)[:12]
    held = file.read_if_possible()
    if key not in held.looks:
        # Neither a full disk nor a later version's file may take the answer away.
        with suppress(BrainSyncError), file.changing() as held:
            held.looks = list(dict.fromkeys([*held.looks, key]))
    return len({*held.looks, key})


def picked_from(p: float, n_looks: int) -> float:
    """The chance of a p this small in any of `n_looks` independent tries at nothing (Šidák)."""
    return float(1 - (1 - p) ** n_looks)
