"""How much memory there is for work."""

from contextlib import suppress
from pathlib import Path

import psutil

from brainsync_core.errors import TemporaryError

PROCESS = 250.0
"""Megabytes that a worker holds before any work."""
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def megabytes() -> float:
    """Three quarters of the computer's, or of a container's share of it."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(_CONTAINER_LIMIT.read_text()))
    return float(0.75 * total / 1e6)


def require(needed: float, what: str, remedy: str) -> None:
    if needed + PROCESS > (room := megabytes()):
        raise TemporaryError(
            f"{what} would take about {(needed + PROCESS) / 1000:.1f} GB of memory, and this "
            f"computer has {room / 1000:.1f} GB to spare. Use {remedy}."
        )
