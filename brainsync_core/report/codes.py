"""Codes in the place of subjects' and files' names."""

import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.study.model import Study

_MOST_LEVELS = 12


class Codes:
    """They are drawn at random, and the key is kept nowhere."""

    def __init__(self, study: Study) -> None:
        subjects, files = list(study.participants.index), [each.file for each in study.recordings]
        self._taken = " ".join([*subjects, *files]).casefold()
        self.subjects, self.files = self._drawn(subjects), self._drawn(list(dict.fromkeys(files)))
        names = {form: code for file, code in self.files.items() for form in _forms(file)}
        names |= {
            form: code
            for name, code in self.subjects.items()
            for form in (name, name.rpartition("/")[2])
        }
        # A bare number in a sentence may as well be an n.
        self._names = {
            k.casefold(): v for k, v in names.items() if not k.isdigit() or k.startswith("0")
        }
        longest_first = sorted(self._names, key=len, reverse=True)
        words = "|".join(map(re.escape, longest_first)) or "$^"
        self._pattern = re.compile(rf"(?<![^\W_])(?<!\d\.)({words})(?![^\W_])", re.IGNORECASE)

    def _drawn(self, names: Sequence[str]) -> dict[str, str]:
        codes: dict[str, None] = {}
        while len(codes) < len(names):
            code = "".join(secrets.choice("BCDFGHJKLMNPQRSTVWXZ") for _ in range(6))
            if code.casefold() not in self._taken:
                codes[code] = None
        return dict(zip(names, codes, strict=True))

    def text(self, words: str) -> str:
        return self._pattern.sub(
            lambda found: self._names.get(found[0].casefold(), "[name]"), words
        )

    def clauses(self, clauses: Iterable[str]) -> list[str]:
        found = (re.fullmatch(r"(subject\s*!?=\s*)(.*)", each) or each for each in clauses)
        return [
            each if isinstance(each, str) else each[1] + self.subjects.get(each[2], "?")
            for each in found
        ]

    def table(self, people: pd.DataFrame) -> pd.DataFrame:
        """Text that tells nearly each row from the rest could be a name, and is coded too."""
        coded = {}
        for name in people.select_dtypes(exclude="number"):
            levels = people[name].dropna().unique().tolist()
            is_personal = len(levels) > min(_MOST_LEVELS, max(len(self.subjects) / 2, 2))
            coded[name] = people[name].map(
                self._drawn(levels) if is_personal else self.text, "ignore"
            )
        return people.assign(**coded)

    def cohort(self, cohort: Cohort, people: pd.DataFrame) -> Cohort:
        """For writing out: its members carry their codes, and no warning that might list others."""
        members = []
        for member in cohort.members:
            own = member.recording
            fields = {k: self.text(v) for k, v in own.fields.items() if k not in people}
            coded = replace(
                own, subject=self.subjects[own.subject], file=self.files[own.file], fields=fields
            )
            reason = "Excluded by hand." if own.entry.exclude else self.text(member.excluded)
            members.append(replace(member, recording=coded, excluded=reason))
        study = replace(cohort.study, name="Coded study", participants=people, warnings=())
        return replace(cohort, study=study, members=tuple(members))


def _forms(file: str) -> list[str]:
    path = PurePosixPath(file)
    return [file, path.name]
