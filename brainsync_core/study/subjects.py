"""Match a sheet's names to the recordings': sub-01, 01 and 1 are one person."""

import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from brainsync_core.errors import BrainSyncError
from brainsync_core.wording import listing


def folded(name: str) -> str:
    """Without letter case. A Mac may spell the é of a file's name as an e and an accent."""
    return unicodedata.normalize("NFC", name).casefold()


def _plain(name: str) -> str:
    name = re.sub(r"\.(0+|[a-z]{3,4})$", "", folded(name))  # 1.0 from a spreadsheet, or a file
    return re.sub(r"^(subject|subj|sub|participant)[\s_-]*(?=.)", "", name)


def _unpadded(name: str) -> str:
    parts = re.findall(r"\d+|[^\W\d_]+", _plain(name))
    return " ".join(part.lstrip("0") or "0" if part.isdigit() else part for part in parts) or name


@lru_cache(maxsize=100_000)
def loosely(name: str) -> str:
    return re.sub(r"^(s|p|id|vp) (?=\d+$)", "", _unpadded(name))


_LOOSER: tuple[Callable[[str], str], ...] = (str, folded, _plain, _unpadded, loosely)


def match(listed: Sequence[str], subjects: Sequence[str], sheet: str) -> dict[str, str]:
    """The subject that each name stands for. The closest spelling wins; a tie is an error."""
    if found := _by_spelling(listed, subjects, sheet):
        return found
    # One side may put the study's own name before everyone's, as in MIG01 for 01.
    for names, owners in ((_bare(listed), _same(subjects)), (_same(listed), _bare(subjects))):
        if found := _by_spelling(list(names), list(owners), sheet):
            return {names[name]: owners[owner] for name, owner in found.items()}
    return {}


def _same(names: Sequence[str]) -> dict[str, str]:
    return {name: name for name in names}


def _bare(names: Sequence[str]) -> dict[str, str]:
    """Each name, under what is left of it without the word that all begin with."""
    shared = os.path.commonprefix(list(names)) if len(names) > 2 else ""  # noqa: RUF071
    word = re.match(r".*[-_ ]|[^\W\d_]{2,}(?=\d*$)|", shared)
    return {name.removeprefix(word[0] if word else ""): name for name in names}


def _by_spelling(listed: Sequence[str], subjects: Sequence[str], sheet: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for key in _LOOSER:
        taken = set(found.values())
        pairs: dict[str, tuple[list[str], list[str]]] = {}
        for name in listed:
            if name not in found:
                pairs.setdefault(key(name), ([], []))[0].append(name)
        for subject in subjects:
            if subject not in taken:
                pairs.setdefault(key(subject), ([], []))[1].append(subject)
        for names, owners in pairs.values():
            if names and owners and len(names) + len(owners) > 2:
                raise BrainSyncError(
                    f"{sheet} lists {listing(names)}, and the recordings have {listing(owners)}, "
                    "so it is not clear who is who. Write the names as the recordings have them."
                )
            # S01 and P01 share a number, but their letters say they are different people.
            if (
                names
                and owners
                and (key is not loosely or key(names[0]) in map(_unpadded, names + owners))
            ):
                found[names[0]] = owners[0]
    return found
