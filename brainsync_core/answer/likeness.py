"""The result for how alike people's coupling functions are."""

from collections.abc import Iterable

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer import methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution, note
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.likeness import between_subjects
from brainsync_core.comparing.question_kinds import LikenessQuestion
from brainsync_core.details import coupling_maps
from brainsync_core.figures.coupling_maps import link_grid
from brainsync_core.measures import coupling
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, figure, listing, p_value


class Likeness(Result):
    cohort: Cohort
    question: LikenessQuestion

    def __init__(self, cohort: Cohort, question: LikenessQuestion) -> None:
        self.cohort, self._people = cohort, compare(cohort, question.plain)
        self.question = LikenessQuestion.like(self._people.question)
        self._found, self._n_links = between_subjects(self._people)

    @property
    def headline(self) -> str:
        levels = listing((each.level for each in self._people.samples), most=8)
        verb = "differ" if self._found.p < ALPHA else "do not clearly differ"
        forms = "cortical coupling functions" if self.cohort.inverse else "coupling functions"
        return (
            f"{levels} {verb} in how alike their subjects' {forms} "
            f"are{sentences.scope_of(self.question)}"
        )

    @property
    def _means(self) -> str:
        pairs = zip(self._people.samples, self._found.means, strict=True)
        return listing((f"{figure(mean)} in {sample.level}" for sample, mean in pairs), most=8)

    @property
    def _summary(self) -> str:
        return (
            f"{self.headline}: the mean correlation is {self._means} ({p_value(self._found.p)}; "
            f"one test over {count(self._n_links, 'link')}, {sentences.sizes(self._people)})."
        )

    @property
    def numbers(self) -> str:
        return f"{sentences.sizes(self._people)} · r = {self._means} · {p_value(self._found.p)}"

    def _check(self) -> Iterable[Caution]:
        yield from cautions.of_people(self._people)
        yield note(
            "Noise lowers likeness", "Noisier recordings look less alike, whatever their coupling."
        )

    @property
    def methods(self) -> list[str]:
        found = self._found
        moved = "conditions within subjects" if self._people.paired else "subjects"
        testing = (
            "Two different subjects' forms were correlated link by link and averaged. The levels' "
            f"means were compared in one test, by {'all ' if found.exact else ''}"
            f"{found.n_relabellings:,} permutations of {moved}."
        )
        measuring = self.cohort.worded(coupling.method(self.cohort.settings))
        return [methods.cleaning(self.cohort), measuring, testing]

    @property
    def table(self) -> pd.DataFrame:
        samples = self._people.samples
        return pd.DataFrame(
            {
                "level": [each.level for each in samples],
                "n": [len(each.subjects) for each in samples],
                "likeness": self._found.means,
                "p": self._found.p,
                "significant": self._found.p < ALPHA,
            }
        )

    @property
    def drawings(self) -> dict[str, Drawing]:
        return {"variability": Drawing("How alike forms are, link by link", self._grid)}

    def _grid(self) -> Figure:
        return link_grid(self._people, coupling_maps.variability(self._people), on_head=False)
