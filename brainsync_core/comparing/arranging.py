"""A question's values, laid out for its design."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.cohort.values import Values, change_between, mean_over, values_of
from brainsync_core.comparing import contrast, covariates, measured_columns, sampling
from brainsync_core.comparing.contrast import Contrast
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import testing
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.stats.design import Design
from brainsync_core.wording import count, figure, listing, sentence

MOST_PERMUTATIONS = 100_000


@dataclass(frozen=True, eq=False)
class Arranged:
    """A question's values, laid out for its design."""

    cohort: Cohort
    question: Question
    quantity: Quantity
    values: Values
    tested: IntArray
    """Which of the values' rows are tested."""
    samples: tuple[sampling.Sample, ...]
    design: Design
    y: FloatArray
    """Shape (n_subjects, n_conditions, n_rows), in the quantity's unit."""
    notes: tuple[str, ...]
    n_lost: int
    """Subjects who would be compared, but lack a value."""

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.values.labels)

    @cached_property
    def codes(self) -> tuple[IntArray, ...]:
        """For each dimension, each row's place among its labels."""
        cells, shape = self.values.cells[self.tested], self.values.data.shape[1:]
        return np.unravel_index(cells, shape) if shape else ()

    @property
    def paired(self) -> bool:
        return self.design.kind == "conditions"

    @property
    def subjects(self) -> tuple[str, ...]:
        """In the order of `y`. A matched pair is one."""
        if self.question.matched:
            return tuple(map(listing, zip(*(each.subjects for each in self.samples), strict=True)))
        return self.people

    @property
    def is_by_place(self) -> bool:
        return sampling.is_by_place(self.cohort, self.question)

    @property
    def has_own_levels(self) -> bool:
        """Whether each level has recordings of its own, and is not a place or a fixed value."""
        return not sampling.is_of_one_level(self.cohort, self.question)

    def require_own_levels(self) -> None:
        if not self.has_own_levels:
            raise BrainSyncError("This compares groups or conditions. Compare by one of those.")

    @cached_property
    def moderator_levels(self) -> tuple[str, ...]:
        """Empty unless it is a label."""
        if not self.question.moderator:
            return ()
        rows = np.array([own[0] for each in self.samples for own in each.recordings])
        return tuple(covariates.moderator_levels(self.cohort, self.question.moderator, rows))

    @cached_property
    def contrast(self) -> Contrast:
        return contrast.of(self.cohort, self.question, self.moderator_levels)

    @property
    def people(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in self.samples for name in each.subjects))

    @cached_property
    def scaled(self) -> FloatArray:
        """What effect sizes and models work on."""
        return np.log(self.y) if self.quantity.skewed else self.y

    @property
    def for_test(self) -> FloatArray:
        return self.y if testing.uses_ranks(self.design, self.question.test) else self.scaled

    @cached_property
    def data(self) -> list[FloatArray]:
        """For each sample, shape (n_subjects, n_rows)."""
        if self.design.kind == "interaction" and self.design.groups is None:
            return [self.y.mean(axis=1)]
        return self.design.levels(self.y)

    @cached_property
    def means(self) -> list[FloatArray]:
        return [mean_over(each, circular=self.design.circular) for each in self.data]

    def intervals(self, rows: IntArray) -> list[tuple[FloatArray, FloatArray]]:
        """Each level's mean at `rows`, and half the width of its 95% interval."""
        found = []
        for y in (each[:, rows] for each in self.data):
            error = y.std(axis=0, ddof=1) / np.sqrt(len(y))
            found.append((y.mean(axis=0), stdtrit(len(y) - 1, 0.975) * error))
        return found

    def trend(self, x: FloatArray, y: FloatArray, at: FloatArray) -> FloatArray:
        """The least-squares line through some values, on the tested scale, at `at`."""
        skewed = self.quantity.skewed
        fitted = np.polyval(np.polyfit(x, np.log(y) if skewed else y, 1), at)
        return np.exp(fitted) if skewed else fitted

    @property
    def centre_name(self) -> str:
        """The centre that the test compares."""
        if self.design.circular:
            return "mean angle"
        if testing.uses_ranks(self.design, self.question.test) or self.question.test == "robust":
            return "median"
        return "geometric mean" if self.quantity.skewed else "mean"

    def centre(self, values: FloatArray) -> FloatArray:
        """Along the first axis."""
        if self.centre_name == "median":
            return np.median(values, axis=0)
        if self.quantity.skewed:
            return np.exp(np.log(values).mean(axis=0))
        return mean_over(values, circular=self.design.circular)

    @cached_property
    def centres(self) -> list[FloatArray]:
        return [self.centre(each) for each in self.data]

    @cached_property
    def differences(self) -> FloatArray:
        """A less B; of pairs, the centre of their own differences."""
        if self.paired and self.centre_name == "median":
            return np.median(self.data[0] - self.data[1], axis=0)
        return self.centres[0] - self.centres[1]

    def mean_networks(self, row: int) -> list[FloatArray]:
        """Each level's mean link weights behind a row of a metric, shape (source, target)."""
        links = values_of(self.cohort, replace(self.quantity.of_links, areas=self.quantity.areas))
        data = links.data
        for dim in list(links.labels)[:-2]:
            data = data[:, self.codes[self.dims.index(dim)][row]]
        return [sample.of(data).mean(axis=0) for sample in self.samples]

    def per_subject(self, values: Values) -> list[FloatArray]:
        """Other values with the same rows, like thresholds, arranged as `data` is."""
        flat = values.flat[:, self.tested]
        return [each.of(flat) for each in self.samples]


