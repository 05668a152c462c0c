"""All that BrainSync uses of MNE beyond what it documents."""

from pathlib import Path

from mne._fiff.open import _get_next_fname, fiff_open


def next_part(path: Path) -> Path | None:
    """The part of a split FIF recording that this one names, without opening that part."""
    file, tree, _ = fiff_open(path, verbose="error")
    with file:
        found: Path | None = _get_next_fname(file, path, tree)
    return found
