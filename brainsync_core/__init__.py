"""Compare EEG between groups. The names in `__all__` are public; the modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from brainsync_core.answer.api import (
        changing_network,
        classify,
        compare,
        differing_links,
        form_likeness,
        hypothesis,
        key_graphs,
        measure,
        replicate,
        scan,
    )
    from brainsync_core.answer.public import Answer
    from brainsync_core.cohort.opening import open_study
    from brainsync_core.errors import BrainSyncError
    from brainsync_core.study.model import Study

__version__ = "0.1.0"
__all__ = [
    "Answer",
    "BrainSyncError",
    "Study",
    "changing_network",
    "classify",
    "compare",
    "differing_links",
    "form_likeness",
    "hypothesis",
    "key_graphs",
    "measure",
    "open_study",
    "replicate",
    "scan",
]

# Loaded on first use, so that a worker process or `brainsync --help` imports only what it needs.
_HOMES = {
    "Answer": "answer.public",
    "BrainSyncError": "errors",
    "Study": "study.model",
    "open_study": "cohort.opening",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = _HOMES.get(name, "answer.api")
    return getattr(import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
