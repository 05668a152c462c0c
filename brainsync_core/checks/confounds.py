"""Do the compared levels differ in anything but their brains? (After Ticcinelli 2018, §5.5.)"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import compress

import numpy as np

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.cohort import columns, quality_columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing import sampling
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.sampling import Sample
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals import quality
from brainsync_core.stats import balance
from brainsync_core.stats.effects import ALPHA
from brainsync_core.study import column_kinds
from brainsync_core.wording import figure, listing, p_value

_PERSONAL = re.compile(r"(age|sex|gender|site|cent(?:re|er)|scanner|lab)(?![a-z]).*")
_NEAR_MAINS = 30.0


_NEAR_MUSCLE = 20.0
_STEADY_MUSCLE = 6.0
"""In dB: the temples have four times the crown's fast power."""


@dataclass(frozen=True)
class Check:
    column: str
    unit: str
    why: str
    """How it could pass for a difference between brains."""
    matters: Callable[[float, float], bool] = lambda low, high: True
    """Whether the lowest and the highest level's means are far enough apart to mention."""
    affects: Callable[[Cohort, Quantity], bool] = lambda cohort, quantity: True


def _reaches(hertz: float, cohort: Cohort, quantity: Quantity) -> bool:
    if quantity.measure.share_of_total or quantity.part not in cohort.settings.bands:
        return True
    return cohort.settings.bands[str(quantity.part)][1] > hertz


CHECKS = (
    Check(
        "recording_seconds",
        "s",
        "Everyone gives the same seconds, but a longer recording offers a cleaner window, and may "
        "mean that the task went differently.",
        matters=lambda low, high: high > 1.05 * low,
    ),
    Check(
        "sampling_rate",
        "",
        "All are analysed at one rate, but another rate usually means another amplifier.",
    ),
    Check(
        "mains_db",
        "dB",
        "The peak is filtered out, but it points to other electrode contact or another room.",
        matters=lambda low, high: high > quality.MAINS_FOUND_DB and high - low > 1,
        affects=partial(_reaches, _NEAR_MAINS),
    ),
    Check(
        "muscle_db",
        "dB",
        "Tense temples and foreheads raise beta and gamma and flatten the 1/f slope, and no "
        "cleaning removes that.",
        matters=lambda low, high: high - low > 1,
        affects=partial(_reaches, _NEAR_MUSCLE),
    ),
    Check(
        "amplitude_db",
        "dB",
        "Another gain or unit would shift absolute power in every band. Check relative power.",
        matters=lambda low, high: high - low > 3.5,
        affects=lambda _, quantity: "{signal}" in quantity.measure.unit,
    ),
    Check(
        "original_reference",
        "",
        "The reference's place shapes power and coherence. Use the average reference.",
    ),
    Check(
        "bad_channel_count",
        "channels",
        "An interpolated channel is a blend of its neighbours, which raises coherence.",
    ),
    Check(
        "artefact_seconds",
        "s with artefacts",
        "Blinks and movement add slow power, and muscle adds fast power.",
        matters=lambda low, high: high - low > 1,
    ),
    Check(
        "rejected_percent",
        "%",
        "Everyone still gives the same amount, but what is left of a restless person may be "
        "less calm.",
        matters=lambda low, high: high - low > 5,
    ),
    Check(
        "used_seconds",
        "s",
        "Less data makes a value noisier.",
        matters=lambda low, high: high > 1.02 * low,
    ),
    Check(
        "trial_count",
        "trials",
        "A mean of fewer trials is noisier, so the levels' spread may differ.",
        matters=lambda low, high: high > 1.25 * low,
        affects=lambda _, quantity: quantity.measure.analysis.trials == "all",
    ),
)


@dataclass(frozen=True)
class Confound:
    check: Check
    name: str
    text: str
    shared: str = ""
    """For labels, the commonest one that every level has several of."""


def _variables(cohort: Cohort, by: str) -> Iterator[tuple[Check, str, np.ndarray]]:
    measured = quality_columns.of(cohort.included, cohort.standard)
    for check in CHECKS:
        column, name = measured[check.column], quality_columns.LABELS[check.column]
        if check.column == "mains_db" and not cohort.is_table:
            name = f"{_mains(cohort)} Hz {name}"
        if check.column != by and column.notna().any():
            yield check, name, column.to_numpy()
    for name in columns.column_names(cohort):
        if name != by and (
            _PERSONAL.fullmatch(name) or (name == "group" and columns.is_score(cohort, by))
        ):
            column = cohort.table[name]
            check = Check(
                name, "", f"The EEG may follow {name} instead: adjust for it to find out."
            )
            meant = column_kinds.proposals(cohort.table[[name]], cohort.settings.columns).get(name)
            is_number = columns.is_score(cohort, name) and not (meant and meant.kind == "label")
            yield check, name, column.to_numpy(float) if is_number else columns.as_labels(column)


