"""EDF and BDF (Kemp 2003).

MNE's reader is not used: it fails on headers padded with NUL, cannot pick among channels with one
label, resamples slower signals, and guesses at units and scales. The tests hold this against it.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels
from brainsync_core.study.readers.annotations import with_annotations
from brainsync_core.study.readers.source import (
    MICROVOLTS,
    Source,
    Stated,
    require_channels,
    unit_named,
)
from brainsync_core.wording import listing

_TRUNCATED = "It is truncated: it ends before its first samples. Copy or export it again."
_TIME = rb"[+-]\d+\.?\d*"
# Nihon Kohden leaves out the zero byte between a record's time stamp and its first annotation.
_ANNOTATION = re.compile(
    rb"(%b)(?:\x15([\d.]+))?\x14(\x14(?=%b[\x14\x15])|[^\x00]*)" % (_TIME, _TIME)
)
_TRIGGER = re.compile(
    r"(status|trig(ger)?s?|sti(m(ulus)?)?|markers?|events?)[\W_]*\d*", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    """The technical fields only. Those that describe the person are never parsed."""

    width: int
    discontinuous: bool
    n_records: int
    record_seconds: float
    labels: list[str]
    units: list[str | None]
    n_samples: list[int]
    ranges: list[tuple[str, ...]]
    """Each signal's physical minimum and maximum, then its digital ones."""

    @property
    def signals(self) -> list[int]:
        return [at for at, label in enumerate(self.labels) if "DF Annotations" not in label]

    def limits(self, at: int) -> list[float]:
        return [float(text.replace(",", ".")) for text in self.ranges[at]]

    def has_scale(self, at: int) -> bool:
        low, high, least, most = self.limits(at)
        return 0 < abs((high - low) * (most - least)) < np.inf

    def physical(self, at: int, digital: IntArray) -> FloatArray:
        low, high, least, most = self.limits(at)
        step = (high - low) / (most - least)
        return digital * step + (low - least * step)

    @property
    def eeg(self) -> list[int]:
        names = map(channels.standard_name, self.labels)
        return [at for at, name in enumerate(names) if not channels.is_not_eeg(name)]


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        if not fixed.startswith((b"0 ", b"0\0", b"\xffBIOSEMI")):
            raise BrainSyncError(
                "It does not begin as an EDF or BDF file does. Give it the extension of its real "
                "format, or export it again."
            )
        if len(fixed) < 256:
            raise BrainSyncError(_TRUNCATED)
        n = int(fixed[252:].strip(b"\0 "))
        require_channels(n)
        rest = file.read(256 * max(n, 0)).decode("latin-1").replace("\0", " ")
    if len(rest) < 256 * n:
        raise BrainSyncError(_TRUNCATED)

    def column(offset: int, size: int) -> list[str]:
        return [rest[offset * n + size * at :][:size].strip() for at in range(n)]

    return Header(
        width=3 if fixed[0] == 0xFF else 2,
        discontinuous=fixed[195:197] == b"+D",
        n_records=int(fixed[236:244].strip(b"\0 ")),
        record_seconds=float(fixed[244:252].strip(b"\0 ")),
        labels=column(0, 16),
        units=[unit_named(text) for text in column(96, 8)],
        n_samples=[int(text) for text in column(216, 8)],
        ranges=list(zip(*(column(at, 8) for at in (104, 112, 120, 128)), strict=True)),
    )


def read_edf(path: Path, stated: Stated) -> Source:
    header = read_header(path)
    if not header.signals:
        raise BrainSyncError(
            "It holds annotations and no signals, as a hypnogram does. Leave it out."
        )
    if not header.eeg:
        raise BrainSyncError("It holds no EEG channels. Leave it out.")
    kind = "bdf" if header.width == 3 else "edf"
    if path.suffix.lower() != f".{kind}":
        raise BrainSyncError(f"It is in {kind.upper()} format. Rename it to end in .{kind}.")
    if not 0 < header.record_seconds < np.inf or min(header.n_samples[at] for at in header.eeg) < 1:
        raise BrainSyncError("Its header gives no sampling rate. Export it again.")
    offset = 256 * (len(header.labels) + 1)
    n_records = (path.stat().st_size - offset) // (sum(header.n_samples) * header.width)
    if n_records < 1:
        raise BrainSyncError(_TRUNCATED)
    notes = []
    if n_records < header.n_records:
        notes.append(f"It is truncated: {n_records} of its {header.n_records} records are there.")

    kept = _at_one_rate(header, notes)
    usual = header.n_samples[kept[0]]
    units = [header.units[at] or stated.unit for at in kept]

    def read(start: int, stop: int) -> FloatArray:
        first, last = start // usual, -(-stop // usual)
        records = _records(path, header, n_records)[first:last]
        data = np.empty((len(kept), stop - start))
        for row, (at, unit) in enumerate(zip(kept, units, strict=True)):
            digital = _digital(header, records, at)[start - first * usual : stop - first * usual]
            data[row] = header.physical(at, digital) * MICROVOLTS[unit or "arbitrary"]
        return data

    labels = tuple(header.labels[at] for at in kept)
    source = Source(
        labels,
        usual / header.record_seconds,
        n_records * usual,
        read,
        arbitrary=2 * sum(unit in (None, "arbitrary") for unit in units) > len(units),
        notes=tuple(notes),
        triggers={
            label: partial(_codes, path, header, n_records, at)
            for at, label in enumerate(header.labels)
            if _TRIGGER.fullmatch(label) and header.n_samples[at]
        },
        units=dict(zip(labels[::-1], units[::-1], strict=True)),
        revisions=("nanovolts",) if "nV" in units else (),
    )
    return _annotated(source, header, _records(path, header, n_records))


