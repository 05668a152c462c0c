"""A study: its recordings, its people and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from brainsync_core.study.bundles import Frozen
from brainsync_core.study.readers.source import Sidecar
from brainsync_core.study.settings import RecordingEntry, Settings
from brainsync_core.study.value_tables import ValueTable


@dataclass(frozen=True)
class Recording:
    path: Path
    file: str
    """The path as the study file and every table give it: relative, with forward slashes."""
    subject: str
    condition: str = ""
    fields: Mapping[str, str] = field(default_factory=dict)
    """What else the file's name says, like its group."""
    entry: RecordingEntry = field(default_factory=lambda: RecordingEntry(file="."))
    """The study file's corrections for this recording."""
    sidecar: Sidecar = field(default_factory=Sidecar)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What `open_study` returns. `name` and `participants` are public."""

    name: str
    participants: pd.DataFrame
    """One row a subject with a recording, indexed by subject."""
    source: str
    """What opens this study again: a demo's name or an absolute path."""
    folder: Path
    """What the study file's paths are relative to."""
    written: Mapping[str, Any]
    """The study file's table, before any override."""
    overrides: tuple[str, ...]
    settings: Settings
    recordings: tuple[Recording, ...]
    warnings: tuple[str, ...]
    remarks: tuple[str, ...] = ()
    """The warnings about how `written` was come by, which hold under any override."""
    values: ValueTable | None = None
    """What it holds in place of signals, if it is a table of values."""
    frozen: Frozen | None = None
    """The same, if it is a bundle without recordings."""

    @property
    def has_signals(self) -> bool:
        return not (self.values or self.frozen)

    def __repr__(self) -> str:
        return (
            f"<Study {self.name!r}: {len(self.participants)} subjects, "
            f"{len(self.recordings)} recordings>"
        )
