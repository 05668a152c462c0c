"""The result store: a cache of arrays on disk, never pickled and safe to delete."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from brainsync_core import places

_TEXT = "json"


def key_of(*parts: object) -> str:
    """A name that changes whenever any of `parts` does."""

    def plain(value: Any) -> Any:
        if is_dataclass(value) and not isinstance(value, type):
            return asdict(value)
        return value.tolist() if hasattr(value, "tolist") else str(value)

    return hashlib.sha256(json.dumps(parts, default=plain).encode()).hexdigest()[:40]


def folder() -> Path:
    return places.home() / "results"


def path_of(key: str) -> Path:
    return folder() / key[:2] / f"{key}.npz"


def save(path: Path, entry: Mapping[str, Any]) -> None:
    """Store arrays as they are, and everything else as JSON."""
    arrays: dict[str, Any] = {k: v for k, v in entry.items() if isinstance(v, np.ndarray)}
    rest = json.dumps({name: value for name, value in entry.items() if name not in arrays})
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays, **{_TEXT: np.frombuffer(rest.encode(), "u1")})
    places.write_atomically(path, buffer.getvalue(), durable=False)


def load(path: Path, names: Iterable[str] | None = None) -> dict[str, Any] | None:
    """The entry, with only the arrays in `names` if given. A damaged one is dropped: None."""
    try:
        with zipfile.ZipFile(path) as archive:

            def array(name: str) -> Any:
                # Reading a member whole is what makes the archive verify its checksum.
                return np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)

            entry: dict[str, Any] = json.loads(array(_TEXT).tobytes())
            if names is None:
                names = (n.removesuffix(".npy") for n in archive.namelist() if n != f"{_TEXT}.npy")
            return entry if "error" in entry else entry | {name: array(name) for name in names}
    except FileNotFoundError:
        return None
    except Exception:  # a damaged archive can raise nearly anything, and all of it means the same
        with suppress(OSError):
            path.unlink()
        return None
