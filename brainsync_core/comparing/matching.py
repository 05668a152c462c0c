"""Pairs that the lab has matched, and a matched subset that BrainSync picks."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.wording import count, listing

Members = dict[str, list[str]]
"""Each level's subjects."""
CALIPER = 0.5
"""The most that matched people may differ in an amount, in its SDs."""
_NEVER = 1e9


def paired(
    cohort: Cohort, column: str, members: Members, rows: Mapping[str, int], notes: list[str]
) -> Members:
    """Those whose pair is whole, in the same order at every level."""
    labels = columns.as_labels(cohort.table[column])
    pairs: dict[str, dict[str, str]] = {}
    for level, names in members.items():
        for name in names:
            pair = labels[rows[name]]
            if (other := pairs.setdefault(pair, {}).setdefault(level, name)) != name:
                raise BrainSyncError(
                    f"{other} and {name} are both in {level} and share {column} {pair}. A matched "
                    f"pair has one of each level: correct {column}, or treat them as related."
                )
    whole = [own for own in pairs.values() if len(own) == len(members)]
    alone = [
        f"{n} ({column} {k})" for k, own in pairs.items() if own not in whole for n in own.values()
    ]
    if len(whole) < 2:
        raise BrainSyncError(
            f"By {column}, only {count(len(whole), 'pair')} has one of each level. These lack a "
            f"partner: {listing(alone)}. Choose the column that names the pairs."
        )
    if alone:
        notes.append(f"Left out for lack of a partner: {listing(alone, most=20)}.")
    return {level: [own[level] for own in whole] for level in members}


def subset(
    cohort: Cohort, on: Sequence[str], members: Members, rows: Mapping[str, int], notes: list[str]
) -> Members:
    """The most people of the smallest level who have a match in every other, and those matches."""
    smallest = min(members.values(), key=len)
    partners = []
    for names in members.values():
        cost = _distances(cohort, on, [rows[n] for n in smallest], [rows[n] for n in names])
        picked = zip(*linear_sum_assignment(cost), strict=True)
        partners.append({one: names[other] for one, other in picked if cost[one, other] < _NEVER})
    whole = [one for one in range(len(smallest)) if all(one in own for own in partners)]
    if len(whole) < 2:
        raise BrainSyncError(
            f"The levels overlap too little to be matched on {listing(on)}. Match on fewer columns."
        )
    chosen = {own[one] for own in partners for one in whole}
    left = [name for names in members.values() for name in names if name not in chosen]
    notes.append(
        f"Matched on {listing(on)}, which leaves out {listing(left, most=len(left)) or 'nobody'}."
    )
    return {level: [name for name in names if name in chosen] for level, names in members.items()}


def _distances(cohort: Cohort, on: Sequence[str], one: list[int], other: list[int]) -> np.ndarray:
    cost = np.zeros((len(one), len(other)))
    for name in on:
        if columns.is_score(cohort, name):
            x = cohort.table[name].to_numpy(float)
            apart = np.abs(x[one, None] - x[other]) / (np.nanstd(x) or 1)
            cost += np.where(apart > CALIPER, _NEVER, apart**2)
        else:
            labels = columns.as_labels(cohort.table[name])
            cost += _NEVER * (labels[one, None] != labels[other])
    return np.minimum(cost, _NEVER)
