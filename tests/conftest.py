"""Fixtures that tests of every layer share."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from scipy.io import savemat
from threadpoolctl import threadpool_limits

from benchmarks import driving
from brainsync_core.study import library, studyfile
from brainsync_core.work import jobs

SLOWEST = ["test_planted", "test_every_view", "test_real_eeg", "test_manual", "test_cortex"]
"""These start first, so that none is left to run alone, and the demos are computed only once."""

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """One BRAINSYNC_HOME for the whole run, so that the demos are computed once."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "home"
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("BRAINSYNC_HOME", str(folder))
        # The other core runs tests too, so workers start only where a test asks for them.
        patch.setattr(jobs, "default_jobs", lambda: 1)
        yield folder


@pytest.fixture(scope="session")
def app_test():
    """Makes the dashboard without a browser, at a page and its address."""
    from streamlit.components.v2 import manifest_scanner
    from streamlit.testing.v1 import AppTest

    def make(page, address):
        app = AppTest.from_file(str(Path(__file__).parents[1] / "app.py"), default_timeout=300)
        app.query_params.update(address)
        return app.switch_page(f"pages/{page}.py")

    with pytest.MonkeyPatch.context() as patch:
        # Each AppTest would search every installed package again, which takes as long as a page.
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield make


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    monkeypatch.setenv("BRAINSYNC_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def lacking():
    """Skip for want of something, or fail where nothing may be skipped."""
    return pytest.fail if os.environ.get("BRAINSYNC_TEST_NO_SKIPS") else pytest.skip


@pytest.fixture(scope="session")
def browser(lacking):
    if driving.chromium() is None:
        lacking("needs Chromium on the PATH")
    with driving.browsing() as browser:
        yield browser


@pytest.fixture(scope="session")
def real_data(lacking):
    folder = os.environ.get("BRAINSYNC_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        lacking("needs real EEG: set BRAINSYNC_TEST_DATA to the folder of public recordings")
    return Path(folder).resolve()


class TinyStudy:
    """Simulated recordings on disk: 8 channels, 24 s, with more alpha in `patient`."""

    channels = ("Fp1", "Fp2", "C3", "C4", "P3", "P4", "O1", "O2")
    sfreq = 128

    def __init__(self, folder, n=5):
        self.folder = folder
        for i in range(n):
            self.add(f"patient/p{i}", seed=i, alpha=14)
            self.add(f"control/c{i}", seed=100 + i)
        (folder / "study.toml").write_text(
            '[recordings]\npattern = "{group}/{subject}.mat"\nunit = "uV"\n'
            f"sfreq = {self.sfreq}\nchannel_names = {list(self.channels)}\n"
            "[coherence]\nsurrogates = 3\n[coupling]\nsurrogates = 3\n"
        )

    def __fspath__(self):
        return str(self.folder)

    def signal(self, seed, alpha=4):
        """In µV, shape (n_channels, n_times)."""
        rng = np.random.default_rng(seed)
        shape = len(self.channels), 24 * self.sfreq
        freqs = np.fft.rfftfreq(shape[1], 1 / self.sfreq)
        gain = 20 / np.sqrt(freqs + 1) + 5 * alpha * np.exp(-((freqs - 10) ** 2) / 2)
        sources = np.fft.irfft(np.fft.rfft(rng.normal(size=shape)) * gain)
        return sources + 2 * sources.mean(axis=0)

    def add(self, name, seed, alpha=4):
        path = self.folder / f"{name}.mat"
        path.parent.mkdir(parents=True, exist_ok=True)
        savemat(path, {"eeg": self.signal(seed, alpha)})
        return path


@pytest.fixture
def tiny(tmp_path):
    """A study that the test may change. Results are shared unless it also takes `empty_home`."""
    return TinyStudy(tmp_path / "study")


@pytest.fixture
def record_property(record_property):
    """As plain numbers: parallel test processes cannot send each other NumPy's."""
    return lambda name, value: record_property(name, np.asarray(value).tolist())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In parallel, a file's tests stay together, so that they share its fixtures."""
    items.sort(key=lambda item: [*SLOWEST, item.path.stem].index(item.path.stem))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}-{item.path.stem}"))


@pytest.fixture
def saved_as_released():
    """Saves a copy of a study as version 0.1 did on each correction, and returns its path."""

    def save(study, *entries, name="study.toml", **changes):
        table = library.anchored(study.written, study.folder) | {"name": study.name} | changes
        known = {each["file"]: each for each in table.get("recording", [])}
        known |= {each["file"]: known.get(each["file"], {}) | each for each in entries}
        path = library.folder_for(study.source) / name
        studyfile.write(path, table | {"recording": list(known.values())})
        return path

    return save
