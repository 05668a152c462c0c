"""The one list of checks. Every caution on any page, pin, report or answer comes from here."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias, TypeVar

from brainsync_core.checks import (
    column_meanings,
    confounds,
    cortex_limits,
    fitted_links,
    flow_validity,
    follows_power,
    measure_limits,
    noise_floor,
    odd_people,
    recordings,
    robustness,
    spectral_fits,
    spectral_tilt,
    statistics_limits,
    zero_lag,
)
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.hypothesis import Verdict
from brainsync_core.errors import BrainSyncError
from brainsync_core.work import jobs

Subject = TypeVar("Subject")
Checks: TypeAlias = Mapping[str, Callable[[Subject], Iterable[Caution]]]
"""By what each looks at, as it reads after "Still checking"."""

OF_COHORTS: Checks[Cohort] = {
    "the cortex's sharpness": cortex_limits.blur,
    "the study": recordings.study_warnings,
    "the corrections": recordings.marked_by_hand,
    "who is excluded": recordings.excluded,
}
OF_PEOPLE: Checks[Arranged] = {
    "the columns": column_meanings.undeclared,
    "for relatives": column_meanings.relatives,
    "for confounds": confounds.of_levels,
    "the covariates": statistics_limits.overlap,
    "the cap": cortex_limits.cap,
    "who is left out": statistics_limits.left_out,
    "who is lost": recordings.unequal_losses,
    "for artefacts": recordings.artefacts_analysed,
    "the recordings": recordings.flagged_among,
}
OF_MEASURES: Checks[Arranged] = {
    "for leakage": cortex_limits.leakage,
    "the networks' density": measure_limits.unequal_density,
    "the 1/f line": spectral_fits.poor_fits,
    "the alpha peaks": spectral_fits.own_alpha,
    "the fitted model": fitted_links.check,
    "the bands' width": measure_limits.narrow_target,
}
OF_COMPARISONS: Checks[Comparison] = {
    "the test's reach": statistics_limits.powerless,
    "the test's fit": statistics_limits.assumptions,
    "for odd people": odd_people.check,
    "the baseline": measure_limits.before_the_event,
    "for muscle": confounds.steady_muscle,
    "the 1/f slope": spectral_tilt.check,
    "zero lag": zero_lag.check,
    "power": follows_power.check,
    "coupling against chance": noise_floor.check,
    "time reversal": flow_validity.time_reversal,
    "the models' fit": flow_validity.models,
}
OF_VERDICTS: Checks[Verdict] = {"other choices": robustness.dissent}


def run(checks: Checks[Subject], subject: Subject) -> Iterator[Caution]:
    """Each check computes what it needs. One that may not wait, or fails, says so."""
    for what, check in checks.items():
        try:
            yield from check(subject)
        except jobs.Pending as pending:
            words = f"Still checking {what}"
            yield Caution(words, f"{words}, so this may lack a caution.", waiting_for=pending.tasks)
        except BrainSyncError as error:
            words = f"Could not check {what}"
            yield Caution(words, f"{words}. {error}")


def ordered(found: Iterable[Caution]) -> tuple[Caution, ...]:
    """Each once, and those that could explain a finding first."""
    distinct = {each.sentence: each for each in found}.values()
    return tuple(sorted(distinct, key=lambda each: not each.is_weighty))


def of_cohort(cohort: Cohort) -> list[Caution]:
    """For whatever is not about certain people."""
    return [*run(OF_COHORTS, cohort), *recordings.with_warnings(cohort)]


def of_people(people: Arranged) -> list[Caution]:
    """For whatever is said about these people's values."""
    return [*run(OF_PEOPLE, people), *run(OF_MEASURES, people), *run(OF_COHORTS, people.cohort)]


def of_comparison(comparison: Comparison) -> list[Caution]:
    return [*run(OF_COMPARISONS, comparison), *of_people(comparison)]


def of_verdict(verdict: Verdict) -> list[Caution]:
    return [*run(OF_VERDICTS, verdict), *of_comparison(verdict.comparison)]
