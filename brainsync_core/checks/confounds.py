"""Do the compared levels differ in anything but their brains? (After Ticcinelli 2018, §5.5.)"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.planning import Plan
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing import sampling
from brainsync_core.comparing.comparison import Arranged
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.sampling import Sample
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import quality
from brainsync_core.signals.survey import Survey
from brainsync_core.stats import balance
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import figure, listing, p_value

_PERSONAL = re.compile(r"(age|sex|gender|site)(?![a-z]).*")
_NEAR_MAINS = 30.0


@dataclass(frozen=True)
class Check:
    name: str
    of: Callable[[Survey, Plan], float | str]
    unit: str
    why: str
    """How it could pass for a difference between brains."""
    matters: Callable[[float, float], bool] = lambda low, high: True
    """Whether the lowest and the highest level's means are far enough apart to mention."""
    affects: Callable[[Cohort, Quantity], bool] = lambda cohort, quantity: True


def _reaches_mains(cohort: Cohort, quantity: Quantity) -> bool:
    if quantity.measure.share_of_total or quantity.part not in cohort.settings.bands:
        return True
    return cohort.settings.bands[str(quantity.part)][1] > _NEAR_MAINS


def _mains(hertz: int) -> Check:
    return Check(
        f"{hertz} Hz mains noise",
        lambda survey, _: quality.mains_db(survey, hertz),
        "dB",
        "The peak is filtered out, but it points to other electrode contact or another room.",
        matters=lambda low, high: high > quality.MAINS_FOUND_DB and high - low > 1,
        affects=_reaches_mains,
    )


def _scale(survey: Survey, _: Plan) -> float:
    """Amplitude at the median frequency, which gain changes and one rhythm does not."""
    hertz = np.arange(2, min(31, survey.spectrum.shape[1]))
    return float(np.sqrt(np.median(survey.spectrum[:, hertz] * hertz / 10)))


CHECKS = (
    Check(
        "recording length",
        lambda survey, _: survey.duration,
        "s",
        "Everyone gives the same seconds, but a longer recording offers a cleaner window, and may "
        "mean that the task went differently.",
        matters=lambda low, high: high > 1.05 * low,
    ),
    Check(
        "sampling rate",
        lambda survey, _: f"{survey.sfreq:.4g} Hz",
        "",
        "All are analysed at one rate, but another rate usually means another amplifier.",
    ),
    *map(_mains, quality.MAINS),
    Check(
        "amplitude scale",
        _scale,
        "(background at 10 Hz)",
        "Another gain or unit would shift absolute power in every band. Check relative power.",
        matters=lambda low, high: high > 1.5 * low,
        affects=lambda _, quantity: "{signal}" in quantity.measure.unit,
    ),
    Check(
        "original reference",
        lambda survey, _: survey.reference or "not stated",
        "",
        "The reference's place shapes power and coherence. Use the average reference.",
    ),
    Check(
        "bad channels",
        lambda _, plan: len(plan.bad_channels),
        "channels",
        "An interpolated channel is a blend of its neighbours, which raises coherence.",
    ),
    Check(
        "artefact load",
        lambda _, plan: plan.artefact_seconds,
        "s with artefacts",
        "Blinks and movement add slow power, and muscle adds fast power.",
        matters=lambda low, high: high - low > 1,
    ),
    Check(
        "seconds kept",
        lambda _, plan: plan.seconds_kept,
        "s",
        "Coherence and coupling are higher in less data.",
        matters=lambda low, high: high > 1.02 * low,
    ),
    Check(
        "trials kept",
        lambda _, plan: len(plan.cuts.onsets) if plan.cuts else 0,
        "trials",
        "A mean of fewer trials is noisier, so the levels' spread may differ.",
        matters=lambda low, high: high > 1.25 * low,
        affects=lambda _, quantity: quantity.measure.analysis.trials == "all",
    ),
)


@dataclass(frozen=True)
class Confound:
    name: str
    text: str
    affects: Callable[[Cohort, Quantity], bool]

    @property
    def label(self) -> str:
        return f"They differ in {self.name} too"


