import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import brainsync_core as bs

ROOT = Path(__file__).parents[1]
FROM_THE_WHEEL = """
import sys
from importlib.metadata import Distribution
from brainsync_core import places
from brainsync_core.simulate import demos

assert places.dashboard().is_relative_to(sys.argv[1]), places.dashboard()
assert all(demos.planted(name) for name in demos.DEMOS)
(wheel,) = Distribution.discover(path=[sys.argv[1]])
assert "cortex" in wheel.metadata.get_all("Provides-Extra")
wheel.entry_points["brainsync"].load()(["--version"])
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_the_wheel_carries_every_file_inside_the_package(unpacked):
    tops = {path.name for path in unpacked.iterdir()}
    assert tops == {"brainsync_core", f"brainsync-{bs.__version__}.dist-info"}
    wanted = files_in(ROOT / "brainsync_core") | {Path("_dashboard/app.py")}
    for name in ("pages", "data", ".streamlit"):
        wanted |= {Path("_dashboard", name, file) for file in files_in(ROOT / name)}
    assert Path("_dashboard/pages/shell/plotly_private.js") in wanted
    assert files_in(unpacked / "brainsync_core") == {f for f in wanted if f.suffix != ".pyc"}


def test_the_wheels_command_starts_and_finds_the_demos_from_another_folder(unpacked, tmp_path):
    ran = subprocess.run(
        [sys.executable, "-B", "-c", FROM_THE_WHEEL, str(unpacked)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(unpacked)},
        capture_output=True,
        text=True,
    )
    assert ran.stdout.strip() == f"brainsync {bs.__version__}", ran.stderr
