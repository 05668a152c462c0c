"""Hypotheses that were fixed, with their date, before their answer was shown."""

from datetime import UTC, datetime

from pydantic import BaseModel

from brainsync_core.answer import sentences
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import contrast, hypothesis, viewed
from brainsync_core.comparing.arranging import checked
from brainsync_core.comparing.question_kinds import HypothesisQuestion
from brainsync_core.study import library, stored
from brainsync_core.wording import sentence


class Hypothesis(BaseModel):
    question: dict[str, list[str]]
    statement: str
    saved: datetime
    was_viewed: bool

    @property
    def asked(self) -> HypothesisQuestion:
        return HypothesisQuestion.from_parameters(self.question)

    @property
    def standing(self) -> str:
        when = f"This hypothesis was fixed on {self.saved:%d %B %Y}"
        if self.was_viewed:
            return f"{when}, but this comparison, or a map that holds it, had been viewed already."
        return f"{when}, before anyone had viewed this comparison in BrainSync."


class _Hypotheses(stored.Versioned):
    format: int = 1
    hypotheses: list[Hypothesis] = []


def file_for(source: str) -> stored.File[_Hypotheses]:
    return stored.File(library.folder_for(source) / "hypotheses.json", _Hypotheses)


def load(source: str) -> list[Hypothesis]:
    return file_for(source).read().hypotheses


def save(cohort: Cohort, question: HypothesisQuestion) -> None:
    """It cannot be changed or removed, and saving it again keeps its first date."""
    quantity, plain = checked(cohort, question.plain)
    own = {name: getattr(question, name) for name in ("expect", "size", "frequency")}
    question, source = HypothesisQuestion.like(plain, **own), cohort.study.source
    words = contrast.of(cohort, plain, contrast.labels_of_moderator(cohort, plain))
    what = quantity.label + f" at {'–'.join(plain.place)}" * bool(plain.place)
    claim = f"{words.subject.format(what)} {words.finding(hypothesis.DIRECTIONS[question.expect])}"
    size = f"{hypothesis.planned_effect(cohort, plain)} = {question.size:g}"
    new = Hypothesis(
        question=question.parameters(),
        statement=f"{sentence(claim)}{sentences.scope_of(plain)}; {size} or more would matter.",
        saved=datetime.now(UTC),
        was_viewed=viewed.has_shown(source, plain),
    )
    with file_for(source).changing() as held:
        if all(each.question != new.question for each in held.hypotheses):
            held.hypotheses.append(new)
