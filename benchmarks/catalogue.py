"""Every benchmark, by name. A new one is a function that returns a `Result`, and an entry here."""

from functools import partial

from benchmarks import (
    calibration,
    cleaning,
    complexity,
    cortex,
    dashboard,
    dense,
    entropy,
    equal_data,
    fitting,
    granger,
    graphs,
    growth,
    kernels,
    long,
    memory,
    permuting,
    rates,
    reading,
    recovery,
    reporting,
    scale,
    surrogates,
    trials,
)
from benchmarks.measuring import Benchmark

BENCHMARKS = {
    "coherence": Benchmark("All pairs, against mne-connectivity", kernels.coherence, at_least=300),
    "coupling": Benchmark(
        "361 links and 25 surrogates, against link by link", kernels.coupling, at_least=100
    ),
    "granger": Benchmark("342 links, against statsmodels", granger.pairwise, at_least=300),
    "channels": Benchmark("Time a link, at 128 channels against 32", growth.channels, at_most=1),
    "memory128": Benchmark("Peak at 128 channels", growth.channels_peak, at_most=2000, unit=" MB"),
    "length": Benchmark("600 s against 60 s", growth.length, at_most=11),
    "memory600": Benchmark("Peak on 600 s", growth.length_peak, at_most=2000, unit=" MB"),
    "wavelet-rate": Benchmark("Share of the FFT rate", rates.wavelet, unit="%"),
    "coherence-rate": Benchmark("Share of the matrix-product rate", rates.coherence, unit="%"),
    "coupling-rate": Benchmark("Share of the matrix-product rate", rates.coupling, unit="%"),
    "granger-rate": Benchmark("Share of the matrix-product rate", rates.granger, unit="%"),
    "permutation-rate": Benchmark("Share of the matrix-product rate", rates.permutation, unit="%"),
    "spectral": Benchmark(
        "Spectral Granger, against mne-connectivity", granger.spectral, at_least=10
    ),
    "centrality": Benchmark("110 networks, against NetworkX", kernels.centrality, at_least=1),
    "entropy": Benchmark("Binned, all pairs, against PyInform", entropy.binned, at_least=1),
    "sample-entropy": Benchmark(
        "Sample entropy, against antropy", complexity.sample_entropy, at_least=10
    ),
    "lempel-ziv": Benchmark("Lempel–Ziv, against antropy", complexity.lempel_ziv, at_least=10),
    "dfa": Benchmark("Detrended fluctuation, against antropy", complexity.fluctuation, at_least=10),
    "fit-speed": Benchmark("Six neural masses, against simulating", fitting.speed, at_least=100),
    "graphs": Benchmark("800 networks of 64 nodes, against bctpy", graphs.sweep, at_least=10),
    "memory": Benchmark("A worker's peak", memory.worker, at_most=1000, unit=" MB"),
    "check": Benchmark("121 files, against reading and Welch", reading.check, at_most=3),
    "thorough": Benchmark("Thorough cleaning, against ICLabel", cleaning.speed, at_least=1),
    "thorough600": Benchmark("The same on 600 s, against 60 s", cleaning.growth, at_most=11),
    "memory64": Benchmark(
        "A worker's peak at 64 channels", memory.dense_worker, at_most=1500, unit=" MB"
    ),
    "surrogates": Benchmark("25 of them, against the value", surrogates.cost, at_most=25),
    "locking": Benchmark(
        "All pairs across trials, against mne-connectivity", trials.locking, at_least=10
    ),
    "trials": Benchmark("A worker's peak on 100 trials", trials.worker, at_most=1500, unit=" MB"),
    "cortex": Benchmark("Regional signals, against MNE's two steps", cortex.regional, at_least=10),
    "head": Benchmark("Peak while building a head model", cortex.worker, at_most=2000, unit=" MB"),
    "coupling128": Benchmark(
        "With surrogates, against the first release", dense.coupling, at_least=2
    ),
    "granger128": Benchmark(
        "With surrogates, against the first release", dense.granger, at_least=2
    ),
    "link128": Benchmark("One link's hypothesis, against 19 channels", dense.one_link, at_most=3),
    "pages128": Benchmark(
        "The slowest page, against 19 channels", partial(dense.pages, 128), at_most=2
    ),
    "pages257": Benchmark(
        "The slowest page, against 19 channels", partial(dense.pages, 257), at_most=3
    ),
    "redraw": Benchmark("A changed band, against a bare page", dashboard.redraw, at_most=2),
    "redraw1000": Benchmark("The same with 1,000 subjects", scale.redraw, at_most=2),
    "subjects": Benchmark("1,000 subjects, against 100", scale.subjects, at_most=11),
    "workers": Benchmark("Two workers, against one", scale.two_workers, at_least=1.7),
    "start": Benchmark(
        "To the first figure, against a bare page", dashboard.first_start, at_most=2.5
    ),
    "report": Benchmark("Ten findings, against their figures", reporting.webpage, at_most=2),
    "slides": Benchmark("Ten slides, against their pictures", reporting.deck, at_most=2),
    "draft": Benchmark("Ten findings in Word, against their pictures", reporting.word, at_most=1.5),
    "nbs": Benchmark("171 links, against bctpy", permuting.network, at_least=50),
    "max": Benchmark("320 rows, against MNE", permuting.max_statistic, at_least=1),
    "cluster": Benchmark("64 electrodes × 5 bands, against MNE", permuting.cluster, at_least=1),
    "permuting": Benchmark("Peak on 10,080 links", permuting.peak, at_most=1000, unit=" MB"),
}
"""Speed and memory: what runs when no name is given."""

