"""What a demo's recipe may hold: its people, their rhythms and the differences planted in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from pydantic import Field

from brainsync_core.study.settings import Section

Trait: TypeAlias = Literal[
    "amplitude", "frequency", "shared", "coupling", "latency", "locking", "fading"
]


class Whom(Section):
    """These groups in these conditions (by default, all)."""

    groups: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()

    def applies(self, group: str, condition: str) -> bool:
        return group in (self.groups or (group,)) and condition in (self.conditions or (condition,))


class Change(Whom):
    """Other typical values of a rhythm or a response."""

    to: dict[Trait, float]


class Varying(Section):
    """Something whose traits differ between people, groups and conditions."""

    spread: dict[Trait, float] = {}
    """SDs between people; for amplitude, of its logarithm."""
    changes: tuple[Change, ...] = ()


class Rhythm(Varying):
    """An oscillation with one source under each of `sites`."""

    sites: tuple[str, ...]
    frequency: float
    width: float
    """The SD of its spectral peak in Hz; 0 is a pure tone."""
    amplitude: float
    """Each source's RMS in µV."""
    shared: float = 0
    """The share of each source's variance that all of them have in common."""
    lag: float = 0
    """Seconds by which the common part reaches each site after the one before."""
    waxing: float = 0
    """The SD of the logarithm of a slow envelope."""
    driver: str | None = None
    """An earlier rhythm, whose phase speeds this one up and slows it down."""
    swing: float = 0
    """By how many Hz it speeds up and slows down."""
    coupling: float = 0
    """How much of the swing follows the driver, from 0 to 1."""


class Flow(Section):
    """Broadband activity under `senders` that reappears under `receivers` after `lag` seconds.

    Reversing it changes who leads, and neither power nor the size of any coherence.
    """

    senders: tuple[str, ...]
    receivers: tuple[str, ...]
    frequency: float
    width: float
    amplitude: float
    lag: float
    spread: float
    """The SD between people of the amplitude's logarithm."""
    reversed_in: Whom


class Peak(Section):
    offset: float
    """Seconds after the wave's `latency`."""
    height: float
    """As a multiple of the wave's `amplitude`."""
    width: float
    """Its SD in seconds."""


class Evoked(Varying):
    """A wave under `sites` that keeps time with every flash."""

    sites: tuple[str, ...]
    latency: float
    """Seconds from the flash to the main peak."""
    amplitude: float
    """µV at each source."""
    peaks: tuple[Peak, ...]
    fading: float = Field(default=0, exclude_if=lambda share: not share)
    """The share of it that has gone by the last flash. Left out of a demo's name while it is 0."""


class Burst(Varying):
    """A few cycles under `senders` and `receivers`, at a new phase after every flash.

    It cancels in the average of trials, and its power does not depend on `locking`.
    """

    senders: tuple[str, ...]
    receivers: tuple[str, ...]
    frequency: float
    latency: float
    """Seconds from the flash to the top of its envelope."""
    width: float
    """The SD of its envelope in seconds."""
    amplitude: float
    """Each source's peak in µV."""
    lag: float
    """Seconds by which the receivers' phase follows the senders'."""
    locking: float
    """How well that lag holds from one flash to the next: the sources' phase locking, 0 to 1."""


class Flashes(Section):
    """Single flashes, marked in the recordings as annotations."""

    marked_in: Whom
    mark: str
    """The annotations' text."""
    count: int
    jitter: float
    """The most seconds by which a flash comes before or after its evenly spaced time."""
    evoked: Evoked
    burst: Burst


class Group(Section):
    size: int
    scores: dict[str, tuple[float, float]] = {}
    """Further columns of the participants table, each as its mean and SD."""


@dataclass(frozen=True)
class Planted:
    """One difference that a demo was given, and the question that finds it."""

    text: str
    question: Mapping[str, Any]
    """Keyword arguments of `compare`."""
    sign: Literal[1, -1]
    """1 if the first of the question's levels is higher."""
    sites: tuple[str, ...]
    """The electrodes where it is; for links, both ends are among them."""
    sources: tuple[str, ...] = ()
    """For directed links, where they start; they end at `sites`."""
    during: tuple[float, float] | None = None
    """For a response, the seconds after the event in which it is."""


class Recipe(Section):
    name: str
    seed: int
    sfreq: int
    duration: int
    conditions: tuple[str, ...] = ()
    age: tuple[float, float]
    """The youngest and the oldest, in years."""
    female: float
    """The share of each group."""
    background: float
    """The RMS of the 1/f activity in µV."""
    blinks: int
    groups: dict[str, Group]
    rhythms: dict[str, Rhythm]
    flow: Flow
    flashes: Flashes | None = None
    events: dict[str, Any] = {}
    """The [events] section of the demo's study file."""
    planted: tuple[Planted, ...]
