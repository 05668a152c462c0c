"""The result of a scan."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from brainsync_core.answer import methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution, note
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming, scan
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question_kinds import ScanQuestion
from brainsync_core.comparing.sampling import level_names
from brainsync_core.figures.scan import grid
from brainsync_core.stats.corrections import CORRECTIONS
from brainsync_core.wording import count, listing, sentence


class Scanned(Result):
    cohort: Cohort
    question: ScanQuestion

    def __init__(self, cohort: Cohort, question: ScanQuestion) -> None:
        self.cohort, self.scan = cohort, scan.scan(cohort, question)
        self._first = self.scan.comparisons[0]
        measures = question.measures or tuple(scan.usual(cohort))  # which may grow
        self.question = ScanQuestion.like(self._first.question, measures=measures)

    @property
    def _firm(self) -> list[Comparison]:
        return list(dict.fromkeys(cell.comparison for cell in self.scan.cells if cell.n_pooled))

    @property
    def headline(self) -> str:
        levels = level_names(self.question)
        between = f"between {listing(levels, most=8)}"
        if len(levels) == 1:
            between = f"of {self.question.by}"
        if self.question.moderator:
            between = f"of {self._first.contrast.title}"
        found = listing(each.quantity.label for each in self._firm) or "none"
        return (
            f"Of {count(len(self.scan.comparisons), 'measure')}, an effect {between}"
            f"{sentences.scope_of(self.question)} shows in {found}"
        )

    @property
    def _summary(self) -> str:
        words = (
            f"{self.headline}. Each measure is corrected over all its bands and places, and counts "
            f"only where it also passes the correction over all {self.scan.n_tests:,} tests "
            f"({CORRECTIONS[self.scan.correction]})."
        )
        alone = [cell.comparison for cell in self.scan.cells if cell.n_surviving]
        if unpooled := [each for each in dict.fromkeys(alone) if each not in self._firm]:
            names = listing(each.quantity.label for each in unpooled)
            words += f" Passing only its own correction, and so not pooled: {names}."
        return words

    @property
    def numbers(self) -> str:
        passed = sum(cell.n_pooled for cell in self.scan.cells)
        return f"{sentences.sizes(self._first)} · {passed:,} of {self.scan.n_tests:,} tests pass"

    def _check(self) -> Iterable[Caution]:
        for comparison in self.scan.comparisons:
            yield from cautions.of_people(comparison)
        for comparison in self._firm or [self._first]:
            name = sentence(comparison.quantity.label)
            for each in cautions.run(cautions.OF_COMPARISONS, comparison):
                yield replace(
                    each, label=f"{name}: {each.label}", sentence=f"{name}: {each.sentence}"
                )
        for label, why in self.scan.refused.items():
            yield note("A measure is not scanned", f"Not scanned: {label}. {why}")

    @property
    def methods(self) -> list[str]:
        measuring = (
            methods.measuring(self.cohort, each.quantity) for each in self.scan.comparisons
        )
        testing = (
            f"The subject was the unit of a two-sided {self._first.test_name} "
            f"({sentences.design_name(self._first)}). Each measure's p-values were "
            f"{methods.CORRECTIONS[self.question.correction]}, and then all {self.scan.n_tests:,} "
            f"were {methods.CORRECTIONS[self.scan.correction]}; a test had to pass both."
        )
        return [methods.cleaning(self.cohort), " ".join(measuring), testing]

    @property
    def table(self) -> pd.DataFrame:
        rows = []
        for cell in self.scan.cells:
            clearest = naming.row_at(cell.comparison, cell.clearest)
            rows.append(
                {
                    "measure": cell.comparison.question.measure,
                    "part": cell.part or "",
                    "clearest": naming.places(cell.comparison)[cell.clearest],
                    **{name: clearest[name] for name in ("effect", "ci_low", "ci_high", "p")},
                    "n_tests": cell.n_rows,
                    "n_significant": cell.n_surviving,
                    "n_pooled": cell.n_pooled,
                }
            )
        return pd.DataFrame(rows)

    @property
    def drawings(self) -> dict[str, Drawing]:
        return {"scan": Drawing("Effect sizes of every measure and band", partial(grid, self.scan))}
