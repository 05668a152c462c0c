"""The classic undirected estimators (Ricci 2023, §2.3.1.1; de Tommaso, §1.8)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from brainsync_core.arrays import ComplexArray, FloatArray, by_rows
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import entropy, phases, tracking, wavelets
from brainsync_core.signals.signal import Signal

PHASE_BINS = 16
SEGMENT = 2.0
_LEAST_SEGMENTS = 5
_LEAST_CYCLES = 5
_LINK = ("source", "target")
_MIXING = " One source that reaches both electrodes raises it too (volume conduction)."


def standardised(values: FloatArray) -> FloatArray:
    """Rows whose dot products are Pearson's r; NaN for a flat one."""
    centred = values - values.mean(axis=-1, keepdims=True, dtype=float)
    size = np.linalg.norm(centred, axis=-1, keepdims=True)
    return centred / np.where(np.ptp(values, axis=-1, keepdims=True) > 0, size, np.nan)


def _pearson(signal: Signal) -> FloatArray:
    kept = signal.clearance > 0
    if kept.sum() < SEGMENT * signal.sfreq:
        raise BrainSyncError(
            f"A correlation needs at least {SEGMENT:g} s of clean signal. Use a longer or cleaner "
            "window."
        )
    rows = by_rows(lambda some: standardised(some[:, kept]), signal.data)
    return np.clip(rows @ rows.T, -1, 1)


def _correlation(signal: Signal, _: None, __: np.random.Generator) -> Arrays:
    return {"correlation": labelled(np.abs(_pearson(signal)), signal, *_LINK)}


def _signed(signal: Signal, _: None, __: np.random.Generator) -> Arrays:
    return {"signed_correlation": labelled(_pearson(signal), signal, *_LINK)}


def _magnitude(coherency: ComplexArray) -> FloatArray:
    return np.minimum(np.abs(coherency) ** 2, 1)


def _lagged(coherency: ComplexArray) -> FloatArray:
    """Zero for two channels that are copies, where the formula gives 0 / 0."""
    rest = 1 - coherency.real**2
    return np.minimum(coherency.imag**2 / np.where(rest < 1e-9, np.inf, rest), 1)


