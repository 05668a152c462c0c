"""The result behind a figure that compares nothing, like a spectrum or one recording."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer import methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.comparison import Comparison


class Described(Result):
    """It borrows no title and no statistics from the comparison beside which it is drawn."""

    def __init__(
        self,
        title: str,
        drawn: Figure,
        caption: str,
        about: Comparison | Cohort | None,
        *,
        of_levels: bool = True,
        method: str = "",
    ) -> None:
        """Without `of_levels` it shows one recording of the comparison that it is `about`."""
        self._title, self._drawn, self._caption, self._method = title, drawn, caption, method
        self._people = None
        if isinstance(about, Comparison):
            self.cohort, self.question = about.cohort, about.question
            self._people = about if of_levels else None
        else:
            self.cohort, self.question = about, None

    @property
    def kind(self) -> str:
        return "description"

    @property
    def headline(self) -> str:
        if self._people is None:
            return self._title
        # It is not adjusted, and of a change it shows the first condition alone.
        question = self._people.question
        where = (*question.where, *question.change[:1])
        return self._title + sentences.scope_of(replace(question, covariates=(), where=where))

    @property
    def _summary(self) -> str:
        if self.cohort is None:
            return self._caption
        return f"This figure describes, and tests no difference. {self._caption}".strip()

    @property
    def numbers(self) -> str:
        return sentences.sizes(self._people) if self._people else ""

    def _check(self) -> Iterable[Caution]:
        if self._people:
            yield from cautions.run(cautions.OF_PEOPLE, self._people)
            yield from cautions.run(cautions.OF_COHORTS, self._people.cohort)
        elif self.cohort:
            yield from cautions.of_cohort(self.cohort)

    @property
    def methods(self) -> list[str]:
        if self.cohort is None or self.question is None:
            return []
        return list(filter(None, [methods.cleaning(self.cohort), self._method]))

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame()

    @property
    def drawings(self) -> dict[str, Drawing]:
        return {"picture": Drawing(self._title, lambda: self._drawn)}
