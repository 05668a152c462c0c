"""What surrogates cost, and how often unrelated real signals pass each kind."""

import os
import time
from collections.abc import Container
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import Result, cpu_seconds
from benchmarks.workload import SFREQ, background, run
from brainsync_core import open_study
from brainsync_core.cohort.cohort import prepare
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import trials
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import KINDS, chance_level, threshold
from brainsync_core.study.settings import Settings

_MEASURES = {
    "coherence": ("phase_coherence",),
    "coupling": ("coupling_strength", "polar_similarity"),
}
_DEFAULTS = Settings.model_validate({"recordings": {}})
_PEOPLE, _SETS = 12, 4


def cost() -> Result:
    """25 surrogates of the default kind, over the value itself."""
    signal, ratios = Signal.of(background(), SFREQ), {}
    for section, (name, *_) in _MEASURES.items():
        measure = CATALOGUE[name]
        assert measure.surrogates
        drawn, value = (
            cpu_seconds(partial(run, a, signal)) for a in (measure.surrogates, measure.analysis)
        )
        ratios[section] = drawn / value
    return Result(max(ratios.values()), ", ".join(f"{k} {v:.1f}×" for k, v in ratios.items()))


def _strangers(folder: Path) -> list[Signal]:
    """Signals whose every channel comes from another child, with 25 more children as `others`."""
    members = prepare(open_study(folder, settings={"signals.reference": "as-recorded"})).included
    order = np.random.default_rng(0).permutation(len(members))

    @cache
    def person(index: int) -> Signal:
        whole = members[order[index]].window.clean()
        return replace(whole, data=whole.data[:_PEOPLE], ch_names=whole.ch_names[:_PEOPLE])

    others = tuple(partial(person, -1 - index) for index in range(25))
    return [
        replace(
            person(0),
            data=np.array([person(first + i).data[i] for i in range(_PEOPLE)]),
            others=others,
        )
        for first in range(0, _SETS * _PEOPLE, _PEOPLE)
    ]


def _in_trials(signal: Signal) -> trials.Trials:
    """Windows laid end to end, around events that mean nothing."""
    (start, stop), n_times = _DEFAULTS.events.window, signal.data.shape[1]
    onsets = np.arange(-start, n_times / signal.sfreq - stop, stop - start) * signal.sfreq
    return trials.cut(signal, [(at, 0, n_times) for at in onsets], (start, stop))


def usual_kinds(only: Container[str] = ()) -> Result:
    """Every quick measure of links with its own default, on the same strangers."""
    if not (folder := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")
    signals, apart = _strangers(Path(folder, "adhd-children")), ~np.eye(_PEOPLE, dtype=bool)
    misses = []
    print("| Measure | Kind | Passed | Cost of 25 |\n|---|---|---|---|")
    for name, measure in CATALOGUE.items():
        if not measure.surrogates or measure.excess_of:
            continue
        if name not in only if only else measure.surrogates.seconds > 8:
            continue
        passed, seconds = [], np.zeros(2)
        for signal in map(_in_trials, signals) if measure.per_trial else signals:
            found = []
            for step, analysis in enumerate((measure.analysis, measure.surrogates)):
                started = time.process_time()
                found.append(run(analysis, signal)[name].data)
                seconds[step] += time.process_time() - started
            passed.append((found[0] > threshold(found[1], "max"))[..., apart])
        rate, kind = 100 * np.mean(passed), measure.null(_DEFAULTS).surrogate_kind
        print(f"| `{name}` | `{kind}` | {rate:.1f} | {seconds[1] / seconds[0]:.0f}× |", flush=True)
        misses.append(abs(rate - 100 * chance_level(25, "max")))
    return Result(float(max(misses)), "the furthest from 3.8%")


def flow_by_band() -> Result:
    return usual_kinds(
        (
            "kernel_granger",
            "band_kernel_granger",
            "band_transfer_entropy",
            "event_spectral_granger",
            "event_transfer_entropy",
        )
    )


def passing() -> Result:
    if not (folder := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")
    signals, apart = _strangers(Path(folder, "adhd-children")), ~np.eye(_PEOPLE, dtype=bool)
    misses = []
    print("| Kind | Coherence | Coupling strength | Polar similarity |\n|---|---|---|---|")
    for kind in KINDS:
        cells = []
        for section, names in _MEASURES.items():
            measure = CATALOGUE[names[0]]
            assert measure.surrogates
            found = [
                (
                    run(measure.analysis, each),
                    run(measure.surrogates, each, **{section: {"surrogate_kind": kind}}),
                )
                for each in signals
            ]
            for name in names:
                largest, normal = (
                    100
                    * np.mean(
                        [(v[name].data > threshold(d[name].data, rule))[:, apart] for v, d in found]
                    )
                    for rule in ("max", "2sd")
                )
                cells.append(f"{largest:.1f} ({normal:.1f})")
                if kind == measure.null(_DEFAULTS).surrogate_kind:
                    misses.append(abs(largest - 100 * chance_level(25, "max")))
        print(f"| `{kind}` | {' | '.join(cells)} |", flush=True)
    return Result(float(max(misses)), "the default kinds' furthest from 3.8%")
