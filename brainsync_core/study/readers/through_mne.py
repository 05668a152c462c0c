"""Formats with a header, read by MNE."""

import re
import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from brainsync_core import confinement
from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.positions import on_sphere
from brainsync_core.study.readers import companions, isolated, mne_private
from brainsync_core.study.readers.annotations import (
    UNNAMED,
    label_of,
    with_annotations,
    with_epoch_events,
)
from brainsync_core.study.readers.matrices import require_unpacked_size
from brainsync_core.study.readers.source import (
    MAX_WHOLE_BYTES,
    Source,
    Stated,
    require_channels,
    require_size,
)
from brainsync_core.wording import count

_SAMPLE_BYTES = {"short": 2, "int": 4, "single": 4}
_SUMMED_TRIGGERS = ("STI101", "STI 014")


def _described(info: Any) -> tuple[Any, dict[str, Any]]:
    require_channels(info["nchan"])
    picks = mne.pick_types(info, eeg=True, exclude=())
    if not len(picks) and len(mne.pick_types(info, csd=True, exclude=())):
        raise BrainSyncError(
            "It holds current source density, and both the scalp and the cortex are analysed from "
            'potentials. Export it before that step, and set signals.reference = "csd" if wanted.'
        )
    if not len(picks):
        raise BrainSyncError("It holds no EEG signals. Leave it out.")
    names = tuple(info["ch_names"][pick] for pick in picks)
    places = {name: info["chs"][pick]["loc"][:3] for name, pick in zip(names, picks, strict=True)}
    return picks, {
        "ch_names": names,
        "sfreq": float(info["sfreq"]),
        "bad_channels": tuple(info["bads"]),
        "positions": on_sphere(places),
    }


def source_of_raw(raw: Any) -> Source:
    picks, described = _described(raw.info)
    source = Source(
        n_times=int(raw.n_times),
        read=lambda start, stop: raw.get_data(picks, start, stop, verbose="error") * 1e6,
        triggers=_triggers(raw),
        **described,
    )
    marks = raw.annotations
    texts = map(str, marks.description)
    return with_annotations(
        source, zip(texts, marks.onset - raw.first_time, marks.duration, strict=True)
    )


def _triggers(raw: Any) -> dict[str, Callable[[], FloatArray]]:
    def read(name: str) -> FloatArray:
        return np.asarray(raw.get_data([raw.ch_names.index(name)], verbose="error")[0])

    names = [raw.ch_names[pick] for pick in mne.pick_types(raw.info, stim=True)]
    # Neuromag keeps each line in a channel of its own, and their sum in one more.
    summed = [name for name in _SUMMED_TRIGGERS if name in names]
    return {name: partial(read, name) for name in summed[:1] or names}


def _source_of_epochs(epochs: Any, labels: Sequence[str] = ()) -> Source:
    picks, described = _described(epochs.info)
    data = np.concatenate(epochs.get_data(picks, verbose="error"), axis=1)
    source = Source(
        n_times=data.shape[1],
        read=lambda start, stop: data[:, start:stop] * 1e6,
        epoch=len(epochs.times),
        **described,
    )
    names = {code: name for name, code in epochs.event_id.items()}
    labels = labels or [names.get(code, str(code)) for code in epochs.events[:, 2]]
    return with_epoch_events(source, labels, float(epochs.times[0]))


def _locking_labels(epochs: Any, sfreq: float) -> list[str]:
    """Each EEGLAB epoch's event at time zero. MNE would join the names of all its events."""
    if not (isinstance(epochs, dict) and {"eventtype", "eventlatency"} <= set(epochs)):
        return []
    labels = []
    for types, latencies in zip(epochs["eventtype"], epochs["eventlatency"], strict=True):
        pairs = zip(np.ravel(np.array(types, object)), np.ravel(latencies), strict=False)
        at_zero = {label_of(name) for name, ms in pairs if abs(ms) < 1000 / sfreq}
        labels.append("/".join(sorted(at_zero)) or UNNAMED)
    return labels


