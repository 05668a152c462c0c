"""Stages of one recording, like S01_raw and S01_ica, are one person. One stage is analysed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from brainsync_core.errors import unknown
from brainsync_core.study.model import Recording
from brainsync_core.wording import listing

_WORDS = (
    r"raw|orig(?:inal)?|import(?:ed)?|f[i]?lt(?:er(?:ed)?)?|[hlb]pf?|notch(?:ed)?|ica\d?|(?:pre|post)ica"
    r"|amica|asr|clean(?:ed)?|pre-?proc(?:essed)?|proc(?:essed)?|prep|pruned|rej(?:ected)?|ar"
    r"|epoch(?:s|ed)?|seg(?:mented)?|re-?ref(?:erenced)?|avg?ref|interp(?:olated)?|resamp(?:led)?"
    r"|downsampled|ds|corrected|final"
)
_ENDING = re.compile(rf"(?:[-_. ](?:{_WORDS}))+$", re.IGNORECASE)
_FOLDER = re.compile(
    rf"(?:\d+[-_. ]*)?(?:{_WORDS})(?:[-_. ]?(?:{_WORDS}|data|eeg))*", re.IGNORECASE
)
_FIRST = ("raw", "orig", "original", "imported")


def split(files: Sequence[PurePosixPath]) -> dict[PurePosixPath, tuple[PurePosixPath, str]]:
    """Each file's name without its stage, and that stage; nothing unless some recording has two."""
    found = {}
    for file in files:
        stem = re.sub(r"(\.fif)?\.[^.]+$", "", file.name)
        ending = _ENDING.search(stem)
        folders = [part for part in file.parts[:-1] if not _FOLDER.fullmatch(part)]
        words = [part for part in file.parts[:-1] if part not in folders]
        if ending:
            stem, words = stem[: ending.start()], [*words, ending[0][1:]]
        found[file] = PurePosixPath(*folders, f"{stem}.eeg"), "_".join(words).lower() or "raw"
    n_stages = Counter(name for name, _ in set(found.values()))
    return found if max(n_stages.values(), default=0) > 1 else {}


def present(recordings: Sequence[Recording]) -> list[str]:
    """The stage that most recordings have comes first, and of those the least processed."""
    held = Counter(each.fields["stage"] for each in recordings if "stage" in each.fields)
    return sorted(held, key=lambda name: (-held[name], name not in _FIRST, len(name), name))


def one_of(
    recordings: Sequence[Recording], wanted: str | None
) -> tuple[list[Recording], list[str]]:
    """The recordings of one stage. Stages are never mixed, since cleaning changes every measure."""
    stages = present(recordings)
    if wanted and wanted not in stages:
        raise unknown("recordings.stage called", wanted, stages)
    stage, kept, notes = wanted or next(iter(stages), ""), [], []
    for each in recordings:
        if each.fields.get("stage", stage) == stage:
            fields = {name: value for name, value in each.fields.items() if name != "stage"}
            kept.append(replace(each, fields=fields))
    if len(stages) > 1 and not wanted:
        notes.append(
            f"The files are stages of the same recordings ({listing(stages)}), and {stage} is "
            "analysed. Choose another on the page Open a study, or set recordings.stage."
        )
    people = {each.subject for each in kept}
    if lacking := dict.fromkeys(each.subject for each in recordings if each.subject not in people):
        notes.append(f"Left out, for lack of the stage {stage}: {listing(lacking)}.")
    return kept, notes