def _mains(cohort: Cohort) -> int:
    surveys = [member.survey for member in cohort.included[:50] if member.survey]
    return max(quality.MAINS, key=lambda n: np.nansum([quality.mains_db(s, n) for s in surveys]))


@lru_cache(maxsize=64)
def between(cohort: Cohort, by: str, samples: tuple[Sample, ...], paired: bool) -> list[Confound]:
    """Each check is uncorrected: a missed confound costs more than a needless caution."""
    if len(samples) == 1:
        samples = _halves(cohort, by, samples[0])
    found = []
    for check, name, values in _variables(cohort, by):
        shared = ""
        if values.dtype == object:
            labels = [[values[own[0]] for own in s.recordings if values[own[0]]] for s in samples]
            p, shown = balance.labels_differ(labels), [_tally(each) for each in labels]
            everywhere = {each: min(own.count(each) for own in labels) for each in labels[0]}
            shared = next((k for k, n in Counter(everywhere).most_common(1) if n >= 3), "")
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
            text = f"{levels} also differ in {name} ({values_text}; {p_value(p)}). {check.why}"
            found.append(Confound(check, name, f"Possible confound: {text}", shared))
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
    if not people.has_own_levels:
        return
    for each in between(cohort, str(question.by), people.samples, people.paired):
        if cohort.is_table and each.check.column == question.measure:
            continue
        is_adjusted = each.check.column in (
            *question.covariates,
            question.moderator,
        ) and not _is_shadowed(cohort, each)
        if each.check.affects(cohort, people.quantity) and not is_adjusted:
            label = f"They differ in {each.name} too"
            yield Caution(label, each.text, remedy=_remedy(people, each))


def _is_shadowed(cohort: Cohort, found: Confound) -> bool:
    """Whether the lab's sheet has another column under that name."""
    return found.check in CHECKS and found.check.column not in cohort.quality


def _remedy(people: Arranged, found: Confound) -> Remedy | None:
    cohort, question, column = people.cohort, people.question, found.check.column
    if _is_shadowed(cohort, found):
        return None
    if found.shared and column in cohort.quality:
        subset = replace(question, where=(*question.where, f"{column}={found.shared}"))
        return Remedy(f"Keep only {found.shared}", subset)
    if not found.shared and not columns.is_numeric(cohort, column):
        return None  # it is the grouping itself, which no model can take apart
    return Remedy("Adjust for it", replace(question, covariates=(*question.covariates, column)))


def steady_muscle(comparison: Comparison) -> Iterator[Caution]:
    """Beside a finding in fast rhythms or the slope, whether the levels differ in it or not."""
    cohort, measure = comparison.cohort, comparison.quantity.measure
    found = comparison.table[comparison.table["significant"]]
    if cohort.study.values:
        return
    if "band" in found:
        is_fast = any(cohort.settings.bands[name][1] > _NEAR_MUSCLE for name in found["band"])
    elif "frequency" in found:
        is_fast = bool((found["frequency"] > _NEAR_MUSCLE).any())
    else:
        is_fast = measure.follows_muscle and len(found) > 0
    if not is_fast or "muscle_db" not in cohort.quality:
        return
    column = cohort.table["muscle_db"].to_numpy()
    own = [sample.of(column) for sample in comparison.samples]
    n = sum(int(np.sum(each > _STEADY_MUSCLE)) for each in own)
    question = comparison.question
    if n > sum(map(len, own)) / 10 and "muscle_db" not in (question.by, *question.covariates):
        adjusted = replace(question, covariates=(*question.covariates, "muscle_db"))
        yield Caution(
            "Steady muscle may play a part",
            f"Steady muscle shows in {n} of {sum(map(len, own))} recordings: at 30–45 Hz their "
            f"temples and forehead are over {_STEADY_MUSCLE:g} dB above the crown. It raises beta "
            "and gamma and flattens the 1/f slope, and no cleaning removes it.",
            remedy=Remedy("Adjust for it", adjusted),
        )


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