def _variables(cohort: Cohort, by: str) -> Iterator[tuple[Check, np.ndarray]]:
    for check in CHECKS:
        found = [check.of(m.survey, m.plan) for m in cohort.included if m.survey and m.plan]
        yield check, np.array(found, dtype=object if isinstance(found[0], str) else float)
    for name in columns.column_names(cohort):
        if name != by and (
            _PERSONAL.fullmatch(name) or (name == "group" and columns.is_score(cohort, by))
        ):
            column = cohort.table[name]
            is_number = columns.is_numeric(cohort, name) and column.nunique() > 2
            check = Check(
                name,
                lambda *_: 0,
                "",
                f"The EEG may follow {name} instead: adjust for it to find out.",
            )
            yield check, column.to_numpy(float) if is_number else columns.as_labels(column)


@lru_cache(maxsize=64)
def between(cohort: Cohort, by: str, samples: tuple[Sample, ...], paired: bool) -> list[Confound]:
    """Each check is uncorrected: a missed confound costs more than a needless caution."""
    if len(samples) == 1:
        samples = _halves(cohort, by, samples[0])
    found = []
    for check, values in _variables(cohort, by):
        if values.dtype == object:
            labels = [[values[own[0]] for own in s.recordings if values[own[0]]] for s in samples]
            p, shown = balance.labels_differ(labels), [_tally(each) for each in labels]
        else:
            numbers = [sample.of(values) for sample in samples]
            p = balance.numbers_differ(numbers, paired=paired)
            if p >= ALPHA:
                continue
            means = [float(np.nanmean(each)) for each in numbers]
            p = p if check.matters(min(means), max(means)) else 1
            medians = [float(np.nanmedian(each)) for each in numbers]
            kind, centres = ("median", medians) if np.ptp(medians) else ("mean", means)
            shown = [f"{kind} {figure(centre)} {check.unit}".strip() for centre in centres]
        if p < ALPHA:
            values_text = "; ".join(
                f"{s.level}: {each}" for s, each in zip(samples, shown, strict=True)
            )
            levels = listing(sample.level for sample in samples)
            text = (
                f"{levels} also differ in {check.name} ({values_text}; {p_value(p)}). {check.why}"
            )
            found.append(Confound(check.name, f"Possible confound: {text}", check.affects))
    return found


def _halves(cohort: Cohort, by: str, everyone: Sample) -> tuple[Sample, ...]:
    """A score is checked between those above its median and the rest."""
    score = everyone.of(cohort.table[by].to_numpy(float))
    high = score > np.median(score) if np.median(score) < score.max() else score == score.max()
    return tuple(
        Sample(
            f"{word} {by}",
            tuple(compress(everyone.subjects, own)),
            tuple(compress(everyone.recordings, own)),
        )
        for word, own in (("high", high), ("low", ~high))
    )


def _tally(labels: Sequence[str]) -> str:
    return ", ".join(f"{n} × {label}" for label, n in Counter(labels).most_common(4))


def of_levels(people: Arranged) -> Iterator[Caution]:
    cohort, question = people.cohort, people.question
    for each in between(cohort, str(question.by), people.samples, people.paired):
        if each.affects(cohort, people.quantity) and each.name not in question.covariates:
            yield Caution(each.label, each.text, remedy=_remedy(people, each.name))


def _remedy(people: Arranged, name: str) -> Remedy | None:
    if name in columns.column_names(people.cohort):
        adjusted = replace(people.question, covariates=(*people.question.covariates, name))
        return Remedy("Adjust for it", adjusted)
    return None


def study_wide(cohort: Cohort) -> list[str]:
    """The confounds between the study's groups in each condition, and between its conditions."""
    candidates = columns.grouping_columns(cohort)
    groups = [name for name in candidates if name != "condition" and not _PERSONAL.fullmatch(name)]
    conditions = columns.levels_of(cohort, "condition")
    subsets = [(f"condition={level}",) for level in conditions] if len(conditions) > 1 else [()]
    asked = [(by, where) for by in groups[:1] for where in subsets]
    texts = []
    if len(conditions) > 1:
        asked.append(("condition", ()))
    for by, where in asked:
        question = Question("", by=by, levels=tuple(columns.levels_of(cohort, by)), where=where)
        try:
            drawn = sampling.sample(cohort, question, sampling.eligible(cohort, question))
        except BrainSyncError:
            continue  # too few to compare, which any question about them will say
        found = between(cohort, by, drawn.samples, drawn.paired)
        texts += [f"{each.text} ({where[0]})" if where else each.text for each in found]
    return texts
