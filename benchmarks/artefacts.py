"""Real EEG with simulated artefacts added, so that the truth is known."""

from pathlib import Path

import mne
import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.study.channels import standard_positions
from brainsync_core.study.readers.formats import open_source
from brainsync_core.study.readers.source import Stated

RATE, SECONDS = 160, 60
TIMES = np.arange(RATE * SECONDS) / RATE


def real(
    folder: Path, subject: int, run: int, names: tuple[str, ...] = ()
) -> dict[str, FloatArray]:
    """A minute from PhysioNet in µV: run 1 with the eyes open, run 2 closed."""
    name = f"S{subject:03}"
    source = open_source(folder / "eyes-open-closed" / name / f"{name}R{run:02}.edf", Stated())
    held = dict(zip(source.ch_names, source.read(0, len(TIMES)), strict=True))
    return {each: held[each] for each in names or held}


def _around(places: FloatArray, towards: tuple[float, ...], spread: float) -> FloatArray:
    weights = np.exp((places @ towards / np.linalg.norm(towards) - 1) / spread)
    return weights / weights.max()


def blinks(places: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Twenty a minute, of 100 to 200 µV on the forehead."""
    onsets = 3 * np.arange(20) + rng.uniform(0.5, 2.5, 20)
    waves = np.exp(-0.5 * ((TIMES - onsets[:, None]) / 0.07) ** 2)
    return np.outer(_around(places, (0, 1, 0), 0.25), rng.uniform(100, 200, 20) @ waves)


def muscle(places: FloatArray, rng: np.random.Generator, *, steady: bool = False) -> FloatArray:
    """Noise above 20 Hz of 25 µV at each temple, in bursts that fill a quarter of the time."""
    onsets = 10 * np.arange(6) + rng.uniform(0, 7.5, 6)
    active = ((onsets[:, None] <= TIMES) & (onsets[:, None] + 2.5 > TIMES)).any(axis=0) | steady
    spectra = np.fft.rfft(rng.normal(size=(len(places), len(TIMES))))
    noise = np.fft.irfft(spectra * (np.fft.rfftfreq(len(TIMES), 1 / RATE) > 20))
    weights = _around(places, (-1, 0.2, 0.1), 0.15) + _around(places, (1, 0.2, 0.1), 0.15)
    return 25 * weights[:, None] * noise / noise.std() * active


def movements(places: FloatArray, rng: np.random.Generator) -> FloatArray:
    """One every 20 s: slow swings of about 150 µV for 1.5 s, different at every electrode."""
    added = np.zeros((len(places), len(TIMES)))
    for onset in 20 * np.arange(3) + rng.uniform(1, 17, 3):
        envelope = np.sin(np.pi * np.clip((TIMES - onset) / 1.5, 0, 1)) ** 2
        hertz, phase = rng.uniform(0.7, 3, (len(places), 1)), rng.uniform(0, 7, (len(places), 1))
        sizes = rng.normal(0, 150, (len(places), 1))
        added += sizes * envelope * np.sin(2 * np.pi * hertz * TIMES + phase)
    return added


def spoilt(signals: dict[str, FloatArray], seed: int) -> dict[str, FloatArray]:
    places, rng = standard_positions(list(signals)), np.random.default_rng(seed)
    added = blinks(places, rng) + muscle(places, rng) + movements(places, rng)
    return {name: own + more for (name, own), more in zip(signals.items(), added, strict=True)}


def as_raw(signals: dict[str, FloatArray]) -> mne.io.BaseRaw:
    info = mne.create_info(list(signals), RATE, "eeg")
    return mne.io.RawArray(np.array(list(signals.values())) * 1e-6, info, verbose="error")


def save(path: Path, signals: dict[str, FloatArray]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    as_raw(signals).save(path, overwrite=True, verbose="error")
