"""What a report says, whatever kind of file it becomes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from brainsync_core.answer.asking import cohort_for, result_of
from brainsync_core.answer.compared import Compared
from brainsync_core.checks import cautions, confounds
from brainsync_core.cohort.cohort import Cohort, is_of_trials, prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing import naming, overview, viewed
from brainsync_core.comparing.comparison import compare
from brainsync_core.details import table_one
from brainsync_core.details.table_one import TableOne
from brainsync_core.errors import BrainSyncError
from brainsync_core.report import findings, hypotheses
from brainsync_core.report.finding import Finding, has_changed, of_result
from brainsync_core.study.model import Study
from brainsync_core.wording import listing

CHANGED = "As pinned: the data or settings have changed since."
UNCHECKED = "As pinned: it could not be checked against today's data."


@dataclass(frozen=True, eq=False)
class Report:
    """Text fields hold plain text: whatever shows them must escape them."""

    name: str
    source: str
    findings: Sequence[Finding]
    simulated: bool
    pinned: bool
    """False where the findings are the Overview's."""
    outdated: dict[str, str]
    """A notice, by the id of each finding that today's data may not give."""
    extent: str
    people: TableOne | None = None
    """None where the study cannot be opened, as `extent` then says."""
    notes: list[str] = field(default_factory=list)
    """The cautions on the study as a whole, who is excluded among them."""
    confounds: list[str] = field(default_factory=list)
    planned: dict[str, str] = field(default_factory=dict)
    """When each finding that was fixed beforehand was, by its id."""
    n_looks: int = 0
    recording: str = ""
    """What the files say about how they were recorded."""


def _overview(study: Study) -> list[Finding]:
    cohort = prepare(study)
    try:
        cohort.require_anyone()
        answers = [compare(cohort, question) for question in overview.questions(cohort)]
    except BrainSyncError as error:
        raise BrainSyncError(
            f"Nothing is pinned, and the Overview has nothing to report in its place. {error} Or "
            "pin a finding first, on the Events page if the study has only trials."
        ) from error
    return [
        of_result(Compared(each, each.leading), *naming.page_for(each, each.leading))
        for each in answers
    ]


def _cohorts(study: Study, found: Sequence[Finding]) -> list[Cohort]:
    """The study in windows, in trials or both, as the findings divide it."""
    asked = filter(None, (each.asked for each in found))
    of_trials = sorted({is_of_trials(study, each.measure) for each in asked}) or [False]
    cohorts = [prepare(study, trials=each) for each in of_trials]
    for each in cohorts:
        each.require_anyone()
    return cohorts


def _with_planned(source: str, found: list[Finding]) -> dict[str, str]:
    """Every hypothesis that was fixed is reported, pinned or not."""
    planned = {}
    for each in hypotheses.load(source):
        own = next((f for f in found if f.kind == "hypothesis" and f.asked == each.asked), None)
        if own is None:
            try:
                cohort = cohort_for(open_source(source, each.asked.overrides), each.asked)
                found.append(
                    own := of_result(result_of(cohort, each.asked), "hypothesis", each.question)
                )
            except BrainSyncError as error:
                planned[each.statement] = (
                    f"{each.statement} {each.standing} It has no answer today. {error}"
                )
                continue
        planned[own.id] = f"{each.statement} {each.standing}"
    return planned


def _recording(cohort: Cohort) -> str:
    surveys = [member.survey for member in cohort.included if member.survey]
    if not surveys:
        return ""
    rates = listing(sorted({f"{each.sfreq:g}" for each in surveys}), last="or")
    lengths = " to ".join(
        dict.fromkeys(f"{pick(s.duration for s in surveys):.0f}" for pick in (min, max))
    )
    references = sorted({each.reference for each in surveys if each.reference})
    channels = cohort.standard.channels
    return (
        f"EEG was sampled at {rates} Hz, for {lengths} s"
        f"{f', against {listing(references)}' * bool(references)}. The {len(channels)} electrodes "
        f"analysed were {listing(channels, most=70)}."
    )


def gather(source: str, pinned: Sequence[Finding], overrides: Sequence[str] = ()) -> Report:
    """With nothing pinned, the Overview. Pins are reported even if the data have gone."""
    found, outdated = list(pinned) or _overview(open_source(source, overrides)), {}
    for index, each in enumerate(pinned):
        try:
            found[index] = findings.finished(source, each)
            if has_changed(each, source):
                outdated[each.id] = CHANGED
        except BrainSyncError:
            outdated[each.id] = UNCHECKED
    planned = _with_planned(source, found) if not overrides else {}
    simulated = all(each.simulated for each in found)
    bare = Report(
        Path(source).name, source, found, simulated, bool(pinned), outdated, "", planned=planned
    )
    bare = replace(bare, n_looks=len(viewed.file_for(source).read_if_possible().looks))
    try:
        cohorts = _cohorts(open_source(source, overrides), found)
    except BrainSyncError as error:
        return replace(bare, extent=f"The study cannot be described today. {error}")
    first = cohorts[0]
    notes = cautions.ordered(note for each in cohorts for note in cautions.of_cohort(each))
    return replace(
        bare,
        name=first.study.name,
        simulated=first.settings.simulated,
        extent=" ".join(each.extent for each in cohorts),
        people=table_one.of(first),
        recording=_recording(first),
        notes=[each.sentence for each in notes],
        confounds=[*dict.fromkeys(text for each in cohorts for text in confounds.study_wide(each))],
    )
