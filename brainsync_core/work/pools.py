"""Where tasks run: what a pool of workers offers, and the pool of this computer's processes."""

import os
import threading
import time
from concurrent.futures import Future
from typing import Protocol

import loky
from loky.backend.context import LokyContext

from brainsync_core.threads import ONE_THREAD
from brainsync_core.work import room
from brainsync_core.work.tasks import Task

_IDLE_SECONDS = 300


class WorkerLost(Exception):
    """The process died with the task unfinished."""


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many tasks run at once. A cluster may have no workers yet."""

    @property
    def room(self) -> int:
        """How many tasks it should be holding."""

    @property
    def megabytes(self) -> float:
        """The memory that its tasks share."""

    def start(self, task: Task) -> Future[float]:
        """Gives the seconds that the task took."""

    def stop(self, started: Future[float]) -> None: ...

    def close(self) -> None: ...


def default_jobs() -> int:
    return min(int(loky.cpu_count(only_physical_cores=True)), 8)


def timed(task: Task) -> float:
    started = time.perf_counter()
    task.run()
    return time.perf_counter() - started


def _start_worker(parent: int) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # the dashboard stays quick while work goes on

    def leave_with_parent() -> None:
        import psutil

        try:
            watched = psutil.Process(parent)
            while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        except psutil.NoSuchProcess:
            pass
        os._exit(0)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class Processes:
    """Each process has an executor to itself, so that a crash or a cancel costs one task."""

    def __init__(self, n_jobs: int | None = None) -> None:
        self.size = self.room = n_jobs or default_jobs()
        self.megabytes = room.megabytes()
        self._idle: list[loky.ProcessPoolExecutor] = []
        self._busy: dict[Future[float], loky.ProcessPoolExecutor] = {}

    def _new(self) -> loky.ProcessPoolExecutor:
        # loky starts a fresh interpreter that does not run the caller's script again.
        return loky.ProcessPoolExecutor(
            1,
            context=LokyContext(),  # by name it could be the copy of loky inside joblib
            timeout=_IDLE_SECONDS,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=ONE_THREAD,
        )

    def start(self, task: Task) -> Future[float]:
        outcome: Future[float] = Future()
        process = self._busy[outcome] = self._idle.pop() if self._idle else self._new()

        def finished(ran: Future[float]) -> None:
            error = WorkerLost() if ran.cancelled() else ran.exception()
            if self._busy.pop(outcome, None) is None or isinstance(error, loky.BrokenProcessPool):
                outcome.set_exception(WorkerLost())
                return
            self._idle.append(process)
            outcome.set_exception(error) if error else outcome.set_result(ran.result())

        try:
            process.submit(timed, task).add_done_callback(finished)
        except (loky.BrokenProcessPool, RuntimeError, OSError):  # it died idle, or cannot start
            del self._busy[outcome]
            outcome.set_exception(WorkerLost())
        return outcome

    def stop(self, started: Future[float]) -> None:
        if process := self._busy.pop(started, None):
            process.shutdown(wait=True, kill_workers=True)

    def close(self) -> None:
        for started in list(self._busy):
            self.stop(started)
        while self._idle:
            self._idle.pop().shutdown(wait=True, kill_workers=True)
