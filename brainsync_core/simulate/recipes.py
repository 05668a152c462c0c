"""What a demo's recipe may hold: its people, their rhythms and the differences planted in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from brainsync_core.study.settings import Section

Trait: TypeAlias = Literal["amplitude", "frequency", "shared", "coupling"]


class Whom(Section):
    """These groups in these conditions (by default, all)."""

    groups: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()

    def applies(self, group: str, condition: str) -> bool:
        return group in (self.groups or (group,)) and condition in (self.conditions or (condition,))


class Change(Whom):
    """Other typical values of a rhythm."""

    to: dict[Trait, float]


class Rhythm(Section):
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
    spread: dict[Trait, float] = {}  # noqa: RUF012
    """SDs between people; for amplitude, of its logarithm."""
    changes: tuple[Change, ...] = ()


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


class Group(Section):
    size: int
    scores: dict[str, tuple[float, float]] = {}  # noqa: RUF012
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
    planted: tuple[Planted, ...]
