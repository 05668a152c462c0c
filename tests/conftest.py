"""Fixtures that tests of every layer share."""

import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """One BRAINSYNC_HOME for the whole run, so that the demos are computed once."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "home"
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("BRAINSYNC_HOME", str(folder))
        yield folder


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    monkeypatch.setenv("BRAINSYNC_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def lacking():
    """Skip for want of something, or fail where nothing may be skipped."""
    return pytest.fail if os.environ.get("BRAINSYNC_TEST_NO_SKIPS") else pytest.skip


@pytest.fixture(scope="session")
def real_data(lacking):
    folder = os.environ.get("BRAINSYNC_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        lacking("needs real EEG: set BRAINSYNC_TEST_DATA to the folder of public recordings")
    return Path(folder).resolve()
