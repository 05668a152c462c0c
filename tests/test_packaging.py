import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

import brainsync_core as bs

ROOT = Path(__file__).parents[1]


def test_the_wheel_carries_the_dashboard_inside_the_package(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {
        "brainsync_core",
        f"brainsync-{bs.__version__}.dist-info",
    }
    recipes = [f"data/{path.name}" for path in (ROOT / "data").glob("*.toml")]
    assert recipes
    for name in ("app.py", "pages/overview.py", ".streamlit/config.toml", *recipes):
        assert f"brainsync_core/_dashboard/{name}" in names
    assert not [name for name in names if name.endswith(".pyc")]
