"""What every reader returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

from brainsync_core.arrays import FloatArray

MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "µV": 1.0, "arbitrary": 1.0}


@dataclass(frozen=True)
class Stated:
    """What the study file says about files that do not say it themselves."""

    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Source:
    """An open recording. It holds nothing from the header that could identify a person."""

    ch_names: tuple[str, ...]
    sfreq: float
    n_times: int
    read: Callable[[int, int], FloatArray]
    """Samples `start` to `stop`, shape (n_channels, n_times), in µV unless `arbitrary`."""
    arbitrary: bool = False
    breaks: tuple[int, ...] = ()
    """Samples that do not follow on in time from the one before."""
    bad_spans: tuple[tuple[float, float], ...] = ()
    bad_channels: tuple[str, ...] = ()
    reference: str = ""
    notes: tuple[str, ...] = field(default=())
