"""Per-recording work. A task holds all that it needs, so it runs the same in any process."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.measures.definition import Analysis
from brainsync_core.signals import atlas, cleaning, examining, ica, sources, survey, trials
from brainsync_core.signals.layout import NEARLY
from brainsync_core.signals.signal import Signal
from brainsync_core.work import room, store
from brainsync_core.work.files import File

_READING = 4
"""Raising it changes every result. For some files only, a reader gives `revisions` instead."""


@dataclass(frozen=True)
class Task:
    result: Path
    label: str
    seconds: float
    file: File | None
    """The recording that it reads, if any."""
    compute: Callable[..., dict[str, Any]]
    arguments: tuple[Any, ...] = ()
    local: bool = False
    """It must run on this computer, even beside a cluster."""
    megabytes: float = 0
    """About the most that it holds, beside its process."""

    @property
    def name(self) -> str:
        return f"{self.file.path.name} ({self.label})" if self.file else self.label

    @property
    def noun(self) -> str:
        return "recordings" if self.file else "parts"

    def run(self) -> None:
        """Store the result, or the reason why this recording can have none."""
        if self.result.exists():
            return
        room.require(
            self.megabytes,
            self.name,
            "fewer channels (signals.channels) or seconds (signals.duration)",
        )
        try:
            with _ONE_THREAD.held():
                entry = self.compute(self.file, *self.arguments)
        except TemporaryError:
            raise
        except BrainSyncError as error:
            entry = {"error": str(error)}
        store.save(self.result, entry)


class _OneThread:
    """So that the digits do not depend on where a task runs, or on what runs beside it."""

    def __init__(self) -> None:
        self._lock, self._holders = threading.Lock(), 0

    @cached_property
    def _controller(self) -> ThreadpoolController:
        return ThreadpoolController()

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limiter = self._controller.limit(limits=1)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limiter.restore_original_limits()


_ONE_THREAD = _OneThread()


def survey_task(file: File) -> Task:
    key = store.key_of("survey", survey.VERSION, file.digest, file.path.name, file.stated)
    seconds = 0.01 + sum(size for _, size, *_ in file.stamp) / 5e7
    return Task(store.path_of(key), "reading recordings", seconds, file, _survey)


def _survey(file: File) -> dict[str, Any]:
    with file.opened() as source:
        return survey.survey(source).as_dict()


def signal_key(file: File, plan: cleaning.Cleaning, revisions: Sequence[str] = ()) -> str:
    """It seeds the surrogates, so it must stay the same for as long as the clean signal does."""
    facts = {name: getattr(file.stated, name) for name in ("sfreq", "channel_names", "unit")}
    key = store.key_of(cleaning.VERSION, _READING, file.digest, facts, plan.facts)
    if revisions:
        key = store.key_of(key, revisions)
    return store.key_of(key, ica.VERSION) if plan.ica else key


def ica_task(file: File, plan: cleaning.Cleaning, revisions: Sequence[str] = ()) -> Task:
    key = store.key_of("ica", signal_key(file, plan, revisions))
    seconds = sum(stop - start for start, stop in plan.pieces) / 40_000
    return Task(
        store.path_of(key), "finding eye and heart components", seconds, file, _ica, (plan,)
    )


def _ica(file: File, plan: cleaning.Cleaning) -> dict[str, Any]:
    with file.opened() as source:
        return asdict(cleaning.artefact_components(source, plan))


def examining_task(file: File, request: examining.Request, seconds: float) -> Task:
    """`seconds` is the recording's length."""
    key = store.key_of("examining", examining.VERSION, file.digest, file.stated, request)
    cost = 0.2 + seconds * len(request.channels) / 10_000
    return Task(store.path_of(key), "cleaning thoroughly", cost, file, _examine, (request,))


def _examine(file: File, request: examining.Request) -> dict[str, Any]:
    with file.opened() as source:
        return examining.examine(source, request).as_dict()


def _entry(task: Task, names: Sequence[str] | None = None) -> dict[str, Any]:
    """What another task needs, made here if it is missing or damaged."""
    if (entry := store.load(task.result, names)) is None:
        task.run()
        entry = store.load(task.result, names)
    if entry is None:
        raise store.unreadable()
    return entry


