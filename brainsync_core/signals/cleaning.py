"""Detrend, filter, repair and re-reference one window (Ticcinelli 2018, §5.2)."""

from __future__ import annotations  # naming one of MNE's classes would import its module

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import mne
import numpy as np
from scipy import fft

from brainsync_core.arrays import BoolArray, FloatArray, blocks
from brainsync_core.signals import ica
from brainsync_core.signals.components import Component, without
from brainsync_core.signals.layout import Layout
from brainsync_core.signals.quality import DEAD_SHARE
from brainsync_core.signals.signal import Signal
from brainsync_core.study.channels import standard_positions
from brainsync_core.study.readers.source import Source

VERSION = 1
HEAD_RADIUS = 0.095
STEP = 0.25
"""Seconds of which every piece's length is a multiple."""
_UPPER_TRANSITION = 2.0
_HELD = 2**24
_ICA_MARGIN = 0.5
"""Seconds beside ends and bad samples that stay out of the ICA's fit."""


@dataclass(frozen=True)
class Cleaning:
    """Every choice made for one recording. With the file's content it fixes the clean signal."""

    pieces: tuple[tuple[int, int], ...]
    """The window's samples in the file: one run, or several epochs that are filtered apart."""
    bad_spans: tuple[tuple[float, float], ...]
    channels: tuple[str, ...]
    passband: tuple[float, float]
    notch: tuple[int, ...]
    reference: str | tuple[str, ...]
    repaired: tuple[str, ...]
    donors: tuple[str, ...]
    """The good channels from which `repaired` are interpolated."""
    positions: Mapping[str, tuple[float, ...]]
    """Unit vectors, where repair or the reference needs them."""
    ica: bool = False
    detrend: bool = True
    """Off for an event's epoch, whose response a cubic would partly remove."""
    context: tuple[tuple[int, int], ...] = ()
    """If given, these runs are filtered, and the pieces are then cut from them."""
    layout: Layout | None = None
    components: tuple[Component, ...] = ()
    as_is: bool = False
    """It was filtered before it was saved."""

    @property
    def facts(self) -> dict[str, Any]:
        """For a key. A choice that is not made is left out, so a new one changes no old seed."""
        later = ("context", "layout", "components", "as_is")
        return {name: value for name, value in asdict(self).items() if value or name not in later}

    @property
    def references(self) -> tuple[str, ...]:
        return () if isinstance(self.reference, str) else self.reference

    @property
    def inputs(self) -> list[str]:
        """Every channel that is read, the analysed ones first."""
        return list(dict.fromkeys([*self.channels, *self.references, *self.donors]))


def analysis_rate(passband: tuple[float, float]) -> float:
    """Everyone is analysed at one rate, since phase velocity depends on the time step."""
    return float(max(256, 2 ** np.ceil(np.log2(4 * passband[1]))))


def clean(source: Source, plan: Cleaning, removal: ica.Removal | None = None) -> Signal:
    """`removal` is what `artefact_components` gave for this plan, to save fitting it again."""
    references, names = plan.references, plan.inputs
    data, bad = filtered(source, names, plan)
    rate = analysis_rate(plan.passband)
    if plan.ica:
        removal = removal or artefact_components(source, plan)
        rows = [names.index(name) for name in removal.ch_names]
        data[rows] = removal.subtracted(data[rows])
    if plan.repaired:
        _multiply(_repair_matrix(names, plan), data)
    # Channels are picked first, so that the average is over the same electrodes in everyone.
    picked = data[: len(plan.channels)]
    if references:
        picked -= data[[names.index(name) for name in references]].mean(axis=0)
    elif plan.reference == "average":
        picked -= picked.mean(axis=0)
    elif plan.reference == "csd":
        _multiply(_csd_matrix(plan), picked)
    signal = Signal.of(picked, rate, plan.channels, bad)
    if plan.layout is None:
        return signal
    seams = np.cumsum(
        [_n_samples(each, source.sfreq, rate) for each in plan.pieces[:-1]], dtype=int
    )
    return replace(signal, layout=plan.layout, seams=tuple(seams.tolist()))


def _multiply(matrix: FloatArray, data: FloatArray) -> None:
    for times in blocks(data.shape[1], len(data)):
        data[:, times] = matrix @ data[:, times]


def _n_samples(piece: tuple[int, int], sfreq: float, rate: float) -> int:
    """A piece is a whole number of steps long, which its file's samples may only approximate."""
    return round(round((piece[1] - piece[0]) / sfreq / STEP) * STEP * rate)


