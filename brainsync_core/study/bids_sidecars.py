"""What the files beside a BIDS recording say: its channels, electrodes, marks and reference."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import bids, channels, event_tables, frames, text
from brainsync_core.study.model import Recording
from brainsync_core.study.patterns import children, links_out
from brainsync_core.study.positions import read_positions
from brainsync_core.study.readers.source import Sidecar, unit_named

_EEG_TYPES = ("EEG", "REF", "N/A", "")
_UNSAID = ("", "n/a", "unknown", "none", "common")


def finder(root: Path | None) -> Callable[[Path, str], list[Path]]:
    """Gives a recording's files with an ending, the nearest first. They inherit up to `root`."""

    @cache
    def listed(folder: Path) -> list[Path]:
        return [*children(folder), *links_out(folder)]

    def find(recording: Path, ending: str) -> list[Path]:
        above = [each for each in recording.parents[1:] if root and each.is_relative_to(root)]
        own, found = bids.entities(recording).items(), []
        for folder in (recording.parent, *above):
            named = [each for each in listed(folder) if f"_{each.name}".endswith(f"_{ending}")]
            keys = {each: bids.entities(each) for each in named}
            for each in sorted(named, key=lambda each: -len(keys[each])):
                keys[each].pop("space", None)
                if keys[each].items() <= own:
                    found.append(each)
        return found

    return find


def attached(
    recordings: Sequence[Recording], root: Path | None
) -> tuple[list[Recording], list[str]]:
    """Each recording that is named as BIDS names them, with its sidecar; and warnings."""
    find, warnings, result = finder(root), list[str](), []
    readers: dict[str, Callable[[Sequence[Path]], dict[str, Any]]] = {
        "channels.tsv": _channels,
        "events.tsv": _marks,
        "electrodes.tsv": _electrodes,
        "eeg.json": _description,
    }

    @cache
    def read(ending: str, paths: tuple[Path, ...]) -> dict[str, Any]:
        confinement.require(paths[0], f"The sidecar {paths[0].name}")
        try:
            return readers[ending](paths)
        except BrainSyncError as error:
            warnings.append(f"{error} Until then it is not used.")
            return {}

    for each in recordings:
        said: dict[str, Any] = {}
        if each.path.stem.endswith("_eeg") and each.path.name.startswith("sub-"):
            for ending in readers:
                if paths := find(each.path, ending):
                    said |= read(ending, tuple(paths))
        result.append(replace(each, sidecar=Sidecar(**said)) if said else each)
    return result, warnings if len(warnings) <= 5 else [*warnings[:5], _and_more(len(warnings) - 5)]


def _and_more(n: int) -> str:
    return f"{n:,} more BIDS files beside the recordings cannot be used either."


def _channels(paths: Sequence[Path]) -> dict[str, Any]:
    try:
        table = csv.DictReader(StringIO(text.read_text(paths[0])[0]), delimiter="\t", restval="")
        rows = {row["name"].strip(): row for row in table}
    except (csv.Error, KeyError) as error:
        raise BrainSyncError(
            f"{paths[0].name} is not a table of channels. Give it a column called name."
        ) from error
    kinds = {name: row.get("type", "").strip().upper() for name, row in rows.items()}
    eeg = [name for name, kind in kinds.items() if kind in _EEG_TYPES]
    units = {name: unit_named(rows[name].get("units", "")) for name in eeg}
    return {
        "not_eeg": tuple(name for name in rows if name not in eeg),
        "units": tuple((name, unit) for name, unit in units.items() if unit),
        "bad_channels": tuple(n for n in eeg if rows[n].get("status", "").strip().lower() == "bad"),
    }


def _marks(paths: Sequence[Path]) -> dict[str, Any]:
    # Most tables hold none, and need not be parsed each time that a study opens.
    if not re.search(r"bad|boundary|segment|correction|-99", text.read_text(paths[0])[0].lower()):
        return {}
    return {"marks": tuple(event_tables.read_marks(paths[0]))}


def _electrodes(paths: Sequence[Path]) -> dict[str, Any]:
    path = paths[0]
    if not re.search(r"\t *-?\d*\.?\d*[1-9]", text.read_text(path)[0]):  # every place is n/a or 0
        return {}
    names = [line.split("\t")[0] for line in text.read_text(path)[0].splitlines()[1:] if line]
    if all(channels.is_standard(channels.standard_name(name)) for name in names):
        return {}  # their names place them
    if frames.beside(path) is None:
        raise BrainSyncError(
            f"{path.name} has no {frames.system_file(path).name}, so the nose could be on any "
            "side. Add that file."
        )
    return {"positions": tuple(read_positions(path).items())}


def _description(paths: Sequence[Path]) -> dict[str, Any]:
    said: dict[str, Any] = {}
    for path in reversed(paths):  # a nearer file overrides the keys that it has
        said |= text.read_json(path)
    reference, mains = str(said.get("EEGReference", "")).strip(), said.get("PowerLineFrequency")
    if reference.lower() in _UNSAID:
        reference = ""
    elif "average" in reference.lower() and not re.search("mastoid|ear", reference.lower()):
        reference = "average"
    return {"reference": reference[:60], "mains": int(mains) if mains in (50, 60) else 0}
