"""Getting results: from the store if they are there, else by whatever way the caller works.

Python and the command line wait. The dashboard queues the tasks and raises `Pending`, so that one
and the same call serves all three.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from brainsync_core.errors import TemporaryError
from brainsync_core.pipeline import store
from brainsync_core.pipeline.tasks import Task
from brainsync_core.pipeline.workers import Progress, Workers, default_jobs, explain

Way = Callable[[Sequence[Task]], None]
_WORTH_WORKERS = 6.0
"""Seconds of work below which starting processes costs more than it saves."""


class Pending(Exception):
    """The results are not there yet."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks


def unfinished(tasks: Sequence[Task]) -> list[Task]:
    return [task for task in tasks if not task.result.exists()]


@dataclass(frozen=True)
class Waiting:
    """Compute now, here or in worker processes."""

    n_jobs: int | None = None
    report: Callable[[Progress], None] = lambda progress: None

    def __call__(self, tasks: Sequence[Task]) -> None:
        todo = unfinished(tasks)
        short = sum(task.seconds for task in todo) < _WORTH_WORKERS
        n_jobs = self.n_jobs or (1 if short else default_jobs())
        if n_jobs == 1:
            self._here(todo, len(tasks))
            return
        workers = Workers(n_jobs)
        try:
            workers.submit(todo)
            while (progress := workers.progress(tasks)).done < progress.total:
                self.report(progress)
                workers.wait(0.5)
            self.report(progress)
        finally:
            workers.close()

    def _here(self, todo: Sequence[Task], total: int) -> None:
        for left, task in zip(range(len(todo) - 1, -1, -1), todo, strict=True):
            try:
                task.run()
            except Exception as error:
                raise explain(task, error) from error
            self.report(Progress(task.label, total - left, total, left * task.seconds))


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
    if unfinished(tasks):
        _WAY.get()(tasks)


def results(tasks: Sequence[Task], names: Sequence[str] | None = None) -> Iterator[dict[str, Any]]:
    """Each task's stored entry, with the arrays in `names`. A damaged one is computed again."""
    complete(tasks)
    for task in tasks:
        entry = store.load(task.result, names)
        if entry is None:
            complete([task])
            entry = store.load(task.result, names)
        if entry is None:
            raise TemporaryError(
                f"Results written to {store.folder()} cannot be read back. Check that disk, or set "
                "BRAINSYNC_HOME to another folder."
            )
        yield entry
