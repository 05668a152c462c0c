"""The result for the network of differing links."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from brainsync_core.answer import methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution, note
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.differing_links import differing
from brainsync_core.comparing.question_kinds import DifferingLinksQuestion
from brainsync_core.figures import networks
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, listing, p_value


class DifferingLinks(Result):
    cohort: Cohort
    question: DifferingLinksQuestion

    def __init__(self, cohort: Cohort, question: DifferingLinksQuestion) -> None:
        self.cohort, self._result = cohort, differing(cohort, question)
        self._people = self._result.people
        self.question = DifferingLinksQuestion.like(self._people.question)

    @property
    def headline(self) -> str:
        quantity, table = self._people.quantity, self.table
        assert quantity.metric
        outcome = "shows no clear difference"
        if table["significant"].any():
            outcome = f"differs at {listing(table['node'][table['significant']])}"
        scope = sentences.scope_of(self.question)
        return (
            f"On the links that differ in {quantity.of_links.label}{scope}, "
            f"{quantity.metric.label} {outcome}"
        )

    @property
    def _links(self) -> str:
        links = self._result.found.links
        each_way = 1 if self._people.quantity.measure.directed else 2
        possible = len(links) * (len(links) - 1) // each_way
        return (
            f"{np.count_nonzero(links) // each_way} of {count(possible, 'link')} pass p < {ALPHA}, "
            f"where chance gives {ALPHA * possible:.0f}"
        )

    @property
    def _summary(self) -> str:
        people = self._people
        levels = listing((each.level for each in people.samples), most=8)
        return f"{self.headline} ({levels}, {sentences.sizes(people)}). {self._links}."

    @property
    def numbers(self) -> str:
        least = p_value(self.table["p_corrected"].min())
        return f"{sentences.sizes(self._people)} · {self._links} · least corrected {least}"

    def _check(self) -> Iterable[Caution]:
        yield from cautions.of_people(self._people)
        yield note(
            "The means exaggerate",
            "The table's means exaggerate the difference, since the links were picked for "
            "differing.",
        )

    @property
    def methods(self) -> list[str]:
        quantity = self._people.quantity
        assert quantity.metric
        testing = (
            f"Links with an uncorrected p < {ALPHA} were kept, and each subject's "
            f"{quantity.metric.label} taken on them (after Ricci 2023). The links were chosen "
            f"again in each of {self._result.found.permutations:,} permutations of the subjects, "
            "and p was corrected by their largest statistic."
        )
        if quantity.sum_to:
            testing = f"Each matrix was first scaled to a sum of {quantity.sum_to:g}. {testing}"
        measuring = methods.measuring(self.cohort, replace(quantity, metric=None))
        return [methods.cleaning(self.cohort), measuring, testing]

    @property
    def table(self) -> pd.DataFrame:
        return self._result.table

    @property
    def drawings(self) -> dict[str, Drawing]:
        drawn = partial(networks.differing, self._result)
        return {"differing": Drawing("The network of differing links", drawn)}