def artefact_components(source: Source, plan: Cleaning) -> ica.Removal:
    """The window's eye and heart components, from its good channels and seconds as recorded."""
    names = [name for name in plan.inputs if name not in plan.repaired]
    data, bad = filtered(source, names, plan)
    rate = analysis_rate(plan.passband)
    usable = Signal.of(data, rate, bad=bad).clearance > _ICA_MARGIN
    standard = zip(names, standard_positions(names), strict=True)
    positions = np.array([plan.positions.get(name, at) for name, at in standard])
    return ica.find(data, rate, usable, names, positions)


def filtered(source: Source, names: Sequence[str], plan: Cleaning) -> tuple[FloatArray, BoolArray]:
    """The window's channels at the analysis rate, and which of its samples are bad."""
    # A channel that the file lacks is among the repaired, so any row can hold its place.
    rows = [source.ch_names.index(name) if name in source.ch_names else 0 for name in names]
    rate = analysis_rate(plan.passband)
    trusted = ~np.isin(names, plan.repaired)
    parts: list[FloatArray] = []
    flags = []
    for start, stop in plan.context or plan.pieces:
        recorded = np.arange(start, stop) / source.sfreq
        bad = _inside(plan.bad_spans, recorded, 1 / source.sfreq)
        gaps, part = (
            np.zeros(len(bad), bool),
            np.empty((len(rows), round(len(bad) * rate / source.sfreq))),
        )
        for some, data in _read(source, rows, start, stop):
            missing = ~np.isfinite(data[trusted[some]])
            # A channel that misses more is a bad channel, and must not cost the others their data.
            gaps |= missing[missing.mean(axis=1) <= DEAD_SHARE].any(axis=0)
            part[some] = _band_passed(data, bad, source.sfreq, plan)
        times = start / source.sfreq + np.arange(part.shape[1]) / rate
        flag = _inside(plan.bad_spans, times, 1 / rate) | (np.interp(times, recorded, gaps) > 0)
        calm = without(plan.components, part, names, times)
        for taken in _taken(plan, (start, stop), source.sfreq, len(flag)):
            own = flag[taken].copy()
            own[0] |= bool(parts)  # a seam counts as a bad sample, so nothing is averaged across it
            parts.append(calm[:, taken])
            flags.append(own)
    return np.concatenate(parts, axis=1) if parts[1:] else parts[0], np.concatenate(flags)


