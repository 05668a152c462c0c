"""Thorough cleaning beside ICLabel, ASR and autoreject, which the extra `bench` installs.

Its rules were chosen on subjects 1–10, so these are subjects 11–20, with their eyes closed.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np
import xarray as xr

from benchmarks import artefacts
from benchmarks.measuring import Result, cpu_seconds, speed_up
from brainsync_core import measure
from brainsync_core.signals import examining
from brainsync_core.study.channels import CLASSIC, standard_positions
from brainsync_core.study.readers.through_mne import source_of_raw
from brainsync_core.work import jobs

CAPS = {"19": (CLASSIC, range(11, 21)), "64": ((), range(11, 15))}
THOROUGH = {"signals.cleaning": "thorough"}
NO_DATA = Result(np.nan, "needs real EEG: set BRAINSYNC_TEST_DATA")


def _prepared(signals: dict[str, Any]) -> Any:
    raw = artefacts.as_raw(signals).set_montage("spherical_1005")
    return raw.filter(0.5, None).set_eeg_reference("average")


def iclabel(raw: Any) -> Any:
    from mne_icalabel.iclabel import iclabel_label_components

    options = {"ortho": False, "extended": True}
    ica = mne.preprocessing.ICA(min(len(raw.ch_names) - 1, 30), method="picard", fit_params=options)
    ica.fit(fitted := raw.copy().filter(1, None))
    likeliest = iclabel_label_components(fitted, ica, backend="onnx").argmax(axis=1)
    return ica.apply(raw.copy(), exclude=np.flatnonzero((likeliest > 0) & (likeliest < 6)))


def asr(raw: Any) -> Any:
    from meegkit.asr import ASR

    method, data = ASR(sfreq=raw.info["sfreq"], cutoff=20), raw.get_data() * 1e6
    method.fit(data)
    seconds = np.split(data, artefacts.SECONDS, axis=1)
    return mne.io.RawArray(np.hstack([method.transform(x) for x in seconds]) * 1e-6, raw.info)


def autoreject(raw: Any) -> Any:
    from autoreject import AutoReject

    epochs = mne.make_fixed_length_epochs(raw, 2, preload=True)
    method = AutoReject([1, 4], cv=4, random_state=0, verbose=False)
    return method.fit_transform(epochs)


PEERS: dict[str, Callable[[Any], Any]] = {"ICLabel": iclabel, "ASR": asr, "autoreject": autoreject}


def _decibels(folder: Path, settings: dict[str, Any] | None = None) -> xr.DataArray:
    with jobs.working(jobs.Waiting(n_jobs=1)):
        return 10 * xr.ufuncs.log10(measure(folder, "absolute_power", settings=settings))


def _of_peer(cleaned: Any, folder: Path) -> None:
    """Dropped epochs are joined with a mark, so that nothing is measured across them."""
    if isinstance(cleaned, mne.BaseEpochs):
        raw = mne.io.RawArray(np.hstack(cleaned.get_data()), cleaned.info)
        raw.annotations.append(2.0 * np.arange(1, len(cleaned)), 0, "boundary")
        cleaned = raw
    folder.parent.mkdir(exist_ok=True)
    cleaned.save(folder)


def errors() -> Result:
    """The mean error of band power, against the untouched recording under light cleaning."""
    if not (data := os.environ.get("BRAINSYNC_TEST_DATA")):
        return NO_DATA
    mne.set_log_level("error")
    own = []
    print(
        "| Channels | Cleaning | Error (dB) | People kept | CPU s a recording "
        "|\n|---|---|---|---|---|"
    )
    for cap, (names, subjects) in CAPS.items():
        with tempfile.TemporaryDirectory() as scratch:
            root, seconds = Path(scratch), dict.fromkeys(PEERS, 0.0)
            for subject in subjects:
                plain, file = artefacts.real(Path(data), subject, 2, names), f"s{subject}_raw.fif"
                artefacts.save(root / "plain" / file, plain)
                artefacts.save(root / "spoilt" / file, spoilt := artefacts.spoilt(plain, subject))
                for name, peer in PEERS.items():
                    raw, start = _prepared(spoilt), time.process_time()
                    _of_peer(peer(raw), root / name / file)
                    seconds[name] += (time.process_time() - start) / len(subjects)
            truth, calm = _decibels(root / "plain"), _decibels(root / "plain", THOROUGH)
            found = {"Light": _decibels(root / "spoilt")}
            found["Thorough"] = _decibels(root / "spoilt", THOROUGH)
            found |= {name: _decibels(root / name) for name in PEERS}
            seconds["Thorough"] = cpu_seconds(_examining(spoilt))
            for name, values in found.items():
                kept = f"{values.sizes['subject']} of {len(subjects)}"
                error, took = float(abs(values - truth).mean()), seconds.get(name, 0)
                print(f"| {cap} | {name} | {error:.2f} | {kept} | {took:.2g} |", flush=True)
            moved = abs(calm - truth).sel(band="alpha", node=["O1", "O2"])
            own.append((float(abs(found["Thorough"] - calm).mean()), float(moved.mean())))
    detail = "; ".join(
        f"{cap} channels: {error:.2f} dB, and calm occipital alpha moves {moved:.2f} dB"
        for cap, (error, moved) in zip(CAPS, own, strict=True)
    )
    return Result(max(error for error, _ in own), detail)


def _examining(signals: dict[str, Any]) -> Callable[[], object]:
    source, names = source_of_raw(artefacts.as_raw(signals)), tuple(signals)
    places = tuple(map(tuple, standard_positions(names)))
    request = examining.Request(((0, source.n_times),), (), names, places, (60,))
    return lambda: examining.examine(source, request)


def _one_minute(data: str, subject: int = 11) -> dict[str, Any]:
    return artefacts.spoilt(artefacts.real(Path(data), subject, 2, CLASSIC), subject)


def speed() -> Result:
    if not (data := os.environ.get("BRAINSYNC_TEST_DATA")):
        return NO_DATA
    mne.set_log_level("error")
    raw = _prepared(signals := _one_minute(data))
    return speed_up(_examining(signals), lambda: iclabel(raw))


def growth() -> Result:
    if not (data := os.environ.get("BRAINSYNC_TEST_DATA")):
        return NO_DATA
    minute = _one_minute(data)
    return speed_up(_examining(minute), _examining({n: np.tile(x, 10) for n, x in minute.items()}))
