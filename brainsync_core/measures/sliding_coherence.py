"""Every link's phase coherence in sliding windows, and how far a steady network would stray."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs import changing
from brainsync_core.measures.definition import Analysis, Arrays, labelled
from brainsync_core.signals import trials, wavelets
from brainsync_core.signals.signal import Signal
from brainsync_core.wording import count

N_SURROGATES = 99
_FEWEST_CYCLES = 4
_MOST_WINDOWS = 600
_TAPER = 0.1


def _starts(signal: Signal, low: float, seconds: float) -> FloatArray:
    """Of the half-overlapping windows that are clear of ends and bad data."""
    if seconds * low < _FEWEST_CYCLES:
        raise BrainSyncError(
            f"A window of {seconds:g} s holds under {_FEWEST_CYCLES} cycles at {low:g} Hz. Choose "
            "a longer window or a faster band."
        )
    reach = _TAPER + 2.576 * trials.width(low)
    starts = np.arange(reach, signal.duration - seconds, seconds / 2)
    n = int(seconds * signal.sfreq)
    first = np.ceil(starts * signal.sfreq).astype(int)
    starts = starts[[bool(signal.clearance[at : at + n].min() >= reach) for at in first]]
    if not changing.FEWEST_TIMES <= len(starts) <= _MOST_WINDOWS:
        raise BrainSyncError(
            f"It has {count(len(starts), 'clean window')} of {seconds:g} s, and it takes from "
            f"{changing.FEWEST_TIMES} to {_MOST_WINDOWS}. Choose a "
            f"{'longer' if len(starts) > _MOST_WINDOWS else 'shorter'} window or another recording."
        )
    return starts


def _sliding(signal: Signal, options: Any, rng: np.random.Generator) -> Arrays:
    _, band, seconds = options
    starts = _starts(signal, band[0], seconds)
    bank = wavelets.bank(signal, trials.frequencies(*band), trials.N_CYCLES)
    a, b = np.triu_indices(len(signal.data), 1)

    def course_of(spectrum: ComplexArray) -> FloatArray:
        total = np.zeros((len(starts), len(a)), np.float32)
        for wavelet in bank:
            rate = wavelet.n_samples / signal.duration
            at = (starts[:, None] * rate).round().astype(int) + np.arange(int(seconds * rate))
            phasors = wavelets.unit_phasors(wavelets.coefficients(spectrum, wavelet))
            cut = np.ascontiguousarray(phasors[:, at].swapaxes(0, 1))
            total += np.abs((cut @ cut.conj().mT)[:, a, b]) / at.shape[1]
        return total / len(bank)

    # A surrogate would spread an artefact over the whole recording, so bad data is silenced.
    spectrum = wavelets.fourier(signal.data * np.clip(signal.clearance / _TAPER, 0, 1))
    course = course_of(spectrum)
    usable = np.isfinite(course).all(axis=0)
    if not usable.any():
        raise BrainSyncError("No two of its channels have a phase. Choose another recording.")
    a, b, course = a[usable], b[usable], course[:, usable]

    def steady() -> Iterator[FloatArray]:
        # One turn for all channels keeps every cross-spectrum (Prichard and Theiler 1994).
        for _ in range(N_SURROGATES):
            turns = np.exp(2j * np.pi * rng.random(spectrum.shape[1])).astype(np.complex64)
            yield course_of(spectrum * turns)

    bounds = changing.limits(course, steady())
    labels = {"link": np.flatnonzero(usable).tolist(), "time": (starts + seconds / 2).tolist()}
    lengths = changing.lengths(len(course)).tolist()
    return {
        "course": labelled(course, signal, "time", "link", **labels),
        "limits": labelled(bounds, signal, "length", "link", length=lengths, **labels),
    }


SLIDING = Analysis(
    "coherence in sliding windows", 1, lambda s: None, _sliding, seconds=1.5, amount="any"
)
"""`on` a band's edges and the window's seconds. Links are numbered along the upper triangle."""
