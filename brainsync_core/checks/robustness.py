"""The same question under other reasonable choices, and on each half of the recordings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import as_overrides, with_overrides
from brainsync_core.cohort.tabulated import NO_SIGNALS
from brainsync_core.comparing.comparison import TOO_FEW, Comparison, compare, require_enough
from brainsync_core.comparing.hypothesis import Verdict
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import family_of
from brainsync_core.signals import sources
from brainsync_core.signals.judging import STRICTNESS
from brainsync_core.stats import oddness, permutation, reliability, testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import listing
from brainsync_core.work import jobs
from brainsync_core.work.memory import Memory
from brainsync_core.work.tasks import Task

LEFT_OUT = "Subjects"
MOST_LEFT_OUT = 150
_REFERENCES = {"average": "average", "as-recorded": "as recorded", "csd": "current source density"}
_STEP = 0.2
"""A band's edges move by this share of its width."""


@dataclass(frozen=True)
class Outcome:
    effect: float
    low: float
    high: float
    p: float
    direction: float
    n: int

    @classmethod
    def of(cls, comparison: Comparison, index: int) -> "Outcome":
        row = comparison.table.iloc[index]
        numbers = row["effect"], row["ci_low"], row["ci_high"], row["p_corrected"]
        return cls(*numbers, comparison.direction[index], comparison.design.n_subjects)

    @property
    def finding(self) -> float | None:
        """The direction of a significant effect; None if it is not significant."""
        return self.direction if self.p < ALPHA else None


@dataclass(frozen=True)
class Variant:
    """It has a result, or a reason why it cannot apply, or tasks that are still to be done."""

    family: str
    label: str
    result: Outcome | None = None
    reason: str = ""
    pending: Sequence[Task] = ()


@dataclass(frozen=True)
class _Choice:
    family: str
    label: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    asked: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""


def _again(
    comparison: Comparison, index: int, settings: Mapping[str, Any], **asked: Any
) -> tuple[Comparison, int]:
    """The comparison under other settings, and where the same row is in it."""
    cohort = comparison.cohort
    overrides = (*cohort.study.overrides, *as_overrides(settings))
    if settings:
        cohort = prepare(with_overrides(cohort.study, overrides), trials=cohort.of_trials)
    other = compare(cohort, replace(comparison.question, overrides=overrides, **asked))
    dims = [dim for dim in comparison.dims if dim != "band" or "band" not in asked]
    same = (other.table[dims] == comparison.table[dims].iloc[index]).all(axis=1).to_numpy()
    if not same.any():
        raise BrainSyncError("Most recordings have no value at this place and frequency.")
    return other, int(same.argmax())


def _tests(comparison: Comparison) -> Iterator[_Choice]:
    design = comparison.design
    # Where a test does not suit the design it falls back on the linear model, and adds nothing.
    distinct = {
        "rank": testing.uses_ranks(design, "rank"),
        "welch": testing.uses_welch(design, "welch"),
        "robust": not design.circular,
    }
    asked = comparison.question.test if distinct.get(comparison.question.test, True) else "anova"
    for test, label in testing.TESTS.items():
        if test != asked and distinct.get(test, True):
            pearson = test == "anova" and design.kind == "score"
            yield _Choice("Test", "Pearson" if pearson else label, asked={"test": test})


def _windows(comparison: Comparison) -> Iterator[_Choice]:
    signals = comparison.cohort.settings.signals
    for half in ("first", "second"):
        if half != signals.half:
            yield _Choice("Window", f"{half} half", {"signals.half": half})
    if comparison.cohort.of_trials:
        reject = comparison.cohort.settings.events.reject
        label = f"artefact trials {'kept' if reject else 'left out'}"
        yield _Choice("Window", label, {"events.reject": not reject})
        return
    if signals.cleaning == "thorough":
        for name in [each for each in STRICTNESS if each != signals.strictness]:
            yield _Choice("Window", f"{name} cleaning", {"signals.strictness": name})
        return
    label = f"artefact seconds {'kept' if signals.reject else 'left out'}"
    yield _Choice("Window", label, {"signals.reject": not signals.reject})


def _moved(band: tuple[float, float], down: int, up: int) -> tuple[float, float]:
    step = _STEP * (band[1] - band[0])
    return round(band[0] + down * step, 2), round(band[1] + up * step, 2)


