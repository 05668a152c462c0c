"""Getting results: from the store if they are there, else by whatever way the caller works.

Python and the command line wait. The dashboard queues the tasks and raises `Pending`, so that one
and the same call serves all three.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from brainsync_core.errors import BrainSyncError
from brainsync_core.work import store
from brainsync_core.work.pools import Processes, default_jobs
from brainsync_core.work.tasks import Task
from brainsync_core.work.workers import Progress, Workers, explain

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
Way = Callable[[Sequence[Task]], None]
_WORTH_WORKERS = 6.0
"""Seconds of work below which starting processes costs more than it saves."""
_WORTH_A_TASK = 1.5
_HERE = threading.RLock()
"""Browsers that ask the same at once take turns, and so find each other's results."""


class Pending(Exception):
    """The results are not there yet."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks


def unfinished(tasks: Sequence[Task]) -> list[Task]:
    return [task for task in tasks if not task.result.exists()]


@dataclass(frozen=True)
class Waiting:
    """Compute now: here, in processes started for the purpose, or by `workers`."""

    n_jobs: int | None = None
    report: Callable[[Progress], None] = lambda progress: None
    workers: Workers | None = None

    def __call__(self, tasks: Sequence[Task]) -> None:
        todo = unfinished(tasks)
        short = sum(task.seconds for task in todo) < _WORTH_WORKERS or len(todo) == 1
        if self.workers:
            self._by(self.workers, todo, tasks)
        elif (self.n_jobs or (1 if short else default_jobs())) == 1:
            self._here(todo, len(tasks))
        else:
            with closing(Workers(Processes(self.n_jobs))) as workers:
                self._by(workers, todo, tasks)

    def _by(self, workers: Workers, todo: Sequence[Task], tasks: Sequence[Task]) -> None:
        workers.submit(todo)
        while (progress := workers.progress(tasks)).done < progress.total:
            self.report(progress)
            workers.wait(0.5)
        self.report(progress)

    def _here(self, todo: Sequence[Task], total: int) -> None:
        seconds = sum(task.seconds for task in todo)
        for done, task in enumerate(todo, total - len(todo) + 1):
            try:
                with _HERE:
                    task.run()
            except Exception as error:
                raise explain(task, error) from error
            seconds = max(seconds - task.seconds, 0)
            self.report(Progress(task.label, done, total, seconds, task.noun))


def not_waiting(tasks: Sequence[Task]) -> None:
    raise Pending(tasks)


_WAY: ContextVar[Way] = ContextVar("way", default=Waiting())  # noqa: B039


@contextmanager
def working(way: Way) -> Iterator[None]:
    token = _WAY.set(way)
    try:
        yield
    finally:
        _WAY.reset(token)


def complete(tasks: Sequence[Task]) -> None:
    if not all(task.result.exists() for task in tasks):
        _WAY.get()(tasks)


def results(
    tasks: Sequence[Task], names: Sequence[str] | None = None, part: str | None = None
) -> Iterator[dict[str, Any]]:
    """Each task's entry, as `store.load` gives it. What is missing or damaged is computed."""
    complete(tasks)
    for index, task in enumerate(tasks):
        if (entry := store.load(task.result, names, part)) is None:
            for later in tasks[index + 1 :]:  # so that all the damaged are done in one batch
                store.load(later.result, names, part)
            complete(tasks)
            entry = store.load(task.result, names, part)
        if entry is None:
            raise store.unreadable()
        yield entry


def reckoned(
    label: str,
    seconds: float,
    work: Callable[..., dict[str, Any]],
    parts: Sequence[tuple[Any, ...]],
) -> list[dict[str, Any]]:
    """`work` on each part's arguments, which takes about so many seconds in all.

    If that is long, each part is a task, so that a page shows its progress and can cancel it.
    """
    if seconds < _WORTH_A_TASK:
        return [work(*arguments) for arguments in parts]
    import joblib  # slow to import

    paths = (store.path_of(store.key_of(label, _code(), joblib.hash(each))) for each in parts)
    tasks = [
        Task(path, label, seconds / len(parts), None, _reckon, (work, *arguments))
        for path, arguments in zip(paths, parts, strict=True)
    ]
    entries = list(results(tasks))
    if errors := [entry["error"] for entry in entries if "error" in entry]:
        raise BrainSyncError(errors[0])
    return entries


def each_of(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """Where some are pending, all of those are waited for together."""
    found, tasks = [], list[Task]()
    for item in items:
        try:
            found.append(work(item))
        except Pending as pending:
            tasks += pending.tasks
    if tasks:
        raise Pending(list({task.result: task for task in tasks}.values()))
    return found


def _reckon(_: None, work: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    return work(*arguments)


@cache
def _code() -> str:
    """Such work has no version of its own, so any change to the statistics starts it afresh."""
    root = Path(__file__).parents[1]
    files = sorted([*root.glob("stats/*.py"), *root.glob("graphs/*.py")])
    return store.key_of(*(each.read_bytes() for each in files))
