"""How well each estimator finds the links of simulated neural masses (Ricci 2023, Table 3.2)."""

import numpy as np

from benchmarks.measuring import Result
from brainsync_core.lab import estimators
from brainsync_core.simulate import neural_mass, systems

_THESIS = {
    "correlation": 0.6987,
    "delayed_correlation": 0.7580,
    "phase_synchronization": 0.7100,
    "lagged_coherence": 0.7465,
    "magnitude_coherence": 0.7673,
    "transfer_entropy": 0.7753,
    "granger": 0.8787,
    "spectral_granger": 0.8759,
}
_NETWORKS, _TRIALS, _SECONDS, _TOLERANCE = 300, 10, 10, 0.05
"""Between draws of Ricci's 100 networks, an area varies by an SD of 0.014."""


def areas() -> Result:
    """The number of estimators whose area under the ROC curve misses the thesis's."""
    rng = np.random.default_rng(0)
    links, inputs = systems.random_links(_NETWORKS, rng), np.full(4, neural_mass.USUAL_INPUT)
    totals = {name: np.zeros(links.shape) for name in _THESIS}
    for _ in range(_TRIALS):
        sources = systems.activity(systems.SYSTEMS["neural_mass"], links, inputs, _SECONDS, rng)
        signals = systems.recorded(sources, 0, 0, rng)
        for name, total in totals.items():
            total += estimators.sizes_of_links(
                estimators.ESTIMATORS[name], signals, estimators.WIDE_BAND
            )
    lines, misses = ["", f"  {'simulated':22}  Ricci   here"], 0
    for name, theirs in _THESIS.items():
        ours = estimators.score(
            estimators.Estimate(estimators.ESTIMATORS[name], links, totals[name] / _TRIALS)
        ).area
        missed = abs(ours - theirs) > _TOLERANCE
        misses += missed
        lines.append(f"  {name:22}  {theirs:.3f}  {ours:.3f}  {'MISSED' if missed else 'met'}")
    return Result(misses, "\n".join(lines))