def read_with_mne(path: Path, stated: Stated) -> Source:
    suffix = path.suffix.lower()
    needed = {".data": ".head", ".lay": ".dat", ".dap": ".dat"}.get(suffix)
    if needed and not companions.beside(path, needed).is_file():
        raise companions.missing(path.stem + needed)
    if confinement.folders():
        # These readers find their companion files by themselves, under names from the header.
        for near in path.rglob("*") if path.is_dir() else path.parent.iterdir():
            confinement.require(near, f"{near.name}, which lies with it,")
    if suffix == ".data":
        with mne.use_log_level("error"):  # this reader ignores its own `verbose`
            return source_of_raw(mne.io.read_raw_nicolet(path, "eeg"))
    if suffix == ".raw":
        return source_of_raw(mne.io.read_raw_egi(path, verbose="error"))
    if suffix == ".cnt":
        with path.open("rb") as file:
            is_ant = file.read(4) in (b"RIFF", b"RF64")
        if not is_ant:
            return source_of_raw(mne.io.read_raw_cnt(path, verbose="error"))
    if suffix in (".cnt", ".mefd"):
        return source_of_raw(isolated.read_raw(path))
    return source_of_raw(mne.io.read_raw(path, verbose="error"))


def _require_shared_splits(path: Path) -> None:
    """Each part of a split recording names the next, and MNE opens it without asking."""
    seen: set[Path] = set()
    part: Path | None = path
    while part and confinement.require(part, "Its next part").is_file():
        if part.resolve() in seen:
            raise BrainSyncError("Its parts name each other in a circle. Export it again.")
        seen.add(part.resolve())
        part = mne_private.next_part(part)


def read_fif(path: Path, stated: Stated) -> Source:
    if confinement.folders():
        _require_shared_splits(path)
    # MNE refuses an upper-case extension, but not an open file.
    with path.open("rb") as file:
        odd = path.suffix.isupper()
        if odd:
            require_size(path.stat().st_size, MAX_WHOLE_BYTES)
        try:
            raw = mne.io.read_raw_fif(file if odd else path, preload=odd, verbose="error")
        except ValueError:
            require_size(path.stat().st_size, MAX_WHOLE_BYTES)
            with path.open("rb") as again:
                return _source_of_epochs(mne.read_epochs(again if odd else path, verbose="error"))
    # MNE applies an epoched file's projectors as it reads it, and leaves a continuous one's.
    eeg = {raw.ch_names[pick] for pick in mne.pick_types(raw.info, eeg=True, exclude=())}
    waiting = [each for each in raw.info["projs"] if not each["active"]]
    if not (n := sum(bool(eeg & set(each["data"]["col_names"])) for each in waiting)):
        return source_of_raw(raw)
    note = f"{count(n, 'projector')} (SSP) that it holds had not been applied. That is done here."
    source = source_of_raw(raw.apply_proj(verbose="error"))
    return replace(source, notes=(note,), revisions=("projectors",))


def read_eeglab(path: Path, stated: Stated) -> Source:
    parts = [each for each in (path, companions.beside(path, ".fdt")) if each.is_file()]
    if all(part.suffix.islower() for part in parts):
        return _read_set(path, preload=False)
    # MNE refuses an upper-case extension, so it is given copies.
    require_size(sum(part.stat().st_size for part in parts), MAX_WHOLE_BYTES)
    with tempfile.TemporaryDirectory() as folder:
        copies = [shutil.copyfile(p, Path(folder, p.stem + p.suffix.lower())) for p in parts]
        return _read_set(copies[0], preload=True)


