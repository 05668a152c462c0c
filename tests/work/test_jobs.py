import time
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest

import brainsync_core as bs
from brainsync_core.cohort.cohort import prepare
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.work import jobs
from brainsync_core.work.pools import Processes
from brainsync_core.work.workers import Workers


@pytest.fixture
def tasks(tiny, empty_home):
    return prepare(bs.open_study(tiny)).tasks(find_measure("absolute_power").analysis)[:3]


def test_a_damaged_entry_is_computed_again(tasks):
    before = [entry["absolute_power"] for entry in jobs.results(tasks)]
    tasks[0].result.write_bytes(b"")
    tasks[1].result.write_bytes(
        tasks[1].result.read_bytes().replace(before[1].tobytes("A")[:8], bytes(8))
    )
    np.testing.assert_array_equal(
        [entry["absolute_power"] for entry in jobs.results(tasks)], before
    )


def test_cancel_stops_running_work_and_the_workers_go_on(tasks, tmp_path):
    started = tmp_path / "started"
    endless = replace(tasks[0], compute=lambda *_: (started.touch(), time.sleep(600)))
    workers = Workers(Processes(1))

    def until(condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            workers.wait(0.1)

    try:
        workers.submit([endless, tasks[1]])
        until(started.exists)
        workers.cancel()
        workers.submit([tasks[2]])
        until(lambda: workers.progress(tasks).done == 3)
    finally:
        workers.close()
    assert [task.result.exists() for task in tasks] == [False, False, True]


def test_no_more_tasks_run_at_once_than_fit_in_memory(tasks):
    class Small:
        size = room = 3
        megabytes = 3000

        def start(self, task):
            started.append(Future())
            return started[-1]

        def stop(self, _): ...

        def close(self): ...

    started, workers = [], Workers(Small())
    try:
        workers.submit([replace(task, megabytes=1000) for task in tasks])
        workers.wait(0.5)
        assert len(started) == 2
        started[0].set_result(1.0)
        workers.wait(0.5)
        assert len(started) == 3
    finally:
        workers.close()
