"""Complexity against antropy, and the newer resting measures on real EEG."""

import os
from pathlib import Path

import numpy as np

from benchmarks import equal_data
from benchmarks.measuring import Result, speed_up
from benchmarks.workload import background
from brainsync_core import compare
from brainsync_core.checks.robustness import split_half
from brainsync_core.signals import complexity

NEWER = {
    "periodic_power": {"band": "alpha", "place": "occipital"},
    "aperiodic_offset": {"place": "occipital"},
    "individual_alpha_frequency": {},
    "multiscale_entropy": {"component": "scale 5", "place": "occipital"},
    "lempel_ziv": {"place": "occipital"},
    "dfa_exponent": {"band": "alpha", "place": "occipital"},
    "microstate_coverage": {"component": "C"},
    "microstate_duration": {"component": "C"},
    "microstate_occurrence": {"component": "C"},
}


def _channels() -> np.ndarray:
    return background()[:, ::2].copy()


def sample_entropy() -> Result:
    import antropy

    data = _channels()[:4]
    return speed_up(
        lambda: [complexity.sample_entropy([x], 0.2 * x.std()) for x in data],
        lambda: [antropy.sample_entropy(x) for x in data],
    )


def lempel_ziv() -> Result:
    import antropy

    data = _channels()
    antropy.lziv_complexity(data[0] > 0)
    return speed_up(
        lambda: [complexity.lempel_ziv(x) for x in data],
        lambda: [antropy.lziv_complexity(x > np.median(x)) for x in data],
    )


def fluctuation() -> Result:
    import antropy

    data, windows = _channels(), np.unique(np.floor(4 * 1.2 ** np.arange(29))).astype(int)
    antropy.detrended_fluctuation(data[0])
    return speed_up(
        lambda: complexity.fluctuation_exponent([data], windows),
        lambda: [antropy.detrended_fluctuation(x) for x in data],
    )


def false_findings() -> Result:
    return equal_data.false_findings(NEWER)


def reliability() -> Result:
    if not (data := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")
    found = {}
    for name, asked in NEWER.items():
        answer = compare(Path(data, "eyes-open-closed"), name, by="condition", **asked)
        found[name] = split_half(answer._comparison, 0).value
    return Result(
        float(np.median([*found.values()])), ", ".join(f"{k} {v:.2f}" for k, v in found.items())
    )
