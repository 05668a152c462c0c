"""The one error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class BrainSyncError(ValueError):
    """A problem with the user's files or request. The message gives the cause and the remedy."""


class TemporaryError(BrainSyncError):
    """The machine is at fault, not the data, so the same work may succeed later."""


def unknown(kind: str, given: object, choices: Iterable[object]) -> BrainSyncError:
    """The error for a name that is not among `choices`, with the nearest one suggested."""
    names = [str(choice) for choice in choices]
    by_lower = {name.lower(): name for name in names}
    near = get_close_matches(str(given).lower(), by_lower, n=1)
    hint = f" Did you mean '{by_lower[near[0]]}'?" if near else ""
    listed = ", ".join(names[:80]) + (", …" if len(names) > 80 else "")
    valid = f"Choose from: {listed}." if names else "There is none to choose from."
    return BrainSyncError(f"There is no {kind} '{given}'.{hint} {valid}")
