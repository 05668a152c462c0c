"""How irregular a signal is, and how long its rhythms remember."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import complexity, phases
from brainsync_core.signals.cleaning import analysis_rate
from brainsync_core.signals.layout import NEARLY
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

SCALES = {f"scale {n}": n for n in (1, 2, 3, 5, 8, 12, 20)}
_TOLERANCE, _FEWEST_POINTS = 0.15, 150
_SHORTEST_PIECE, _SHORTEST_DFA, _LONGEST_WINDOW, _ENVELOPE_STEP = 2.0, 24.0, 20.0, 8


def _rate(settings: Settings) -> float:
    """Every second sample is used. The passband leaves nothing for the others to add."""
    return analysis_rate(settings.signals.passband) / 2


def _like_everyone(signal: Signal) -> list[slice]:
    """Its pieces, whose length biases a count of phrases and limits a fit's windows."""
    pieces, layout = signal.unbroken, signal.layout
    longest = max((each.stop - each.start for each in pieces), default=0) / signal.sfreq
    if longest < (needed := layout.piece * NEARLY if layout else _SHORTEST_PIECE * NEARLY):
        raise BrainSyncError(
            f"Its longest clean piece is {longest:.1f} s, and this measure takes "
            f"{needed / NEARLY:g} s. Choose more lenient cleaning, or longer epochs."
        )
    return pieces


def _lempel_ziv(signal: Signal, _: None, __: np.random.Generator) -> Arrays:
    pieces = [signal.data[:, each][:, ::2] for each in _like_everyone(signal)]
    values = [[complexity.lempel_ziv(x) for x in piece] for piece in pieces]
    mean = np.average(values, axis=0, weights=[each.shape[1] for each in pieces])
    return {"lempel_ziv": labelled(mean, signal, "node")}


def _multiscale(signal: Signal, _: None, __: np.random.Generator) -> Arrays:
    values, pieces = np.full((len(SCALES), len(signal.data)), np.nan), signal.unbroken
    for channel, data in enumerate(signal.data):
        own = [data[each][::2] for each in pieces]
        tolerance = _TOLERANCE * np.concatenate(own).std()
        for row, scale in enumerate(SCALES.values()):
            grained = [complexity.coarse(each, scale) for each in own]
            if tolerance and sum(max(len(each) - 2, 0) for each in grained) >= _FEWEST_POINTS:
                values[row, channel] = complexity.sample_entropy(grained, tolerance)
    return {"multiscale_entropy": labelled(values, signal, "component", "node", component=SCALES)}


def _windows(band: tuple[float, float], longest: float) -> FloatArray:
    """Seconds. Below four times its ringing, the filter itself makes the envelope remember."""
    shortest = max(1.0, 4 / (band[1] - band[0]), 4 / band[0])
    return np.geomspace(shortest, longest, 12) if longest >= 3 * shortest else np.zeros(0)


def _dfa(signal: Signal, bands: Bands, _: np.random.Generator) -> Arrays:
    pieces = _like_everyone(signal)
    lengths = (
        signal.layout.lengths
        if signal.layout
        else [(p.stop - p.start) / signal.sfreq for p in pieces]
    )
    longest = min(_LONGEST_WINDOW, round(sum(lengths)) / 6, NEARLY * round(max(lengths)) - 2)
    if not any(len(_windows(band, longest)) for _, band in bands.bands):
        raise BrainSyncError(
            f"Detrended fluctuation takes at least {_SHORTEST_DFA:g} s, in clean pieces of 6 s or "
            f"more, and these are {sum(lengths):.0f} s in pieces of {max(lengths):.0f} s. Use "
            "longer recordings, or more lenient cleaning."
        )
    values, edge = np.full((len(bands.bands), len(signal.data)), np.nan), round(signal.sfreq)
    long = [each for each in pieces if each.stop - each.start > 3 * edge]
    for row, (_name, band) in enumerate(bands.bands):
        if len(seconds := _windows(band, longest)):
            analytic = (phases.analytic(signal.data[:, each], signal.sfreq, band) for each in long)
            envelopes = [np.abs(each[:, edge:-edge:_ENVELOPE_STEP]) for each in analytic]
            windows = np.unique((seconds * signal.sfreq / _ENVELOPE_STEP).astype(int))
            values[row] = complexity.fluctuation_exponent(envelopes, windows)
    return {"dfa_exponent": labelled(values, signal, "band", "node", band=bands.names)}


MEASURES = (
    Measure(
        name="multiscale_entropy",
        label="sample entropy",
        dims=("component", "node"),
        unit="",
        limits=(0, None),
        explanation="How hard the signal is to predict, once it is averaged over so many samples. "
        "Fine scales follow fast activity. Scale 20 takes about 25 s of signal.",
        method=lambda s: (
            "Multiscale entropy (Costa et al. 2002) was the sample entropy (m = 2, r = "
            f"{_TOLERANCE} SD of the original) of means of 1 to 20 samples at {_rate(s):g} Hz."
        ),
        analysis=Analysis("multiscale entropy", 1, lambda s: None, _multiscale, 0.3),
        parts=lambda _: list(SCALES),
        with_part="{label} at {part}",
        follows_slope=True,
        follows_muscle=True,
        missing=f"a flat channel, or too little data for the scale: it takes {_FEWEST_POINTS} "
        "points, which at scale 20 is about 25 s",
    ),
    Measure(
        name="lempel_ziv",
        label="Lempel–Ziv complexity",
        dims=("node",),
        unit="",
        limits=(0, None),
        explanation="How many new patterns the signal's ups and downs hold: near 0 for a sine, and "
        "1 for white noise. It takes pieces of 2 s, and shorter pieces give higher values.",
        method=lambda s: (
            f"Each piece, at {_rate(s):g} Hz, was split at its median, and its number of phrases "
            "(Lempel and Ziv 1976) divided by n / log₂ n."
        ),
        analysis=Analysis("Lempel–Ziv complexity", 1, lambda s: None, _lempel_ziv, 0.04),
        follows_slope=True,
        follows_muscle=True,
        missing="a flat channel",
    ),
    Measure(
        name="dfa_exponent",
        label="DFA exponent",
        dims=("band", "node"),
        unit="",
        limits=(0, None),
        explanation="How long a rhythm's amplitude remembers its past: 0.5 is no memory, and near "
        "1 a long one. It takes 24 s at least, and is noisy below several minutes.",
        method=lambda s: (
            "Detrended fluctuation (Hardstone et al. 2012) of each band's Hilbert envelope was "
            "fitted over 12 windows, from the longest of 1 s, four cycles and four over the "
            "bandwidth, to a sixth of the signal or 20 s."
        ),
        analysis=Analysis("detrended fluctuation", 1, Bands.of, _dfa, 0.15),
        follows_slope=True,
        missing="a flat channel, or too little data for the band: it takes 72 of its slowest "
        "cycles",
    ),
)
