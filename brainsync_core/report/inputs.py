"""A key that changes whenever a recording, setting or participant behind an answer does."""

from contextlib import suppress
from dataclasses import replace
from hashlib import sha256

from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.subsets import parse_clause
from brainsync_core.comparing.arranging import checked
from brainsync_core.comparing.measured_columns import with_measured
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import ChangingNetworkQuestion, ScanQuestion
from brainsync_core.errors import BrainSyncError
from brainsync_core.work import store


def inputs_of(cohort: Cohort, question: Question) -> str:
    if isinstance(question, ChangingNetworkQuestion):
        own = [each.window.key for each in cohort.included if each.label == question.recording]
        return store.key_of(own, cohort.settings.bands.get(str(question.band)))
    if isinstance(question, ScanQuestion):
        keys = []
        for name in question.measures:
            with suppress(BrainSyncError):  # then it is not scanned
                keys.append(_of_comparison(cohort, replace(question.plain, measure=name)))
        return store.key_of(keys)
    return _of_comparison(cohort, question.plain)


def _of_comparison(cohort: Cohort, question: Question) -> str:
    """Stored findings hold this key, so it must stay the same for the same inputs."""
    quantity, question = checked(cohort, question)
    if cohort.is_table:
        held = values.values_of(cohort, quantity.of_links).data
        return store.key_of(
            sha256(held.tobytes()).hexdigest(), cohort.table.to_csv(lineterminator="\n")
        )
    cohort = with_measured(cohort, question)
    measure, rule = quantity.measure, None
    analyses = [measure.analysis]
    if values.needs_thresholds(quantity) and measure.surrogates:
        analyses.append(measure.surrogates)
        rule = measure.null(cohort.settings).threshold
    subsets = [parse_clause(clause)[0].lower() for clause in question.where]
    named = ("subject", "condition", *question.columns, *subsets)
    people = cohort.table[[name for name in cohort.table if name in named]]
    results = [task.result.stem for analysis in analyses for task in cohort.tasks(analysis)]
    listed = people.to_csv(lineterminator="\n")  # the same on every system
    return store.key_of(results, rule, listed, quantity.areas, quantity.targets)
