"""The same pieces of clean signal from everyone: which they are, and where each has them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brainsync_core.cohort.clean_signal import Assessed, Span, seconds_of, within
from brainsync_core.cohort.shared_settings import DEFAULT_DURATION, MIN_DURATION, Standard
from brainsync_core.signals.cleaning import STEP
from brainsync_core.signals.layout import LEAST_CYCLES, Layout
from brainsync_core.wording import listing

SHORTEST = 2
"""Seconds in a piece, unless the files' own are shorter."""
LEAST = 10.0
"""Seconds below which no recording takes part."""
_SEAM_COST = 1.0
"""About what margins take from each piece, in seconds."""


def most_reach(values: Sequence[float], one_in: int = 10) -> float:
    """The largest value that all but one in ten reach. A single one never decides."""
    spared = max(len(values) // one_in, len(values) > 2)
    return sorted(values)[spared]


def whole_steps(seconds: float) -> float:
    return math.floor(seconds / STEP + 0.02) * STEP


def offered(own: Assessed, standard: Standard, duration: float) -> list[Span]:
    """The clean runs that may be used. A start that the user has fixed confines them."""
    start = standard.settings.signals.start if own.entry.start is None else own.entry.start
    return own.runs if isinstance(start, str) else within(own.runs, start, start + duration)


def _total(lengths: np.ndarray, shortest: float) -> float:
    return float(lengths[lengths >= shortest].sum())


def in_pieces(everyone: Sequence[Assessed], standard: Standard, asked: float | None) -> Standard:
    """The layout that leaves most after its margins, and that nine in ten can give."""
    duration = asked or DEFAULT_DURATION
    if 2 * len(given := [each.entry.pieces for each in everyone if each.entry.pieces]) > len(
        everyone
    ):
        shapes = Counter(tuple(whole_steps(b - a) for a, b in own) for own in given)
        return _with(standard, Layout(shapes.most_common(1)[0][0], True), duration)
    held = [
        np.array([whole_steps(b - a) for a, b in offered(each, standard, duration)])
        for each in everyone
    ]
    usual = {n: float(np.median([_total(own, n) for own in held])) for n in (1, SHORTEST)}
    shortest = SHORTEST if usual[SHORTEST] >= min(usual[1] / 2, MIN_DURATION) else 1
    # A recording that is too poor to take part has no say.
    least = min(float(np.clip(usual[shortest] / 2, LEAST, MIN_DURATION)), duration)
    voters = [own for own in held if _total(own, shortest) >= least]
    if not voters:
        return _with(
            standard, Layout((shortest,) * math.ceil(2 * least / shortest), True), duration
        )
    # The few that lack such pieces make do with shorter ones, but they need the amount.
    most = min(duration, most_reach([_total(own, shortest) for own in voters], 25))
    options = {}
    for length in range(shortest, max(int(most), shortest) + 1):
        n = int(min(most_reach([(own // length).sum() for own in voters]), most // length))
        options[max(n, 1), length] = n * (length - _SEAM_COST * 0.99) * min(n * length / least, 1)
    n, length = max(options, key=options.__getitem__)
    return _with(standard, Layout((float(length),) * n, True), duration)


def _with(standard: Standard, layout: Layout, duration: float) -> Standard:
    """Where the pieces are too short for a slow band, that band is left out."""
    settings, warnings = standard.settings, list(standard.warnings)
    (low, high), bands = settings.signals.passband, settings.bands
    if len(layout.lengths) > 1:
        warnings.append(f"Because of gaps and artefacts, everyone gives {layout}.")
    if low < (floor := round(LEAST_CYCLES / layout.piece, 2)) < high:
        lost = [name for name, (edge, _) in bands.items() if edge < floor]
        low, bands = floor, {name: bands[name] for name in bands if name not in lost} or bands
        warnings.append(
            f"Pieces of {layout.piece:g} s are too short for anything below {floor:g} Hz"
            + (f", so {listing(lost)} is left out for everyone." if lost else ".")
        )
    signals = settings.signals.model_copy(update={"duration": duration, "passband": (low, high)})
    return replace(
        standard,
        settings=settings.model_copy(update={"signals": signals, "bands": bands}),
        layout=layout,
        longest=layout.seconds,
        warnings=tuple(warnings),
    )


def cut(own: Assessed, runs: Sequence[Span], layout: Layout) -> list[Span]:
    """The layout's own pieces, the calmest and earliest; or else the nearest that it has."""
    length, tiles, remainders = whole_steps(layout.piece), [], []
    for start, stop in runs:
        n = int(whole_steps(stop - start) // length)
        tiles.append((start, n, max(stop - start - n * length, 0)))
        remainders.append((start + n * length, whole_steps(stop - start) - n * length))
    if sum(n for _, n, _ in tiles) >= len(layout.lengths):
        starts = [start + spare / 2 + k * length for start, n, spare in tiles for k in range(n)]
        starts.sort(key=lambda at: own.cost[int(at) : math.ceil(at + length)].sum())
        pairs = zip(sorted(starts[: len(layout.lengths)]), layout.lengths, strict=True)
        return [(at, at + whole_steps(seconds)) for at, seconds in pairs if seconds >= STEP]
    pieces = [(at + k * length, at + (k + 1) * length) for at, n, _ in tiles for k in range(n)]
    shortest = min(SHORTEST, length)
    for at, seconds in sorted(remainders, key=lambda each: -each[1]):
        lacking = layout.seconds - seconds_of(pieces)
        if seconds >= shortest and lacking >= STEP:
            pieces.append((at, at + min(seconds, max(whole_steps(lacking), shortest))))
    return sorted(pieces)


def uncut(runs: Sequence[Span], pieces: Sequence[Span], most: float) -> list[Span]:
    """Up to `most` seconds in whole runs: first those around its pieces, then the earliest."""
    shortest, taken = min(SHORTEST, *(b - a for a, b in pieces)), list[Span]()
    most = max(most, seconds_of(pieces))
    for start, stop in sorted(runs, key=lambda run: not within(pieces, *run)):
        length = whole_steps(min(stop - start, most - seconds_of(taken)))
        if inside := within(pieces, start, stop):
            start = min(inside[0][0], max(stop - length, start))
        if length >= shortest - 1e-6:
            taken.append((start, start + length))
    return sorted(taken)


def half_of(pieces: Sequence[Span], which: str) -> list[Span]:
    """The first or second half of their signal."""
    lengths = [stop - start for start, stop in pieces]
    middle, before, halves = whole_steps(sum(lengths) / 2), 0.0, []
    for (start, stop), length in zip(pieces, lengths, strict=True):
        at = start + float(np.clip(middle - before, 0, length))
        halves.append((start, at) if which == "first" else (at, stop))
        before += length
    return [(start, stop) for start, stop in halves if stop - start > STEP / 2]