def _of_segments(
    kernel: Callable[[ComplexArray], FloatArray], signal: Signal, bands: Bands
) -> FloatArray:
    n = 2 * round(SEGMENT * signal.sfreq / 2)
    if signal.layout:
        starts, n = signal.segments(SEGMENT)
    else:
        runs = tracking.runs(signal.clearance > 0)
        starts = np.array([at for run in runs for at in range(run.start, run.stop - n + 1, n // 2)])
    if len(starts) < _LEAST_SEGMENTS:
        raise BrainSyncError(
            f"Coherence from spectra needs at least {_LEAST_SEGMENTS} half-overlapping stretches "
            f"of {SEGMENT:g} s of clean signal, and there are {len(starts)}. Use a longer or "
            "cleaner window."
        )
    freqs, taper = fft.rfftfreq(n, 1 / signal.sfreq), np.hamming(n + 1)[:-1]
    used = bands.members(freqs).any(axis=0)
    index = np.add.outer(starts, np.arange(n))
    spectra = np.stack(
        [
            fft.rfft((each - each.mean(axis=1, keepdims=True)) * taper)[:, used].T
            for each in (channel[index] for channel in signal.data)
        ],
        axis=1,
    )
    size = np.linalg.norm(spectra, axis=2, keepdims=True)
    spectra *= 1 / np.where(size > 0, size, np.nan)
    return bands.means(np.array([kernel(each @ each.conj().T) for each in spectra]), freqs[used])


def _locking(analytic: ComplexArray) -> FloatArray:
    phasors = wavelets.unit_phasors(analytic)
    return np.minimum(np.abs(phasors @ phasors.conj().T) / phasors.shape[1], 1)


def _entropy_index(analytic: ComplexArray) -> FloatArray:
    n = len(analytic)
    # A turn is 65,536 steps, so that a difference wraps by itself.
    steps = by_rows(
        lambda some: (np.angle(some) * (2**15 / np.pi)).astype(np.int32).astype(np.uint16), analytic
    )
    width, result = 2**16 // PHASE_BINS, np.ones((n, n))
    for a in range(n - 1):
        # Bins are centred on zero lag: an edge there would split the commonest peak.
        bins = ((each - steps[a] + width // 2) // width for each in steps[a + 1 :])
        counts = np.array([np.bincount(each, minlength=PHASE_BINS) for each in bins])
        result[a, a + 1 :] = result[a + 1 :, a] = 1 - entropy.entropy(counts) / np.log(PHASE_BINS)
    flat = np.count_nonzero(analytic, axis=1) == 0
    return np.where(flat | flat[:, None], np.nan, result.clip(0, 1))


def _of_phases(
    kernel: Callable[[ComplexArray], FloatArray], signal: Signal, bands: Bands
) -> FloatArray:
    n = len(signal.data)
    result = np.full((len(bands.bands), n, n), np.nan)
    for index, (_, band) in enumerate(bands.bands):
        kept = signal.kept(phases.EDGE_PERIODS / band[0])
        if kept.sum() / signal.sfreq * band[0] >= _LEAST_CYCLES:
            result[index] = kernel(
                phases.analytic_at(
                    signal.data,
                    signal.sfreq,
                    band,
                    signal.seams,
                    kept,
                    partial(np.asarray, dtype=np.complex64),
                )
            )
    return result


def _in_bands(
    name: str, compute: Callable[..., FloatArray], signal: Signal, bands: Bands, _: Any
) -> Arrays:
    return {name: labelled(compute(signal, bands), signal, "band", *_LINK, band=bands.names)}


def _measure(
    name: str,
    label: str,
    compute: Callable[..., FloatArray] | None,
    seconds: tuple[float, float],
    explanation: str,
    how: str,
    *,
    kind: str | None = None,
    crossed: bool = True,
    mixed: bool = True,
) -> Measure:
    """`seconds` are the value's and the surrogates'."""
    analysis = (
        Analysis(label, 1, Bands.of, partial(_in_bands, name, compute), seconds[0], pairwise=True)
        if compute
        else Analysis(label, 1, lambda s: None, _correlation, seconds[0], pairwise=True)
    )
    return Measure(
        name=name,
        label=label,
        dims=("band", *_LINK) if compute else _LINK,
        unit="",
        limits=(0, 1),
        explanation=explanation,
        method=lambda s: how,
        follows_power=True,
        zero_lag="raises" if mixed else "ignored",
        analysis=analysis,
        surrogates=nulls.on_surrogates(
            analysis, lambda s: s.coherence.preferring(kind), seconds=seconds[1], crossed=crossed
        ),
        section="coherence",
        surrogate_kind=kind,
        missing="a flat channel, or too little clean signal",
    )


_WELCH = (
    f"was computed from Welch cross-spectra (half-overlapping Hamming segments of {SEGMENT:g} s) "
    "and averaged over the band."
)
_HILBERT = "Each band's phase came from a zero-phase Butterworth filter and the Hilbert transform. "
MEASURES = (
    _measure(
        "correlation",
        "correlation",
        None,
        (0.01, 0.1),
        "How closely two electrodes rise and fall together over the whole passband. It is the "
        "correlation's size, without its sign." + _MIXING,
        "Pearson's r was computed over the whole passband, and its absolute value taken.",
    ),
    Measure(
        name="signed_correlation",
        label="signed correlation",
        dims=_LINK,
        unit="",
        limits=(-1, 1),
        explanation="Whether two electrodes rise and fall together (above zero) or in opposition. "
        "The average reference alone makes distant electrodes negative, so the sign is not "
        "inhibition.",
        method=lambda s: "Pearson's r was computed over the whole passband.",
        analysis=Analysis("signed correlation", 1, lambda s: None, _signed, 0.01),
        signed=True,
        follows_power=True,
        zero_lag="raises",
        missing="a flat channel, or too little clean signal",
    ),
    _measure(
        "magnitude_coherence",
        "magnitude-squared coherence",
        partial(_of_segments, _magnitude),
        (0.02, 0.2),
        "The share of one electrode's power that the other predicts linearly, from 0 to 1."
        + _MIXING,
        f"Magnitude-squared coherence {_WELCH}",
    ),
    _measure(
        "lagged_coherence",
        "lagged coherence",
        partial(_of_segments, _lagged),
        (0.02, 0.2),
        "The coherence that is left once what two electrodes share at zero lag is removed. A true "
        "interaction with no lag is missed.",
        f"Lagged coherence (Ricci 2023, eq. 2.23) {_WELCH}",
        mixed=False,
    ),
    _measure(
        "phase_synchronization",
        "phase synchronization",
        partial(_of_phases, _locking),
        (0.17, 0.9),
        "How steadily two electrodes keep the phase difference of a whole band, from 0 to 1 (the "
        "phase-locking value)." + _MIXING,
        _HILBERT + "Phase synchronization is the length of the mean phase-difference vector "
        "(Ricci 2023, eq. 2.26).",
    ),
    _measure(
        "synchronization_entropy",
        "synchronization entropy index",
        partial(_of_phases, _entropy_index),
        (0.35, 8),
        "How far the entropy of the phase difference falls below that of an even spread, from 0 "
        "to 1. Higher means more synchronized, so less entropy." + _MIXING,
        _HILBERT + f"The entropy S of the phase difference (de Tommaso et al.) was taken over "
        f"{PHASE_BINS} bins with the Miller–Madow correction, and is given as the index "
        f"1 − S / ln {PHASE_BINS}, at least 0.",
        crossed=False,
    ),
)
