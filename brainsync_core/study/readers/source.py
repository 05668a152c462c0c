"""What every reader returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.wording import figure, listing

MAX_CHANNELS = 1024
MAX_FILE_BYTES = 20 * 10**9
MAX_WHOLE_BYTES = 2 * 10**9
"""For formats that cannot be read in parts: on disk, and again once unpacked."""
MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "µV": 1.0, "nV": 1e-3, "arbitrary": 1.0}

Event = tuple[str, float, float]
"""A label, the onset in seconds from the file's first sample, and the duration in seconds."""


Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Sidecar:
    """What BIDS says about a recording in the files beside it. Channels go by their labels."""

    not_eeg: tuple[str, ...] = ()
    units: Pairs = ()
    bad_channels: tuple[str, ...] = ()
    marks: tuple[Event, ...] = ()
    """Bad spans and boundaries."""
    positions: tuple[tuple[str, tuple[float, ...]], ...] = ()
    reference: str = ""
    mains: int = 0


@dataclass(frozen=True)
class Stated:
    """What the study file says about files that do not say it themselves."""

    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    unit: str | None = None
    variable: str | None = None
    """Which data set to take from a file that holds several."""
    sidecar: Sidecar = Sidecar()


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
    epoch: int = 0
    """The samples in each epoch, which lie end to end; 0 if the recording is continuous."""
    positions: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Unit vectors of the electrodes that the file itself places."""
    events: Sequence[Event] = ()
    """Its annotations or epochs, in order of onset. `triggers.events_of` adds the rest."""
    triggers: Mapping[str, Callable[[], FloatArray]] = field(default_factory=dict)
    """What reads each trigger channel whole, at its own rate."""
    units: Mapping[str, str | None] = field(default_factory=dict)
    """Each channel's unit as it was read, in the formats where a sidecar may know better."""
    mains: int = 0
    """In Hz, if a sidecar states it."""
    left_out: tuple[str, ...] = ()
    """Channels that are named like electrodes, and are none."""
    revisions: tuple[str, ...] = ()
    """Whatever changes its samples beyond the file, rate, names and unit. It enters results' keys.
    """


def require_size(n_bytes: float, limit: int) -> None:
    if n_bytes > limit:
        raise BrainSyncError(
            f"It takes {figure(n_bytes / 1e9)} GB, and the limit for its format is {limit / 1e9:g} "
            "GB. Export a shorter part of it."
        )


def require_channels(n_channels: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise BrainSyncError(
            f"It has {n_channels:,} channels, and the limit is {MAX_CHANNELS:,}. Export only "
            "the EEG channels."
        )


def unit_named(text: str) -> str | None:
    """The key of `MICROVOLTS` for a unit however it is spelt."""
    spelt = text.strip().lower().removesuffix("s").replace("volt", "v")
    micro = dict.fromkeys(("uv", "µv", "μv", "âµv", "microv", "\x83êv"), "uV")
    return {"v": "V", "mv": "mV", "milliv": "mV", "nv": "nV", "nanov": "nV", **micro}.get(spelt)


def picked(source: Source, rows: Sequence[int]) -> Source:
    names = tuple(source.ch_names[row] for row in rows)
    return replace(source, ch_names=names, read=lambda start, stop: source.read(start, stop)[rows])


def which_data_set(names: Sequence[str], stated: Stated) -> str:
    """The only one, or the one that the study names."""
    if len(names) == 1:
        return names[0]
    if stated.variable in names:
        return str(stated.variable)
    raise SeveralDataSets(names)


class SeveralDataSets(BrainSyncError):
    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(
            f"It holds {len(names)} data sets: {listing(names)}. Choose one on the page Open a "
            "study, or name it in recordings.variable."
        )
        self.names = tuple(names)