def _read(
    source: Source, rows: list[int], start: int, stop: int
) -> Iterator[tuple[slice, FloatArray]]:
    """A few channels at a time. The file is gone through again for each `_HELD` samples."""
    for held in blocks(len(rows), stop - start, _HELD):
        data = np.empty((len(rows[held]), stop - start))
        for times in blocks(stop - start, len(source.ch_names), _HELD // 4):
            data[:, times] = source.read(start + times.start, start + times.stop)[rows[held]]
        for some in blocks(*data.shape):
            yield slice(held.start + some.start, held.start + some.stop), data[some].copy()
        del data


def _taken(plan: Cleaning, run: tuple[int, int], sfreq: float, n_times: int) -> Iterator[Any]:
    """Each piece's samples among those of a filtered run."""
    if not plan.context:
        yield slice(None)
        return
    rate = analysis_rate(plan.passband)
    for piece in plan.pieces:
        if run[0] <= piece[0] < run[1]:
            first = round((piece[0] - run[0]) * rate / sfreq)
            yield np.minimum(first + np.arange(_n_samples(piece, sfreq, rate)), n_times - 1)


def _band_passed(data: FloatArray, bad: BoolArray, sfreq: float, plan: Cleaning) -> FloatArray:
    if plan.as_is and sfreq == analysis_rate(plan.passband):
        return bridge(data, np.zeros_like(bad))
    if plan.context:
        # A run may be as short as a piece, where a cubic would take delta with it.
        level = detrend(_levelled(bridge(data, bad), bad, sfreq), degree=1)
    else:
        data = bridge(data, bad)
        level = detrend(data) if plan.detrend else data - data[:, :1]
    return band_limit(level, sfreq, plan.passband, plan.notch)


def _levelled(data: FloatArray, bad: BoolArray, sfreq: float) -> FloatArray:
    """Bend each bridge to the level of the signal beside it.

    A line between two chance samples of alpha is a slow wave, which the filter would spread.
    """
    edges = [0, *(np.flatnonzero(np.diff(bad)) + 1), len(bad)]
    half = round(sfreq / 2)
    for before, start, stop, after in zip(
        [0, *edges], edges, edges[1:], [*edges[2:], len(bad)], strict=False
    ):
        if not bad[start] or stop - start == len(bad):
            continue
        sides = data[:, max(before, start - half) : start], data[:, stop : min(after, stop + half)]
        left, right = (own if own.size else other for own, other in (sides, sides[::-1]))
        step = np.arange(1, stop - start + 1)
        rising, fading = step / (len(step) + 1), np.exp(-step / (0.05 * sfreq))
        level = np.outer(left.mean(axis=1), 1 - rising) + np.outer(right.mean(axis=1), rising)
        line = np.maximum(fading * (start > 0), fading[::-1] * (stop < len(bad)))
        data[:, start:stop] = line * data[:, start:stop] + (1 - line) * level
    return data


def _inside(spans: Sequence[tuple[float, float]], times: FloatArray, step: float) -> BoolArray:
    inside = np.zeros(len(times), bool)
    for start, stop in spans:
        inside[slice(*np.searchsorted(times, [start, max(stop, start + step)]))] = True
    return inside


def bridge(data: FloatArray, bad: BoolArray) -> FloatArray:
    """Draw a line across bad samples, so that an artefact does not ring through the filters."""
    index = np.arange(data.shape[1])
    for channel in data:
        good = ~bad & np.isfinite(channel)
        if not good.all():
            channel[~good] = (
                np.interp(index[~good], index[good], channel[good]) if good.any() else 0
            )
    return data


def detrend(data: FloatArray, degree: int = 3) -> FloatArray:
    basis, _ = np.linalg.qr(np.vander(np.linspace(-1, 1, data.shape[1]), degree + 1))
    data = data - data[:, :1]  # keeps a flat channel exactly zero
    return data - (data @ basis) @ basis.T


def band_limit(
    data: FloatArray, sfreq: float, passband: tuple[float, float], notch: Sequence[int] = ()
) -> FloatArray:
    """Band-pass, notch and resample to the analysis rate, with zero phase.

    One response in the frequency domain does all three, and so is the same at every recorded
    rate. It is flat across the passband and falls to zero over half the lower edge and 2 Hz.
    """
    low, high = passband
    rate = analysis_rate(passband)
    n_times = data.shape[1]
    margin = int(np.ceil(min(4 / low, n_times / sfreq)))
    seconds = fft.next_fast_len(int(np.ceil(n_times / sfreq)) + 2 * margin, real=True)
    # At a fractional rate, lengthen the padding until it ends on a sample, or time would drift.
    seconds += int(np.argmin(np.abs(((seconds + np.arange(64)) * sfreq + 0.5) % 1 - 0.5).round(6)))
    n_in, n_out, before = round(seconds * sfreq), round(seconds * rate), round(margin * sfreq)
    padded = np.pad(data, ((0, 0), (before, n_in - n_times - before)), mode="reflect")
    kept = min(n_in, n_out) // 2
    hertz = fft.rfftfreq(n_in, 1 / sfreq)[:kept]
    gain = _ramp(2 * hertz / low - 1) * _ramp(1 + (high - hertz) / _UPPER_TRANSITION)
    for mains in notch:
        for harmonic in np.arange(mains, high + _UPPER_TRANSITION + 1, mains):
            gain *= _ramp(np.abs(hertz - harmonic) - 0.5)
    advance = np.exp(2j * np.pi * hertz * before / sfreq)  # puts the first sample at time zero
    resampled = fft.irfft(fft.rfft(padded)[:, :kept] * (gain * advance * n_out / n_in), n_out)
    return resampled[:, : round(n_times * rate / sfreq)]


def _ramp(x: FloatArray) -> FloatArray:
    return np.sin(np.pi / 2 * np.clip(x, 0, 1)) ** 2


def identity_raw(names: Sequence[str], positions: Mapping[str, Sequence[float]]) -> mne.io.BaseRaw:
    """A recording of the identity matrix: what MNE does to it is the matrix of that step."""
    raw = mne.io.RawArray(np.eye(len(names)), mne.create_info(list(names), 1, "eeg"), verbose=False)
    places = {name: HEAD_RADIUS * np.array(positions[name]) for name in names}
    montage = mne.channels.make_dig_montage(places, coord_frame="head")
    return raw.set_montage(montage, verbose="error")


def _repair_matrix(names: list[str], plan: Cleaning) -> FloatArray:
    involved = [*plan.repaired, *plan.donors]
    raw = identity_raw(involved, plan.positions)
    raw.info["bads"] = list(plan.repaired)
    rows = [names.index(name) for name in involved]
    matrix = np.eye(len(names))
    matrix[np.ix_(rows, rows)] = raw.interpolate_bads(origin=(0, 0, 0), verbose="error").get_data()
    return matrix


def _csd_matrix(plan: Cleaning) -> FloatArray:
    csd = mne.preprocessing.compute_current_source_density(
        identity_raw(plan.channels, plan.positions), (0, 0, 0, HEAD_RADIUS), verbose="error"
    )
    return csd.get_data() * 1e-4  # per m² to per cm²
