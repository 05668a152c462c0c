"""Getting results: from the store if they are there, else by whatever way the caller works.

Python and the command line wait. The dashboard queues the tasks and raises `Pending`, so that one
and the same call serves all three.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from brainsync_core.work import store
from brainsync_core.work.pools import Processes, default_jobs
from brainsync_core.work.tasks import Task
from brainsync_core.work.workers import Progress, Workers, explain

Way = Callable[[Sequence[Task]], None]
_WORTH_WORKERS = 6.0
"""Seconds of work below which starting processes costs more than it saves."""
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
            self.report(Progress(task.label, done, total, seconds))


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