VALIDATION = {
    "thresholds": Benchmark(
        "Passed by unrelated EEG", surrogates.passing, at_most=2, unit=" points"
    ),
    "defaults": Benchmark(
        "Each measure's threshold", surrogates.usual_kinds, at_most=2, unit=" points"
    ),
    "flow-thresholds": Benchmark(
        "The slower measures of flow", surrogates.flow_by_band, at_most=2, unit=" points"
    ),
    "hour": Benchmark("Peak on an hour of 19 channels", long.hour, at_most=1200, unit=" MB"),
    "half-hour": Benchmark(
        "Peak on 30 minutes of 128", long.dense_half_hour, at_most=1200, unit=" MB"
    ),
    "dipoles": Benchmark("Placed in or beside their region", cortex.placing, at_least=80, unit="%"),
    "recovery": Benchmark(
        "ROC areas over 0.05 from Ricci's", recovery.areas, at_most=0, unit=" of 8"
    ),
    "fit": Benchmark(
        "Fitted weights, r with the true ones", fitting.recovery, at_least=0.8, unit=""
    ),
    "fit-real": Benchmark(
        "Real EEG within Ricci's errors", fitting.on_real_eeg, at_least=90, unit="%"
    ),
    "cleaning": Benchmark(
        "Band power under added artefacts", cleaning.errors, at_most=0.6, unit=" dB"
    ),
    "equal-data": Benchmark(
        "False findings from less clean data", equal_data.false_findings, at_most=9, unit="%"
    ),
    "equal-data-newer": Benchmark(
        "The same for complexity, states and 1/f", complexity.false_findings, at_most=9, unit="%"
    ),
    "reliability": Benchmark(
        "Split-half reliability, median", complexity.reliability, at_least=0.5, unit=""
    ),
    "bootstrap-power": Benchmark(
        "Power that the bootstrap costs", calibration.power_lost, at_most=20, unit="%"
    ),
    "bootstrap": Benchmark(
        "The bootstrap, against permuting", calibration.bootstrap_time, at_most=10
    ),
    "calibration": Benchmark(
        "False positives on shuffled EEG", calibration.false_positives, at_most=7.5, unit="%"
    ),
}
"""Whether the answers are right. These take minutes each, and run only when named."""
