"""Whatever goes wrong in mid-run, finished work is kept and the digits are an undisturbed run's."""

import errno
import os
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import brainsync_core as bs
from benchmarks import driving, scale
from brainsync_core.cli import main
from brainsync_core.cohort.cohort import prepare
from brainsync_core.errors import TemporaryError
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.study.readers import formats
from brainsync_core.work import dask_pool, jobs, store

WORK = ["--measure=absolute_power", "--measure=phase_coherence", "--set=coherence.surrogates=4"]


def held(home):
    """Every stored result's bytes."""
    return {path.name: path.read_bytes() for path in home.rglob(f"*{store.SUFFIX}")}


def identities(home):
    return {path: path.stat().st_ino for path in home.rglob(f"*{store.SUFFIX}")}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = scale.cohort(tmp_path_factory.mktemp("cohort"), 12)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    yield str(folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.fixture(scope="module")
def undisturbed(study, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BRAINSYNC_HOME", str(home := tmp_path_factory.mktemp("undisturbed")))
        assert main(["run", study, *WORK, "--jobs=1"]) == 0
    assert len(held(home)) == 4 * 12
    return held(home)


def started(study, *flags):
    command = [*driving.BRAINSYNC, "run", study, *WORK, *flags]
    return psutil.Popen(command, stderr=subprocess.PIPE, text=True)


def in_mid_run(home, process, n=15):
    """What is stored once there are `n` results."""
    while len(found := identities(home)) < n:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)
    return found


def ends_as_undisturbed(process, home, finished, undisturbed):
    _, said = process.communicate(timeout=300)
    assert process.returncode == 0 and "Traceback" not in said, said
    assert held(home) == undisturbed
    assert finished.items() <= identities(home).items()


def workers_of(process):
    return [each for each in process.children() if "popen_loky" in " ".join(each.cmdline())]


def test_a_killed_worker_costs_only_its_task(study, undisturbed, empty_home):
    process = started(study, "--jobs=2")
    finished = in_mid_run(empty_home, process)
    workers_of(process)[0].kill()
    ends_as_undisturbed(process, empty_home, finished, undisturbed)


def test_a_killed_run_takes_its_workers_along_and_is_resumed(study, undisturbed, empty_home):
    process = started(study, "--jobs=2")
    finished = in_mid_run(empty_home, process)
    workers = workers_of(process)
    process.kill()
    process.communicate(timeout=60)  # its pipe closes only once the workers have gone too
    assert len(workers) == 2 and held(empty_home) != undisturbed
    assert main(["run", study, *WORK, "--jobs=1"]) == 0
    assert held(empty_home) == undisturbed
    assert finished.items() <= identities(empty_home).items()


def test_two_processes_share_one_store(study, undisturbed, empty_home):
    for process in [started(study, "--jobs=1") for _ in range(2)]:
        ends_as_undisturbed(process, empty_home, {}, undisturbed)


def test_dask_gives_the_same_digits_though_a_worker_is_killed(
    study, undisturbed, empty_home, tmp_path
):
    with driving.dask_cluster(tmp_path) as (address, (scheduler, worker, _)):
        process = started(study, f"--scheduler={address}")
        finished = in_mid_run(empty_home, process)
        worker.kill()
        ends_as_undisturbed(process, empty_home, finished, undisturbed)

        process = started(study, f"--scheduler={address}", "--set=coherence.surrogates=25")
        in_mid_run(empty_home, process, len(undisturbed) + 1)
        scheduler.kill()
        _, said = process.communicate(timeout=120)
        assert process.returncode == 2 and "Traceback" not in said
        assert f"scheduler at {address} was lost" in said or "No Dask scheduler" in said


def test_a_closed_port_is_no_scheduler(study, capsys):
    address = f"tcp://127.0.0.1:{driving.free_port()}"
    assert main(["run", study, "--scheduler", address]) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err


def test_a_dask_worker_says_what_it_does_not_share(tiny, empty_home):
    task = prepare(bs.open_study(tiny)).tasks(find_measure("absolute_power").analysis)[0]
    with pytest.raises(TemporaryError, match="Install the same version"):
        dask_pool._remotely(task, "0")
    with pytest.raises(TemporaryError, match="cannot see the result store"):
        dask_pool._remotely(replace(task, result=empty_home / "not/here"), bs.__version__)
    store.make_room(task.result)
    task.file.path.unlink()
    with pytest.raises(TemporaryError, match=r"cannot see .*c0\.mat"):
        dask_pool._remotely(task, bs.__version__)


@pytest.mark.parametrize("fault", [MemoryError(), OSError(errno.EIO, "Input/output error")])
def test_the_machines_fault_is_not_remembered_as_the_recordings(
    tiny, empty_home, monkeypatch, fault
):
    def fail(*_):
        raise fault

    with monkeypatch.context() as failing:
        failing.setitem(formats.READERS, ".mat", fail)
        with pytest.raises(TemporaryError, match=r"\.mat.* ask again"):
            prepare(bs.open_study(tiny))
    assert len(prepare(bs.open_study(tiny)).included) == 10


def test_a_full_disk_is_named_and_leaves_nothing_partial(
    study, undisturbed, empty_home, monkeypatch, capsys
):
    real_open = Path.open

    def filling(path, mode="r", *more, **options):
        file = real_open(path, mode, *more, **options)
        if mode == "wb" and len(identities(empty_home)) >= 20:
            with file:
                file.write(b"the first bytes")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return file

    with monkeypatch.context() as full:
        full.setattr(Path, "open", filling)
        assert main(["run", study, *WORK, "--jobs=1"]) == 2
    assert "No space left on device. Free some space" in capsys.readouterr().err
    finished = identities(empty_home)
    assert len(finished) == 20 and not list(empty_home.rglob("*.part"))
    assert main(["run", study, *WORK, "--jobs=1"]) == 0
    assert held(empty_home) == undisturbed
    assert finished.items() <= identities(empty_home).items()


def test_a_recording_that_changes_under_a_task_leaves_no_result(tiny, empty_home):
    first, second = prepare(bs.open_study(tiny)).tasks(find_measure("absolute_power").analysis)[:2]
    tiny.add("control/c0", seed=7)
    second.file.path.unlink()
    for task in (first, second):
        with pytest.raises(bs.BrainSyncError, match=f"{task.file.path.name} changed or went"):
            jobs.complete([task])
        assert not task.result.exists()


def test_an_open_study_follows_its_files(tiny):
    study = bs.open_study(tiny)
    before = bs.measure(study, "absolute_power").sel(band="alpha")
    tiny.add("control/c0", seed=100, alpha=14)
    after = bs.measure(study, "absolute_power").sel(band="alpha")
    assert (after[0] > 2 * before[0]).all() and (after[1:] == before[1:]).all()
    (tiny.folder / "control" / "c1.mat").unlink()
    answer = bs.compare(study, "absolute_power", by="group")
    assert "n = 5 and 4" in answer.summary
    assert any("c1.mat: The file is missing" in note for note in answer.notes)
