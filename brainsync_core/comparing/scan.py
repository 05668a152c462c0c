"""Several measures in every band, each corrected as on its own page, and then all together."""

from dataclasses import dataclass, replace

import numpy as np

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.columns import choose
from brainsync_core.comparing import naming, overview
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.comparing.question_kinds import ScanQuestion
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.stats.corrections import BY_PERMUTATION, correct
from brainsync_core.stats.effects import ALPHA


@dataclass(frozen=True, eq=False)
class Cell:
    """One measure in one band."""

    comparison: Comparison
    part: str | None
    clearest: int
    """Its row with the smallest p."""
    n_rows: int
    n_surviving: int
    """Of the correction over its own measure, as a card or page with all bands counts them."""
    n_pooled: int
    """Those of them that survive the correction over all measures too."""

    @property
    def effect(self) -> float:
        return float(self.comparison.table["effect"].iat[self.clearest])


@dataclass(frozen=True, eq=False)
class Scan:
    comparisons: list[Comparison]
    cells: list[Cell]
    correction: str
    """The one over all measures."""
    refused: dict[str, str]
    """Why a measure could not be compared, by its label."""

    @property
    def n_tests(self) -> int:
        return sum(cell.n_rows for cell in self.cells)


def offered(cohort: Cohort) -> list[str]:
    return [
        name
        for name, each in cohort.measures.items()
        if not (each.circular or each.per_trial or "frequency" in each.dims)
    ]


def usual(cohort: Cohort) -> list[str]:
    """The measures that come with the Overview's cards at no further cost."""
    if cohort.is_table:
        return [each.measure for each in overview.questions(cohort)]
    analyses = [CATALOGUE[measure].analysis for measure, _ in overview.CARDS.values()]
    free = [name for name in offered(cohort) if CATALOGUE[name].analysis in analyses]
    return [name for name in free if not CATALOGUE[name].excess_of]


def scan(cohort: Cohort, asked: ScanQuestion) -> Scan:
    names = [choose("measure to scan called", name, offered(cohort)) for name in asked.measures]
    found, refused = [], {}
    for name in dict.fromkeys(names or usual(cohort)):
        try:
            found.append(compare(cohort, replace(asked.plain, measure=name)))
        except TemporaryError:
            raise
        except BrainSyncError as error:
            refused[cohort.measures[name].label] = str(error)
    if not found:
        raise BrainSyncError(next(iter(refused.values())))

    # Clusters and maxima are not defined across measures; Holm's method gives the same guarantee.
    correction = found[0].question.correction
    if correction in BY_PERMUTATION:
        correction = "holm"
    p = [each.table["p"].to_numpy() for each in found]
    ends = np.cumsum([len(each) for each in p])
    pooled = np.split(correct(np.concatenate(p), correction) < ALPHA, ends[:-1])
    cells = []
    for comparison, passes in zip(found, pooled, strict=True):
        survives = comparison.table["significant"].to_numpy()
        for part in naming.parts(comparison):
            rows = naming.rows_of_part(comparison, part)
            clearest = int(comparison.ranking[np.isin(comparison.ranking, rows)][0])
            counts = int(survives[rows].sum()), int((survives & passes)[rows].sum())
            cells.append(Cell(comparison, part, clearest, len(rows), *counts))
    return Scan(found, cells, correction, refused)