def _at_one_rate(header: Header, notes: list[str]) -> list[int]:
    """The EEG signals that have a scale, at the rate that most electrodes have."""
    names = {at: channels.standard_name(header.labels[at]) for at in header.eeg}
    voters = [at for at, name in names.items() if channels.is_standard(name)] or header.eeg
    rates = Counter(header.n_samples[at] for at in voters)
    usual = max(rates, key=lambda n: (rates[n], n))
    if other := [header.labels[at] for at in header.eeg if header.n_samples[at] != usual]:
        notes.append(f"Left out, since they have another sampling rate: {listing(other)}.")
    alike = [at for at in header.eeg if header.n_samples[at] == usual]
    if unscaled := [header.labels[at] for at in alike if not header.has_scale(at)]:
        notes.append(f"Left out, since the header gives them no scale: {listing(unscaled)}.")
    if len(unscaled) == len(alike):
        raise BrainSyncError("Its header gives no scale for its signals. Export it again.")
    return [at for at in alike if header.has_scale(at)]


def _as_utf8(latin: str) -> str:
    """The standard asks for UTF-8, and older programs write Latin-1."""
    try:
        return latin.encode("latin-1").decode()
    except UnicodeError:
        return str(latin)


def _records(path: Path, header: Header, n_records: int) -> np.ndarray:
    """The file's bytes, a row for each record."""
    shape = n_records, sum(header.n_samples) * header.width
    return np.asarray(np.memmap(path, "u1", "r", 256 * (len(header.labels) + 1), shape))


def _track(header: Header, records: np.ndarray, at: int) -> np.ndarray:
    """One signal's bytes."""
    start = sum(header.n_samples[:at]) * header.width
    return np.ascontiguousarray(records[:, start : start + header.n_samples[at] * header.width])


def _digital(header: Header, records: np.ndarray, at: int) -> IntArray:
    track = _track(header, records, at)
    if header.width == 2:
        return track.view("<i2").ravel()
    low, middle, high = track.reshape(-1, 3).T
    return high.view("i1").astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low


def _codes(path: Path, header: Header, n_records: int, at: int) -> FloatArray:
    digital = _digital(header, _records(path, header, n_records), at)
    is_status = header.width == 3 and header.labels[at].lower() == "status"
    if is_status and header.limits(at)[0] < -(2**16):
        # BioSemi's third byte is the amplifier's state, and unwired lines of the second stay high.
        unwired = np.bitwise_and.reduce(digital) & 0xFF00
        return np.asarray(digital & 0xFFFF & ~unwired, float)
    return header.physical(at, digital)


def _annotated(source: Source, header: Header, records: np.ndarray) -> Source:
    """Records lie end to end, while annotations are in the clock's time, gaps and all."""
    places = [at for at in range(len(header.labels)) if at not in header.signals]
    tracks = [_track(header, records, at) for at in places]
    found = [
        _ANNOTATION.findall(b"\0".join(track[record].tobytes() for track in tracks))
        for record in range(len(records) if tracks else 0)
    ]
    length = header.record_seconds
    if header.discontinuous:
        if not (found and all(found)):
            raise BrainSyncError("It is discontinuous, and does not say where. Export it again.")
        onsets = np.array([float(each[0][0]) for each in found])
    else:
        # The first annotation, if it has no text, is the time of the first sample.
        is_stamped = bool(found and found[0] and not found[0][0][2].partition(b"\x14")[0])
        onsets = length * np.arange(len(records)) + (float(found[0][0][0]) if is_stamped else 0)

    def joined(clock: float) -> float:
        """A mark made during a pause lands on the seam, where its trial is rejected and counted."""
        record = max(int(np.searchsorted(onsets, clock, "right")) - 1, 0)
        return round(float(record * length + np.clip(clock - onsets[record], 0, length)), 6)

    marks = []
    for onset, duration, texts in (each for record in found for each in record if each[2]):
        start, stop = float(onset), float(onset) + float(duration or 0)
        if header.discontinuous or (stop >= onsets[0] and start <= onsets[-1] + length):
            for text in _as_utf8(texts.decode("latin-1")).split("\x14"):
                long = round(joined(stop) - joined(start), 6)
                marks.append((text.partition("@@")[0], joined(start), long))  # MNE adds a channel
    gaps = np.flatnonzero(np.abs(np.diff(onsets) - length) > 0.5 / source.sfreq) + 1
    seams = gaps * (source.n_times // len(records))
    return with_annotations(replace(source, breaks=tuple(seams.tolist())), marks)
