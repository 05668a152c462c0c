"""Matrices in MATLAB and NumPy files, which may say nothing of their rate, channels or unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.annotations import UNNAMED, with_annotations, with_epoch_events
from brainsync_core.study.readers.source import (
    MAX_WHOLE_BYTES,
    MICROVOLTS,
    Event,
    Source,
    Stated,
    require_channels,
    require_size,
    unit_named,
    which_data_set,
)
from brainsync_core.wording import listing

_RATES = ("sfreq", "fs", "srate", "fsample", "samplingrate", "samplerate", "samplingfrequency")
_NAMES = ("chnames", "channelnames", "channels", "label", "labels", "channellabels", "chanlocs")
_NOT_SAMPLES = ("time", "times", "sampleinfo", "trialinfo", "icaact", "icaweights", "icawinv")
MIN_SAMPLES = 100
"""A matrix or table with no side this long is taken for something else than a recording."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Samples either way round, with whatever the file says about them."""

    values: np.ndarray
    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    unit: str | None = None
    oriented: bool = False
    """Whether the rows are known to be the channels."""
    breaks: tuple[int, ...] = ()
    bad_spans: tuple[tuple[float, float], ...] = ()
    epoch: int = 0
    notes: tuple[str, ...] = ()
    locking: tuple[list[str], float] | None = None
    """Each epoch's label, and the time of their first sample."""
    marks: tuple[Event, ...] = ()
    revisions: tuple[str, ...] = ()

    @property
    def lacks(self) -> tuple[str, ...]:
        return tuple(key for key in ("sfreq", "channel_names", "unit") if not getattr(self, key))

    @property
    def shape(self) -> tuple[int, int]:
        sides = self.values.shape
        # MNE and EEGLAB both put the channels just before time, the longest side.
        likely = sides[0] if self.oriented else sides[int(np.argmax(sides)) - 1]
        n_channels = len(self.channel_names or ()) or likely
        return n_channels, self.values.size // max(n_channels, 1)

    def source(self, stated: Stated) -> Source:
        require_channels(self.shape[0])
        sfreq, unit = self.sfreq or stated.sfreq, self.unit or stated.unit
        names = self.channel_names or stated.channel_names
        if not (sfreq and names and unit):
            missing = [key for key in self.lacks if not getattr(stated, key)]
            raise BrainSyncError(
                f"It needs {listing(missing)} under [recordings] in the study file."
            )
        epoch, notes = self.epoch, self.notes
        if len(self.values) == 1 < len(names) and self.values.ndim == 2:
            data, how = _unstacked(self.values[0], len(names))
            notes += (f"Its one column was read as {len(names)} channels, {how}.",)
        else:
            data = self._rows(len(names))
        if data.ndim == 3:
            epoch = data.shape[2]
            notes += (f"It was read as {data.shape[1]} epochs of {epoch} samples.",)
            data = data.reshape(len(names), -1)
        source = Source(
            names,
            sfreq,
            data.shape[1],
            lambda start, stop: np.array(data[:, start:stop], float) * MICROVOLTS[unit],
            arbitrary=unit == "arbitrary",
            breaks=self.breaks,
            bad_spans=self.bad_spans,
            epoch=epoch,
            notes=notes,
            revisions=self.revisions,
        )
        if self.locking:
            return with_epoch_events(source, *self.locking)
        return with_annotations(source, self.marks)

    def _rows(self, n_channels: int) -> np.ndarray:
        """Channels first and time last."""
        sides = self.values.shape
        size = " × ".join(map(str, sides))
        if n_channels not in (sides[:1] if self.oriented else sides):
            raise BrainSyncError(
                f"Its matrix is {size}, but channel_names lists {n_channels} channels. Correct "
                "the list, or leave this file out."
            )
        if not self.oriented and sides.count(n_channels) > 1:
            raise BrainSyncError(
                f"Its matrix is {size}, so it is unclear which side holds the channels. Export it "
                "as EDF, EEGLAB or FIF."
            )
        data = np.moveaxis(self.values, sides.index(n_channels), 0)
        return data.swapaxes(1, 2) if data.ndim == 3 and data.shape[1] > data.shape[2] else data


