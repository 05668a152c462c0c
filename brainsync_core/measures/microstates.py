"""The few maps that the scalp's field dwells in, fitted to the whole cohort and back to each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis, Arrays, Measure, Pooling, labelled
from brainsync_core.signals import phases
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

CLASSES = ("A", "B", "C", "D")
_MOVES = {f"{a}→{b}": (CLASSES.index(a), CLASSES.index(b)) for a, b in permutations(CLASSES, 2)}
_BAND, _PEAKS_EACH, _MOST_PEAKS, _FEWEST_CHANNELS, _STARTS = (2.0, 20.0), 200, 8000, 8, 10
_AXES = np.array([[1, 1, 0], [-1, 1, 0], [0, 1, 0], [0, 0.5, 1]])
"""Along which each usual class's field runs: to the right, to the front, and up."""
Maps = tuple[tuple[float, ...], ...]


def _band(settings: Settings) -> tuple[float, float]:
    if settings.signals.space == "cortex" or settings.signals.reference == "csd":
        raise BrainSyncError(
            "Microstates are maps of the scalp's potential. Choose the scalp, and the average "
            "reference."
        )
    low, high = settings.signals.passband
    return max(low, _BAND[0]), min(high, _BAND[1])


def _pieces(signal: Signal, band: tuple[float, float]) -> Iterator[tuple[FloatArray, IntArray]]:
    """Each one's field against the average, shape (n_times, n_channels), and where it peaks."""
    for piece in signal.unbroken:
        if piece.stop - piece.start >= signal.sfreq:
            field = phases.analytic(signal.data[:, piece], signal.sfreq, band).real.T
            field = field - field.mean(axis=1, keepdims=True)
            size = np.vecdot(field, field)
            if (
                len(peaks := 1 + np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] > size[2:])))
                > 2
            ):
                yield field, peaks


