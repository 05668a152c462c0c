"""Wavelet phase coherence, its excess over surrogates, and its kin that ignore zero lag."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import blas

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.measures.power import describe_wavelets
from brainsync_core.signals import quadrature, wavelets
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

_DIMS = ("band", "source", "target")


def _phase_locking(values: ComplexArray) -> FloatArray:
    """Coherence of every pair of channels, from 0 to 1 (Ticcinelli 2018, eq. 3.11)."""
    phasors = wavelets.unit_phasors(values)
    # A Hermitian product fills one triangle, for half the work of a general one.
    upper = np.abs(blas.cherk(1 / phasors.shape[-1], phasors.T, trans=2))
    return np.minimum(np.maximum(upper, upper.T), 1)


KERNELS: dict[str, Callable[[ComplexArray], FloatArray]] = {
    "phase_coherence": _phase_locking,
    "imaginary_coherence": quadrature.imaginary_coherence,
    "wpli": quadrature.wpli,
    "envelope_correlation": quadrature.envelope_correlation,
}


def spectrum(name: str, signal: Signal, freqs: FloatArray) -> FloatArray:
    """One of `KERNELS`, shape (n_frequencies, n_channels, n_channels)."""
    n = len(signal.data)
    result = np.full((len(freqs), n, n), np.nan, np.float32)
    for index, values in wavelets.of_signal(signal, freqs):
        result[index] = KERNELS[name](values)
    return result


def _in_bands(name: str, signal: Signal, bands: Bands, _: np.random.Generator) -> Arrays:
    freqs = wavelets.frequencies(bands.passband)
    freqs = freqs[bands.members(freqs).any(axis=0)]
    # A correlation loses its sign only after the mean, in which its noise cancels.
    values = np.abs(bands.means(spectrum(name, signal, freqs), freqs))
    return {name: labelled(values, signal, *_DIMS, band=bands.names)}


def _method(settings: Settings) -> str:
    return (
        f"Phase coherence was computed at each frequency of {describe_wavelets(settings)} and "
        "averaged over the band."
    )


_ANALYSIS = Analysis(
    "coherence", 1, Bands.of, partial(_in_bands, "phase_coherence"), seconds=0.08, pairwise=True
)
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
    follows_power=True,
    zero_lag="raises",
)


def _beyond_zero_lag(
    name: str, label: str, seconds: float, explanation: str, how: str, kind: str | None = None
) -> Measure:
    analysis = Analysis(label, 1, Bands.of, partial(_in_bands, name), seconds, pairwise=True)
    return replace(
        _COHERENCE,
        name=name,
        label=label,
        explanation=f"{explanation} One source that reaches both electrodes at once cannot make "
        "it, and a true interaction with no lag is missed.",
        method=lambda s: how.format(describe_wavelets(s)),
        zero_lag="ignored",
        surrogate_kind=kind,
        analysis=analysis,
        surrogates=nulls.on_surrogates(
            analysis, lambda s: s.coherence.preferring(kind), seconds=12 * seconds, crossed=True
        ),
    )


MEASURES = (
    _COHERENCE,
    replace(
        _COHERENCE,
        name="effective_phase_coherence",
        label="effective coherence",
        explanation="The coherence that is left above what unrelated signals with the same "
        "spectra reach. It is zero where a link does not pass its surrogate threshold.",
        method=lambda s: (
            _method(s) + " Effective coherence is its excess over a threshold, at least 0."
        ),
        excess_of="phase_coherence",
    ),
    _beyond_zero_lag(
        "imaginary_coherence",
        "imaginary coherence",
        0.06,
        "The part of two electrodes' coherency that is a quarter of a cycle out of step.",
        "The absolute imaginary part of coherency (Nolte et al. 2004) was computed over time at "
        "each frequency of {} and averaged over the band.",
    ),
    _beyond_zero_lag(
        "wpli",
        "weighted phase lag index",
        0.15,
        "How consistently one electrode leads the other (wPLI), from 0 (as often behind as "
        "ahead) to 1 (always on one side).",
        "The weighted phase lag index (Vinck et al. 2011), not debiased, was computed over time "
        "at each frequency of {} and averaged over the band.",
        kind="shift",
    ),
    _beyond_zero_lag(
        "envelope_correlation",
        "orthogonalised envelope correlation",
        0.3,
        "How closely two electrodes' amplitudes rise and fall together, once what they share in "
        "phase is removed. It is the correlation's size, without its sign.",
        "Amplitude envelopes were correlated after pairwise orthogonalisation (Hipp et al. 2012), "
        "with no logarithm, at each frequency of {}. Pearson's r was averaged over both directions "
        "and over the band, and its absolute value taken.",
        kind="shift",  # Fourier surrogates lack the bursts of real rhythms
    ),
)