def _edges(comparison: Comparison) -> Iterator[_Choice]:
    settings, band = comparison.cohort.settings, comparison.question.band
    if band:
        low, high = settings.signals.passband
        moves = ((1, -1), (-1, 1), (-1, -1), (1, 1))
        moved = (_moved(settings.bands[band], *move) for move in moves)
        clipped = dict.fromkeys((max(a, low), min(b, high)) for a, b in moved)
        bands = {f"{a:g}–{b:g} Hz": (a, b) for a, b in clipped if (a, b) != settings.bands[band]}
        # As bands of one study they are all computed in a single pass.
        for name in bands:
            yield _Choice("Band", name, {"bands": bands}, {"band": name})
    elif comparison.question.component and family_of(comparison.question.measure) == "coupling":
        for key in ("drivers", "target"):
            narrow = {k: _moved(v, 1, -1) for k, v in getattr(settings.coupling, key).items()}
            label = ", ".join(f"{name} {a:g}–{b:g}" for name, (a, b) in narrow.items())
            yield _Choice("Band", f"{label} Hz", {f"coupling.{key}": narrow})
    else:
        yield _Choice("Band", "other edges", reason="This measure is not taken over a band.")


def _choices(comparison: Comparison) -> Iterator[_Choice]:
    yield from _tests(comparison)
    if comparison.cohort.is_table:
        return
    yield from _windows(comparison)
    yield from _edges(comparison)
    if inverse := comparison.cohort.inverse:
        other = next(method for method in sources.METHODS if method != inverse.method)
        yield _Choice("Inverse", other, {"signals.inverse": other})
        return
    for name, label in _REFERENCES.items():
        if name != comparison.cohort.standard.reference:
            yield _Choice("Reference", label, {"signals.reference": name})


def _tried(comparison: Comparison, index: int, choice: _Choice) -> Variant:
    variant = Variant(choice.family, choice.label, reason=choice.reason)
    if choice.reason:
        return variant
    try:
        result = Outcome.of(*_again(comparison, index, choice.settings, **choice.asked))
    except jobs.Pending as pending:
        return replace(variant, pending=pending.tasks)
    except BrainSyncError as error:
        return replace(variant, reason=str(error))
    return replace(variant, result=result)


def _each_without(
    y: FloatArray, for_test: FloatArray, design: Design, test: str, most: int, numbers: list[int]
) -> dict[str, Any]:
    """An `Outcome` for each subject left out, or None. `most` is 0 where nothing is permuted."""
    outcomes: list[list[float] | None] = []
    for number in numbers:
        kept = np.arange(design.n_subjects) != number
        fewer = design.only(kept)
        try:
            require_enough(fewer)
            found = testing.run(for_test[kept], fewer, test)
            p = permutation.permute(for_test[kept], fewer, test, most=most).p if most else found.p
            row = *testing.effect_size(y[kept], fewer, test), p, found.direction
            outcomes.append([float(each[0]) for each in row])
        except BrainSyncError:
            outcomes.append(None)
    return {"outcomes": outcomes}


def _left_out(comparison: Comparison, index: int) -> list[Variant]:
    names, design, question = (
        _most_extreme(comparison, index),
        comparison.design,
        comparison.question,
    )
    numbers, most = (
        [comparison.subjects.index(name) for name in names],
        question.permutations * bool(comparison.permuted),
    )
    same = (
        comparison.scaled[..., [index]],
        comparison.for_test[..., [index]],
        design,
        question.test,
        most,
    )
    parts = [(*same, numbers[at : at + 10]) for at in range(0, len(numbers), 10)]
    seconds = len(names) * (0.005 + permutation.expected_seconds(same[0], most))
    entries = jobs.reckoned("leaving out each subject", seconds, _each_without, parts)
    outcomes = (each for entry in entries for each in entry["outcomes"])
    return [
        Variant(LEFT_OUT, f"without {name}", Outcome(*(*own, design.n_subjects - 1)))
        if own
        else Variant(LEFT_OUT, f"without {name}", reason=TOO_FEW)
        for name, own in zip(names, outcomes, strict=True)
    ]


def _most_extreme(comparison: Comparison, index: int) -> list[str]:
    """Everyone, or in a large cohort those farthest from their group in value and score."""
    design, y = comparison.design, comparison.y[..., index]
    if design.n_subjects <= MOST_LEFT_OUT:
        return list(comparison.subjects)
    y = np.exp(1j * y) if design.circular else np.log(y) if comparison.quantity.skewed else y
    if design.n_conditions > 1:
        y = y - y.mean(axis=1, keepdims=True)
    columns = np.column_stack([y] if design.score is None else [y, design.score])
    groups = np.zeros(len(y), int) if design.groups is None else design.groups
    means = np.array([columns[groups == group].mean(axis=0) for group in range(groups.max() + 1)])
    squares = np.abs(columns - means[groups]) ** 2
    distance = (squares / np.maximum(squares.mean(axis=0), 1e-300)).sum(axis=1)
    # A member of a small group moves its mean more.
    distance /= np.bincount(groups)[groups] ** 2
    return [comparison.subjects[i] for i in np.sort(np.argsort(-distance)[:MOST_LEFT_OUT])]


