"""A caution, as a value."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from brainsync_core.comparing.question import Question
from brainsync_core.work.tasks import Task

Weight = Literal["could explain", "worth knowing"]


@dataclass(frozen=True)
class Remedy:
    """Another question, which tells whether the caution matters."""

    label: str
    question: Question

    @property
    def arguments(self) -> dict[str, Any]:
        """For the call that gave the answer, as in `compare(study, **remedy.arguments)`."""
        return self.question.python_arguments()


@dataclass(frozen=True)
class Caution:
    label: str
    sentence: str
    weight: Weight = "could explain"
    remedy: Remedy | None = None
    waiting_for: Sequence[Task] = field(default=(), compare=False, repr=False)
    """It stands in for a check that cannot finish until these are done."""

    @property
    def is_weighty(self) -> bool:
        return self.weight == "could explain"


def note(label: str, sentence: str) -> Caution:
    return Caution(label, sentence, "worth knowing")


def waiting_for(cautions: Sequence[Caution]) -> Sequence[Task]:
    """The work that the first unfinished check needs."""
    return next((each.waiting_for for each in cautions if each.waiting_for), ())
