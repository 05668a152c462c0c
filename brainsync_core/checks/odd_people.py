"""Whether one odd person decides an answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import oddness
from brainsync_core.wording import count
from brainsync_core.work.memory import Memory

_MOST_TRIED = 2
_FOUND: Memory[list[Caution]] = Memory(16)


def check(comparison: Comparison) -> list[Caution]:
    """Only the odd are tried, since anybody's removal can tip a p of 0.049."""
    key = comparison.values, comparison.question
    return (
        [] if comparison.design.circular else _FOUND.recall(key, lambda: [*_deciding(comparison)])
    )


def _deciding(comparison: Comparison) -> Iterator[Caution]:
    far = oddness.distances(comparison.scaled, comparison.design, comparison.strongest)
    before, question = comparison.table["significant"], comparison.question
    for subject in np.argsort(-far)[: min(int((far > oddness.FAR).sum()), _MOST_TRIED)]:
        try:
            after = comparison.without(subject).table["significant"]
        except BrainSyncError:
            continue
        fewer, more = sorted([int(before.sum()), int(after.sum())])
        if not more or (fewer and (2 * fewer > more or more - fewer < 5)):
            continue
        name = comparison.subjects[subject]
        remedy = Remedy("Use the robust test", replace(question, test="robust"))
        if question.test == "robust" or comparison.design.is_plain:
            one = comparison.samples[0].subjects[subject] if question.matched else name
            where = (*question.where, f"subject!={one}")
            remedy = Remedy(f"Leave out {name}", replace(question, where=where))
        yield Caution(
            f"The answer hangs on {name}",
            f"The answer hangs on {name}, who lies {far[subject]:.0f} SDs from the others: of "
            f"{count(len(before), 'test')}, {before.sum():,} pass with them and {after.sum():,} "
            "without. Check their recording and their row in the sheet.",
            remedy=remedy,
        )
