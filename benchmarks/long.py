"""A worker's memory and time on long recordings."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.measuring import Result
from benchmarks.memory import in_fresh_process, peak_megabytes
from benchmarks.workload import SFREQ, background, run, whole
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.definition import Analysis
from brainsync_core.signals.cleaning import clean
from brainsync_core.study.channels import CLASSIC
from brainsync_core.study.readers.source import Source

_USUAL = "power", "coherence", "coherence surrogates", "Granger causality", "coupling"


def _analyses() -> dict[str, Analysis]:
    resting = (m for m in CATALOGUE.values() if not m.per_trial)
    found = (each for m in resting for each in (m.analysis, m.surrogates) if each)
    return {each.name: each.pooling.first if each.pooling else each for each in found}


def _work(name: str, n_channels: int, seconds: int) -> tuple[float, float]:
    """The file is made as it is read, as one on a disk takes no memory."""
    loop = background(n_channels + 1, 61).astype(np.float32)
    names = (*CLASSIC, *(f"E{n}" for n in range(n_channels)))[:n_channels]

    def read(start: int, stop: int) -> np.ndarray:
        times = np.arange(start, stop)
        data = loop[1:].take(times, 1, mode="wrap") + loop[:-1, 999:].take(times, 1, mode="wrap")
        return data.astype(float)

    source, started = Source(names, SFREQ, round(seconds * SFREQ), read), time.process_time()
    plan = replace(whole(source), channels=names)
    run(_analyses()[name], clean(source, plan))
    return peak_megabytes(), time.process_time() - started


def _peaks(n_channels: int, seconds: int, names: Sequence[str]) -> Result:
    peaks = {}
    print("| Analysis | MB | Seconds | Against a quarter of the length |\n|---|---|---|---|")
    for name in names:
        peaks[name], taken = in_fresh_process(_work, name, n_channels, seconds)
        shorter = in_fresh_process(_work, name, n_channels, seconds // 4)[1]
        print(f"| {name} | {peaks[name]:.0f} | {taken:.0f} | {taken / shorter:.1f}× |", flush=True)
    over = sum(each > 1200 for each in peaks.values())
    return Result(max(peaks.values()), f"{over} of {len(peaks)} analyses are over")


def hour() -> Result:
    more = (
        "coupling surrogates",
        "Granger causality surrogates",
        "modulation index",
        "phase synchronization",
        "transfer entropy",
    )
    return _peaks(19, 3600, (*_USUAL, *more))


def dense_half_hour() -> Result:
    return _peaks(128, 1800, _USUAL)
