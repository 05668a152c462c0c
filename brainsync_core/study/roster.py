"""Who each recording belongs to, as a table that the user corrects."""

import copy
from typing import Any

import pandas as pd

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.library import entry_for
from brainsync_core.study.model import Study
from brainsync_core.wording import listing

_TEXT = ["subject", "group", "condition"]


def roster(study: Study) -> pd.DataFrame:
    """One row a recording: use, file, subject, group, condition."""
    groups = study.participants.get("group", pd.Series()).dropna()
    rows = [
        (not each.entry.exclude, each.file, each.subject, groups.get(each.subject, ""))
        for each in study.recordings
    ]
    table = pd.DataFrame(rows, columns=["use", "file", "subject", "group"])
    table["group"] = [f"{g:.12g}" if isinstance(g, float) else str(g) for g in table["group"]]
    return table.assign(condition=[each.condition for each in study.recordings])


def corrected(study: Study, edited: pd.DataFrame) -> dict[str, Any]:
    """The study file's table, with whatever differs between `edited` and the study's roster."""
    before, after = roster(study), edited.copy()
    after[_TEXT] = after[_TEXT].fillna("").map(str.strip)
    if nameless := list(after["file"][after["subject"] == ""]):
        raise BrainSyncError(f"There is no subject for {listing(nameless)}. Give each a name.")
    for subject, rows in after.groupby("subject"):
        # A group belongs to the person, so changing it in one of their rows changes it in all.
        changed = rows["group"][rows["group"] != before["group"][rows.index]]
        groups = set(changed) or set(rows["group"]) - {""} or {""}
        if len(groups) > 1:
            raise BrainSyncError(
                f"{subject} is in the groups {listing(sorted(groups))}. Give one group, or two "
                "names if these are two people."
            )
        after.loc[rows.index, "group"] = groups.pop()

    table = copy.deepcopy(dict(study.written))
    pairs = zip(before.to_dict("records"), after.to_dict("records"), strict=True)
    for recording, (old, new) in zip(study.recordings, pairs, strict=True):
        if old == new:
            continue
        entry = entry_for(table, recording)
        if old["use"] != new["use"]:
            entry["exclude"] = False if new["use"] else "left out when the study was opened"
        renamed = old["subject"] != new["subject"]
        for name in _TEXT:
            place = entry.setdefault("columns", {}) if name == "group" else entry
            if new[name] and (old[name] != new[name] or (renamed and name == "group")):
                place[name] = new[name]
            elif old[name] != new[name] and place.pop(name, None) is None:
                raise BrainSyncError(
                    f"The {name} of {recording.file} comes from the sheet or from BIDS, and cannot "
                    "be emptied here. Give another, or untick the recording."
                )
        if not entry["columns"]:
            del entry["columns"]
    return table