@dataclass(frozen=True)
class Inverse:
    """The way from a set of electrodes to the cortex's regions."""

    cap: sources.Cap
    method: str

    @cached_property
    def task(self) -> Task:
        key = store.key_of("head model", sources.VERSION, self.cap)
        return Task(store.path_of(key), "building the head model", 15, None, _head, (self.cap,))

    @cached_property
    def dipoles(self) -> Task:
        key = store.key_of("dipoles", sources.VERSION, self.cap)
        return Task(store.path_of(key), "placing every dipole", 15, None, _dipoles, (self.cap,))

    def of(self, signal: Signal) -> Signal:
        matrix = _entry(self.task, [self.method])[self.method]
        return replace(signal, data=matrix @ signal.data, ch_names=atlas.REGIONS)


def _dipoles(_: None, cap: sources.Cap) -> dict[str, Any]:
    return sources.dipole_kernels(cap)


def _head(_: None, cap: sources.Cap) -> dict[str, Any]:
    return sources.head_model(cap)


@dataclass(frozen=True)
class Cuts:
    """Where a clean signal is cut into trials."""

    onsets: tuple[tuple[float, int, int], ...]
    """As `trials.cut` takes them."""
    window: tuple[float, float]
    sets: dict[str, tuple[int, ...]]
    equal: int | None = None
    """How many are used, if not all."""

    def of(self, signal: Signal) -> trials.Trials:
        held, n = len(self.onsets), self.equal or len(self.onsets)
        if held < n:
            raise BrainSyncError(
                f"Too few trials: {held} good, where everyone gives {n}, since their number biases "
                f"this measure. Set events.trials = {held} (on the page, under Times) to keep it."
            )
        # Spread evenly, so that a long session is not represented by its start alone.
        chosen = [self.onsets[(2 * i + 1) * held // (2 * n)] for i in range(n)]
        return trials.cut(signal, chosen, self.window, self.sets)


@dataclass(frozen=True)
class Window:
    """All that it takes to make one clean signal."""

    file: File
    plan: cleaning.Cleaning
    key: str
    cuts: Cuts | None = None
    inverse: Inverse | None = None
    fit: Task | None = None
    """One ICA serves every analysis of a recording, and is the one that the page shows."""
    only: tuple[int, ...] = ()
    """The channels that are kept once all are cleaned, if not all."""

    def with_trials(self, n: int | None) -> "Window":
        assert self.cuts
        return replace(self, key=store.key_of(self.key, n), cuts=replace(self.cuts, equal=n))

    def clean(self) -> Signal:
        fitted = _entry(self.fit) if self.fit else None
        removal = ica.Removal(**fitted) if fitted and "error" not in fitted else None
        with self.file.opened() as source:
            signal = cleaning.clean(source, self.plan, removal)
        signal = self.inverse.of(signal) if self.inverse else signal
        if not self.only:
            return signal
        names = tuple(signal.ch_names[row] for row in self.only)
        return replace(signal, data=signal.data[list(self.only)], ch_names=names)


def analysis_task(
    window: Window,
    analysis: Analysis,
    options: Any,
    size: float,
    others: Sequence[Window] = (),
    megabytes: float = 0,
) -> Task:
    """`size` is its cost against 19 channels × 60 s; `others` serve it as surrogates."""
    key = store.key_of(
        window.key, analysis.name, analysis.version, repr(options), *(w.key for w in others)
    )
    if analysis.only:
        key = store.key_of(key, analysis.only)
        window, *others = (replace(each, only=analysis.only) for each in (window, *others))
    arguments = (window, others, analysis.run, options, int(key, 16), analysis.amount == "equal")
    seconds = (0.04 + analysis.seconds) * size
    return Task(
        store.path_of(key),
        analysis.name,
        seconds,
        window.file,
        _analyse,
        arguments,
        megabytes=megabytes,
    )


def _analyse(
    _: File,
    window: Window,
    others: Sequence[Window],
    run: Callable[..., Any],
    options: Any,
    seed: int,
    must_match: bool,
) -> dict[str, Any]:
    cleaned = tuple(each.clean for each in others)
    signal = replace(window.clean(), others=cleaned, must_match=must_match)
    if must_match and signal.layout and signal.duration < NEARLY * signal.layout.seconds:
        raise BrainSyncError(
            f"It has {signal.duration:g} s of clean signal, where everyone gives "
            f"{signal.layout.seconds:g} s, since less would bias this measure. To keep it, lower "
            "the seconds from each recording (signals.duration)."
        )
    arrays = run(
        window.cuts.of(signal) if window.cuts else signal, options, np.random.default_rng(seed)
    )
    labels = {
        name: {dim: array[dim].to_numpy().tolist() for dim in array.dims}
        for name, array in arrays.items()
    }
    return {"labels": labels} | {name: array.to_numpy() for name, array in arrays.items()}