def _at_peaks(signal: Signal, band: tuple[float, float], _: np.random.Generator) -> Arrays:
    found = [field[peaks] for field, peaks in _pieces(signal, band)]
    if sum(map(len, found)) < _PEAKS_EACH / 2:
        raise BrainSyncError("Microstates take at least 6 s of clean signal, in pieces of 1 s.")
    maps = np.concatenate(found)
    maps = maps[np.arange(_PEAKS_EACH) * len(maps) // _PEAKS_EACH]
    # Everyone weighs the same, and no artefact weighs much.
    sizes = np.linalg.norm(maps, axis=1, keepdims=True)
    maps = maps / np.maximum(np.median(sizes), sizes / 2)
    return {"peaks": labelled(maps, signal, "peak", "node", peak=range(_PEAKS_EACH))}


def fitted(peaks: Sequence[FloatArray], places: FloatArray) -> Maps:
    """Modified k-means, which ignores polarity, then ordered and signed as the usual classes."""
    import mne
    from pycrostates.cluster import ModKMeans
    from pycrostates.io import ChData
    from scipy.optimize import linear_sum_assignment

    if len(places) < _FEWEST_CHANNELS or not np.isfinite(places).all():
        raise BrainSyncError(
            f"Microstates take at least {_FEWEST_CHANNELS} electrodes with known places. Give "
            "recordings.positions."
        )
    every = -(-len(peaks) * _PEAKS_EACH // _MOST_PEAKS)
    pooled = np.concatenate([each[::every] for each in peaks]).T
    model = ModKMeans(len(CLASSES), n_init=_STARTS, random_state=0)
    model.fit(ChData(pooled, mne.create_info(len(places), 100, "eeg")), verbose="error")
    usual = _AXES @ (places - places.mean(axis=0)).T
    alike = np.corrcoef(usual, model.cluster_centers_)[: len(CLASSES), len(CLASSES) :]
    rows, order = linear_sum_assignment(np.abs(alike), maximize=True)
    maps = model.cluster_centers_[order] * np.sign(alike[rows, order])[:, None]
    return tuple(map(tuple, (maps / np.linalg.norm(maps, axis=1, keepdims=True)).round(4).tolist()))


def _fitted_back(
    signal: Signal, options: tuple[tuple[float, float], Maps], _: np.random.Generator
) -> Arrays:
    band, maps = options[0], np.array(options[1])
    n = len(CLASSES)
    samples, explained, moves, total = np.zeros(n), np.zeros(n), np.zeros((n, n)), 0.0
    for field, peaks in _pieces(signal, band):
        fits = (field[peaks] @ maps.T) ** 2
        labels = fits.argmax(axis=1)
        # Each peak holds until half way to the next. The outer two have no such end.
        samples += np.bincount(labels[1:-1], (peaks[2:] - peaks[:-2]) / 2, n)
        np.add.at(moves, (labels[:-2], labels[1:-1]), 1)
        explained += np.bincount(labels, fits.max(axis=1), n)
        total += float((field[peaks] ** 2).sum())
    if not total:
        raise BrainSyncError("It has no clean piece of 1 s, which microstates take.")
    np.fill_diagonal(moves, 0)
    onsets, seconds = moves.sum(axis=0), samples / signal.sfreq
    by_class = {
        "microstate_coverage": 100 * seconds / seconds.sum(),
        "microstate_duration": 1000 * seconds / np.where(onsets, onsets, np.nan),
        "microstate_occurrence": onsets / seconds.sum(),
        "microstate_variance": 100 * explained / total,
    }
    shares = np.array([100 * moves[at] / max(moves.sum(), 1) for at in _MOVES.values()])
    found = {
        name: labelled(own, signal, "component", component=CLASSES)
        for name, own in by_class.items()
    }
    return found | {
        "microstate_transitions": labelled(shares, signal, "component", component=_MOVES),
        MAPS: labelled(maps, signal, "component", "node", component=CLASSES),
    }


MAPS = "microstate maps"
_PEAKS = Analysis("peaks of the field", 1, _band, _at_peaks, 0.05)
MICROSTATES = Analysis(
    "microstates", 1, _band, _fitted_back, 0.05, pooling=Pooling(_PEAKS, "peaks", fitted)
)
_COVERAGE = Measure(
    name="microstate_coverage",
    label="microstate coverage",
    dims=("component",),
    unit="%",
    limits=(0, 100),
    explanation="The share of the time that the scalp's field looks most like each of four maps. "
    "The shares add up, so a rise in one is a fall in others.",
    method=lambda s: (
        "At {:g}–{:g} Hz, four maps were fitted by modified k-means (Férat et al. 2022) to equally "
        "many peaks of global field power from every recording, blind to the groups, and named "
        "after the classes of Koenig et al. 2002. Each peak took its likest map, whatever the "
        "polarity, until half way to the next."
    ).format(*_band(s)),
    analysis=MICROSTATES,
    parts=lambda _: CLASSES,
    with_part="class {part} {label}",
    missing="a class that never occurs",
)
MEASURES = (
    _COVERAGE,
    replace(
        _COVERAGE,
        name="microstate_duration",
        label="microstate duration",
        unit="ms",
        limits=(0, None),
        explanation="How long the field stays in each class, on average. Slower rhythms lengthen "
        "it.",
    ),
    replace(
        _COVERAGE,
        name="microstate_occurrence",
        label="microstate occurrence",
        unit="a second",
        limits=(0, None),
        explanation="How often each class begins. Faster rhythms raise it.",
    ),
    replace(
        _COVERAGE,
        name="microstate_variance",
        label="explained variance",
        explanation="The share of the field's variance, at its peaks, that each class explains.",
    ),
    replace(
        _COVERAGE,
        name="microstate_transitions",
        label="share of transitions",
        parts=lambda _: list(_MOVES),
        with_part="the {part} {label}",
        explanation="Each transition's share of all. A class that occurs more has more of them.",
    ),
)
