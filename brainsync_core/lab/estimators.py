"""The catalogue's measures of links, judged on simulated systems whose links are known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.definition import Measure
from brainsync_core.measures.neural_mass import LINKS
from brainsync_core.signals.signal import Signal
from brainsync_core.simulate import neural_mass, systems
from brainsync_core.simulate.systems import BETWEEN
from brainsync_core.study.settings import Settings
from brainsync_core.work.memory import Memory

N_RANDOM = 20
WIDE_BAND = (4.0, 48.0)
"""Ten seconds are too few for slower wavelets."""
ESTIMATORS = {
    name: measure
    for name, measure in CATALOGUE.items()
    if (measure.has_weights or measure.of_neural_masses)
    and not (measure.excess_of or measure.per_trial)
}
EXAMPLE = ((0, 0, 0, 0), (30, 0, 30, 0), (0, 0, 0, -30), (0, 0, 0, 0))
"""A common driver and a chain, each of which suggests a link that is not there."""
Links = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Simulation:
    system: str = "neural_mass"
    links: Links | None = None
    """Rows are sources. None stands for `N_RANDOM` random networks."""
    inputs: tuple[float, ...] = (neural_mass.USUAL_INPUT,) * 4
    seconds: int = 10
    seed: int = 1


@dataclass(frozen=True)
class Experiment:
    simulation: Simulation
    noise: float = 0.0
    mixing: float = 0.0
    band: tuple[float, float] = WIDE_BAND


@dataclass(frozen=True, eq=False)
class Estimate:
    measure: Measure
    truth: FloatArray
    values: FloatArray
    """Both have shape (n_networks, source, target)."""

    def strongest(self) -> list[tuple[int, int, bool]]:
        """As many links as the first network truly has: source, target, and whether it is true."""
        true, candidates = self.truth[0] != 0, BETWEEN
        if not self.measure.directed:
            true, candidates = np.triu(true | true.T), np.triu(BETWEEN)
        order = np.argsort(-np.abs(self.values[0][candidates]), kind="stable")[: true.sum()]
        return [(int(a), int(b), bool(true[a, b])) for a, b in np.argwhere(candidates)[order]]


@dataclass(frozen=True, eq=False)
class Score:
    """Over every ordered pair of regions, as one threshold on all networks is lowered."""

    label: str
    false_rate: FloatArray
    true_rate: FloatArray
    area: float
    recall: FloatArray
    precision: FloatArray
    average_precision: float
    prevalence: float
    r: float
    """With the true weights; with their sizes, for an estimator that has no sign."""


def sizes_of_links(
    measure: Measure, signals: Sequence[Signal], band: tuple[float, float]
) -> FloatArray:
    """With a study's default settings; shape (n_signals, source, target)."""
    settings = Settings.model_validate({"recordings": {}, "bands": {"chosen": band}})
    analysis, rng = measure.analysis, np.random.default_rng(0)
    options, found = analysis.options(settings), []
    for signal in signals:
        try:
            arrays = analysis.run(signal, options, rng)
        except BrainSyncError as error:
            raise BrainSyncError(
                f"The simulation gives no {measure.label}. {error} Here the window is “Seconds "
                "simulated”, under Estimators."
            ) from error
        # Here a poor fit is judged with the rest.
        array = arrays[LINKS if measure.of_neural_masses else measure.name]
        array = array.isel({measure.split: 0}) if measure.split else array
        found.append(array.transpose("source", "target").to_numpy())
    values = np.where(BETWEEN, found, 0)
    if not np.isfinite(values).all():
        raise BrainSyncError(
            f"Some simulated links have no {measure.label}. Simulate more seconds, choose a "
            "faster band, or add some noise."
        )
    return values


@lru_cache(maxsize=8)
def _simulated(simulation: Simulation) -> tuple[FloatArray, FloatArray]:
    rng = np.random.default_rng(simulation.seed)
    given = simulation.links
    links = np.array([given], float) if given else systems.random_links(N_RANDOM, rng)
    system, inputs = systems.SYSTEMS[simulation.system], np.array(simulation.inputs)
    return links, systems.activity(system, links, inputs, simulation.seconds, rng)


_ESTIMATES: Memory[Estimate] = Memory(512)


def expected_seconds(experiment: Experiment, name: str) -> float:
    """An analysis states its time for 342 links × 60 s; the slow ones cap their samples."""
    n_networks = 1 if experiment.simulation.links else N_RANDOM
    analysis = ESTIMATORS[name].analysis
    return analysis.seconds * n_networks * int(BETWEEN.sum()) / (30 if analysis.of_few else 342)


def estimate(
    experiment: Experiment, name: str, progress: Callable[[float], object] = lambda share: None
) -> Estimate:
    """`progress` is told the share of the networks that is done."""

    def make() -> Estimate:
        links, sources = _simulated(experiment.simulation)
        rng = np.random.default_rng([experiment.simulation.seed, 1])
        signals = systems.recorded(sources, experiment.noise, experiment.mixing, rng)
        measure, sizes = ESTIMATORS[name], []
        for done, signal in enumerate(signals):
            progress(done / len(signals))
            sizes.append(sizes_of_links(measure, [signal], experiment.band))
        return Estimate(measure, links, np.concatenate(sizes))

    return _ESTIMATES.recall((experiment, name), make)


def score(found: Estimate) -> Score:
    from sklearn import metrics  # slow to import

    true, values = (found.truth[:, BETWEEN] != 0).ravel(), np.abs(found.values[:, BETWEEN]).ravel()
    weights = found.truth if found.measure.signed else np.abs(found.truth)
    false_rate, true_rate, _ = metrics.roc_curve(true, values)
    precision, recall, _ = metrics.precision_recall_curve(true, values)
    return Score(
        found.measure.label,
        false_rate,
        true_rate,
        float(metrics.auc(false_rate, true_rate)),
        recall[:-1],  # the last point stands for no threshold
        precision[:-1],
        float(metrics.average_precision_score(true, values)),
        float(true.mean()),
        float(np.corrcoef(weights[:, BETWEEN].ravel(), found.values[:, BETWEEN].ravel())[0, 1]),
    )
