"""The neural mass fit: whether it finds known links, how it fits real EEG, and its speed."""

import os
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import Result
from benchmarks.memory import in_fresh_process, peak_megabytes
from benchmarks.workload import run
from brainsync_core import open_study
from brainsync_core.checks.fitted_links import RECOVERY
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import prepare
from brainsync_core.lab import estimators
from brainsync_core.measures import neural_mass
from brainsync_core.signals import neural_mass_fit
from brainsync_core.signals.signal import Signal
from brainsync_core.simulate import systems
from brainsync_core.simulate.neural_mass import USUAL_INPUT, potentials

_SEED, _NETWORKS, _SECONDS = 7, 100, 60
"""The method was chosen on 84 other networks, of seeds 100 and 2026."""
_FITTED = "fitted_connectivity"


def _simulated(n_networks: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(_SEED)
    links, inputs = systems.random_links(n_networks, rng), np.full(4, USUAL_INPUT)
    return links, systems.activity(systems.SYSTEMS["neural_mass"], links, inputs, _SECONDS, rng)


def recovery() -> Result:
    """Every fit counts, also one that a study would leave out as poor."""
    (links, sources), found = _simulated(_NETWORKS), []
    print("| Noise, mixing | r | ROC area | Granger's area |\n|---|---|---|---|")
    for noise, mixing, _ in RECOVERY.values():
        signals = systems.recorded(sources, noise, mixing, np.random.default_rng(_SEED))
        fit, granger = (
            estimators.score(
                estimators.Estimate(
                    each, links, estimators.sizes_of_links(each, signals, estimators.WIDE_BAND)
                )
            )
            for each in (estimators.ESTIMATORS[_FITTED], estimators.ESTIMATORS["granger"])
        )
        print(f"| {noise}, {mixing} | {fit.r:.3f} | {fit.area:.3f} | {granger.area:.3f} |")
        found.append(fit.r)
    return Result(found[0], f"{_NETWORKS} simulated networks of {_SECONDS} s")


def on_real_eeg() -> Result:
    """The share of eyes-closed recordings that are fitted within Ricci's errors."""
    if not (data := os.environ.get("BRAINSYNC_TEST_DATA")):
        return Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")

    def stored(name: str, half: str = "") -> np.ndarray:
        settings = {"signals.half": half} if half else {}
        cohort = prepare(open_study(Path(data, "eyes-open-closed"), settings=settings))
        closed = np.flatnonzero(cohort.table["condition"] == "closed").tolist()
        return np.array([values.stored_for(cohort, neural_mass.FIT, name, n) for n in closed])

    spectra, coherence, starts, _, kept = stored(neural_mass.QUALITY).T
    halves = []
    for first, second in zip(
        *(stored(neural_mass.LINKS, h) for h in ("first", "second")), strict=True
    ):
        links = np.isfinite(first) & ~np.eye(len(first), dtype=bool)
        halves.append(np.corrcoef(first[links], second[links])[0, 1])
    words = (
        f"of {len(kept)}; median (highest) errors {np.median(spectra):.2f} ({spectra.max():.2f}) "
        f"and {np.median(coherence):.2f} ({coherence.max():.2f}); median r of two starts "
        f"{np.median(starts):.2f}, and of halves {np.median(halves):.2f}"
    )
    return Result(100 * kept.mean(), words)


def _six_regions() -> tuple[float, float, int, int]:
    """Seconds, megabytes, the networks that were tried, and those that its gradients stand for."""
    from unittest.mock import patch

    signal = Signal.of(_simulated(2)[1].reshape(8, -1)[:6], 256)
    run(neural_mass.FIT, signal)
    target = neural_mass_fit.Target
    with (
        patch.object(target, "misfit", autospec=True, side_effect=target.misfit) as misfit,
        patch.object(target, "slopes", autospec=True, side_effect=target.slopes) as slopes,
    ):
        started = time.process_time()
        run(neural_mass.FIT, signal)
    seconds, moved = time.process_time() - started, 6 * neural_mass_fit._OWN + 30
    return seconds, peak_megabytes(), misfit.call_count, slopes.call_count * moved


def speed() -> Result:
    """Against the same steps by simulation, which is timed once, on only four regions."""
    seconds, megabytes, tried, nudged = in_fresh_process(_six_regions)
    rng, started = np.random.default_rng(0), time.process_time()
    potentials(systems.random_links(1, rng), np.full(4, USUAL_INPUT), 11, rng)
    each = time.process_time() - started
    return Result(
        (tried + nudged) * each / seconds,
        f"{seconds:.1f} s and {megabytes:.0f} MB, against {tried + nudged:,} simulations of "
        f"{each:.2f} s; {tried * each / seconds:.0f}× if gradients were free",
    )
