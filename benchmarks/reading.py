"""What `brainsync check` costs beside only reading the files."""

import os
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat
from scipy.signal import welch

from benchmarks.measuring import Result, speed_up
from brainsync_core import open_study
from brainsync_core.checks import confounds
from brainsync_core.cohort.cohort import prepare
from brainsync_core.study import studyfile
from brainsync_core.study.channels import CLASSIC
from brainsync_core.work import files, jobs


def _simulated(folder: Path) -> Path:
    """A stand-in of the ADHD study's size, for a machine without it."""
    rng = np.random.default_rng(0)
    for number in range(121):
        (group := folder / "AB"[number % 2]).mkdir(exist_ok=True)
        savemat(group / f"{number}.mat", {"eeg": rng.normal(0, 20, (128 * 140, 19))})
    stated = {"sfreq": 128, "unit": "uV", "channel_names": CLASSIC}
    table = {"recordings": {"pattern": "{group}/{subject}.mat", **stated}}
    studyfile.write(folder / studyfile.NAME, table)
    return folder


def check() -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        real = os.environ.get("BRAINSYNC_TEST_DATA")
        study = Path(real, "adhd-children") if real else _simulated(Path(scratch))

        def ours() -> None:
            os.environ["BRAINSYNC_HOME"] = tempfile.mkdtemp(dir=scratch)
            files.digest_of.cache_clear()
            with jobs.working(jobs.Waiting(n_jobs=1)):
                cohort = prepare(open_study(study))
            cohort.check()
            confounds.study_wide(cohort)

        def peer() -> None:
            for file in study.glob("*/*.mat"):
                *_, matrix = loadmat(file).values()
                welch(matrix.T, 128)

        found = speed_up(ours, peer)
    return Result(1 / found.value, found.detail)
