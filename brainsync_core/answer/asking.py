"""From any question to its result."""

from collections.abc import Callable, Sequence
from typing import Any

from brainsync_core.answer.changing_networks import ChangingNetwork, KeyGraphs
from brainsync_core.answer.classified import Classified
from brainsync_core.answer.compared import Compared
from brainsync_core.answer.differing_links import DifferingLinks
from brainsync_core.answer.judged import Judged
from brainsync_core.answer.likeness import Likeness
from brainsync_core.answer.replicated import Replicated
from brainsync_core.answer.result import Result
from brainsync_core.answer.scanned import Scanned
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort, is_of_trials, prepare, suited
from brainsync_core.comparing import naming, question_kinds
from brainsync_core.comparing.arranging import checked
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.question import Question
from brainsync_core.study.model import Study
from brainsync_core.work import jobs

_RESULTS: dict[type[Question], Callable[[Cohort, Any], Result]] = {
    question_kinds.HypothesisQuestion: Judged,
    question_kinds.ClassifyQuestion: Classified,
    question_kinds.ReplicationQuestion: Replicated,
    question_kinds.ScanQuestion: Scanned,
    question_kinds.DifferingLinksQuestion: DifferingLinks,
    question_kinds.LikenessQuestion: Likeness,
    question_kinds.KeyGraphsQuestion: KeyGraphs,
    question_kinds.ChangingNetworkQuestion: ChangingNetwork,
}


def cohort_for(study: Study, question: Question) -> Cohort:
    return prepare(study, trials=is_of_trials(study, question.measure))


def result_of(cohort: Cohort, question: Question, at: Sequence[str] | None = None) -> Result:
    """A comparison looks at the row `at`, or its clearest if that has gone; with none, at all."""
    if type(question) in _RESULTS:
        return _RESULTS[type(question)](cohort, question)
    suited_cohort = suited(cohort, question.measure)
    quantity = checked(suited_cohort, question)[0]
    if values.few_channels(suited_cohort, quantity):
        # A few links alone round differently, and scripts hold a comparison to six digits.
        jobs.complete(suited_cohort.tasks(quantity.measure.analysis))
    comparison = compare(cohort, question)
    if at is None:
        return Compared(comparison)
    row = naming.find_row(comparison, list(at))
    return Compared(comparison, comparison.leading if row is None else row)
