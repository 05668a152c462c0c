"""One link's coherence, frequency by frequency and through time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import ndimage

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import coherence, nulls
from brainsync_core.measures.definition import Analysis, Arrays, labelled
from brainsync_core.signals import surrogates, wavelets
from brainsync_core.signals.signal import Signal

CURVES = ("value", "surrogate median", "threshold")
_N_TIMES = 240
_CHANCE_DRAWS = 3


def _only(signal: Signal, channels: list[int]) -> Signal:
    def other(read: Callable[[], Signal]) -> Signal:
        return _only(read(), channels)

    return replace(
        signal,
        data=signal.data[channels],
        ch_names=tuple(signal.ch_names[each] for each in channels),
        others=tuple(partial(other, each) for each in signal.others),
    )


def _every_pair(signal: Signal, options: Any, _: np.random.Generator) -> Arrays:
    name, freqs = options
    values = coherence.spectrum(name, signal, freqs)
    return {"pairs": labelled(values, signal, "frequency", "source", "target", frequency=freqs)}


_EVERY_PAIR = nulls.on_surrogates(
    Analysis("pairs", 1, lambda s: None, _every_pair, 0),
    lambda s: s.coherence,
    seconds=0,
    crossed=True,
)


def _spectrum(signal: Signal, options: Any, rng: np.random.Generator) -> Arrays:
    (passband, null, rule), name, links = options
    channels, ends = np.unique(links, return_inverse=True)
    signal, at = _only(signal, channels.tolist()), (slice(None), *ends.reshape(-1, 2).T)
    freqs = wavelets.frequencies(passband)
    curves = np.full((len(CURVES), len(freqs)), np.nan)
    curves[0] = coherence.spectrum(name, signal, freqs)[at].mean(axis=1)
    if drawn := _EVERY_PAIR.run(signal, ((name, freqs), null), rng):
        draws = drawn["pairs"].to_numpy()[at]
        curves[1] = np.median(draws, axis=-1).mean(axis=1)
        curves[2] = surrogates.threshold(draws, rule).mean(axis=1)
    return {"curves": labelled(curves, signal, "curve", "frequency", curve=CURVES, frequency=freqs)}


SPECTRUM = Analysis(
    "this link's spectrum",
    1,
    lambda s: (s.signals.passband, nulls.null_of(s.coherence), s.coherence.threshold),
    _spectrum,
    seconds=0.15,
)
"""`on` one of `coherence.KERNELS` and the pairs of channels to average."""


def _localised(signal: Signal, freqs: FloatArray, times: FloatArray, cycles: int) -> FloatArray:
    """Of the signal's two channels; NaN where the window would reach an end or bad data."""
    result = np.full((len(freqs), len(times)), np.nan, np.float32)
    spectrum = wavelets.fourier(signal.data)
    clearance = signal.clearance[(times * signal.sfreq).astype(int)]
    for index, wavelet in enumerate(wavelets.bank(signal, freqs)):
        clear = clearance >= (wavelets.EDGE_CYCLES + cycles / 2) / freqs[index]
        a, b = wavelets.unit_phasors(wavelets.coefficients(spectrum, wavelet))
        rate = wavelet.n_samples / signal.duration
        width = max(round(cycles / freqs[index] * rate), 1)
        running = np.abs(ndimage.uniform_filter1d(a * b.conj(), width))
        result[index, clear] = np.minimum(running[(times[clear] * rate).astype(int)], 1)
    return result


def _through_time(signal: Signal, options: Any, rng: np.random.Generator) -> Arrays:
    passband, link, cycles = options
    signal, freqs = _only(signal, list(link)), wavelets.frequencies(passband)
    times = (np.arange(_N_TIMES) + 0.5) * signal.duration / _N_TIMES
    values = _localised(signal, freqs, times, cycles)
    if np.isnan(values).all():
        raise BrainSyncError(
            f"No window of {cycles} cycles has a phase at both electrodes: a channel is flat, or "
            "the clean stretches are too short. Choose fewer cycles or another recording."
        )
    # Every window holds the same number of cycles, so one level serves all frequencies.
    unrelated = [
        _localised(replace(signal, data=surrogates.fourier(signal.data, rng)), freqs, times, cycles)
        for _ in range(_CHANCE_DRAWS)
    ]
    chance = np.nanpercentile(unrelated, [95])
    return {
        "localised": labelled(values, signal, "frequency", "time", frequency=freqs, time=times),
        "chance": labelled(chance, signal, "percentile", percentile=[95]),
    }


THROUGH_TIME = Analysis(
    "coherence through time",
    1,
    lambda s: s.signals.passband,
    _through_time,
    seconds=0.2,
    amount="any",
)
"""`on` a pair of channels and the window's length in cycles."""