def _unstacked(column: np.ndarray, n_channels: int) -> tuple[np.ndarray, str]:
    """EEG changes little from one sample to the next, which shows how its channels are laid."""
    if len(column) % n_channels:
        raise BrainSyncError(
            f"Its one column has {len(column):,} numbers, which cannot be the {n_channels} "
            "channels of channel_names end to end. Correct the list, or export it again."
        )
    ways = {
        "end to end": column.reshape(n_channels, -1),
        "sample by sample": column.reshape(-1, n_channels).T,
    }
    steps = {how: np.nanmedian(np.abs(np.diff(data.astype(float)))) for how, data in ways.items()}
    how = (
        "sample by sample"
        if steps["sample by sample"] < 0.8 * steps["end to end"]
        else "end to end"
    )
    return ways[how], how


def read_npy(path: Path) -> Matrix:
    with path.open("rb") as file:
        version = np.lib.format.read_magic(file)
        old = version == (1, 0)
        header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(file)
        start = file.tell()
    if dtype.kind not in "iuf" or len(shape) not in (1, 2, 3):
        raise BrainSyncError(
            "It holds Python objects or other data, not a matrix of real numbers. Save the "
            "samples alone with numpy.save."
        )
    if start + math.prod(shape) * dtype.itemsize > path.stat().st_size:
        raise BrainSyncError("It is truncated: it ends before its last sample. Copy it again.")
    return Matrix(np.atleast_2d(np.load(path, mmap_mode="r", allow_pickle=False)))


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(520)
    return b"\x89HDF" in (start[:4], start[512:516])


def variable_shapes(path: Path) -> list[tuple[tuple[int, ...], str]]:
    """Each MATLAB variable's shape and class, without loading any."""
    if is_hdf5(path):
        import h5py

        found: list[tuple[tuple[int, ...], str]] = []
        with h5py.File(path, "r") as file:
            file.visititems(lambda _, item: found.append((getattr(item, "shape", ()), "double")))
        return found
    from scipy.io import whosmat

    return [(shape, kind) for _, shape, kind in whosmat(path)]


def _require_self_contained(path: Path) -> None:
    """HDF5 can keep a variable in any other file, though MATLAB never does."""
    import h5py

    def elsewhere(name: str, link: object) -> bool | None:
        if isinstance(link, h5py.ExternalLink):
            return True
        item = file[name] if isinstance(link, h5py.HardLink) else None
        return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None

    with h5py.File(path, "r") as file:
        if file.visititems_links(elsewhere):
            raise BrainSyncError(
                "It keeps data in other files, which a shared dashboard does not follow. Save it "
                "again as one file."
            )


def require_unpacked_size(path: Path) -> None:
    if confinement.folders() and is_hdf5(path):
        _require_self_contained(path)
    require_size(8 * sum(math.prod(shape) for shape, _ in variable_shapes(path)), MAX_WHOLE_BYTES)


def read_mat(path: Path, stated: Stated) -> Matrix:
    require_unpacked_size(path)
    if is_hdf5(path):
        from pymatreader import read_mat as load

        variables = load(path)
    else:
        from scipy.io import loadmat

        variables = loadmat(path, simplify_cells=True)
    # FieldTrip and EEGLAB keep everything in one struct.
    pairs = [
        (outer if name is None else f"{outer}.{name}", _plain(name or outer), value)
        for outer, held in variables.items()
        for name, value in (held.items() if isinstance(held, Mapping) else [(None, held)])
    ]
    fields = {name: value for _, name, value in pairs}
    structs = {
        name: held
        for name, held in variables.items()
        if isinstance(held, Mapping) and {"trial", "label"} <= held.keys()
    }
    if structs or ("trial" in fields and "label" in fields):
        name = which_data_set(list(structs), stated) if structs else ""
        matrix = _fieldtrip(structs.get(name, fields), _said(fields))
        return replace(matrix, revisions=(*matrix.revisions, name)) if len(structs) > 1 else matrix
    arrays = {
        whole: value
        for whole, name, value in pairs
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and name not in _NOT_SAMPLES
    }
    found = {k: each for k, each in arrays.items() if each.ndim in (2, 3) and min(each.shape) > 1}
    found = {k: each for k, each in found.items() if max(each.shape) >= MIN_SAMPLES} or found
    found = found or {k: each[None] for k, each in arrays.items() if len(each) >= MIN_SAMPLES}
    if not found:
        raise BrainSyncError("It holds no matrices of samples. Save it with one.")
    if "srate" in fields and "nbchan" in fields:
        raise BrainSyncError("It is an EEGLAB data set. Rename it to end in .set.")
    name = which_data_set(list(found), stated)
    # A struct's own rate and labels come before any other's.
    own = {key: value for whole, key, value in pairs if whole.split(".")[0] == name.split(".")[0]}
    if len(found) == 1:
        return replace(_said(fields), values=found[name])
    return replace(_said(fields | own), values=found[name], revisions=(name,))