def checked(cohort: Cohort, question: Question) -> tuple[Quantity, Question]:
    """The question with every name checked and every default filled in."""
    cohort.require_anyone()
    quantity, question = quantity_of(cohort, question)
    if not 100 <= question.permutations <= MOST_PERMUTATIONS:
        raise BrainSyncError(f"permutations must be from 100 to {MOST_PERMUTATIONS:,}.")
    if question.cluster_p is not None and not 0 < question.cluster_p <= 0.2:
        raise BrainSyncError("cluster_p must be above 0 and at most 0.2, like 0.01.")
    question = replace(
        sampling.with_levels(measured_columns.with_measured(cohort, question), question),
        test=columns.choose("test", question.test, testing.TESTS),
        correction=columns.choose("correction", question.correction, CORRECTIONS),
    )
    _require_testable(quantity, question)
    return quantity, question


def arrange(cohort: Cohort, question: Question) -> Arranged:
    cohort = measured_columns.with_measured(cohort, question)
    quantity, question = checked(cohort, question)
    eligible = sampling.eligible(cohort, question)
    everyone = sampling.sample(cohort, question, eligible)  # too few is said before any computing
    quantity, layers = _layers(cohort, question, quantity)
    values, flats = layers[0], [each.flat for each in layers]
    finite, circular = np.isfinite(sum(flats[1:], flats[0])), quantity.measure.circular
    usable, tested, notes = _complete(cohort, values, finite, eligible, quantity.missing)
    drawn = sampling.sample(cohort, question, usable)
    samples, design = drawn.samples, replace(drawn.design, circular=circular)
    sides = [drawn.of(flat[:, tested], circular=circular) for flat in flats]
    if quantity.change:
        sides = [change_between(y[:, :1], y[:, 1:], quantity) for y in sides]
        adjusted = None if design.covariates is None else design.covariates.mean(1, keepdims=True)
        design = replace(design, n_conditions=1, covariates=adjusted)
    y = sides[0]
    _require_variety(y, quantity)
    if sampling.is_of_one_level(cohort, question):
        y, design, samples = _within_one_level(sides, design, samples[0], question)
    elif question.matched:
        y, design = _in_pairs(y, design)
    said, lost = (*drawn.notes, *notes), everyone.design.n_subjects - drawn.design.n_subjects
    return Arranged(cohort, question, quantity, values, tested, samples, design, y, said, lost)


