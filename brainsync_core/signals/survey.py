"""One pass over a whole recording: what it holds, second by second and channel by channel."""

from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.source import Event, Source
from brainsync_core.study.readers.triggers import events_of

VERSION = 5
MIN_SFREQ = 16.0
_BLOCK_VALUES = 2_000_000
_MAX_HERTZ = 128
# The rhythms under study, 4–30 Hz, stay out of both scores, or they would select against alpha.
# A one-second Hann window spreads each frequency by 2 Hz, hence the narrower ranges.
_SLOW = slice(0, 3)
_FAST = slice(32, 48)


@dataclass(frozen=True, eq=False)
class Survey:
    ch_names: list[str]
    sfreq: float
    n_times: int
    arbitrary: bool
    reference: str
    notes: list[str]
    marked_channels: list[str]
    marked_spans: list[tuple[float, float]]
    stretches: list[tuple[int, int]]
    """Runs of samples with no gap inside, less any flat padding at the file's ends."""
    slow: FloatArray
    """Amplitude below 4 Hz, shape (n_channels, n_seconds)."""
    fast: FloatArray
    """Amplitude at 30–48 Hz, same shape."""
    flat: BoolArray
    missing: BoolArray
    spectrum: FloatArray
    """The median second's power in µV²/Hz at 0, 1, 2 … Hz, shape (n_channels, n_frequencies)."""
    epoch: int = 0
    """The samples in each epoch; 0 if the recording is continuous."""
    positions: dict[str, tuple[float, ...]] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    """In order of onset."""
    left_out: list[str] = field(default_factory=list)
    revisions: list[str] = field(default_factory=list)
    mains: int = 0
    """These three are the source's."""

    @property
    def duration(self) -> float:
        return self.n_times / self.sfreq

    @property
    def longest(self) -> float:
        """The seconds that one window can take from this recording."""
        if self.epoch:
            return (self.stretches[-1][1] - self.stretches[0][0]) / self.sfreq
        return max((stop - start for start, stop in self.stretches), default=0) / self.sfreq

    @property
    def recorded(self) -> BoolArray:
        """Which seconds are not padding."""
        middles = (np.arange(self.slow.shape[1]) + 0.5) * self.sfreq
        return (middles >= self.stretches[0][0]) & (middles < self.stretches[-1][1])

    def as_dict(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def survey(source: Source) -> Survey:
    if source.sfreq < MIN_SFREQ:
        raise BrainSyncError(
            f"It holds {source.sfreq:.3g} samples a second, too few for EEG. Export the raw "
            "signal at its full rate."
        )
    width = round(source.sfreq)
    if source.n_times < width:
        raise BrainSyncError(
            f"It is only {source.n_times / source.sfreq:.2g} s long. Leave it out."
        )
    n_seconds = int(np.ceil(source.n_times / source.sfreq))
    # Frame 2k is second k; the odd frames straddle two seconds, where the window is near zero.
    starts = np.round(np.arange(2 * n_seconds) * source.sfreq / 2).astype(int)
    starts = np.minimum(starts, source.n_times - width)
    if source.epoch >= width:  # the jump at a seam would pass for an artefact
        own = (starts + width // 2) // source.epoch * source.epoch
        starts = np.clip(starts, own, own + source.epoch - width)
    per_block = max(2, _BLOCK_VALUES // (width * len(source.ch_names)))
    scores, spectra, live = [], [], []
    for block in np.array_split(starts, -(-len(starts) // per_block)):
        data = source.read(int(block[0]), int(block[-1]) + width)
        changes = np.flatnonzero((np.abs(data[:, 1:] - data[:, :-1]) > 0).any(axis=0))
        live += list(block[0] + changes[[0, -1]]) if len(changes) else []
        power, flat, missing = _frames(data, block - block[0], width)
        scores.append([power[..., _SLOW].sum(-1), power[..., _FAST].sum(-1), flat, missing])
        spectra.append(_typical(power, ~(flat | missing)))
    if not live:
        raise BrainSyncError("Every channel is flat or holds no numbers (NaN). Leave it out.")
    slow, fast, flat, missing = (np.concatenate(each, axis=1) for each in zip(*scores, strict=True))
    first, last = _without_padding(int(min(live)), int(max(live)) + 2, source)
    edges = [first, *sorted({at for at in source.breaks if first < at < last}), last]
    events, about_events = events_of(source)
    return Survey(
        ch_names=list(source.ch_names),
        sfreq=source.sfreq,
        n_times=source.n_times,
        arbitrary=source.arbitrary,
        reference=source.reference,
        notes=[*source.notes, *about_events],
        marked_channels=list(source.bad_channels),
        marked_spans=list(source.bad_spans),
        stretches=list(pairwise(edges)),
        slow=np.sqrt(_by_second(slow)),
        fast=np.sqrt(_by_second(fast)),
        flat=flat[:, ::2],
        missing=missing[:, ::2],
        spectrum=np.median(spectra, axis=0),
        epoch=source.epoch,
        positions=dict(source.positions),
        events=events,
        left_out=list(source.left_out),
        revisions=list(source.revisions),
        mains=source.mains,
    )


def _without_padding(first: int, last: int, source: Source) -> tuple[int, int]:
    # A few equal samples at an end are the converter's resolution, not padding.
    chance = source.sfreq / 20
    return (0 if first < chance else first), (
        source.n_times if source.n_times - last < chance else last
    )


def _frames(data: FloatArray, starts: Any, width: int) -> tuple[FloatArray, BoolArray, BoolArray]:
    """Power, flatness and missing samples of one-second frames."""
    offsets = np.nan_to_num(data[:, :1], posinf=0, neginf=0)
    with np.errstate(over="ignore", invalid="ignore"):
        frames = sliding_window_view((data - offsets).astype(np.float32), width, axis=1)[:, starts]
        means = frames.mean(axis=-1, keepdims=True)
    missing = ~np.isfinite(means[..., 0])
    flat = (frames == frames[..., :1]).all(axis=-1) & ~missing
    frames[missing], means[missing] = 0, 0
    window = np.hanning(width + 1)[:-1].astype(np.float32)
    frames -= means
    frames *= window
    amplitude = np.abs(fft.rfft(frames)[..., : _MAX_HERTZ + 1]).astype(float)
    return amplitude**2 * (2 / (width * float(window @ window))), flat, missing


def _typical(power: FloatArray, usable: BoolArray) -> FloatArray:
    ranked = np.sort(np.where(usable[..., None], power, np.inf), axis=1)
    middle = ranked[np.arange(len(power)), usable.sum(axis=1) // 2]
    # One frame's power is exponentially distributed, and so has a median of ln 2 times its mean.
    return np.where(np.isfinite(middle), middle, 0) / np.log(2)


def _by_second(frames: FloatArray) -> FloatArray:
    before = np.concatenate([frames[:, :1], frames[:, 1:-1:2]], axis=1)
    return frames[:, ::2] / 2 + (before + frames[:, 1::2]) / 4
