"""Every benchmark, by name. A new one is a function that returns a `Result`, and an entry here."""

from benchmarks import (
    calibration,
    dashboard,
    entropy,
    granger,
    graphs,
    kernels,
    memory,
    permuting,
    reading,
    recovery,
    reporting,
    surrogates,
)
from benchmarks.measuring import Benchmark

BENCHMARKS = {
    "coherence": Benchmark("All pairs, against mne-connectivity", kernels.coherence, at_least=100),
    "coupling": Benchmark("361 links, against NumPy link by link", kernels.coupling, at_least=25),
    "granger": Benchmark("342 links, against statsmodels", granger.pairwise, at_least=100),
    "spectral": Benchmark(
        "Spectral Granger, against mne-connectivity", granger.spectral, at_least=10
    ),
    "centrality": Benchmark("110 networks, against NetworkX", kernels.centrality, at_least=1),
    "entropy": Benchmark("Binned, all pairs, against PyInform", entropy.binned, at_least=1),
    "graphs": Benchmark("800 networks of 64 nodes, against bctpy", graphs.sweep, at_least=10),
    "memory": Benchmark("A worker's peak", memory.worker, at_most=1000, unit=" MB"),
    "check": Benchmark("121 files, against reading and Welch", reading.check, at_most=3),
    "memory64": Benchmark(
        "A worker's peak at 64 channels", memory.dense_worker, at_most=1500, unit=" MB"
    ),
    "surrogates": Benchmark("25 of them, against the value", surrogates.cost, at_most=25),
    "thresholds": Benchmark(
        "Passed by unrelated EEG", surrogates.passing, at_most=2, unit=" points"
    ),
    "defaults": Benchmark(
        "Each measure's threshold", surrogates.usual_kinds, at_most=2, unit=" points"
    ),
    "redraw": Benchmark("A changed band, against a bare page", dashboard.redraw, at_most=3),
    "start": Benchmark("To the first figure", dashboard.first_start, at_most=20, unit=" s"),
    "report": Benchmark("Ten findings, against their figures", reporting.webpage, at_most=2),
    "slides": Benchmark("Ten slides, against their pictures", reporting.deck, at_most=2),
    "nbs": Benchmark("171 links, against bctpy", permuting.network, at_least=50),
    "max": Benchmark("320 rows, against MNE", permuting.max_statistic, at_least=1),
    "cluster": Benchmark("64 electrodes × 5 bands, against MNE", permuting.cluster, at_least=1),
    "permuting": Benchmark("Peak on 10,080 links", permuting.peak, at_most=1000, unit=" MB"),
    "recovery": Benchmark(
        "ROC areas over 0.05 from Ricci's", recovery.areas, at_most=0, unit=" of 8"
    ),
    "calibration": Benchmark(
        "False positives on shuffled EEG", calibration.false_positives, at_most=7.5, unit="%"
    ),
}
