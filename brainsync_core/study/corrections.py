"""Corrections made in the dashboard. They lie over a study file, which stays the lab's own."""

import copy
import uuid
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, JsonValue

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import stored, studyfile
from brainsync_core.study.model import Study
from brainsync_core.wording import listing

Table: TypeAlias = dict[str, Any]
Target: TypeAlias = tuple[str, str, str]
"""A recording's file or nothing, a key, and for a key in `LISTS` one of its items."""

LISTS = ("bad_channels", "bad_seconds", "good_seconds", "keep_components", "remove_components")
"""Corrected item by item, so that two people's marks add up."""
_WHOLE_SECTIONS = ("bands", "regions")


class Correction(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    file: str = ""
    """Empty for a setting of the whole study."""
    key: str
    """As in the study file, like `exclude`, `columns.group` or `events.conditions`."""
    value: JsonValue = None
    removes: bool = False
    """It takes the key, or that item of a list, away."""
    id: str = Field(default_factory=lambda: uuid.uuid4().hex[:12])
    made: datetime = Field(default_factory=lambda: datetime.now(UTC))
    state: Literal["made", "recovered"] = "made"
    """Recovered from a copy that version 0.1 had replaced, and not yet confirmed."""

    @property
    def target(self) -> Target:
        return self.file, self.key, _item(self.key, self.value)

    def holds_in(self, said: Mapping[Target, Any]) -> bool:
        if self.removes:
            return self.target not in said
        return self.target in said and said[self.target] == self.value


class Corrections(stored.Versioned):
    format: int = 1
    corrections: list[Correction] = []
    brought_over: list[str] = []
    """The study files beside this one whose corrections are among these."""

    def add(self, new: Iterable[Correction], uncorrected: Mapping[Target, Any]) -> None:
        """Each replaces any of the same thing. One that only restores the study file is dropped."""
        for each in new:
            self.corrections = [old for old in self.corrections if old.target != each.target]
            if not each.holds_in(uncorrected):
                self.corrections.append(each)


def file_in(folder: Path) -> stored.File[Corrections]:
    return stored.File(folder / "corrections.json", Corrections)


def _item(key: str, value: Any) -> str:
    if key not in LISTS:
        return ""
    if isinstance(value, list):  # [12, 15] is [12.0, 15.0]
        return repr([float(end) if isinstance(end, int) else end for end in value])
    return str(value)


def _files_of(study: Study) -> dict[str, str]:
    """Each way in which a study file may spell a recording, with the study's own name for it."""
    return {
        spelling: each.file
        for each in study.recordings
        for spelling in (each.path.as_posix(), each.entry.file, each.file)
    }


def _dotted(table: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and key not in _WHOLE_SECTIONS:
            yield from ((f"{key}.{inner}", each) for inner, each in value.items())
        elif key not in ("format", "file", "recording"):
            yield key, value


def statements(table: Mapping[str, Any], study: Study) -> dict[Target, Any]:
    """All that `table` says about `study`, one thing at a time."""
    said: dict[Target, Any] = {("", key, ""): value for key, value in _dotted(table)}
    files = _files_of(study)
    for entry in table.get("recording", []):
        file = files.get(entry["file"], entry["file"])
        for key, value in _dotted(entry):
            for each in value if key in LISTS else [value]:
                said[file, key, _item(key, each)] = each
    return said


def differences(before: Mapping[Target, Any], after: Mapping[Target, Any]) -> list[Correction]:
    """The corrections that turn one table's statements into another's."""
    new = [
        Correction(file=file, key=key, value=value)
        for (file, key, item), value in after.items()
        if before.get((file, key, item)) != value
    ]
    gone = [
        Correction(file=file, key=key, value=value, removes=True)
        for (file, key, item), value in before.items()
        if (file, key, item) not in after
    ]
    return new + gone


def laid_over(study: Study, corrections: Sequence[Correction]) -> Table:
    """The study's table with these corrections."""
    table, files = copy.deepcopy(dict(study.written)), _files_of(study)
    entries = {files.get(each["file"]): each for each in table.get("recording", [])}
    for each in corrections:
        if each.file and each.file not in entries:
            entries[each.file] = {"file": each.file}
            table.setdefault("recording", []).append(entries[each.file])
        _apply(each, entries[each.file] if each.file else table)
    return table


def _apply(correction: Correction, place: Table) -> None:
    section, _, key = correction.key.partition(".")
    if key:
        place = place.setdefault(section, {})
    else:
        key = section
    if not isinstance(place, dict):
        raise BrainSyncError(f"{section} is not a section.")
    if key in LISTS:
        others = [each for each in place.get(key, []) if _item(key, each) != correction.target[2]]
        place[key] = others if correction.removes else [*others, correction.value]
    elif correction.removes:
        place.pop(key, None)
    else:
        place[key] = correction.value


def described(correction: Correction) -> str:
    """What it does, in a few plain words, without the file's name."""
    match correction.key, correction.value, correction.removes:
        case ("exclude", _, True) | ("exclude", False, _):
            return "Restored"
        case "exclude", True, _:
            return "Excluded"
        case "exclude", reason, _:
            return f"Excluded: {reason}"
        case "bad_channels", channel, removes:
            return f"{channel} {'unmarked' if removes else 'marked bad'}"
        case "bad_seconds", [int() | float() as start, int() | float() as stop], removes:
            return f"{start:g}–{stop:g} s {'unmarked' if removes else 'marked bad'}"
        case "good_seconds", [int() | float() as start, int() | float() as stop], removes:
            return f"{start:g}–{stop:g} s {'judged again' if removes else 'restored'}"
        case ("keep_components" | "remove_components") as key, str() as weights, False:
            verb = "kept" if key == "keep_components" else "removed"
            return f"The ICA component that is strongest at {weights.split()[0]} {verb}"
        case ("signals.cleaning" | "signals.strictness") as key, str() as chosen, False:
            return f"{key.removeprefix('signals.').capitalize()}: {chosen}"
        case "start", int() | float() as start, False:
            return f"Window starts at {start:g} s"
        case key, dict() as meant, False if key.startswith("columns."):
            codes = f", and {listing(meant['missing'])} is missing" if meant.get("missing") else ""
            return f"{key.removeprefix('columns.')} holds {meant.get('kind', 'value')}s{codes}"
        case key, _, True:
            return f"{key.removeprefix('columns.')} taken away"
    value = correction.value
    shown = value if value is None or isinstance(value, str) else studyfile.toml_value(value)
    return f"{correction.key.removeprefix('columns.')}: {shown}"
