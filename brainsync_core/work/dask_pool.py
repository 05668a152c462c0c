"""A Dask cluster as the pool of workers. They share the recordings' and the store's paths."""

import logging
import os
import threading
import time
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import metadata
from typing import Any

from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.work import store
from brainsync_core.work.files import stamp_of
from brainsync_core.work.pools import WorkerLost, timed
from brainsync_core.work.tasks import Task

_VERSION = metadata.version("brainsync")
_PATIENCE = 4
"""Seconds for the scheduler to answer."""
_SHARE = "Put it on storage that every worker sees under the same path."


def _remotely(task: Task, version: str) -> float:
    if version != _VERSION:
        raise TemporaryError(
            f"A Dask worker has BrainSync {_VERSION}, and this is {version}. Install the same "
            "version on both."
        )
    if not task.result.parent.is_dir():
        raise TemporaryError(
            f"A Dask worker cannot see the result store, {task.result.parents[1]}. {_SHARE} "
            "BRAINSYNC_HOME sets its place."
        )
    if task.file and not stamp_of(task.file.path):
        raise TemporaryError(f"A Dask worker cannot see {task.file.path}. {_SHARE}")
    return timed(task)


def _before_exit(_: logging.LogRecord) -> bool:
    """As Python exits, Dask logs a traceback for each task whose callback can no longer run."""
    return threading.main_thread().is_alive()


class Cluster:
    megabytes = float("inf")
    """Each of its workers has its own."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = self._connect()
        self._threads, self._counted = 0, -float("inf")
        self._sent: dict[Future[float], Any] = {}
        self._here = ThreadPoolExecutor(1)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise BrainSyncError(
                "A cluster needs Dask, which comes with the extra 'cluster'. Run pip install "
                "distributed where BrainSync is installed."
            ) from None
        # Dask would log a traceback for each fault that is explained here.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
        logging.getLogger("tornado.application").addFilter(_before_exit)
        try:
            return Client(self._address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise TemporaryError(
                f"No Dask scheduler answers at {self._address}. Give the address that `dask "
                "scheduler` prints, like tcp://10.0.0.5:8786, or leave out --scheduler to compute "
                "here."
            ) from error

    @property
    def size(self) -> int:
        if time.monotonic() - self._counted > 2 and self._client.status == "running":
            self._counted = time.monotonic()
            with suppress(OSError, AttributeError, CancelledError):  # the tasks will say so
                self._threads = sum(self._client.nthreads().values())
        return self._threads

    @property
    def room(self) -> int:
        """Enough to keep every worker fed, and few enough that a new question comes next."""
        return 2 * self.size + 2

    def start(self, task: Task) -> Future[float]:
        if task.local:
            return self._here.submit(timed, task)
        outcome: Future[float] = Future()

        def finished(sent: Any) -> None:
            self._sent.pop(outcome, None)
            try:
                outcome.set_result(self._outcome(task, sent))
            except Exception as error:
                outcome.set_exception(error)

        try:
            if self._client.status != "running":
                self._client = self._connect()
            store.make_room(task.result)
            self._sent[outcome] = self._client.submit(_remotely, task, _VERSION, pure=False)
            self._sent[outcome].add_done_callback(finished)
        except BrainSyncError as error:
            outcome.set_exception(error)
        return outcome

    def _outcome(self, task: Task, sent: Any) -> float:
        from distributed import KilledWorker

        try:
            seconds: float = sent.result(timeout=2 * _PATIENCE)
        except KilledWorker as error:
            raise WorkerLost from error
        except (CancelledError, OSError) as error:
            raise TemporaryError(
                f"The Dask scheduler at {self._address} was lost. What had finished is kept: start "
                "it again, and ask again."
            ) from error
        except (ImportError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "deserializ" not in str(error):
                raise
            raise TemporaryError(
                "The Dask cluster cannot load BrainSync. Start its scheduler and workers from an "
                "environment with the same BrainSync and Dask as this one."
            ) from error
        # Listing the folder also refreshes what a network disk remembers of it.
        if task.result.name not in os.listdir(task.result.parent):  # noqa: PTH208
            raise TemporaryError(f"A Dask worker's result did not reach {store.folder()}. {_SHARE}")
        return seconds

    def stop(self, started: Future[float]) -> None:
        """Dask cannot interrupt a task that has begun, so its result is still stored."""
        if sent := self._sent.pop(started, None):
            with suppress(Exception):  # there is nothing to stop if the scheduler has gone
                sent.cancel()

    def close(self) -> None:
        self._here.shutdown(cancel_futures=True)
        with suppress(Exception):
            self._client.close(timeout=_PATIENCE)