def _layers(
    cohort: Cohort, question: Question, quantity: Quantity
) -> tuple[Quantity, list[Values]]:
    """One set of values; or where places are compared, one for each, with the same rows."""
    if not sampling.is_by_place(cohort, question):
        return quantity, [values_of(cohort, quantity.of_one_recording)]
    own = [quantity_of(cohort, replace(question, place=(each,)))[0] for each in question.levels]
    return own[0], [values_of(cohort, each.of_one_recording) for each in own]


def _within_one_level(
    sides: list[FloatArray], design: Design, sample: sampling.Sample, question: Question
) -> tuple[FloatArray, Design, tuple[sampling.Sample, ...]]:
    """Places, or a level and a fixed value, are tested as conditions are."""
    names, fixed = question.levels, question.against is not None
    if question.against is not None:
        names = sample.level, figure(question.against)
        sides = [sides[0], np.full_like(sides[0], question.against)]
    adjusted = None if design.covariates is None else design.covariates.repeat(len(names), axis=1)
    design = replace(design, n_conditions=len(names), covariates=adjusted, fixed=fixed)
    return np.concatenate(sides, axis=1), design, tuple(replace(sample, level=n) for n in names)


def _in_pairs(y: FloatArray, design: Design) -> tuple[FloatArray, Design]:
    """A matched pair is tested as one subject in two conditions would be."""

    def folded(data: FloatArray) -> FloatArray:
        return np.concatenate(np.split(data, design.n_levels), axis=1)

    adjusted = None if design.covariates is None else folded(design.covariates)
    paired = replace(design, groups=None, covariates=adjusted, n_conditions=design.n_levels)
    return folded(y), replace(paired, n_subjects=design.sizes[0])


def _require_variety(y: FloatArray, quantity: Quantity) -> None:
    """An excess may be zero in everyone, and that is a finding."""
    is_constant = np.ptp(y, axis=(0, 1)) <= 1e-9 * np.abs(y).max(axis=(0, 1))
    if is_constant.all() and not quantity.measure.excess_of:
        remedy = "Choose another measure."
        if quantity.metric:
            remedy = "That follows from the links that are kept: choose another rule or metric."
        raise BrainSyncError(
            f"{sentence(quantity.label)} is the same for everyone, so there is nothing to test. "
            f"{remedy}"
        )


def _require_testable(quantity: Quantity, question: Question) -> None:
    if quantity.measure.circular and (
        question.related or question.test == "robust" or question.against is not None
    ):
        raise BrainSyncError(
            "Angles cannot be tested with families, against a value or by the robust test."
        )
    lowest = None if quantity.change or quantity.metric else quantity.measure.limits[0]
    lowest = (
        lowest if quantity.skewed or quantity.measure.analysis.seconds else None
    )  # a table's is a guess
    if question.against is not None and lowest is not None and question.against <= lowest:
        raise BrainSyncError(
            f"{sentence(quantity.label)} cannot be below {lowest:g}, so even noise would differ "
            f"from {question.against:g}. Test a change between conditions, or compare two levels."
        )


def _complete(
    cohort: Cohort, values: Values, finite: BoolArray, eligible: BoolArray, cause: str
) -> tuple[BoolArray, IntArray, list[str]]:
    """Recordings and rows with no gaps, so that every row is tested on the same people."""
    computed = eligible & finite.any(axis=1)
    tested = np.flatnonzero(finite[computed].sum(axis=0) > computed.sum() / 2)
    if not len(tested):
        raise BrainSyncError(f"Most recordings have no value here, because of {cause}.")
    notes = []
    if lost := finite.shape[1] - len(tested):
        notes.append(
            f"{count(lost, 'row')} not tested, since most subjects have no value ({cause})."
        )
    usable = eligible & finite[:, tested].all(axis=1)
    reasons: dict[str, list[str]] = {}
    for index in np.flatnonzero(eligible & ~usable):
        reason = values.failures.get(int(index), f"Some values are missing ({cause}).")
        reasons.setdefault(reason, []).append(cohort.included[index].label)
    notes += [f"Left out of this answer: {listing(files)}. {why}" for why, files in reasons.items()]
    return usable, tested, notes
