"""The queue of tasks, which feeds a pool of workers."""

import atexit
import logging
import threading
from collections import OrderedDict
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.wording import duration
from brainsync_core.work.pools import Pool, Processes, WorkerLost
from brainsync_core.work.room import PROCESS
from brainsync_core.work.tasks import Task


@dataclass(frozen=True)
class Progress:
    label: str
    done: int
    total: int
    seconds_left: float | None
    """None while a cluster has no workers."""
    noun: str = "recordings"

    def __str__(self) -> str:
        done = f" {self.done:,} of {self.total:,} {self.noun}," * (self.total > 1)
        if self.seconds_left is None:
            return f"{self.label}:{done} waiting for a worker to join the cluster"
        return f"{self.label}:{done} about {duration(self.seconds_left)} left"


def pool_for(n_jobs: int | None, scheduler: str | None) -> Pool:
    if scheduler is None:
        return Processes(n_jobs)
    from brainsync_core.work.dask_pool import Cluster

    return Cluster(scheduler)


class Workers:
    """Any thread may ask; one thread of its own hands tasks to the pool."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._changed = threading.Condition()
        self._waiting: OrderedDict[Path, Task] = OrderedDict()
        self._running: dict[Path, Future[float] | None] = {}
        self._held: dict[Path, float] = {}
        self._crashed: set[Path] = set()
        self._failed: dict[Path, BrainSyncError] = {}
        self._pace: dict[str, float] = {}
        self._closed = False
        self._feeder = threading.Thread(target=self._feed, daemon=True)
        self._feeder.start()
        atexit.register(self.close)

    def submit(self, tasks: Sequence[Task], *, urgent: bool = True) -> None:
        """Queue what is not under way. Urgent tasks go before all others."""
        with self._changed:
            for task in reversed(tasks) if urgent else tasks:
                if task.result not in self._running and task.result not in self._failed:
                    self._waiting[task.result] = task
                    if urgent:
                        self._waiting.move_to_end(task.result, last=False)
            self._changed.notify_all()

    def progress(self, tasks: Sequence[Task]) -> Progress:
        """How far `tasks` are. Raises a failure once, so that asking again tries again."""
        with self._changed:
            errors = [self._failed.pop(t.result) for t in tasks if t.result in self._failed]
            if errors:
                raise errors[0]
            left = [t for t in tasks if t.result in self._waiting or t.result in self._running]
        seconds = self.expected(left) if self._pool.size else None
        return Progress(
            (left or tasks)[0].label, len(tasks) - len(left), len(tasks), seconds, tasks[0].noun
        )

    def expected(self, tasks: Sequence[Task]) -> float:
        """Seconds that `tasks` should take, at the pace seen so far."""
        seconds = sum(task.seconds * self._pace.get(task.label, 1) for task in tasks)
        return seconds / max(min(self._pool.size, len(tasks)), 1)

    def is_working_on(self, tasks: Sequence[Task]) -> bool:
        return any(task.result in self._waiting or task.result in self._running for task in tasks)

    def wait(self, seconds: float) -> None:
        """Until the queue is empty or a task has failed, and no longer than `seconds`."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._failed or not (self._waiting or self._running), seconds
            )

    def cancel(self, tasks: Sequence[Task] | None = None) -> None:
        """Stop `tasks`, or everything. What has finished is kept."""
        with self._changed:
            results = (
                [*self._waiting, *self._running] if tasks is None else [t.result for t in tasks]
            )
            for result in results:
                self._waiting.pop(result, None)
            stopping = [self._running.pop(result, None) for result in results]
            self._changed.notify_all()
        for started in filter(None, stopping):
            self._pool.stop(started)

    def close(self) -> None:
        with self._changed:
            self._closed = True
        self.cancel()
        self._feeder.join(10)
        self._pool.close()
        atexit.unregister(self.close)

    def _feed(self) -> None:
        while not self._closed:
            room = self._pool.room
            with self._changed:
                if not self._may_start(room):
                    # A cluster may grow, so a full pool is looked at again now and then.
                    self._changed.wait(2)
                    continue
                result, task = self._waiting.popitem(last=False)
                self._running[result], self._held[result] = None, task.megabytes
            self._start(task)

    def _may_start(self, room: int) -> bool:
        """Whether a worker is free, and the next task fits in memory beside those that run."""
        if not self._waiting or len(self._running) >= room:
            return False
        self._held = {result: self._held[result] for result in self._running}
        sizes = [*self._held.values(), next(iter(self._waiting.values())).megabytes]
        return not self._running or sum(sizes) + PROCESS * len(sizes) <= self._pool.megabytes

    def _start(self, task: Task) -> None:
        """Outside the lock, since starting a process or reaching a scheduler takes time."""
        try:
            started = self._pool.start(task)
        except Exception as error:
            (started := Future[float]()).set_exception(error)
        with self._changed:
            if wanted := task.result in self._running:
                self._running[task.result] = started
        if wanted:
            started.add_done_callback(lambda _: self._finish(task, started))
        else:
            self._pool.stop(started)

    def _finish(self, task: Task, started: Future[float]) -> None:
        with self._changed:
            if self._running.get(task.result) is not started:
                return  # it was cancelled
            del self._running[task.result]
            error = started.exception()
            if error is None:
                pace = started.result() / task.seconds
                self._pace[task.label] = 0.7 * self._pace.get(task.label, 1) + 0.3 * pace
            elif isinstance(error, WorkerLost) and task.result not in self._crashed:
                self._crashed.add(task.result)
                self._waiting[task.result] = task
            else:
                self._failed[task.result] = explain(task, error)
            self._changed.notify_all()


def explain(task: Task, error: BaseException) -> BrainSyncError:
    if isinstance(error, BrainSyncError):
        return error
    if isinstance(error, WorkerLost | MemoryError):
        return TemporaryError(
            f"The work on {task.name} was stopped, most likely for lack of memory. Close other "
            "programs, or use fewer channels or a shorter duration."
        )
    logging.getLogger("brainsync").debug("%s failed", task.name, exc_info=error)
    return TemporaryError(
        f"BrainSync failed on {task.name}: {type(error).__name__}: {error}. Exclude that recording "
        "to go on, and please report this."
    )
