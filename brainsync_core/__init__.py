"""Compare EEG between groups. The names in `__all__` are public; the modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from brainsync_core.answer.api import compare, measure
    from brainsync_core.answer.result import Answer
    from brainsync_core.errors import BrainSyncError
    from brainsync_core.pipeline.opening import open_study
    from brainsync_core.study.model import Study

__version__ = "0.1.0"
__all__ = ["Answer", "BrainSyncError", "Study", "compare", "measure", "open_study"]

# Loaded on first use, so that a worker process or `brainsync --help` imports only what it needs.
_HOMES = {
    "Answer": "answer.result",
    "BrainSyncError": "errors",
    "Study": "study.model",
    "compare": "answer.api",
    "measure": "answer.api",
    "open_study": "pipeline.opening",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
