"""Per-recording work. A task holds all that it needs, so it runs the same in any process."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.measures.definition import Analysis
from brainsync_core.pipeline import store
from brainsync_core.signals import cleaning, ica, survey
from brainsync_core.signals.signal import Signal
from brainsync_core.study.readers.formats import open_source, parts_of
from brainsync_core.study.readers.source import Stated

Stamp = tuple[tuple[str, int, int, int], ...]


@dataclass(frozen=True)
class File:
    """A recording on disk as it was at one moment."""

    path: Path
    stated: Stated
    stamp: Stamp
    digest: str


def stamp_of(path: Path) -> Stamp:
    """What changes when a recording or one of its companion files does."""
    found = []
    for part in parts_of(path):
        try:
            status = part.stat()
        except OSError:
            continue
        found.append((str(part), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return tuple(found)


@lru_cache(maxsize=50_000)
def digest_of(stamp: Stamp) -> str:
    digests = []
    for name, *_ in stamp:
        with Path(name).open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return store.key_of(digests)


@dataclass(frozen=True)
class Task:
    result: Path
    label: str
    seconds: float
    file: File
    compute: Callable[..., dict[str, Any]]
    arguments: tuple[Any, ...] = ()

    def run(self) -> None:
        """Store the result, or the reason why this recording can have none."""
        if self.result.exists():
            return
        try:
            # One thread, so that the digits do not depend on where a task runs.
            with _threads().limit(limits=1):
                entry = self.compute(self.file, *self.arguments)
        except TemporaryError:
            raise
        except BrainSyncError as error:
            entry = {"error": str(error)}
        if stamp_of(self.file.path) != self.file.stamp:
            raise TemporaryError(
                f"{self.file.path} changed or went missing while it was being read. Ask again "
                "when it has finished copying."
            )
        store.save(self.result, entry)


@lru_cache(maxsize=1)
def _threads() -> ThreadpoolController:
    return ThreadpoolController()


def survey_task(file: File) -> Task:
    key = store.key_of("survey", survey.VERSION, file.digest, file.path.name, file.stated)
    seconds = 0.01 + sum(size for _, size, *_ in file.stamp) / 5e7
    return Task(store.path_of(key), "reading recordings", seconds, file, _survey)


def _survey(file: File) -> dict[str, Any]:
    return survey.survey(open_source(file.path, file.stated)).as_dict()


def signal_key(file: File, plan: cleaning.Cleaning) -> str:
    key = store.key_of(cleaning.VERSION, survey.VERSION, file.digest, file.stated, plan)
    return store.key_of(key, ica.VERSION) if plan.ica else key


def ica_task(file: File, plan: cleaning.Cleaning) -> Task:
    key = store.key_of("ica", signal_key(file, plan))
    seconds = sum(stop - start for start, stop in plan.pieces) / 40_000
    return Task(
        store.path_of(key), "finding eye and heart components", seconds, file, _ica, (plan,)
    )


def _ica(file: File, plan: cleaning.Cleaning) -> dict[str, Any]:
    return asdict(cleaning.artefact_components(open_source(file.path, file.stated), plan))


def _stored_removal(file: File, plan: cleaning.Cleaning) -> ica.Removal | None:
    """One fit serves every analysis of a recording, and is the one that the page shows."""
    task = ica_task(file, plan)
    task.run()
    entry = store.load(task.result)
    return ica.Removal(**entry) if entry and "error" not in entry else None


@dataclass(frozen=True)
class Window:
    """All that it takes to make one clean signal."""

    file: File
    plan: cleaning.Cleaning
    key: str

    def clean(self) -> Signal:
        removal = _stored_removal(self.file, self.plan) if self.plan.ica else None
        return cleaning.clean(open_source(self.file.path, self.file.stated), self.plan, removal)


def analysis_task(
    window: Window, analysis: Analysis, options: Any, size: float, others: Sequence[Window] = ()
) -> Task:
    """`size` is its cost against 19 channels × 60 s; `others` serve it as surrogates."""
    key = store.key_of(
        window.key, analysis.name, analysis.version, repr(options), *(w.key for w in others)
    )
    arguments = (window, others, analysis.run, options, int(key, 16))
    seconds = (0.04 + analysis.seconds) * size
    return Task(store.path_of(key), analysis.name, seconds, window.file, _analyse, arguments)


def _analyse(
    _: File,
    window: Window,
    others: Sequence[Window],
    run: Callable[..., Any],
    options: Any,
    seed: int,
) -> dict[str, Any]:
    signal = replace(window.clean(), others=tuple(each.clean for each in others))
    arrays = run(signal, options, np.random.default_rng(seed))
    labels = {
        name: {dim: array[dim].to_numpy().tolist() for dim in array.dims}
        for name, array in arrays.items()
    }
    return {"labels": labels} | {name: array.to_numpy() for name, array in arrays.items()}
