"""EDF and BDF. MNE reads the samples; units, rates and gaps come from the header (Kemp 2003)."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import mne
import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels
from brainsync_core.study.readers import mne_private
from brainsync_core.study.readers.annotations import with_annotations
from brainsync_core.study.readers.source import (
    MICROVOLTS,
    Source,
    Stated,
    require_channels,
    unit_named,
)
from brainsync_core.study.readers.through_mne import source_of_raw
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

    def has_scale(self, at: int) -> bool:
        """MNE would put 1 in the place of a range of nothing."""
        low, high, least, most = (float(text.replace(",", ".")) for text in self.ranges[at])
        return 0 < abs((high - low) * (most - least)) < np.inf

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

    # MNE would resample every signal to the fastest, which invents samples.
    rates = Counter(header.n_samples[at] for at in header.eeg)
    usual = max(rates, key=lambda n: (rates[n], n))
    wanted = {header.labels[at] for at in header.eeg if header.n_samples[at] == usual}
    if other := [header.labels[at] for at in header.eeg if header.labels[at] not in wanted]:
        notes.append(f"Left out, since they have another sampling rate: {listing(other)}.")
    flat = (header.labels[at] for at in header.eeg if not header.has_scale(at))
    if unscaled := [label for label in flat if label in wanted]:
        notes.append(f"Left out, since the header gives them no scale: {listing(unscaled)}.")
        wanted -= set(unscaled)
    if not wanted:
        raise BrainSyncError("Its header gives no scale for its signals. Export it again.")
    kept = [at for at in header.signals if header.labels[at] in wanted]
    raw = getattr(mne.io, f"read_raw_{kind}")(
        path,
        exclude=[label for label in header.labels if label not in wanted],
        stim_channel=None,
        encoding="latin1",
        verbose="error",
    )
    units = [header.units[at] or stated.unit for at in kept]
    unsaid = [header.labels[at] for at, unit in zip(kept, units, strict=True) if not unit]
    if unsaid:
        notes.append(f"It gives no unit for {listing(unsaid, most=3)}. Set recordings.unit.")
    # MNE takes a unit that it does not know for volts, so its own factor is undone.
    gains = np.array([MICROVOLTS[unit or "arbitrary"] for unit in units])
    gains /= mne_private.edf_factors(raw)
    source = replace(
        source_of_raw(raw, _as_utf8),
        ch_names=tuple(header.labels[at] for at in kept),
        read=lambda start, stop: raw.get_data(None, start, stop, verbose="error") * gains[:, None],
        arbitrary=2 * sum(unit in (None, "arbitrary") for unit in units) > len(units),
        notes=tuple(notes),
        triggers={
            label: partial(_codes, path, header, n_records, at)
            for at, label in enumerate(header.labels)
            if _TRIGGER.fullmatch(label) and header.n_samples[at]
        },
    )
    return _with_gaps(source, path, header, n_records, usual) if header.discontinuous else source


def _as_utf8(latin: str) -> str:
    """The standard asks for UTF-8, and older programs write Latin-1."""
    try:
        return latin.encode("latin-1").decode()
    except UnicodeError:
        return str(latin)


def _track(path: Path, header: Header, n_records: int, at: int) -> np.ndarray:
    """One signal's bytes, a row for each record."""
    edges = np.cumsum([0, *header.n_samples]) * header.width
    records = np.memmap(path, "u1", "r", 256 * len(edges), (n_records, edges[-1]))
    return np.array(records[:, edges[at] : edges[at + 1]])


def _codes(path: Path, header: Header, n_records: int, at: int) -> FloatArray:
    parts = _track(path, header, n_records, at).reshape(-1, header.width)
    digital = parts[:, -1].view("i1").astype(np.int32)
    for byte in parts.T[-2::-1]:
        digital = digital << 8 | byte
    low, high, least, most = (float(text.replace(",", ".")) for text in header.ranges[at])
    if header.width == 3 and header.labels[at].lower() == "status" and low < -(2**16):
        # BioSemi's third byte is the amplifier's state, and unwired lines of the second stay high.
        unwired = np.bitwise_and.reduce(digital) & 0xFF00
        return np.asarray(digital & 0xFFFF & ~unwired, float)
    return np.asarray(low + (digital - least) * ((high - low) / (most - least)))


def _with_gaps(source: Source, path: Path, header: Header, n_records: int, usual: int) -> Source:
    """MNE joins the records of an EDF+D file end to end, and leaves annotations in clock time."""
    places = [at for at in range(len(header.labels)) if at not in header.signals]
    tracks = [_track(path, header, n_records, at) for at in places]
    found = [
        _ANNOTATION.findall(b"\0".join(track[record].tobytes() for track in tracks))
        for record in range(n_records)
    ]
    if not all(found):
        raise BrainSyncError("It is discontinuous, and does not say where. Export it again.")
    onsets, length = np.array([float(each[0][0]) for each in found]), header.record_seconds
    gaps = np.flatnonzero(np.abs(np.diff(onsets) - length) > 0.5 / source.sfreq) + 1

    def joined(clock: float) -> float:
        record = max(int(np.searchsorted(onsets, clock, "right")) - 1, 0)
        return float(record * length + np.clip(clock - onsets[record], 0, length))

    # A mark made during a pause lands on the seam, where its trial is rejected and counted.
    marks = [
        (text, start, joined(float(onset) + float(duration or 0)) - start)
        for each in found
        for onset, duration, texts in each
        for start in [joined(float(onset))]
        for text in _as_utf8(texts.decode("latin-1")).split("\x14")
    ]
    marked = with_annotations(source, marks)
    return replace(marked, breaks=(*marked.breaks, *(gaps * usual).tolist()))
