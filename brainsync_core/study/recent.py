"""The studies that were opened last. A fault in this list never keeps a study from opening."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from brainsync_core import confinement, places
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import stored
from brainsync_core.study.model import Study

MOST = 8


class _Opened(BaseModel):
    source: str
    name: str


class _Recent(stored.Versioned):
    format: int = 1
    studies: list[_Opened] = []


def file() -> stored.File[_Recent]:
    return stored.File(places.home() / "recent.json", _Recent)


def sources() -> list[str]:
    return [each.source for each in file().read_if_possible().studies]


def studies() -> dict[str, str]:
    """Names by source, newest first, of those that can be reached now."""
    return {
        each.source: each.name
        for each in file().read_if_possible().studies
        if Path(each.source).is_absolute()
        and confinement.allows(Path(each.source))
        and os.path.exists(each.source)  # noqa: PTH110
    }


def remember(study: Study) -> None:
    """Put `study` first. It writes nothing if it is first already, or is a demo."""
    newest = _Opened(source=study.source, name=study.name)
    if not Path(study.source).is_absolute() or file().read_if_possible().studies[:1] == [newest]:
        return
    with suppress(BrainSyncError), file().changing() as held:
        others = [each for each in held.studies if each.source != study.source]
        held.studies = [newest, *others][:MOST]


def forget(is_gone: Callable[[str], bool]) -> None:
    with suppress(BrainSyncError), file().changing() as held:
        held.studies = [each for each in held.studies if not is_gone(each.source)]