def _read_set(path: Path, *, preload: bool) -> Source:
    from pymatreader import read_mat

    require_size(path.stat().st_size, MAX_WHOLE_BYTES)
    require_unpacked_size(path)
    fields = read_mat(path, ["EEG", "data", "nbchan", "pnts", "trials", "ref", "epoch"])
    fields = fields.get("EEG", fields)
    require_channels(int(fields["nbchan"]))
    n_bytes = 4 * int(fields["nbchan"]) * int(fields["pnts"]) * int(fields["trials"])
    if isinstance(fields["data"], str):
        own, named = companions.beside(path, ".fdt"), path.parent / fields["data"]
        if not (preload and named.parent == path.parent):  # copies lie in a temporary folder
            confinement.require(named, "The .fdt file that its header names")
        samples = named if named.is_file() else own
        if not samples.is_file():
            # The name in the header may be the person's, from before the file was renamed.
            raise companions.missing(own.name)
        if own.is_file() and not own.samefile(samples):
            raise BrainSyncError(
                f"Its header points to another recording's .fdt file, not to {own.name}. Save it "
                "again from EEGLAB, or put it in a folder of its own."
            )
        if samples.stat().st_size < n_bytes:
            raise BrainSyncError("Its .fdt file is truncated. Copy or export it again.")
    if int(fields["trials"]) > 1:
        require_size(2 * n_bytes, MAX_WHOLE_BYTES)
        epochs = mne.read_epochs_eeglab(path, verbose="error")
        labels = _locking_labels(fields.get("epoch"), epochs.info["sfreq"])
        source = _source_of_epochs(epochs, labels)
    else:
        source = source_of_raw(mne.io.read_raw_eeglab(path, preload=preload, verbose="error"))
    reference = fields.get("ref")
    # "common" is what EEGLAB writes when it does not know.
    said = reference if isinstance(reference, str) and reference != "common" else ""
    reference = "average" if said.startswith("aver") else said
    return replace(source, reference=reference, units=dict.fromkeys(source.ch_names, "uV"))


def read_brainvision(path: Path, stated: Stated) -> Source:
    text = companions.header_text(path)
    if not (declared := re.search(r"^NumberOfChannels=(\d+)", text, re.MULTILINE | re.IGNORECASE)):
        raise BrainSyncError("It is not a BrainVision header, or is truncated. Copy it again.")
    require_channels(int(declared[1]))
    samples, markers = (companions.brainvision_part(path, k) for k in ("DataFile", "MarkerFile"))
    if not samples.is_file():
        raise companions.missing(samples.name)
    if not samples.stat().st_size:
        raise BrainSyncError("Its data file is empty. Copy or export it again.")
    notes = []
    if not markers.is_file():
        notes.append(f"{markers.name} is missing, so its pauses and bad intervals are unknown.")
    # A corrected copy of the header follows renamed files and leaves their folder untouched.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy" + path.suffix.lower())
        marks = copy.with_suffix(".vmrk")
        marked = companions.header_text(markers) if markers.is_file() else "[Marker Infos]\n"
        named = f"DataFile={samples.absolute()}\nMarkerFile={marks.name}"
        text = re.sub(r"(?im)^[^\S\n]*MarkerFile\s*[=:].*\n?", "", text)
        text = re.sub(r"(?im)^[^\S\n]*DataFile\s*[=:].*$", lambda _: named, text)
        for file, content in ((copy, text), (marks, marked)):
            file.write_text(re.sub(r"(?m)^Codepage=.*$", "Codepage=UTF-8", content), "utf-8")
        raw = mne.io.read_raw_brainvision(copy, verbose="error")
    frame = raw.info["nchan"] * _SAMPLE_BYTES.get(raw.orig_format, 0)
    points = re.search(r"^DataPoints=(\d+)", text, re.MULTILINE)
    binary = frame and "DataFormat=BINARY" in text and path.suffix.lower() == ".vhdr"
    size = samples.stat().st_size
    if binary and (size % frame or (points and size < int(points[1]) * frame)):
        if "DataOrientation=VECTORIZED" in text:
            raise BrainSyncError("Its data file is truncated. Copy or export it again.")
        notes.append("Its data file is truncated; what is there was read.")
    references = set(re.findall(r"^Ch\d+=[^,\n]*,([A-Za-z][^,\n]*),", text, re.MULTILINE))
    reference = references.pop() if len(references) == 1 else ""
    return replace(source_of_raw(raw), reference=reference, notes=tuple(notes))
