"""Wavelet phase coherence and its excess over surrogates."""

from dataclasses import replace

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.measures.power import describe_wavelets
from brainsync_core.signals import wavelets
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


def _method(settings: Settings) -> str:
    return (
        f"Phase coherence was computed at each frequency of {describe_wavelets(settings)} and "
        f"averaged over the band.{nulls.describe(settings.coherence)}"
    )


_ANALYSIS = Analysis("coherence", 1, Bands.of, _coherence, seconds=0.08)
_COHERENCE = Measure(
    name="phase_coherence",
    label="coherence",
    dims=_DIMS,
    unit="",
    limits=(0, 1),
    explanation="How steadily two electrodes keep their phase difference, from 0 (not at all) to "
    "1 (perfectly). One source that reaches both electrodes raises it too (volume conduction).",
    method=_method,
    analysis=_ANALYSIS,
    surrogates=nulls.on_surrogates(_ANALYSIS, lambda s: s.coherence, seconds=0.6, crossed=True),
    section="coherence",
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
