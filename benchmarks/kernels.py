"""Each kernel against its peer, on 19 channels × 60 s × 256 Hz."""

from itertools import product

import numpy as np

from benchmarks import peers
from benchmarks.measuring import Result, speed_up
from benchmarks.workload import SFREQ, background, run
from brainsync_core.graphs.metrics import METRICS, apply_metric
from brainsync_core.graphs.thresholds import DEFAULT_DENSITY, strongest, without_self_links
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.coupling import Rhythms, midpoints
from brainsync_core.signals import inference, wavelets
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import DEFAULT_PASSBAND, Settings


def coherence() -> Result:
    from mne_connectivity import spectral_connectivity_time

    data = background()
    return speed_up(
        lambda: run(CATALOGUE["phase_coherence"].analysis, Signal.of(data, SFREQ)),
        lambda: spectral_connectivity_time(
            data[None],
            wavelets.frequencies(DEFAULT_PASSBAND),
            method="plv",
            sfreq=SFREQ,
            mode="cwt_morlet",
            n_cycles=wavelets.N_CYCLES,
            verbose="error",
        ),
    )


def coupling() -> Result:
    """Both sides start from the same phases."""
    rhythms = Rhythms.of(Settings.model_validate({"recordings": {}}))
    points = midpoints(Signal.of(background(), SFREQ), rhythms)

    def link_by_link() -> None:
        targets = zip(points.targets, points.velocity, strict=True)
        for drivers, (target, velocity) in product(points.drivers, targets):
            peers.infer_link(np.vstack([drivers, target]), velocity, points.step)

    return speed_up(lambda: inference.infer(points), link_by_link)


def centrality() -> Result:
    """Every centrality of 110 directed networks: 22 people in five bands."""
    weights = without_self_links(np.random.default_rng(0).random((110, 19, 19)))
    sparse = strongest(weights, DEFAULT_DENSITY, directed=True)

    def ours() -> None:
        for metric in (METRICS[name] for name in peers.NETWORKX):
            density = DEFAULT_DENSITY if metric.sparse else None
            apply_metric(metric, weights, directed=True, density=density)

    def networkx() -> None:
        for pair in zip(weights, sparse, strict=True):
            full, thin = (peers.graph_of(each, directed=True) for each in pair)
            for name, compute in peers.NETWORKX.items():
                compute(thin if METRICS[name].sparse else full)

    return speed_up(ours, networkx)
