"""A recording's marks as conditions: events for event-locked measures, blocks for the rest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from brainsync_core.cohort.member import Member
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.patterns import natural
from brainsync_core.study.settings import Settings
from brainsync_core.wording import count, listing

MOST_KINDS = 12
FILE_CONDITION = "file_condition"
"""The column that keeps a file's own condition, once marks have taken that name."""


def folded(label: str) -> str:
    return "".join(label.split()).casefold()


def counts(members: Iterable[Member]) -> Counter[str]:
    """How often each mark occurs in the study. A file counts once, however it was divided."""
    surveys = {member.recording.file: member.survey for member in members if member.survey}
    found = Counter(label for each in surveys.values() for label, *_ in each.events)
    return Counter({label: found[label] for label in sorted(found, key=natural)})


def described(found: Counter[str]) -> str:
    return listing((f"{label} ({n:,})" for label, n in found.items()), most=MOST_KINDS)


def uses(members: Sequence[Member], settings: Settings) -> pd.DataFrame:
    """Each mark, how often it occurs, the key of [events] that uses it, and its name there."""
    named = {"conditions": event_names(members, settings, [])}
    named["blocks"] = {folded(label): name for label, name in settings.events.blocks.items()}
    surveys = {member.recording.file: member.survey for member in members if member.survey}
    files = Counter(label for each in surveys.values() for label in {e[0] for e in each.events})
    rows = []
    for label, n in counts(members).items():
        use = next((key for key, names in named.items() if folded(label) in names), "")
        rows.append((label, n, files[label], use, named[use][folded(label)] if use else label))
    return pd.DataFrame(rows, columns=["mark", "count", "recordings", "use", "name"])


def _named(
    given: Mapping[str, str], found: Counter[str], key: str, warnings: list[str]
) -> dict[str, str]:
    held = set(map(folded, found))
    if absent := [label for label in given if folded(label) not in held]:
        warnings.append(
            f"events.{key} names {listing(absent)}, which no recording marks. "
            f"They hold {described(found) or 'no marks'}."
        )
    return {folded(label): name for label, name in given.items()}


def _as_condition(member: Member, name: str) -> Member:
    own = member.recording
    fields = {**own.fields, FILE_CONDITION: own.condition} if own.condition else own.fields
    return replace(member, recording=replace(own, condition=name, fields=fields), divided=True)


def event_names(members: Sequence[Member], settings: Settings, warnings: list[str]) -> dict:
    """Each folded label's condition. Unless they are named, the commonest marks serve."""
    found = counts(members)
    if settings.events.conditions:
        return _named(settings.events.conditions, found, "conditions", warnings)
    blocks = set(map(folded, settings.events.blocks))
    kinds = [label for label, _ in found.most_common() if folded(label) not in blocks]
    if len(kinds) > MOST_KINDS:
        warnings.append(
            f"The recordings hold {len(kinds)} kinds of event, and the {MOST_KINDS} commonest are "
            "used. Name those that matter in events.conditions."
        )
    return {folded(label): label for label in sorted(kinds[:MOST_KINDS], key=natural)}


def by_event(
    members: Sequence[Member], names: Mapping[str, str], warnings: list[str]
) -> Iterator[Member]:
    """A member for each recording and condition."""

    def marks(member: Member) -> set[str]:
        labels = (folded(each[0]) for each in (member.survey.events if member.survey else ()))
        return {names[label] for label in labels if label in names}

    held: dict[str, set[str]] = {}
    for member in members:
        held.setdefault(member.recording.condition, set()).update(marks(member))
    # Resting files beside task files are no fault of any one of them.
    bare = [name for name, found in held.items() if not found] if any(held.values()) else []
    if bare:
        warnings.append(f"The {listing(bare)} recordings hold no such events, and are not used.")
    for member in members:
        if member.recording.condition in bare:
            continue
        if member.survey and marks(member):
            expected = held[member.recording.condition]
            yield from (
                _as_condition(member, n) for n in dict.fromkeys(names.values()) if n in expected
            )
            continue
        none = (
            f"It holds no event called {listing(dict.fromkeys(names.values()), last='or')}. Check "
            "its marks, or list its events in a sheet (events.sheet)."
            if names
            else "It holds no events: no annotations, trigger channel or BIDS events file. List "
            "them in a sheet, and name it in events.sheet."
        )
        yield replace(_as_condition(member, ""), divided=False, excluded=member.excluded or none)


def by_block(members: Sequence[Member], settings: Settings, warnings: list[str]) -> list[Member]:
    """A member for each recording and named block, whose signal is that block's alone."""
    names = _named(settings.events.blocks, counts(members), "blocks", warnings)
    divided = []
    for member in members:
        if member.survey is None:
            divided.append(replace(_as_condition(member, ""), divided=False))
            continue
        for name in dict.fromkeys(names.values()):
            try:
                divided.append(_block(_as_condition(member, name), names, settings))
            except BrainSyncError as error:
                reason = member.excluded or str(error)
                divided.append(replace(_as_condition(member, name), survey=None, excluded=reason))
    return divided


def _block(member: Member, names: Mapping[str, str], settings: Settings) -> Member:
    survey, recording = member.survey, member.recording
    assert survey
    if survey.epoch:
        raise BrainSyncError("It is cut into epochs, so it has no blocks. Remove events.blocks.")
    marks = [(names[folded(x)], at, long) for x, at, long in survey.events if folded(x) in names]
    spans: list[tuple[int, int]] = []
    for name, onset, length in marks:
        # A mark with no length of its own lasts until the next block begins.
        later = min((at for _, at, _ in marks if at > onset), default=survey.duration)
        end = onset + length if length > 1.5 / survey.sfreq else later
        start, stop = round(onset * survey.sfreq), round(end * survey.sfreq)
        if name == recording.condition and spans and start <= spans[-1][1] + 1:
            spans[-1] = spans[-1][0], max(stop, spans[-1][1])
        elif name == recording.condition:
            spans.append((start, stop))
    shared = ((max(a, c), min(b, d)) for a, b in spans for c, d in survey.stretches)
    if not (stretches := [(start, stop) for start, stop in shared if stop > start]):
        raise BrainSyncError(
            f"It has no {recording.condition} block among its "
            f"{count(len(survey.events), 'mark')}. Check its marks, or list them in events.sheet."
        )
    # A recording's own start belongs to the block that it lies in; the study's counts from each.
    entry, wanted = recording.entry, settings.signals.start
    own = isinstance(entry.start, float | int) and any(
        a <= entry.start * survey.sfreq < b for a, b in stretches
    )
    if not own and entry.start != "cleanest":
        begin = None if wanted == "cleanest" else stretches[0][0] / survey.sfreq + wanted
        entry = entry.model_copy(update={"start": begin})
    return replace(
        member,
        recording=replace(recording, entry=entry),
        survey=replace(survey, stretches=stretches),
    )
