"""The most memory that one worker holds."""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

from benchmarks.measuring import Result
from benchmarks.workload import background, run, source_of, whole
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals.cleaning import clean
from brainsync_core.signals.survey import survey

_T = TypeVar("_T")
_QUICK = 4.0
"""Slower analyses are left out: at 64 channels they would take hours."""


def worker(n_channels: int = 19) -> Result:
    """A fresh process surveys and cleans a recording, then runs each quick resting analysis."""
    before, after = in_fresh_process(_analyse, n_channels)
    return Result(after, f"{before:.0f} MB of it before any work")


def dense_worker() -> Result:
    return worker(64)


def _analyse(n_channels: int) -> tuple[float, float]:
    before = peak_megabytes()
    source = source_of(background(n_channels))
    survey(source)
    signal = clean(source, whole(source))
    analyses = (each for m in CATALOGUE.values() for each in (m.analysis, m.surrogates) if each)
    for analysis in dict.fromkeys(analyses):
        if analysis.seconds <= _QUICK and not analysis.trials:
            run(analysis.pooling.first if analysis.pooling else analysis, signal)
    return before, peak_megabytes()


def in_fresh_process(work: Callable[..., _T], *arguments: object) -> _T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes() -> float:
    if sys.platform == "linux":  # there, getrusage also counts the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024e-6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
