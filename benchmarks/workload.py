"""The simulated recording that benchmarks and kernel tests work on."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.measures.definition import Analysis, Arrays
from brainsync_core.signals.cleaning import Cleaning
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.trials import Trials
from brainsync_core.study.channels import CLASSIC, standard_positions
from brainsync_core.study.readers.source import Source
from brainsync_core.study.settings import DEFAULT_PASSBAND, Settings

SFREQ = 256.0
_MORE = (f"{row}{place}" for row in ("AF", "FC", "CP", "PO", "AFF", "CPP") for place in "123456z")
_NAMES = (*CLASSIC, *_MORE, "Fpz", "Oz", "Iz")


def background(
    n_channels: int = 19, seconds: float = 60, sfreq: float = SFREQ, seed: int = 0
) -> FloatArray:
    """Unrelated channels of 1/f noise with an alpha peak, 10 µV RMS."""
    n_times = round(seconds * sfreq)
    hertz = np.fft.rfftfreq(n_times, 1 / sfreq)
    shape = np.maximum(hertz, 0.5) ** -0.5 + np.exp(-0.5 * (hertz - 10) ** 2)
    white = np.random.default_rng(seed).standard_normal((n_channels, n_times))
    data = np.fft.irfft(np.fft.rfft(white) * shape, n_times)
    return 10 * data / data.std()


def source_of(data: FloatArray, sfreq: float = SFREQ) -> Source:
    return Source(_NAMES[: len(data)], sfreq, data.shape[1], lambda a, b: data[:, a:b].copy())


def whole(source: Source) -> Cleaning:
    """A plan that band-passes every channel and changes nothing else."""
    names = tuple(name for name in _NAMES if name in source.ch_names)
    return Cleaning(
        pieces=((0, source.n_times),),
        bad_spans=(),
        channels=names,
        passband=DEFAULT_PASSBAND,
        notch=(),
        reference="as-recorded",
        repaired=(),
        donors=(),
        positions=dict(zip(names, map(tuple, standard_positions(names)), strict=True)),
    )


def run(analysis: Analysis, signal: Signal | Trials, **sections: object) -> Arrays:
    """An analysis under the default settings, or with these sections of a study file."""
    settings = Settings.model_validate({"recordings": {}, **sections})
    options = analysis.options(settings)
    return analysis.run(
        signal, (options, *analysis.given) if analysis.given else options, np.random.default_rng(0)
    )
