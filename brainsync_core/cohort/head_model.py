"""What the cortex needs of a study, its stored head model, and how sharp that model is."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import atlas, sources, template
from brainsync_core.study import channels
from brainsync_core.wording import count, listing
from brainsync_core.work import jobs, tasks

FEWEST, ENOUGH = 16, 32
_WIDEST_GAP = 45
"""Degrees from a classic site to the nearest electrode, beyond which it counts as uncovered."""


def _refusal(cause: str, remedy: str) -> BrainSyncError:
    return BrainSyncError(
        f"The cortex needs at least {FEWEST} single electrodes at known positions, and {cause}. "
        f'{remedy} The scalp still works: choose Scalp, or set signals.space = "scalp".'
    )


def inverse_for(standard: Standard) -> tasks.Inverse:
    names, at = standard.channels, standard.places
    if bipolar := [name for name in names if channels.is_bipolar(name)]:
        cause = f"this montage is bipolar ({listing(bipolar, most=3)})"
        raise _refusal(cause, "Export the recordings against one common reference.")
    if standard.reference == "csd":
        cause = "current source density is no longer their potential"
        raise _refusal(cause, "Choose another reference.")
    if unplaced := [name for name, row in zip(names, at, strict=True) if np.isnan(row).any()]:
        cause = f"those of {listing(unplaced, most=4)} are unknown"
        raise _refusal(cause, "Set recordings.positions to a positions file or the cap's name.")
    if len(names) < FEWEST:
        cause = f"{count(len(names), 'channel')} can be analysed here"
        raise _refusal(cause, "If the recordings hold more, widen signals.channels.")
    template.require_installed()
    cap = sources.Cap(names, tuple(map(tuple, at.round(6).tolist())))
    return tasks.Inverse(cap, standard.settings.signals.inverse)


def uncovered(standard: Standard) -> list[str]:
    """The classic sites that have no electrode near them."""
    nearest = (channels.standard_positions(channels.CLASSIC) @ standard.places.T).max(axis=1)
    return np.array(channels.CLASSIC)[nearest < np.cos(np.radians(_WIDEST_GAP))].tolist()


@dataclass(frozen=True, eq=False)
class Resolution:
    table: pd.DataFrame
    """By region: the shares of its signal from itself and from its neighbours, and its twin."""
    likeness: pd.DataFrame
    """The size of the correlation that leakage alone gives each pair of regions."""


@lru_cache(maxsize=8)
def resolution(inverse: tasks.Inverse) -> Resolution:
    (model,) = jobs.results([inverse.task])
    shares, correlations = sources.leakage(model[inverse.method], model["gain"], model["labels"])
    names, likeness = np.array(atlas.REGIONS), np.abs(correlations - np.eye(len(shares)))
    columns = {
        "lobe": list(atlas.LOBE.values()),
        "own": np.diag(shares),
        "neighbours": (shares * template.neighbours()).sum(axis=1),
        "most_like": names[likeness.argmax(axis=1)],
        "r": likeness.max(axis=1),
    }
    table = pd.DataFrame(columns, pd.Index(names, name="region"))
    return Resolution(table, pd.DataFrame(likeness, names, names))
