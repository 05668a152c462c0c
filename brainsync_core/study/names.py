"""Work out subject, group and condition from the names of folders and files."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import PurePosixPath

from brainsync_core.study.sheets import one_spelling
from brainsync_core.wording import listing

_KEY = r"(?:sub|subj|subject|participant|ses|session|task|run|visit|day|block|trial)"
_WORD = re.compile(rf"(?:{_KEY}[-_ ](?=\d)|(?:sub|ses|task)-)?[^-_. ]+", re.I)
_GLUED = re.compile(r"([^\W\d_]*\d+)([^\W\d_]+\d*)")
_PERSON = re.compile(r"(s|p|pt|id|sub|subj|subject|participant)[-_ ]?\d+|sub-.+", re.I)
_DATE = re.compile(r"(19|20)\d\d([-_.]?\d\d[-_.]?\d\d.*)?")
_GROUP = re.compile(
    r"(healthy|control|ctrl|ctl|hc|td|patient|case|asd|autism|adhd|mdd|migraine|group.*)s?", re.I
)
_CONDITION = re.compile(
    r"(eyes?[-_ ]?)?(open|closed?)|eo|ec|rest(ing)?|pre|post|before|after|baseline|on|off|task.*"
    r"|(r|t|ses|session|run|visit|day|block|trial)[-_ ]?\d+|ses-.+",
    re.I,
)


@dataclass(frozen=True)
class Part:
    """One place in the paths, like the first folder or the name's last word, for every file."""

    values: tuple[str, ...]
    in_name: bool

    @property
    def levels(self) -> list[str]:
        return list(dict.fromkeys(self.values))

    def follows(self, other: "Part") -> bool:
        """Whether `other` alone settles this part."""
        return len(set(zip(self.values, other.values, strict=True))) == len(other.levels)

    def all(self, kind: re.Pattern[str]) -> bool:
        return all(map(kind.fullmatch, self.levels))

    def spelt_alike(self) -> "Part":
        spelling = one_spelling(self.values)
        return Part(tuple(spelling.get(value, value) for value in self.values), self.in_name)

    def __str__(self) -> str:
        return f"{'file' if self.in_name else 'folder'} names ({listing(self.levels, most=4)})"


def stem(file: PurePosixPath) -> str:
    return re.sub(r"([-_](raw|epo|eeg))?\.[^.]+(\.gz)?$", "", file.name, flags=re.I) or file.name


def interpret(
    files: Sequence[PurePosixPath], listed: Callable[[Sequence[str]], int], *, grouped: bool
) -> tuple[list[dict[str, str]], list[str]]:
    """Each file's subject, condition and group, and a sentence for every inference.

    The files lie equally deep. `listed` counts the names that the participants sheet has, and
    `grouped` says that the sheet gives groups.
    """
    stems = Part(tuple(map(stem, files)), True)
    folders = [Part(each, False) for each in zip(*(f.parts[:-1] for f in files), strict=True)]
    readings = [
        _reading([*folders, *words], stems, listed, grouped=grouped) for words in _wordings(stems)
    ]
    # The plain reading stands, unless another finds more of its people in the sheet.
    found, notes = max(readings, key=lambda reading: listed(reading[0]["subject"].levels))
    said = [f"The {name} is taken from {part}." for name, part in found.items()]
    rows = [{name: part.values[i] for name, part in found.items()} for i in range(len(files))]
    return rows, [*said, *notes]


def _wordings(stems: Part) -> Iterator[list[Part]]:
    """The names' words; then the same with a few neighbours as one, as ASD-01 in ASD-01_rest."""
    words = _words(stems.values)
    yield words
    for first, last in combinations(range(min(len(words), 6)), 2):
        own = zip(*(word.values for word in words[first : last + 1]), strict=True)
        patterns = ("[-_. ]*".join(map(re.escape, each)) for each in own)
        found = [re.search(*pair) for pair in zip(patterns, stems.values, strict=True)]
        if last - first <= 2 and all(found):
            joined = Part(tuple(each[0] for each in found if each), True)
            yield [*words[:first], joined, *words[last + 1 :]]


