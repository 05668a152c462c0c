"""The settings that a cohort decides together: passband, channels and duration.

Each follows nine recordings in ten, so that one odd file does not change everyone's values.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.signals import wavelets
from brainsync_core.signals.survey import Survey
from brainsync_core.study import channels as names
from brainsync_core.study.settings import Settings
from brainsync_core.wording import listing

DEFAULT_DURATION, MIN_DURATION = 60.0, 20.0
NAMED_REFERENCES = ("average", "as-recorded", "csd")


@dataclass(frozen=True)
class Standard:
    settings: Settings
    """With the duration filled in."""
    channels: tuple[str, ...]
    reference: str | tuple[str, ...]
    longest: float
    """The duration that nine in ten recordings would allow."""
    warnings: tuple[str, ...]

    @property
    def duration(self) -> float:
        return self.settings.signals.duration or MIN_DURATION


def most_reach(values: Sequence[float]) -> float:
    """The largest value that nine in ten reach."""
    return sorted(values, reverse=True)[math.ceil(0.9 * len(values) - 1e-9) - 1]


def decide(settings: Settings, surveys: Sequence[Survey]) -> Standard:
    signals = settings.signals
    if signals.space != "scalp":
        raise BrainSyncError('This version analyses the scalp only. Set signals.space = "scalp".')
    # A recording that is too short to take part has no say.
    least = min(signals.duration or MIN_DURATION, MIN_DURATION)
    voters = [each for each in surveys if each.longest >= least] or surveys
    longest = math.floor(most_reach([each.longest for each in voters]) + 1e-6) if voters else 0
    duration = signals.duration or max(MIN_DURATION, min(DEFAULT_DURATION, longest))
    if duration < (needed := wavelets.shortest_window(signals.passband[0])):
        raise BrainSyncError(
            f"A window of {duration:g} s is too short for {signals.passband[0]:g} Hz, which needs "
            f"{math.ceil(needed)} s. Lengthen signals.duration, or raise the passband's lower edge."
        )
    warnings: list[str] = []
    picked = _channels(settings, voters, warnings)
    reference = _reference(settings, voters)
    if isinstance(reference, tuple) and len(reference) == 1 and reference[0] in picked:
        picked.remove(reference[0])
        warnings.append(f"{reference[0]} is the reference, so it has no signal and is left out.")
    resolved = signals.model_copy(update={"duration": duration})
    return Standard(
        settings.model_copy(update={"signals": resolved}),
        tuple(picked),
        reference,
        longest,
        tuple(warnings),
    )


def _channels(settings: Settings, surveys: Sequence[Survey], warnings: list[str]) -> list[str]:
    wanted = settings.signals.channels
    held = Counter(name for each in surveys for name in each.ch_names)
    if wanted == "10-20":
        return list(names.CLASSIC)
    if wanted != "common":
        return [_known("channel in signals.channels", name, held) for name in dict.fromkeys(wanted)]
    scalp = [name for name in held if name not in names.REFERENCE_SITES]
    common = [name for name in scalp if held[name] >= 0.9 * len(surveys) - 1e-9]
    if lost := [name for name in scalp if name not in common and held[name] >= len(surveys) / 2]:
        warnings.append(f"Left out, since too few recordings have them: {listing(lost, most=12)}.")
    return names.front_to_back(common)


def _reference(settings: Settings, surveys: Sequence[Survey]) -> str | tuple[str, ...]:
    wanted = settings.signals.reference
    if isinstance(wanted, str) and wanted.lower() in NAMED_REFERENCES:
        return wanted.lower()
    held = Counter(name for each in surveys for name in each.ch_names)
    listed = (wanted,) if isinstance(wanted, str) else wanted
    return tuple(_known("reference", name, held, NAMED_REFERENCES) for name in listed)


def _known(kind: str, label: str, held: Counter[str], others: Sequence[str] = ()) -> str:
    name = names.standard_name(label)
    if held and name not in held:
        raise unknown(kind, label, [*others, *held])
    return name
