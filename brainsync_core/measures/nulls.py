"""Any analysis of links, run on surrogates."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from brainsync_core.arrays import FloatArray
from brainsync_core.measures.definition import Analysis, Arrays
from brainsync_core.signals import surrogates
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import Null
from brainsync_core.study.settings import Settings, Thresholded

_MOST_CHANNELS, _MOST_SAMPLES = 256, 2**25


def null_of(section: Thresholded) -> Null:
    return Null(section.surrogates, section.surrogate_kind)


def on_surrogates(
    analysis: Analysis,
    section: Callable[[Settings], Thresholded],
    *,
    seconds: float,
    crossed: bool = False,
) -> Analysis:
    """The analysis's arrays of links, with a last dimension `surrogate`.

    `crossed` suits a pairwise measure whose work is mostly per channel: five sets of surrogates,
    each paired with each, then give 25 values for every link.
    """
    return Analysis(
        f"{analysis.name} surrogates",
        analysis.version,
        lambda settings: (analysis.options(settings), null_of(section(settings))),
        partial(_run, analysis.run, crossed),
        seconds,
        pairwise=analysis.pairwise,
    )


def _run(
    run: Callable[..., Arrays],
    crossed: bool,
    signal: Signal,
    options: tuple[Any, Null],
    rng: np.random.Generator,
) -> Arrays:
    own, null = options
    n = len(signal.ch_names)
    drawn: dict[str, list[xr.DataArray]] = {}
    for sets, blocks in _stacks(signal, null, rng, crossed=crossed):
        data = np.concatenate(sets) if sets[1:] else sets[0]
        stacked = replace(signal, data=data, ch_names=signal.ch_names * len(sets))
        sets.clear()
        for name, array in run(stacked, own, rng).items():
            if array.dims[-2:] == ("source", "target"):
                parts = (array[..., a * n : a * n + n, b * n : b * n + n] for a, b in blocks)
                drawn.setdefault(name, []).extend(parts)
        del data, stacked  # before the next are drawn
    return {
        name: with_draws(each[0], [x.data for x in each[: null.n]]) for name, each in drawn.items()
    }


def with_draws(like: xr.DataArray, draws: list[FloatArray]) -> xr.DataArray:
    data = np.stack(draws, axis=-1).astype(np.float32)
    coords = {dim: like[dim].data for dim in like.dims} | {"surrogate": np.arange(len(draws))}
    return xr.DataArray(data, coords, list(coords))


def _stacks(
    signal: Signal, null: Null, rng: np.random.Generator, *, crossed: bool
) -> Iterator[tuple[list[FloatArray], list[tuple[int, int]]]]:
    """Sets of channels to analyse together, and the (source, target) sets that are unrelated."""
    side = math.ceil(math.sqrt(null.n))
    if crossed and null.kind == "shift" and 0 < 2 * side * len(signal.data) <= _MOST_CHANNELS:
        # Sources move on by small steps and targets back by large ones: every sum is another lag.
        lags = surrogates.shifts(signal.data.shape[1], side**2)
        moves = [*lags[:side], *(lags[0] - lag for lag in lags[::side])]
        pairs = [(a, side + b) for b in range(side) for a in range(side)]
        if signal.data.size * len(moves) <= _MOST_SAMPLES:
            yield [np.roll(signal.data, move, axis=1) for move in moves], pairs
            return
        for pair in pairs[: null.n]:
            yield [np.roll(signal.data, moves[end], axis=1) for end in pair], [(0, 1)]
        return
    stand_ins = surrogates.stand_ins(signal, null, rng)
    if null.kind in surrogates.WHOLE:
        yield from (([each, signal.data], [(0, 1)]) for each in stand_ins)
        return
    most = max(min(5, _MOST_CHANNELS // len(signal.ch_names)), 1) if crossed else 1
    left = null.n
    while left > 0:
        side = min(most, math.ceil(math.sqrt(left)))
        yield list(islice(stand_ins, side)), [(a, b) for a in range(side) for b in range(side)]
        left -= side**2
