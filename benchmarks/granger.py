"""Granger causality against statsmodels and mne-connectivity."""

import warnings

import numpy as np

from benchmarks.measuring import Result, cpu_seconds, speed_up
from benchmarks.workload import background, run
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.granger import RATE
from brainsync_core.signals.signal import Signal

_ORDER, _TIMED = 20, 4


def pairwise() -> Result:
    from statsmodels.tsa.stattools import grangercausalitytests

    signal = Signal.of(background(sfreq=RATE), RATE)
    links = len(signal.data) * (len(signal.data) - 1)

    def peer() -> None:
        for source in range(1, _TIMED + 1):
            grangercausalitytests(signal.data[[0, source]].T, [_ORDER])

    own = cpu_seconds(lambda: run(CATALOGUE["granger"].analysis, signal))
    other = cpu_seconds(peer, budget=1) * links / _TIMED
    detail = f"{own:.3g} s against {other:.3g} s (timed on {_TIMED} links, scaled to {links})"
    return Result(other / own, detail)


def spectral() -> Result:
    from mne_connectivity import spectral_connectivity_epochs

    signal = Signal.of(background(sfreq=RATE), RATE)
    n = len(signal.data)
    epochs = signal.data.reshape(n, -1, 2 * RATE).swapaxes(0, 1)
    links = np.argwhere(~np.eye(n, dtype=bool))

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            spectral_connectivity_epochs(
                epochs,
                method="gc",
                indices=(links[:, :1], links[:, 1:]),
                sfreq=RATE,
                mode="fourier",
                fmin=1,
                fmax=48,
                gc_n_lags=_ORDER,
                verbose="error",
            )

    return speed_up(lambda: run(CATALOGUE["spectral_granger"].analysis, signal), peer)
