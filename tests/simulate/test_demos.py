"""The demos on disk: who is in them, and that they are made once, whole and always the same."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

import brainsync_core as bs
from brainsync_core.errors import BrainSyncError
from brainsync_core.simulate import cohort, demos

SIMULATE = "from brainsync_core.simulate.demos import *; print(demo_study_file('demo-autism'))"


def study(name):
    return bs.open_study(name)


def start_simulating(root):
    return subprocess.Popen(
        [sys.executable, "-c", SIMULATE],
        stdout=subprocess.PIPE,
        text=True,
        env={**os.environ, "PYTHONPATH": str(root)},
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def usual():
    return contents(demos.demo_study_file("demo-autism").parent)


@pytest.mark.parametrize(
    ("name", "sizes", "n_recordings"),
    [
        ("demo-autism", {"ASD": 13, "control": 9}, 22),
        ("demo-migraine", {"aura": 12, "no aura": 12, "control": 12}, 72),
    ],
)
def test_a_demo_says_it_is_simulated_and_has_groups_matched_in_age_and_sex(
    name, sizes, n_recordings
):
    demo = study(name)
    assert demo.settings.simulated and "simulated" in demo.name
    assert len(demo.recordings) == n_recordings and not demo.warnings
    groups = demo.participants.groupby("group")
    assert groups.size().to_dict() == sizes
    assert np.ptp(groups["age"].mean()) < 0.1
    assert np.ptp(groups["sex"].agg(lambda sex: (sex == "F").mean())) < 0.02


def test_the_autism_quotient_is_higher_in_asd_and_the_groups_overlap():
    aq = study("demo-autism").participants.groupby("group")["aq"]
    assert aq.mean()["ASD"] > aq.max()["control"] > aq.min()["ASD"]


def test_the_migraine_demo_names_rest_before_flash():
    assert list(study("demo-migraine").settings.recordings.conditions) == ["rest", "flash"]


def test_a_demo_that_exists_is_not_simulated_again(usual, monkeypatch):
    monkeypatch.setattr(cohort, "write_study", lambda *_: pytest.fail("simulated again"))
    assert demos.demo_study_file("demo-autism").is_file()


def test_a_new_recipe_or_simulator_gets_a_new_folder(empty_home, monkeypatch):
    monkeypatch.setattr(cohort, "write_study", lambda _, folder: (folder / "study.toml").touch())
    paths = {demos.demo_study_file("demo-autism")}
    monkeypatch.setattr(demos, "VERSION", demos.VERSION + 1)
    paths.add(demos.demo_study_file("demo-autism"))
    changed = demos.recipe("demo-autism").model_copy(update={"blinks": 99})
    monkeypatch.setattr(demos, "recipe", lambda _: changed)
    paths.add(demos.demo_study_file("demo-autism"))
    assert len(paths) == 3


def test_after_a_kill_two_processes_at_once_make_one_demo_with_the_usual_bytes(
    usual, empty_home, pytestconfig
):
    with start_simulating(pytestconfig.rootpath) as killed:
        while killed.poll() is None and not any(empty_home.glob("demos/*/*.fif")):
            time.sleep(0.005)
        killed.kill()
    assert any(empty_home.glob("demos/*/*.fif"))
    assert not any(empty_home.glob("demos/demo-*"))

    both = [start_simulating(pytestconfig.rootpath) for _ in range(2)]
    printed = {process.communicate(timeout=120)[0].strip() for process in both}
    (folder,) = (path for path in (empty_home / "demos").iterdir() if path.is_dir())
    assert printed == {str(folder / "study.toml")}
    assert contents(folder) == usual


def test_another_computer_writes_the_same_bytes(usual, empty_home, monkeypatch):
    monkeypatch.setattr("uuid.getnode", lambda: 0x123456789ABC)
    assert contents(demos.demo_study_file("demo-autism").parent) == usual


def test_an_unknown_demo_lists_the_known_ones():
    with pytest.raises(BrainSyncError, match="demo-autism, demo-migraine"):
        demos.demo_study_file("demo-epilepsy")


def test_a_home_that_cannot_be_written_gets_a_message(empty_home):
    empty_home.write_text("a file, not a folder")
    with pytest.raises(BrainSyncError, match="BRAINSYNC_HOME"):
        demos.demo_study_file("demo-autism")
