"""The settings that a cohort decides together: passband, channels and duration.

Each follows nine recordings in ten, so that one odd file does not change everyone's values.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import electrodes
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import atlas, wavelets
from brainsync_core.signals.layout import Layout
from brainsync_core.signals.survey import Survey
from brainsync_core.study import channels as names
from brainsync_core.study.positions import Positions
from brainsync_core.study.settings import Settings
from brainsync_core.wording import listing

DEFAULT_DURATION, MIN_DURATION = 60.0, 20.0
NAMED_REFERENCES = ("average", "as-recorded", "csd")
LINKED_REFERENCES = {
    "linked-ears": (("A1", "A2"),),
    "linked-mastoids": (("M1", "M2"), ("TP9", "TP10")),
}


@dataclass(frozen=True)
class Standard:
    settings: Settings
    """With the duration filled in, and defaults narrowed to what the recordings hold."""
    channels: tuple[str, ...]
    reference: str | tuple[str, ...]
    longest: float
    """The duration that nine in ten recordings would allow."""
    warnings: tuple[str, ...]
    positions: Positions = field(default_factory=dict)
    """Unit vectors of every channel whose place is known."""
    usual_references: tuple[str, ...] = ()
    layout: Layout | None = None
    """What everyone gives; None for trials."""
    epoch: float = 0
    """Where each gives one window: the seconds in the usual file's epochs, if it has any."""

    @cached_property
    def places(self) -> FloatArray:
        """Unit vectors, shape (n_channels, 3); NaN where the place is unknown."""
        at = [self.positions.get(name, (np.nan,) * 3) for name in self.channels]
        return np.array(at).reshape(-1, 3)

    @property
    def on_cortex(self) -> bool:
        return self.settings.signals.space == "cortex"

    @property
    def nodes(self) -> tuple[str, ...]:
        """What measures are taken at: the channels, or the cortex's regions."""
        return atlas.REGIONS if self.on_cortex else self.channels

    @property
    def duration(self) -> float:
        """The seconds that everyone gives."""
        if self.layout and self.layout.shortened:
            return self.layout.seconds
        return self.settings.signals.duration or MIN_DURATION


def most_reach(values: Sequence[float]) -> float:
    """The largest value that nine in ten reach."""
    return sorted(values, reverse=True)[math.ceil(0.9 * len(values) - 1e-9) - 1]


def decide(
    settings: Settings,
    surveys: Sequence[Survey],
    given: Positions | None = None,
    *,
    trials: bool = False,
) -> Standard:
    """`given` holds the positions that the study file names. `trials` need no long window."""
    signals = settings.signals
    # A recording that is too short to take part has no say.
    least = 0 if trials else min(signals.duration or MIN_DURATION, MIN_DURATION)
    voters = [each for each in surveys if each.longest >= least] or surveys
    longest = math.floor(most_reach([each.longest for each in voters]) + 1e-6) if voters else 0
    duration = signals.duration or max(MIN_DURATION, min(DEFAULT_DURATION, longest))
    warnings: list[str] = []
    settings = _narrowed(settings, voters, warnings, trials=trials)
    signals = settings.signals
    if not trials and signals.cleaning == "light":
        _require_long_enough(settings, duration, warnings)
    positions = electrodes.positions_of(settings, voters, given or {}, warnings)
    picked = electrodes.chosen(settings, voters, positions, warnings)
    reference = _reference(settings, voters, picked, warnings)
    if signals.space == "cortex" and reference not in ("average", "csd"):
        if not any(map(names.is_bipolar, picked)):
            warnings.append("Sources do not depend on the reference, so the average is used.")
        reference = "average"
    if 0 < (n_arbitrary := sum(each.arbitrary for each in voters)) < len(voters):
        warnings.append(
            f"{n_arbitrary} of {len(voters)} recordings are in arbitrary units and the rest in µV, "
            "so their amplitudes and absolute power cannot be compared. Use relative power, or "
            "set recordings.unit."
        )
    if isinstance(reference, tuple) and len(reference) == 1 and reference[0] in picked:
        picked.remove(reference[0])
        warnings.append(f"{reference[0]} is the reference, so it has no signal and is left out.")
    usual = electrodes.usual_references(voters)
    for name in electrodes.silent_references(voters, usual, warnings):
        if reference == "as-recorded" and name in picked:
            picked.remove(name)
    resolved = signals.model_copy(update={"duration": duration})
    return Standard(
        settings.model_copy(update={"signals": resolved}),
        tuple(picked),
        reference,
        longest,
        tuple(warnings),
        positions,
        usual,
    )