def _reading(
    parts: Sequence[Part], stems: Part, listed: Callable[[Sequence[str]], int], *, grouped: bool
) -> tuple[dict[str, Part], list[str]]:
    n_files = len(stems.values)
    subject = max(parts, key=lambda part: _likeness_to_people(part, listed))
    groups, conditions, notes = _roles([p for p in parts if p is not subject], subject)
    if not conditions and len(stems.levels) == n_files > len(subject.levels) and not groups:
        # Nothing tells a person's files apart, so nothing shows that they are one person's.
        subject = subject if subject.all(_PERSON) or listed(subject.levels) else stems
    if len(stems.levels) == n_files and listed(stems.levels) > listed(subject.levels):
        subject, conditions = stems, []
    for group in groups[:1]:
        joined = _joined([group, subject], "_" if group.in_name else "/")
        if not group.follows(subject):
            notes.append(
                f"The same subject names occur under {listing(group.levels)}, and are taken as "
                "different people. If they are the same people, these are conditions, not groups."
            )
        if not group.follows(subject) or listed(joined.levels) > listed(subject.levels):
            subject = stems if stems.follows(joined) and joined.follows(stems) else joined
    if not groups and not grouped:
        groups = _prefixes(subject)

    found = {"subject": subject}
    if conditions:
        found["condition"] = _joined(conditions, " ")
    # With site/diagnosis/, the diagnosis is the group; the site stays as a column.
    groups.sort(key=lambda part: not any(map(_GROUP.fullmatch, part.levels)))
    found |= {f"group{n + 1 if n else ''}": part for n, part in enumerate(groups)}
    return found, notes


def _words(stems: Sequence[str]) -> list[Part]:
    split = [_WORD.findall(each) or [each] for each in stems]
    fewest = min(map(len, split))
    if fewest != max(map(len, split)):
        # Either S01_rest beside S01_eyes_open, or de_la_cruz_rest beside smith_rest.
        if fewest > 1 and not all(re.search(r"\d", each[0]) for each in split):
            split = [["_".join(each[:-1]), each[-1]] for each in split]
        elif fewest > 1:
            split = [[each[0], "_".join(each[1:])] for each in split]
        else:
            split = [[each] for each in stems]
    parts = []
    for values in zip(*split, strict=True):
        halves = [found.groups() for value in values if (found := _GLUED.fullmatch(value))]
        pieces = [Part(each, True) for each in zip(*halves, strict=True)]
        # S001R01 is two words only if a first half comes with several second halves.
        glued = len(halves) == len(values) and not pieces[1].follows(pieces[0])
        parts += pieces if glued else [Part(values, True)]
    return parts


def _likeness_to_people(part: Part, listed: Callable[[Sequence[str]], int]) -> tuple[int, ...]:
    several = len(part.levels) > 1
    other = part.all(_CONDITION) or part.all(_DATE) or part.all(_GROUP)
    return (
        not other and (several or part.all(_PERSON)),
        listed(part.levels) if several else 0,
        several and part.all(_PERSON),
        len(part.levels),
        part.in_name == (len(part.levels) == 1),
    )


def _roles(parts: Sequence[Part], subject: Part) -> tuple[list[Part], list[Part], list[str]]:
    groups: list[Part] = []
    conditions: list[Part] = []
    notes = []
    for part in (each.spelt_alike() for each in parts):
        size = len(part.levels)
        if size == 1 or any(part.follows(taken) for taken in (*groups, *conditions)):
            continue
        named_group = any(map(_GROUP.fullmatch, part.levels))
        if part.all(_CONDITION):
            conditions.append(part)
        elif part.all(_DATE) or (subject.follows(part) and not named_group):
            continue
        elif part.follows(subject):
            if named_group or not part.in_name or size <= min(6, len(subject.levels) / 2):
                groups.append(part)
        elif named_group and not any(map(_CONDITION.fullmatch, part.levels)):
            groups.append(part)
        elif size <= 12:
            conditions.append(part)
            if not part.in_name:
                notes.append(
                    f"The same subject names occur under {listing(part.levels)}, and are taken as "
                    "the same people. If they are different people, these are groups."
                )
    return groups, conditions, notes


def _joined(parts: Sequence[Part], between: str) -> Part:
    values = zip(*(part.values for part in parts), strict=True)
    return Part(tuple(map(between.join, values)), parts[-1].in_name)


def _prefixes(subject: Part) -> list[Part]:
    """The groups in ASD01, ASD02, HC01, HC02."""
    found = [re.fullmatch(r"([^\W\d_]+)[-_ ]?\d+", value) for value in subject.values]
    part = Part(tuple(each[1] if each else "" for each in found), subject.in_name)
    if "" in part.levels:
        return []
    part = part.spelt_alike()
    sizes = Counter(dict(zip(subject.values, part.values, strict=True)).values())
    return [part] if 2 <= len(sizes) <= 4 and min(sizes.values()) >= 2 else []
