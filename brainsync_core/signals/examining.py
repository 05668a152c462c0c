"""Thorough cleaning's pass over a whole recording: its channels, its blinks, then its seconds."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.signals import cleaning, components, ica, judging, quality, suspect_channels
from brainsync_core.signals.components import Component, low_passed
from brainsync_core.study.readers.source import Source
from brainsync_core.study.settings import DEFAULT_PASSBAND

VERSION = 1
RATE = 128
_BIN = round(RATE * judging.BIN)
_BLOCK, _CONTEXT = 60, 5
_MOST_FITTED = 120 * RATE
_BLINK_SDS, _AROUND_BLINKS = 3.0, 0.9


@dataclass(frozen=True)
class Request:
    stretches: tuple[tuple[int, int], ...]
    bad_spans: tuple[tuple[float, float], ...]
    channels: tuple[str, ...]
    """Those that are not yet known to be bad."""
    positions: tuple[tuple[float, ...], ...]
    notch: tuple[int, ...]
    keep: tuple[str, ...] = ()
    remove: tuple[str, ...] = ()
    """The user's choices of components, by their signatures."""


@dataclass(frozen=True, eq=False)
class Examined:
    bad_channels: dict[str, str]
    ch_names: list[str]
    """The rest."""
    maps: FloatArray
    filters: FloatArray
    """Shape (n_components, n_channels), the largest component first."""
    eyes: list[bool]
    removed: list[tuple[int, list[tuple[float, float]] | None]]
    """Each one's number, and its blinks unless it is removed whole."""
    notes: list[str]
    slow: FloatArray
    fast: FloatArray
    """Amplitude of each channel less their mean, and last of that mean, in each half-second."""
    peak: FloatArray
    size: FloatArray
    """Each row's usual amplitude over the whole passband."""
    usable: BoolArray

    @property
    def components(self) -> tuple[Component, ...]:
        return tuple(self.component(number, spans) for number, spans in self.removed)

    def component(self, number: int, spans: Any = None) -> Component:
        weights, unmixing = (tuple(x[number].round(6).tolist()) for x in (self.maps, self.filters))
        blinks = None if spans is None else tuple(map(tuple, spans))
        return Component(tuple(self.ch_names), weights, unmixing, blinks)

    def causes(self, strictness: str, *, in_microvolts: bool) -> np.ndarray:
        scores = judging.Scores(self.slow, self.fast, self.peak, self.size, self.usable)
        return scores.causes(strictness, in_microvolts=in_microvolts)

    def as_dict(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def examine(source: Source, request: Request) -> Examined:
    data, runs = _timeline(source, request)
    usable = np.zeros(data.shape[1], bool)
    for run in runs:
        usable[run] = True
    usable = usable.reshape(-1, _BIN).mean(axis=1) > 0.5
    usable &= ~quality.seconds_in(np.divide(request.bad_spans, judging.BIN), len(usable))
    positions = np.array(request.positions).reshape(-1, 3)

    before = _scores(data, runs, usable)
    sample = data[:, np.repeat(usable, _BIN)][:, :_MOST_FITTED].astype(float)
    bad = suspect_channels.found(request.channels, positions, sample, before, RATE)
    good = np.array([name not in bad for name in request.channels])
    names = [name for name in request.channels if name not in bad]
    data, positions = data[good], positions[good]

    fitted = data[:, _calm(data, runs, usable, positions)].astype(float)
    maps: FloatArray = np.zeros((0, len(names)))
    filters = maps
    if fitted.shape[1] >= ica.MIN_SECONDS * RATE:
        maps, filters = ica.decomposed(fitted[:, :: -(-fitted.shape[1] // _MOST_FITTED)])
    order = np.argsort(-np.sum((filters @ fitted) ** 2, axis=1) * maps.var(axis=1))
    maps, filters = maps[order], filters[order]
    eyes = [
        ica.is_eye(own @ fitted, RATE, weights, positions)
        for weights, own in zip(maps, filters, strict=True)
    ]
    removed: dict[int, Any] = {
        int(n): _blinks(filters[n] @ data, np.repeat(usable, _BIN)) for n in np.flatnonzero(eyes)
    }
    notes = []
    for written in (*request.keep, *request.remove):
        if (number := components.known_as(written, names, maps)) is None:
            notes.append(f"No ICA component is now like the one chosen by hand ({written}).")
        elif written in request.keep:
            removed.pop(number, None)
        else:
            removed[number] = None
    scores = before.slow, before.fast, before.peak, before.size, usable
    found = Examined(bad, names, maps, filters, eyes, list(removed.items()), notes, *scores)
    for run in runs:
        times = np.r_[run] / RATE
        data[:, run] = components.without(found.components, data[:, run], names, times)
    after = _scores(data, runs, usable)
    return replace(found, slow=after.slow, fast=after.fast, peak=after.peak, size=after.size)


def _timeline(source: Source, request: Request) -> tuple[FloatArray, list[slice]]:
    """The band-passed recording at `RATE`, zero where it has no signal; and where it has some."""
    n_bins = int(np.ceil(source.n_times / source.sfreq / judging.BIN))
    data, runs = np.zeros((len(request.channels), n_bins * _BIN), np.float32), []
    passband = DEFAULT_PASSBAND[0], min(DEFAULT_PASSBAND[1], source.sfreq / 2 - 2)
    plan = cleaning.Cleaning(
        (), request.bad_spans, request.channels, passband, request.notch, "as-recorded", (), (), {}
    )
    for start, stop in request.stretches:
        first = at = round(start / source.sfreq * RATE)
        for block, context in _blocks(start, stop, source.sfreq):
            own = replace(plan, pieces=(block,), context=(context,))
            part = cleaning.filtered(source, request.channels, own)[0][:, ::2]
            at = round(block[0] / source.sfreq * RATE)
            part = part[:, : data.shape[1] - at]
            data[:, at : at + part.shape[1]] = part
            at += part.shape[1]
        if at > first:
            runs.append(slice(first, at))
    return data, runs


def _blocks(start: int, stop: int, sfreq: float) -> Iterator[tuple[tuple[int, int], ...]]:
    length, around = round(_BLOCK * sfreq), round(_CONTEXT * sfreq)
    for first in range(start, stop, length):
        last = min(first + length, stop)
        if last - first >= cleaning.STEP * sfreq:
            yield (first, last), (max(start, first - around), min(stop, last + around))


def _rms(data: FloatArray) -> FloatArray:
    return np.sqrt(np.mean(data.reshape(len(data), -1, _BIN) ** 2, axis=-1))


def _scores(data: FloatArray, runs: list[slice], usable: BoolArray) -> judging.Scores:
    mean = data.mean(axis=0, keepdims=True)
    rows = np.vstack([data - mean, mean])
    slow, fast = np.zeros_like(rows), np.zeros_like(rows)
    for run in runs:
        slow[:, run] = low_passed(rows[:, run], RATE, judging.SLOW_HERTZ)
        fast[:, run] = rows[:, run] - low_passed(rows[:, run], RATE, judging.FAST_HERTZ)
    # Alpha alone can pass the ceiling, so the rhythms count for a third.
    largest = np.maximum(np.abs(slow + fast), np.abs(rows) / 3)
    peak = largest[:-1].reshape(len(data), -1, _BIN).max(axis=(0, 2))
    size = np.median(_rms(rows)[:, usable], axis=1) if usable.any() else np.zeros(len(rows))
    return judging.Scores(_rms(slow), _rms(fast), peak, size, usable)


def _calm(
    data: FloatArray, runs: list[slice], usable: BoolArray, positions: FloatArray
) -> BoolArray:
    """The samples to fit the ICA to. Movement shows at the back of the head, and blinks do not."""
    calm, back = usable, positions[:, 1] < 0.05
    if back.sum() >= 3:
        calm = usable & (_scores(data[back], runs, usable).causes("lenient") == 0)
    return np.repeat(calm if calm.sum() * judging.BIN >= ica.MIN_SECONDS else usable, _BIN)


def _blinks(course: FloatArray, usable: BoolArray) -> list[tuple[float, float]]:
    size = np.abs(course - np.median(course[usable]))
    large = size > _BLINK_SDS * np.median(size[usable]) / 0.6745
    near = np.convolve(large, np.ones(2 * round(_AROUND_BLINKS * RATE) + 1), "same") > 0.5
    return [(start / RATE, stop / RATE) for start, stop in quality.spans_of(near)]