def _require_long_enough(settings: Settings, duration: float, warnings: list[str]) -> None:
    signals = settings.signals
    if duration < (needed := wavelets.shortest_window(signals.passband[0])):
        raise BrainSyncError(
            f"A window of {duration:g} s is too short for {signals.passband[0]:g} Hz, which needs "
            f"{math.ceil(needed)} s. Lengthen signals.duration, or raise the passband's lower edge."
        )
    if signals.half:
        if duration / 2 < needed:
            raise BrainSyncError(
                f"Half of a {duration:g} s window is too short for {signals.passband[0]:g} Hz, "
                f"which needs {math.ceil(needed)} s. Lengthen signals.duration."
            )
        warnings.append(f"Only the {signals.half} half of each {duration:g} s window is analysed.")


def lowest_frequency(survey: Survey) -> float:
    """The lowest frequency that fits inside one epoch, to the next 0.5 Hz; 0 if continuous."""
    if not survey.epoch:
        return 0.0
    return math.ceil(2 * wavelets.shortest_window(1) * survey.sfreq / survey.epoch) / 2


def _narrowed(
    settings: Settings, surveys: Sequence[Survey], warnings: list[str], *, trials: bool
) -> Settings:
    """Fit the default passband and bands to what most recordings hold. The user's own stand."""
    if not surveys or "passband" in settings.signals.model_fields_set:
        return settings
    low, high = settings.signals.passband
    rates = [each.sfreq for each in surveys]
    is_whole = not trials and settings.signals.cleaning == "light"  # else wavelets fit the epochs
    floors = [lowest_frequency(each) * is_whole for each in surveys]
    causes = []
    if 2 * sum(rate / 2 <= high for rate in rates) > len(surveys):
        # The filter needs 2 Hz above the passband to fall to zero.
        high = float(math.floor(most_reach(rates) / 2 - 2))
        causes.append(f"are sampled at as little as {most_reach(rates):g} Hz")
    if 2 * sum(floor > low for floor in floors) > len(surveys):
        low = -most_reach([-floor for floor in floors])
        causes.append(f"come in epochs too short for anything below {low:g} Hz")
    if not causes or high < 1.2 * low:
        return settings

    def clipped(bands: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        inside = {name: (max(a, low), min(b, high)) for name, (a, b) in bands.items()}
        # Less than a third of a band does not deserve its name.
        return {n: (a, b) for n, (a, b) in inside.items() if 3 * (b - a) >= np.ptp(bands[n])}

    update: dict[str, Any] = {
        "signals": settings.signals.model_copy(update={"passband": (low, high)})
    }
    text = f"Most recordings {listing(causes)}, so the passband is {low:g}–{high:g} Hz."
    if "bands" not in settings.model_fields_set and (bands := clipped(settings.bands)):
        update["bands"] = bands
        changes = [
            "{} is {:g}–{:g} Hz".format(name, *bands[name])
            if name in bands
            else f"{name} is left out"
            for name, edges in settings.bands.items()
            if bands.get(name) != edges
        ]
        text += f" Of the bands, {listing(changes)}."
    coupling = settings.coupling
    if "target" not in coupling.model_fields_set and (target := clipped(coupling.target)):
        update["coupling"] = coupling.model_copy(update={"target": target})
    warnings.append(text)
    return settings.model_copy(update=update)


def _reference(
    settings: Settings, surveys: Sequence[Survey], picked: list[str], warnings: list[str]
) -> str | tuple[str, ...]:
    wanted = settings.signals.reference
    if bipolar := [name for name in picked if names.is_bipolar(name)]:
        if "reference" not in settings.signals.model_fields_set:
            warnings.append("The montage is bipolar, so it is analysed as recorded.")
        elif str(wanted).lower() != "as-recorded":
            raise BrainSyncError(
                f"The montage is bipolar ({listing(bipolar, most=3)}), so it cannot be "
                're-referenced. Set signals.reference = "as-recorded".'
            )
        return "as-recorded"
    if isinstance(wanted, str) and wanted.lower() in NAMED_REFERENCES:
        return wanted.lower()
    held = Counter(name for each in surveys for name in each.ch_names)
    if isinstance(wanted, str) and (pairs := LINKED_REFERENCES.get(wanted.lower())):
        if pair := linked_pair(wanted.lower(), surveys):
            return pair
        needed = listing((" and ".join(pair) for pair in pairs), last="or")
        raise BrainSyncError(
            f'The reference "{wanted}" needs the sites {needed}, which no recording holds. Choose '
            'another, or "as-recorded" if they were the reference during recording.'
        )
    listed = (wanted,) if isinstance(wanted, str) else wanted
    return tuple(
        electrodes.known("reference", name, held, [*NAMED_REFERENCES, *LINKED_REFERENCES])
        for name in listed
    )


def linked_pair(name: str, surveys: Sequence[Survey]) -> tuple[str, ...]:
    """The pair that most recordings hold, the first if as many hold each, or none."""
    usable = [set(each.ch_names) for each in surveys if names.follow_standard(each.ch_names)]
    holders = {pair: sum(set(pair) <= held for held in usable) for pair in LINKED_REFERENCES[name]}
    best = max(holders, key=holders.__getitem__)
    return best if holders[best] or not surveys else ()
