"""One recording under two names would count one person twice, and overstate every test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.member import Member
from brainsync_core.signals.survey import Survey

_CLOSE = 0.01
"""Another format rounds the samples otherwise. Two real recordings differ by tens of percent."""
_MOST_VALUES = 200


def _signature(survey: Survey) -> FloatArray:
    """Some amplitudes of each kind, on a log scale, whatever the order of the channels."""
    rows = np.argsort(survey.ch_names)
    parts = [
        each[rows].ravel() for each in (survey.slow, survey.fast, survey.spectrum[:, 1:40] ** 0.5)
    ]
    values = np.concatenate([each[:: -(-len(each) // _MOST_VALUES)] for each in parts])
    values = np.nan_to_num(values, posinf=0)
    return np.log(values + 0.05 * (values.mean() or 1.0))


def counted_once(members: Sequence[Member]) -> list[Member]:
    """The first keeps its place, and the others are excluded."""
    result = list(members)
    seen: dict[tuple[object, ...], tuple[list[int], list[FloatArray]]] = {}
    for index, member in enumerate(members):
        if member.excluded or (survey := member.survey) is None:
            continue
        shape = survey.slow.shape, round(survey.sfreq, 2), frozenset(survey.ch_names)
        places, signatures = seen.setdefault(shape, ([], []))
        own = _signature(survey)
        # A few values rule out nearly every pair.
        near = [n for n, other in enumerate(signatures) if abs(other[0] - own[0]) < _CLOSE]
        same = [places[n] for n in near if np.abs(signatures[n] - own).max() < _CLOSE]
        twins = [each for each in same if not _are_parts(members[each], member)]
        if not twins:
            places.append(index)
            signatures.append(own)
            continue
        first = members[twins[0]].recording
        reason = f"It is the same recording as {first.file}, which is counted once."
        if first.subject != member.recording.subject:
            reason += f" Check whether it is {first.subject}'s or {member.recording.subject}'s."
        result[index] = replace(member, excluded=reason)
    return result


def _are_parts(one: Member, other: Member) -> bool:
    """Copies of one file may give two conditions, each from its own start."""
    starts = {each.recording.entry.start for each in (one, other)}
    return len(starts) == 2 and all(isinstance(start, int | float) for start in starts)
