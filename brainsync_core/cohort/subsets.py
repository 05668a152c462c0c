"""The clauses that keep a subset of a cohort."""

import re

from brainsync_core.errors import BrainSyncError

_CLAUSE = re.compile(r"(.+?)\s*(<=|>=|!=|=|<|>)\s*(.*)", re.DOTALL)


def parse_clause(clause: str) -> tuple[str, str, str]:
    """A subset like `sex=F` or `age>=10`, as its column, operator and value."""
    if not (found := _CLAUSE.fullmatch(clause)):
        raise BrainSyncError(
            f"'{clause}' is not a subset. Write column=value, like sex=F or age>=10."
        )
    return found[1], found[2], found[3]
