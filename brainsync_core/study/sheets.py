"""The participants table: one row a subject, any columns."""

from io import StringIO
from pathlib import Path

import pandas as pd

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.text import read_text

SUBJECT_HEADERS = ("subject", "participant_id", "participant", "id")


def read_participants(path: Path) -> tuple[pd.DataFrame, list[str]]:
    """The table, indexed by subject, and warnings about it."""
    text, warnings = read_text(path)
    separator = "\t" if "\t" in text.partition("\n")[0] else ","
    try:
        table = pd.read_csv(StringIO(text), sep=separator, dtype=str)
    except ValueError as error:
        raise BrainSyncError(f"{path.name} is not a table: {error}. Save it as CSV.") from error
    table.columns = table.columns.str.strip().str.lower()
    key = next((name for name in SUBJECT_HEADERS if name in table.columns), None)
    if key is None:
        raise BrainSyncError(f"{path.name} has no column of subjects. Name one 'subject'.")
    table = table.set_index(key).rename_axis("subject")
    if table.index.has_duplicates:
        twice = table.index[table.index.duplicated()][0]
        raise BrainSyncError(f"{path.name} lists {twice} twice. Keep one row a subject.")
    for column in table.columns:
        numbers = pd.to_numeric(table[column], errors="coerce")
        if numbers.notna().sum() == table[column].notna().sum():
            table[column] = numbers
    return table, warnings
