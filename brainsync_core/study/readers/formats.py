"""Choose a file's reader, and reduce what it reads to EEG channels under standard names."""

import errno
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.study import channels
from brainsync_core.study.readers import (
    companions,
    edf,
    matrices,
    references,
    sidecars,
    tables,
    through_mne,
    xdf,
)
from brainsync_core.study.readers.companions import beside, missing, parts_of, require_shared
from brainsync_core.study.readers.source import (
    MAX_FILE_BYTES,
    MAX_WHOLE_BYTES,
    SeveralDataSets,
    Sidecar,
    Source,
    Stated,
    picked,
    require_size,
)
from brainsync_core.wording import listing

_TEXT = (".csv", ".tsv", ".txt", ".eea")
_MATRICES: dict[str, Callable[[Path, Stated], matrices.Matrix]] = {
    ".mat": matrices.read_mat,
    ".npy": lambda path, _: matrices.read_npy(path),
    ".xdf": xdf.read_xdf,
    **dict.fromkeys(_TEXT, lambda path, _: tables.read_table(path)),
}
_OTHERS = ".gdf .cnt .mff .raw .eeg .data .lay .cdt .dap .dat .nedf .nxe .mefd"


def _read_matrix(path: Path, stated: Stated) -> Source:
    return _MATRICES[_suffix(path)](path, stated).source(stated)


READERS: dict[str, Callable[[Path, Stated], Source]] = {
    **dict.fromkeys((".edf", ".bdf"), edf.read_edf),
    **dict.fromkeys((".vhdr", ".ahdr"), through_mne.read_brainvision),
    ".set": through_mne.read_eeglab,
    ".fif": through_mne.read_fif,
    **dict.fromkeys(_MATRICES, _read_matrix),
    **dict.fromkeys(_OTHERS.split(), through_mne.read_with_mne),
}
# Other programs use these extensions too, so the first bytes decide.
_STARTS = {
    ".eeg": (b"EEG-", b"QI-403", b"DAE-"),
    ".dat": (b"BCI2000", b"HeaderLen"),
    ".raw": tuple(bytes([0, 0, 0, version]) for version in range(2, 8)),
}
_PASSING = {errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EMFILE, errno.ENFILE, errno.ENOMEM}
"""The machine's faults, which must not be stored as the recording's."""
_SIGNATURES = {b"0       ": ".edf", b"\xffBIOSEMI": ".bdf", b"MATLAB": ".mat", b"\x93NUMPY": ".npy"}
_NOT_RECORDINGS = re.compile(
    r"^[.~]|^(readme|participants)\b|(^|[_-])(events|channels|electrodes|scans|sessions)\.\w+$"
    r"|[_-](ave|cov|fwd|inv|ica|trans|eve|annot|proj|src|bem)\.fif|hypnogram\.edf$",
    re.IGNORECASE,
)


def _suffix(path: Path) -> str:
    return ".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def is_recording(path: Path) -> bool:
    """Whether this is a recording's main file. A damaged one is, so that it gets reported."""
    suffix = _suffix(path)
    if suffix not in READERS or _NOT_RECORDINGS.search(path.name):
        return False
    if companions.is_placeholder(path):
        return True
    if path.is_dir():
        return suffix in (".mff", ".mefd")
    try:
        if suffix in _TEXT:
            return tables.holds_samples(path)
        if suffix in _STARTS:
            return _start(path).startswith(_STARTS[suffix])
        if suffix == ".fif" and (split := re.fullmatch(r"(.+)-\d", path.stem)):
            return not path.with_stem(split[1]).exists()
        if suffix == ".mat":
            return any(
                kind == "struct" or max(shape, default=0) >= matrices.MIN_SAMPLES
                for shape, kind in matrices.variable_shapes(path)
            )
    except Exception:  # whatever is wrong with it is said when it is read
        return suffix not in _TEXT
    return True


def data_sets(path: Path) -> tuple[str, ...]:
    """Their names, if the file holds several."""
    try:
        with _reading(path):
            if _suffix(path) in (".mat", ".xdf"):
                _MATRICES[_suffix(path)](path, Stated())
    except SeveralDataSets as several:
        return several.names
    except BrainSyncError:
        pass
    return ()


def lacks(path: Path, variable: str | None = None) -> tuple[str, ...]:
    """Which keys of [recordings] it needs; none if it is unreadable."""
    with suppress(BrainSyncError), _reading(path):
        if _suffix(path) in _MATRICES:
            try:
                return _MATRICES[_suffix(path)](path, Stated()).lacks
            except SeveralDataSets as several:
                if variable not in several.names:
                    return ("variable",)
                return (
                    "variable",
                    *_MATRICES[_suffix(path)](path, Stated(variable=variable)).lacks,
                )
        if _suffix(path) in (".edf", ".bdf"):
            header = edf.read_header(path)
            return ("unit",) if header.eeg and not any(header.units[i] for i in header.eeg) else ()
    return ()


