"""The result of `compare`."""

from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer import apa, headline, methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question import Question
from brainsync_core.details import coherence_links
from brainsync_core.figures import bundles, choice, coherence, maps, moderation, subjects
from brainsync_core.wording import (
    seconds,
    sentence,
)


class Compared(Result):
    """A comparison, looking at one of its rows or, with none, at the whole."""

    cohort: Cohort
    question: Question

    def __init__(self, comparison: Comparison, row: int | None = None) -> None:
        self.comparison, self.is_whole = comparison, row is None
        self.cohort, self.question = comparison.cohort, comparison.question
        self.index = comparison.leading if row is None else row

    @property
    def part(self) -> str | None:
        return naming.part_of(naming.row_at(self.comparison, self.index))

    @property
    def place(self) -> str:
        return naming.places(self.comparison)[self.index]

    @property
    def at(self) -> list[str]:
        return naming.address_of(self.comparison, self.index)

    def at_moment(self, moment: str) -> "Compared":
        """The same place, at the time that a frame of its film is named after."""
        for row in naming.rows_along(self.comparison, self.index, "time"):
            if seconds(self.comparison.table["time"].iat[row]) == moment:
                return Compared(self.comparison, int(row))
        return self

    @property
    def headline(self) -> str:
        return self.headline_given(self.cautions)

    def headline_given(self, found: Sequence[Caution]) -> str:
        is_doubted = any(each.is_weighty and not each.waiting_for for each in found)
        return headline.of(self.comparison, self.part, is_doubted=is_doubted)

    @property
    def _summary(self) -> str:
        return sentences.summary(self.comparison)

    @property
    def numbers(self) -> str:
        return sentences.numbers(self.comparison, self.index)

    @property
    def apa(self) -> str:
        return apa.of(self.comparison, self.index)

    def _check(self) -> Iterable[Caution]:
        return cautions.of_comparison(self.comparison)

    @property
    def methods(self) -> list[str]:
        return methods.paragraphs(self.comparison)

    @property
    def table(self) -> pd.DataFrame:
        return self.comparison.table

    @property
    def views(self) -> dict[str, str]:
        return choice.views(self.comparison)

    @property
    def drawings(self) -> dict[str, Drawing]:
        comparison, row, label = self.comparison, self.index, self.comparison.quantity.label
        found = {}
        if self.is_whole and choice.has_every_part(comparison):
            found["every part"] = Drawing(sentence(label), partial(maps.every_part, comparison))
        for view in self.views:
            found[view] = Drawing(
                sentence(label), partial(choice.main_figure, comparison, row, view)
            )
        where = sentences.where(comparison, row)
        found["subjects"] = Drawing(
            f"Every subject: {where or label}", partial(subjects.dots, comparison, row)
        )
        if "head" in found and not {"time", "frequency"} & set(comparison.dims):
            draw = bundles if "summary" in found else maps
            small = partial(draw.difference_only, comparison, self.part)
            found["difference"] = Drawing(f"Where {label} differs", small)
        if self.question.moderator and comparison.design.n_levels <= 2:
            at_each = partial(moderation.effect_along, comparison, row)
            found["moderation"] = Drawing(f"The effect by {self.question.moderator}", at_each)
        if "source" in comparison.dims and not (comparison.is_by_place or self.cohort.is_table):
            found["geography"] = Drawing("The links that differ, by place", self._geography)
        return found

    def _geography(self) -> Figure:
        return coherence.geography(self.comparison, coherence_links.geography(self.comparison))
