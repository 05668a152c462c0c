"""Simulated folders whose alpha power is known: a sine of amplitude a has a² / 2."""

import json

import edfio
import mne
import numpy as np
import pandas as pd

import brainsync_core as bs
from brainsync_core.cohort.cohort import prepare
from brainsync_core.study.channels import CLASSIC

RATE = 128
AS_RECORDED = {"signals.reference": "as-recorded"}


def person(seed, names=CLASSIC, seconds=24):
    """Channel n holds alpha of 10 + n µV, in a phase of its own, and 1 µV of noise."""
    rng, times = np.random.default_rng(seed), np.arange(seconds * RATE) / RATE
    return {
        name: (10 + n) * np.sin(2 * np.pi * 10.5 * times + n) + rng.normal(size=len(times))
        for n, name in enumerate(names)
    }


def true_alpha(names=CLASSIC):
    return {name: (10 + n) ** 2 / 2 for n, name in enumerate(names)}


def save_edf(path, signals, unit="uV", marks=()):
    path.parent.mkdir(parents=True, exist_ok=True)
    longest = max(map(len, signals.values()))
    tracks = [
        edfio.EdfSignal(values, RATE * len(values) / longest, label=label, physical_dimension=unit)
        for label, values in signals.items()
    ]
    notes = [edfio.EdfAnnotation(at, length, text) for text, at, length in marks]
    edfio.Edf(tracks, annotations=notes).write(path)
    return path


def as_raw(signals):
    info = mne.create_info(list(signals), RATE, "eeg")
    return mne.io.RawArray(np.array(list(signals.values())) * 1e-6, info, verbose="error")


def save_bids(root, seed, signals, entities="task-rest", unit="uV", **beside):
    """`beside` has columns for a .tsv, or keys for a .json, under the file's ending."""
    subject = f"sub-{seed:02}"
    stem = root / subject / "eeg" / f"{subject}_{entities}"
    save_edf(stem.with_name(f"{stem.name}_eeg.edf"), signals, unit)
    for ending, content in beside.items():
        own = stem.with_name(subject) if ending in ("electrodes", "coordsystem") else stem
        if ending in ("eeg", "coordsystem"):
            own.with_name(f"{own.name}_{ending}.json").write_text(json.dumps(content))
        else:
            table = pd.DataFrame(content)
            table.to_csv(own.with_name(f"{own.name}_{ending}.tsv"), sep="\t", index=False)


def cohort(folder, settings=None):
    return prepare(bs.open_study(folder, settings=settings))


def alpha(folder, settings=AS_RECORDED):
    """The first recording's, by channel."""
    found = bs.measure(folder, "absolute_power", settings=settings).sel(band="alpha")
    return found.isel(subject=0).to_series().to_dict()


def said(folder, settings=None):
    found = cohort(folder, settings)
    return " ".join([*found.warnings, *found.check()["message"]])
