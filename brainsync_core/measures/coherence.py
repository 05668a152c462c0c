"""Wavelet phase coherence and its Fourier-surrogate threshold."""

from dataclasses import replace

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.measures.power import describe_wavelets
from brainsync_core.signals import surrogates, wavelets
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

_DIMS = ("band", "source", "target")


def phase_locking(phasors: ComplexArray) -> FloatArray:
    """Coherence of every pair of channels, from 0 to 1 (Ticcinelli 2018, eq. 3.11)."""
    return np.minimum(np.abs(phasors @ phasors.conj().T) / phasors.shape[-1], 1)


def coherence_spectrum(spectrum: ComplexArray, bank: list[wavelets.Wavelet]) -> FloatArray:
    """Shape (n_frequencies, n_channels, n_channels), from the channels' Fourier transforms."""
    result = np.full((len(bank), len(spectrum), len(spectrum)), np.nan, np.float32)
    for index, values in wavelets.transform(spectrum, bank):
        result[index] = phase_locking(wavelets.unit_phasors(values))
    return result


def _used_frequencies(bands: Bands) -> FloatArray:
    freqs = wavelets.frequencies(bands.passband)
    return freqs[bands.members(freqs).any(axis=0)]


def _coherence(signal: Signal, bands: Bands, _: np.random.Generator) -> Arrays:
    freqs = _used_frequencies(bands)
    values = coherence_spectrum(wavelets.fourier(signal.data), wavelets.bank(signal, freqs))
    return {
        "phase_coherence": labelled(bands.means(values, freqs), signal, *_DIMS, band=bands.names)
    }


def _thresholds(signal: Signal, options: tuple[Bands, int], rng: np.random.Generator) -> Arrays:
    bands, n_surrogates = options
    freqs = _used_frequencies(bands)
    spectrum, bank = wavelets.fourier(signal.data), wavelets.bank(signal, freqs)
    largest = np.zeros((len(bands.bands), len(spectrum), len(spectrum)))
    for _ in range(n_surrogates):
        values = coherence_spectrum(surrogates.random_phases(spectrum, rng), bank)
        largest = np.maximum(largest, bands.means(values, freqs))
    return {"phase_coherence": labelled(largest, signal, *_DIMS, band=bands.names)}


def _method(settings: Settings) -> str:
    text = (
        f"Phase coherence was computed at each frequency of {describe_wavelets(settings)} and "
        "averaged over the band."
    )
    if n := settings.coherence.surrogates:
        text += f" Each link's threshold was the largest band mean of {n} Fourier surrogates."
    return text


_COHERENCE = Measure(
    name="phase_coherence",
    label="coherence",
    dims=_DIMS,
    unit="",
    limits=(0, 1),
    explanation="How steadily two electrodes keep their phase difference, from 0 (not at all) to "
    "1 (perfectly). One source that reaches both electrodes raises it too (volume conduction).",
    method=_method,
    analysis=Analysis("coherence", 1, Bands.of, _coherence, seconds=0.08),
    thresholds=Analysis(
        "coherence thresholds",
        1,
        lambda settings: (Bands.of(settings), settings.coherence.surrogates),
        _thresholds,
        seconds=1.0,
    ),
    n_surrogates=lambda settings: settings.coherence.surrogates,
)

MEASURES = (
    _COHERENCE,
    replace(
        _COHERENCE,
        name="effective_phase_coherence",
        label="effective coherence",
        explanation="The coherence that is left above what unrelated signals with the same "
        "spectra reach. It is zero where a link does not pass its surrogate threshold.",
        method=lambda s: _method(s) + " Effective coherence is the excess over it, at least 0.",
        excess_of="phase_coherence",
    ),
)
