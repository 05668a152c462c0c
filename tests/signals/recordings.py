"""Recordings that the tests of signals and of measures share."""

from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.workload import SFREQ, whole
from brainsync_core.signals.cleaning import clean
from brainsync_core.study.readers.formats import open_source
from brainsync_core.study.readers.source import Stated


def sine(frequency, amplitude=10.0, seconds=60, sfreq=SFREQ, phase=0.0):
    times = np.arange(round(seconds * sfreq)) / sfreq
    return amplitude * np.sin(2 * np.pi * frequency * times + phase)


def physionet(folder, subject, run=2):
    """Run 1 has the eyes open, run 2 closed."""
    name = f"S{subject:03}"
    return open_source(folder / "eyes-open-closed" / name / f"{name}R{run:02}.edf", Stated())


@cache
def clean_minute(folder, subject, run=2):
    source = physionet(folder, subject, run)
    plan = replace(whole(source), pieces=((0, 60 * 160),), notch=(60,), reference="average")
    return clean(source, plan)
