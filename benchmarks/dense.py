"""Dense caps: against the first release, and against nineteen channels."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mne
import numpy as np
from playwright.sync_api import Page
from scipy.io import savemat

from benchmarks.driving import BRAINSYNC, IDLE, browsing, free_port, serving
from benchmarks.measuring import Result
from benchmarks.workload import SFREQ, background
from brainsync_core.study import studyfile
from brainsync_core.study.channels import CLASSIC

_RELEASE = "be5c9fc"
_CAPS = {128: "GSN-HydroCel-128", 257: "GSN-HydroCel-257"}
PAGES = (
    "band_power",
    "coherence?band=alpha",
    "coherence?band=all",
    "coherence?band=alpha&view=head",
    "coherence?band=alpha&view=matrix",
    "information_flow",
    "networks",
)


def cohort(
    folder: Path, n_channels: int, n_subjects: int, seconds: float, **sections: object
) -> Path:
    """Simulated. In patients, half of the channels share a source, so that many links differ."""
    folder.mkdir(parents=True)
    cap = _CAPS.get(n_channels)
    names = mne.channels.make_standard_montage(cap).ch_names if cap else list(CLASSIC)
    for number in range(n_subjects):
        data = background(n_channels + 1, seconds, seed=number).astype(np.float32)
        data[: n_channels // 2] += data[-1] * (number % 2)
        savemat(folder / f"{('control', 'patient')[number % 2]}_s{number}.mat", {"eeg": data[:-1]})
    stated = {"sfreq": SFREQ, "unit": "uV", "channel_names": names}
    table = {"simulated": True, "recordings": {"pattern": "{group}_{subject}.mat", **stated}}
    studyfile.write(folder / "study.toml", table | sections)
    return folder


def _seconds(source: Path, *words: object) -> float:
    """A command with nothing stored, by the clock."""
    with tempfile.TemporaryDirectory() as home:
        env, started = {**os.environ, "BRAINSYNC_HOME": home}, time.perf_counter()
        subprocess.run(
            [*BRAINSYNC, *map(str, words)], cwd=source, env=env, check=True, capture_output=True
        )
        return time.perf_counter() - started


def _against_release(measure: str) -> Result:
    here = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as name:
        old, study = Path(name, "old"), cohort(Path(name, "study"), 128, 2, 60)
        subprocess.run(["git", "clone", "-q", here, old], check=True)
        subprocess.run(["git", "checkout", "-q", _RELEASE], cwd=old, check=True)
        now, then = (
            _seconds(each, "run", study, f"--measure={measure}", "--jobs=1") for each in (here, old)
        )
    return Result(then / now, f"{now:.0f} s against {then:.0f} s, for two recordings")


def coupling() -> Result:
    return _against_release("coupling_strength")


def granger() -> Result:
    return _against_release("granger")


_HYPOTHESIS = """
import sys, time, brainsync_core as bs
from brainsync_core.work import jobs
started = time.perf_counter()
with jobs.working(jobs.Waiting(n_jobs=1)):
    asked = {"by": "group", "band": "alpha", "expect": "higher", "place": sys.argv[2:]}
    bs.hypothesis(sys.argv[1], "phase_coherence", **asked).notes
print(time.perf_counter() - started)
"""


def one_link() -> Result:
    """With all its cautions and other choices, for twelve people."""
    seconds = []
    for n, link in ((19, ("F3", "F4")), (128, ("E24", "E11"))):
        with tempfile.TemporaryDirectory() as name:
            study, env = (
                cohort(Path(name, "study"), n, 12, 60),
                {**os.environ, "BRAINSYNC_HOME": name},
            )
            seconds.append(
                float(
                    subprocess.check_output(
                        [sys.executable, "-c", _HYPOTHESIS, study, *link], env=env
                    )
                )
            )
    return Result(seconds[1] / seconds[0], f"{seconds[1]:.0f} s against {seconds[0]:.0f} s")


def _loaded(page: Page, url: str) -> float:
    started = time.perf_counter()
    page.goto(url)
    page.locator(".js-plotly-plot .main-svg").first.wait_for()
    page.wait_for_function(IDLE)
    page.wait_for_function(
        "[...document.querySelectorAll('.stPlotlyChart')].every(c => c.querySelector('.main-svg'))"
    )
    return time.perf_counter() - started


def page_times(n_channels: int) -> list[float]:
    """Each page, with its results stored."""
    none = {section: {"surrogates": 0} for section in ("coherence", "granger")}
    with tempfile.TemporaryDirectory() as name, browsing() as browser:
        study, port = cohort(Path(name, "study"), n_channels, 12, 20, **none), free_port()
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(900_000)
        page.add_locator_handler(page.get_by_role("button", name="Start"), lambda it: it.click())
        with serving(
            [*BRAINSYNC, str(study), f"--port={port}", "--no-browser"],
            port,
            Path(name),
            {"BRAINSYNC_HOME": name},
        ):
            urls = [f"http://localhost:{port}/{each}" for each in PAGES]
            return [statistics.median(_loaded(page, url) for _ in range(3)) for url in urls]


def pages(n_channels: int) -> Result:
    few, many = np.array(page_times(19)), np.array(page_times(n_channels))
    each = ", ".join(
        f"{name} {b:.1f} s against {a:.1f}" for name, a, b in zip(PAGES, few, many, strict=True)
    )
    return Result(float(max(many / few)), each)
