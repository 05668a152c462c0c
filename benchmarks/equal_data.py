"""False findings when one side of a random split of real children has less clean data."""

import os
import shutil
import tempfile
from collections.abc import Container, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, savemat

from benchmarks.calibration import limit
from benchmarks.measuring import Result
from brainsync_core import open_study
from brainsync_core.cohort.cohort import Cohort, prepare
from brainsync_core.cohort.values import values_of
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.stats import testing
from brainsync_core.stats.corrections import correct
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA

N_CHILDREN, SPLITS = 40, 400
CHANNELS = ["F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"]
HANDICAPS: dict[str, tuple[int, list[list[float]], bool]] = {
    "Two half-seconds marked": (60, [[20, 20.5], [40, 40.5]], False),
    "Half the length": (30, [], False),
    "Four more seconds rejected": (60, [[at, at + 1] for at in (12, 24, 36, 48)], True),
}
"""One side's length, its marks, and whether outlying seconds are left out on both."""
_TOO_SLOW = 1.0
"""Measures that take more seconds a recording are left out."""


def cohorts(children: Path, folder: Path, handicap: str, n: int = N_CHILDREN) -> list[Cohort]:
    """Two studies of the same children, in which the odd and then the even ones are handicapped."""
    seconds, marks, reject = HANDICAPS[handicap]
    files, found = sorted(children.glob("control/*.mat"))[:n], []
    for turn in (0, 1):
        (own := folder / str(turn) / "children").mkdir(parents=True)
        entries: list[dict[str, Any]] = []
        for number, file in enumerate(files):
            *_, samples = loadmat(file).values()
            is_hit, name = number % 2 == turn, f"children/c{number:02}.mat"
            savemat(own.parent / name, {"eeg": samples[: 128 * (seconds if is_hit else 60)]})
            entries += [{"file": name, "bad_seconds": marks}] * is_hit
        shutil.copy(children / "study.toml", own.parent)
        settings = {"recording": entries, "signals.channels": CHANNELS, "signals.reject": reject}
        found.append(prepare(open_study(own.parent, settings=settings)))
    return found


def rate(both: list[Cohort], question: Question, splits: int = SPLITS) -> float:
    """The share of random splits in which anything survives FDR correction."""
    held = []
    for cohort in both:
        flat = values_of(cohort, quantity_of(cohort, question)[0]).flat
        held.append(dict(zip(cohort.table["subject"], flat, strict=True)))
    # Each child's values with the handicap, and without.
    names = [name for name in held[0] if name in held[1]]
    pairs = np.array([[held[(int(n[1:]) + side) % 2][n] for side in (0, 1)] for n in names])
    pairs = pairs[..., np.isfinite(pairs).mean(axis=(0, 1)) > 0.8]
    pairs = pairs[np.isfinite(pairs).all(axis=(1, 2))]
    if len(pairs) < 10 or not pairs.size:
        return np.nan
    sides, rng = np.arange(len(pairs)) * 2 // len(pairs), np.random.default_rng(0)
    design = Design(len(pairs), 1, sides, circular=CATALOGUE[question.measure].circular)
    draws = (pairs[rng.permutation(len(pairs)), sides][:, None] for _ in range(splits))
    return float(
        np.mean([correct(testing.run(y, design, "rank").p, "fdr").min() < ALPHA for y in draws])
    )


def _questions(only: Container[str] | None) -> Iterator[tuple[str, Question]]:
    for name, measure in CATALOGUE.items():
        if (
            name in only
            if only
            else not measure.per_trial and measure.analysis.seconds <= _TOO_SLOW
        ):
            yield name, Question(name)
    for name, metric in ({} if only else METRICS).items():
        measure_name = "granger" if metric.needs_direction else "phase_coherence"
        band = None if metric.needs_direction else "theta"
        yield f"graph: {name}", Question(measure_name, band, metric=name)


def false_findings(only: Container[str] | None = None) -> Result:
    if not (data := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")
    print("| One side has | Everyone gives | Tried | Median % | Highest % |\n|---|---|---|---|---|")
    every: list[float] = []
    for handicap in HANDICAPS:
        with tempfile.TemporaryDirectory() as scratch:
            both, rates = cohorts(Path(data, "adhd-children"), Path(scratch), handicap), {}
            for name, question in _questions(only):
                try:
                    rates[name] = 100 * rate(both, question)
                except BrainSyncError as error:
                    print(f"({name}: {error})")
        rates = {name: own for name, own in rates.items() if np.isfinite(own)}
        worst, layouts = max(rates, key=rates.__getitem__), {str(c.standard.layout) for c in both}
        cells = (handicap, " or ".join(layouts), len(rates), f"{np.median([*rates.values()]):.1f}")
        print(f"| {' | '.join(map(str, cells))} | {rates[worst]:.1f} ({worst}) |", flush=True)
        every += rates.values()
    chance = 100 * limit(SPLITS, len(every))
    return Result(max(every), f"the highest of {len(every)}; chance allows {chance:.1f}%")