def shape_of(path: Path, variable: str | None = None) -> tuple[int, int]:
    """Channels and samples. In a bare matrix the shorter side is taken for the channels."""
    with _reading(path):
        if _suffix(path) in _MATRICES:
            return _MATRICES[_suffix(path)](path, Stated(variable=variable)).shape
    source = open_source(path, Stated())
    return len(source.ch_names), source.n_times


def open_source(path: Path, stated: Stated) -> Source:
    """Errors speak of "it": the caller names the file."""
    suffix = _suffix(path)
    if suffix not in READERS:
        raise BrainSyncError(f"Its type is not one that BrainSync reads: {', '.join(READERS)}.")
    with _reading(path):
        if suffix == ".eeg" and not _start(path).startswith(_STARTS[suffix]):
            if not (header := beside(path, ".vhdr")).is_file():
                raise missing(header.name)
            raise BrainSyncError(f"It is the data file of {header.name}. Give that file instead.")
        return _guarded(_eeg_only(READERS[suffix](path, stated), stated.sidecar), path)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Enforce the size limits, and put any failure in words that quote nothing from the file."""
    with _explained(path):
        require_readable(path)
        yield


def require_readable(path: Path) -> None:
    """What can be said against a recording from its files' names and sizes alone."""
    require_shared(path)
    for part in parts_of(path):
        if companions.is_placeholder(part):
            raise BrainSyncError(
                f"{part.name} is only a link to content that is not here. Fetch it, with datalad "
                "get, git annex get or git lfs pull."
            )
    if not path.exists():
        raise BrainSyncError("The file is missing. Put it back.")
    if path.is_file() and not path.stat().st_size:
        raise BrainSyncError("It is empty (0 bytes). Copy or export it again.")
    size = sum(part.stat().st_size for part in parts_of(path)[:2] if part.exists())
    is_read_whole = _suffix(path) in (".mat", ".xdf", *_TEXT)
    require_size(size, MAX_WHOLE_BYTES if is_read_whole else MAX_FILE_BYTES)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrainSyncError:
        raise
    except MemoryError:
        raise TemporaryError(
            f"Memory ran out while reading {path.name}. Close other programs or lower --jobs, and "
            "ask again."
        ) from None
    except Exception as error:  # third-party readers raise anything on a damaged file
        if isinstance(error, OSError) and error.errno in _PASSING:
            raise TemporaryError(
                f"{path.name} could not be read just now: {error.strerror}. Check its disk or "
                "network drive, and ask again."
            ) from None
        raise BrainSyncError(_cause(path, error)) from None


def _cause(path: Path, error: Exception) -> str:
    # A reader's own message may quote the header, and with it a person's name.
    if package := re.search(r"\b(antio|curryreader|mffpy|pymef|defusedxml)\b", str(error)):
        return f"Its format needs the Python package {package[1]}. Install BrainSync again."
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"It, or a companion file, cannot be opened: {error.strerror}."
    with suppress(OSError):
        for signature, suffix in _SIGNATURES.items():
            same = _suffix(path) == suffix or (_suffix(path), suffix) == (".set", ".mat")
            if _start(path).startswith(signature) and not same:
                return f"Its content is that of a {suffix} file. Rename it to end in {suffix}."
    return (
        f"It could not be read as a {_suffix(path)} recording: it is truncated, damaged or in "
        "another format. Export it again, or leave it out."
    )


def _eeg_only(source: Source, sidecar: Sidecar) -> Source:
    spelt = map(channels.standard_name, source.ch_names)
    if not (eeg := [row for row, name in enumerate(spelt) if not channels.is_not_eeg(name)]):
        raise BrainSyncError("It holds no EEG channels. Leave it out.")
    labelled = sidecars.applied(picked(source, eeg), sidecar)
    source = references.under_standard_names(labelled)
    names, notes = source.ch_names, source.notes
    if twice := [name for name, n in Counter(names).items() if n > 1]:
        notes += (f"It holds {listing(twice)} more than once; the first of each is used.",)
        source = picked(source, [row for row, name in enumerate(names) if names.index(name) == row])

    def site(label: str) -> str:
        name = channels.standard_name(label)
        return name if name in names else name.split("-")[0]

    seams = range(source.epoch, source.n_times, source.epoch) if source.epoch else source.breaks
    return replace(
        source,
        breaks=tuple(seams),
        bad_channels=tuple(map(site, source.bad_channels)),
        reference=source.reference or sidecar.reference,
        positions={site(label): at for label, at in source.positions.items()},
        notes=notes,
    )


def _guarded(source: Source, path: Path) -> Source:
    """Samples are read later, and a failure then needs its words too."""

    def read(start: int, stop: int) -> FloatArray:
        with _explained(path):
            return source.read(start, stop)

    def codes(name: str) -> FloatArray:
        with _explained(path):
            return source.triggers[name]()

    return replace(
        source, read=read, triggers={name: partial(codes, name) for name in source.triggers}
    )
