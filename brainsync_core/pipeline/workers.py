"""A queue of tasks, served by worker processes."""

import atexit
import logging
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import loky
from loky.backend.context import LokyContext

from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.pipeline.tasks import Task
from brainsync_core.wording import duration

_IDLE_SECONDS = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def default_jobs() -> int:
    return min(int(loky.cpu_count(only_physical_cores=True)), 8)


@dataclass(frozen=True)
class Progress:
    label: str
    done: int
    total: int
    seconds_left: float

    def __str__(self) -> str:
        left = duration(self.seconds_left)
        return f"{self.label}: {self.done} of {self.total} recordings, about {left} left"


def _start_worker(parent: int) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # the dashboard stays quick while work goes on

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(0)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _timed(task: Task) -> float:
    started = time.perf_counter()
    task.run()
    return time.perf_counter() - started


class Workers:
    """Each lane is a thread with a process of its own, so a crash costs one task, once."""

    def __init__(self, n_jobs: int) -> None:
        self.n_jobs = n_jobs
        self._changed = threading.Condition()
        self._waiting: OrderedDict[Path, Task] = OrderedDict()
        self._running: dict[Path, loky.ProcessPoolExecutor] = {}
        self._cancelled: set[Path] = set()
        self._failed: dict[Path, BrainSyncError] = {}
        self._pace: dict[str, float] = {}
        self._lanes: list[threading.Thread] = []
        self._closed = False
        atexit.register(self.close)

    def submit(self, tasks: Sequence[Task], *, urgent: bool = True) -> None:
        """Queue what is not under way. Urgent tasks go before all others."""
        with self._changed:
            for task in reversed(tasks) if urgent else tasks:
                if task.result not in self._running and task.result not in self._failed:
                    self._waiting[task.result] = task
                    if urgent:
                        self._waiting.move_to_end(task.result, last=False)
            while len(self._lanes) < min(self.n_jobs, len(self._waiting) + len(self._running)):
                self._lanes.append(threading.Thread(target=self._serve, daemon=True))
                self._lanes[-1].start()
            self._changed.notify_all()

    def progress(self, tasks: Sequence[Task]) -> Progress:
        """How far `tasks` are. Raises a failure once, so that asking again tries again."""
        with self._changed:
            errors = [self._failed.pop(t.result) for t in tasks if t.result in self._failed]
            if errors:
                raise errors[0]
            left = [t for t in tasks if t.result in self._waiting or t.result in self._running]
        label = (left or tasks)[0].label
        return Progress(label, len(tasks) - len(left), len(tasks), self.expected(left))

    def expected(self, tasks: Sequence[Task]) -> float:
        """Seconds that `tasks` should take, at the pace seen so far."""
        return sum(task.seconds * self._pace.get(task.label, 1) for task in tasks) / self.n_jobs

    def is_working_on(self, tasks: Sequence[Task]) -> bool:
        return any(task.result in self._waiting or task.result in self._running for task in tasks)

    def wait(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait(seconds)

    def cancel(self, tasks: Sequence[Task] | None = None) -> None:
        """Stop `tasks`, or everything. What has finished is kept."""
        with self._changed:
            results = (
                [*self._waiting, *self._running] if tasks is None else [t.result for t in tasks]
            )
            for result in results:
                self._waiting.pop(result, None)
            stopping = {r: self._running[r] for r in results if r in self._running}
            self._cancelled.update(stopping)
        for process in stopping.values():
            process.shutdown(wait=True, kill_workers=True)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self.cancel()
        for lane in self._lanes:
            lane.join(5)
        atexit.unregister(self.close)

    def _new_process(self) -> loky.ProcessPoolExecutor:
        # loky starts a fresh interpreter that does not run the caller's script again.
        return loky.ProcessPoolExecutor(
            1,
            context=LokyContext(),  # by name it could be the copy of loky inside joblib
            timeout=_IDLE_SECONDS,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=_ONE_THREAD,
        )

    def _serve(self) -> None:
        process = self._new_process()
        crashed: set[Path] = set()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    break
                result, task = self._waiting.popitem(last=False)
                self._running[result] = process
            error = self._attempt(process, task)
            with self._changed:
                del self._running[result]
                lost = isinstance(error, loky.BrokenProcessPool)
                if lost or result in self._cancelled:
                    process = self._new_process()
                if result in self._cancelled:
                    self._cancelled.discard(result)
                elif lost and result not in crashed:
                    crashed.add(result)
                    self._waiting[result] = task
                elif error:
                    self._failed[result] = explain(task, error)
                self._changed.notify_all()
        process.shutdown(wait=True, kill_workers=True)

    def _attempt(self, process: loky.ProcessPoolExecutor, task: Task) -> Exception | None:
        try:
            pace = process.submit(_timed, task).result() / task.seconds
        except Exception as error:
            return error
        self._pace[task.label] = 0.7 * self._pace.get(task.label, 1) + 0.3 * pace
        return None


def explain(task: Task, error: Exception) -> BrainSyncError:
    if isinstance(error, BrainSyncError):
        return error
    if isinstance(error, loky.BrokenProcessPool | MemoryError):
        return TemporaryError(
            f"The work on {task.file.path.name} ({task.label}) was stopped, most likely for lack "
            "of memory. Close other programs, or use fewer channels or a shorter duration."
        )
    logging.getLogger("brainsync").debug("%s failed", task.file.path, exc_info=error)
    return TemporaryError(
        f"BrainSync failed on {task.file.path.name} ({task.label}): {type(error).__name__}: "
        f"{error}. Exclude that recording to go on, and please report this."
    )
