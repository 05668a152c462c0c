"""Who each recording belongs to, as a table that the user corrects."""

from typing import Any

import pandas as pd

from brainsync_core.errors import BrainSyncError
from brainsync_core.study import corrections
from brainsync_core.study.corrections import Correction
from brainsync_core.study.model import Study
from brainsync_core.study.sheets import group_column
from brainsync_core.wording import listing

_TEXT = ["subject", "group", "condition"]


def _group(study: Study) -> str:
    return group_column(study.participants) or "group"


def roster(study: Study) -> pd.DataFrame:
    """One row a recording: use, file, subject, group, condition."""
    groups = study.participants.get(_group(study), pd.Series()).dropna()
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

    keys = {"subject": "subject", "group": f"columns.{_group(study)}", "condition": "condition"}
    said, changes = corrections.statements(study.written, study), []
    for old, new in zip(before.to_dict("records"), after.to_dict("records"), strict=True):
        file = new["file"]
        if old["use"] != new["use"]:
            reason = "left out when the study was opened"
            changes.append(Correction(file=file, key="exclude", value=reason, removes=new["use"]))
        renamed = old["subject"] != new["subject"]
        for name, key in keys.items():
            if new[name] and (old[name] != new[name] or (renamed and name == "group")):
                changes.append(Correction(file=file, key=key, value=new[name]))
            elif old[name] != new[name] and (file, key, "") in said:
                changes.append(Correction(file=file, key=key, removes=True))
            elif old[name] != new[name]:
                raise BrainSyncError(
                    f"The {name} of {file} comes from the sheet or from BIDS, and cannot be "
                    "emptied here. Give another, or untick the recording."
                )
    return corrections.laid_over(study, changes)