def _plain(name: str) -> str:
    return name.lower().replace("_", "")


def _said(fields: Mapping[str, Any]) -> Matrix:
    rate = next((fields[key] for key in _RATES if _is_rate(fields.get(key))), None)
    unit = fields.get("unit", fields.get("units"))
    return Matrix(
        np.empty((0, 0)),
        sfreq=float(rate) if rate else None,
        channel_names=next(filter(None, (_labels(fields.get(key)) for key in _NAMES)), None),
        unit=unit_named(unit) if isinstance(unit, str) else None,
    )


def _fieldtrip(struct: Mapping[str, Any], around: Matrix) -> Matrix:
    """Its time axis gives the rate: hdr, and at times fsample, keep that from before resampling."""
    own = _said({_plain(name): value for name, value in struct.items()})
    said = replace(own, sfreq=own.sfreq or around.sfreq, unit=own.unit or around.unit)
    if len(axes := struct.get("time", ())) > 0:
        times = np.ravel(axes if np.ndim(axes[0]) == 0 else axes[0])
        timed = round(float((len(times) - 1) / (times[-1] - times[0])), 6)
        if not said.sfreq or abs(timed / said.sfreq - 1) > 1e-3:
            said = replace(said, sfreq=timed)
    if around.sfreq and said.sfreq != around.sfreq:
        note = (
            f"Its time axis has {said.sfreq:g} Hz, which is used, and not its header's "
            f"{around.sfreq:g}."
        )
        said = replace(said, notes=(note,), revisions=("its own rate",))
    elif said.channel_names != around.channel_names:
        said = replace(said, revisions=("its own labels",))
    matrix = _with_trials(said, struct["trial"])
    return replace(matrix, locking=_locking(struct)) if matrix.epoch else matrix


def _is_rate(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and 0 < float(value) <= 1e6


def _labels(value: Any) -> tuple[str, ...]:
    listed = list(value) if isinstance(value, list) or np.ndim(value) == 1 else []
    return tuple(map(str.strip, listed)) if all(isinstance(x, str) for x in listed) else ()


def _locking(fields: Mapping[str, Any]) -> tuple[list[str], float] | None:
    """What FieldTrip's trials are locked to, if they share one time axis."""
    axes, n_trials = fields.get("time", ()), len(fields["trial"])
    starts = [float(np.ravel(axis)[0]) for axis in axes] if len(axes) == n_trials else []
    if not starts or np.ptp(starts) > 1e-6:
        return None
    # With several columns, only the author knows which of them is the condition.
    codes = np.ravel(fields.get("trialinfo", ()))
    coded = len(codes) == n_trials and codes.dtype.kind in "iuf"
    return list(map(str, codes)) if coded else [UNNAMED] * n_trials, starts[0]


def _with_trials(said: Matrix, held: Any) -> Matrix:
    trials = [held] if np.ndim(held[0]) == 1 else list(held)
    lengths = [trial.shape[1] for trial in trials]
    return replace(
        said,
        values=np.concatenate(trials, axis=1),
        oriented=True,
        breaks=tuple(np.cumsum(lengths)[:-1].tolist()),
        epoch=lengths[0] if len(trials) > 1 and len(set(lengths)) == 1 else 0,
    )