_LEFT_OUT: Memory[list[Variant]] = Memory(4)


def variants(comparison: Comparison, index: int) -> list[Variant]:
    """Under `jobs.not_waiting`, those that are not computed yet come back as pending."""
    try:
        left_out = _LEFT_OUT.recall((comparison, index), lambda: _left_out(comparison, index))
    except jobs.Pending as pending:
        left_out = [Variant(LEFT_OUT, "without each subject", pending=pending.tasks)]
    return [*(_tried(comparison, index, choice) for choice in _choices(comparison)), *left_out]


def dissent(verdict: Verdict) -> Iterator[Caution]:
    """A caution unless every other choice agrees with the verdict."""
    own = Outcome.of(verdict.comparison, verdict.index).finding
    found = variants(verdict.comparison, verdict.index)
    tried = [(v.family, v.result.finding) for v in found if v.result and v.family != LEFT_OUT]
    if other := [family.lower() for family, finding in tried if finding != own]:
        words = f"The outcome depends on the {listing(dict.fromkeys(other))}"
        yield Caution(
            words, f"{words}: it changes under {len(other)} of {len(tried)} other choices."
        )
    # One at a time, so that a page fills in, and a new sentence leaves no long queue.
    if tasks := next((each.pending for each in found if each.pending), None):
        raise jobs.Pending(tasks)


@dataclass(frozen=True, eq=False)
class Reliability:
    value: float
    low: float
    high: float
    subjects: list[str]
    levels: IntArray
    """Each subject's place in the comparison's samples."""
    halves: FloatArray
    """Shape (2, n_subjects), in the quantity's unit."""
    condition: str
    """Where conditions are compared, the least reliable one, which the numbers are about."""
    odd: tuple[str, float] | None = None
    """Someone who is left out of the numbers, and what they would have made of the value."""


def split_half(comparison: Comparison, index: int) -> Reliability:
    design = comparison.design
    if comparison.cohort.is_table:
        raise BrainSyncError(NO_SIGNALS)
    if design.circular:
        raise BrainSyncError("Split-half reliability is a correlation, which does not suit angles.")
    if comparison.cohort.settings.signals.half:
        raise BrainSyncError("This view already uses half of each window. Unset signals.half.")
    halves = [_again(comparison, index, {"signals.half": half}) for half in ("first", "second")]
    own = [dict(zip(each.subjects, each.y[..., row], strict=True)) for each, row in halves]
    kept = np.array([all(name in half for half in own) for name in comparison.subjects])
    subjects = [name for name, both in zip(comparison.subjects, kept, strict=True) if both]
    groups = np.zeros(len(subjects), int) if design.groups is None else design.groups[kept]
    y = np.array([[half[name] for name in subjects] for half in own])
    y = y.reshape(2, len(subjects), design.n_conditions)
    scaled = np.log(y) if comparison.quantity.skewed else y
    conditions = np.moveaxis(scaled, -1, 0)[: 1 if design.fixed else None]
    found = [reliability.split_half(a, b, groups) for a, b in conditions]
    worst = found.index(min(found))
    numbers, odd = _without_oddest(conditions[worst], groups, subjects, found[worst])
    names = comparison.question.levels if comparison.paired else comparison.question.change
    condition = names[worst] if design.n_conditions > 1 and not design.fixed else ""
    levels = groups + worst * comparison.paired
    return Reliability(*numbers, subjects, levels, y[..., worst], condition, odd)


def _without_oddest(
    halves: FloatArray, groups: IntArray, subjects: list[str], found: tuple[float, float, float]
) -> tuple[tuple[float, float, float], tuple[str, float] | None]:
    """One person far from the rest makes any two halves agree."""
    far = oddness.distances(halves.mean(axis=0)[:, None, None], Design(len(groups), 1, groups), 0)
    kept = np.arange(len(groups)) != far.argmax()
    if far.max() > oddness.FAR:
        with suppress(BrainSyncError):
            fewer = reliability.split_half(halves[0, kept], halves[1, kept], groups[kept])
            if 1 - fewer[0] > 2 * (1 - found[0]):
                return fewer, (subjects[far.argmax()], found[0])
    return found, None
