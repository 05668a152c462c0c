"""The result for how well values tell two levels apart."""

from collections.abc import Iterable

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer import methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import separating
from brainsync_core.comparing.arranging import arrange
from brainsync_core.comparing.question_kinds import ClassifyQuestion
from brainsync_core.figures import roc
from brainsync_core.stats import separation
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, p_value, sentence, signed

_GRADES = ((0.9, "very well"), (0.8, "well"), (0.7, "fairly"), (0, "poorly"))


class Classified(Result):
    cohort: Cohort
    question: ClassifyQuestion

    def __init__(self, cohort: Cohort, question: ClassifyQuestion) -> None:
        self.cohort, self._people = cohort, arrange(cohort, question.plain)
        self.question = ClassifyQuestion.like(self._people.question)
        self._found, self._first = separating.separate(self._people)
        self._levels, self._n_values = (
            [s.level for s in self._people.samples],
            len(self._people.tested),
        )

    @property
    def headline(self) -> str:
        quantity, (a, b) = self._people.quantity, self._levels
        places = "–".join(dict.fromkeys(name for name, _ in quantity.areas + quantity.targets))
        what = f"{quantity.label} at {places}" if self.question.place else quantity.label
        what = sentence(what) if self._n_values == 1 else f"The whole pattern of {what}"
        scope = sentences.scope_of(self.question)
        if self._found.p >= ALPHA:
            return f"{what} does not clearly tell {a} from {b}{scope}"
        grade = next(word for least, word in _GRADES if self._found.area >= least)
        return f"{what} tells {a} from {b} {grade}, in this sample{scope}"

    @property
    def numbers(self) -> str:
        found = self._found
        ends = f"95% CI {' to '.join(map(signed, found.interval))}"
        if self._n_values > 1:
            chance = " to ".join(map(signed, found.chance))
            ends = (
                f"{count(self._n_values, 'value')}, cross-validated; shuffled labels give {chance}"
            )
        sizes = sentences.sizes(self._people)
        return f"{sizes} · area under the curve {found.area:.2f} ({ends}) · {p_value(found.p)}"

    @property
    def _summary(self) -> str:
        way = "lower" if self._found.is_lower else "higher"
        which = f" A {way} value counts for {self._levels[0]}." * (self._n_values == 1)
        return f"{self.headline} ({self.numbers.replace(' · ', '; ')}).{which}"

    def _check(self) -> Iterable[Caution]:
        yield Caution(
            "This is no diagnosis",
            "This is no diagnosis. It tells these selected people apart, and may use anything in "
            "which their groups differ, like age, movement or medication. In a clinic, with other "
            "conditions and equipment, it would do worse.",
        )
        yield from cautions.of_people(self._people)

    @property
    def methods(self) -> list[str]:
        adjusted = bool(self.question.covariates)
        testing = (
            f"The area under the ROC curve has the interval of DeLong et al. 1988, on the logit."
            f"{' Covariates were first regressed out.' * adjusted}"
        )
        if self._n_values > 1:
            repeats = separation.n_repeats(len(self._first))
            testing = (
                "A ridge classifier, with its penalty fixed at the number of values, was scored "
                f"in {repeats} × {separation.FOLDS} folds that kept families, pairs and each "
                "person's conditions together. "
                f"Scaling{' and covariates were' if adjusted else ' was'} learnt inside each fold."
            )
        testing += f" Its p came from {self.question.permutations:,} permutations of the labels."
        measuring = methods.measuring(self.cohort, self._people.quantity)
        return [methods.cleaning(self.cohort), measuring, testing]

    @property
    def table(self) -> pd.DataFrame:
        found = self._found
        row = {"n_a": self._first.sum(), "n_b": (~self._first).sum(), "n_values": self._n_values}
        row |= dict(zip(("area", "ci_low", "ci_high"), (found.area, *found.interval), strict=True))
        return pd.DataFrame([row | {"p": found.p, "significant": found.p < ALPHA}])

    @property
    def drawings(self) -> dict[str, Drawing]:
        return {"roc": Drawing("The ROC curve", self._curve)}

    def _curve(self) -> Figure:
        shares = separation.curve(self._found.scores, self._first)
        return roc.curve(self._people, *shares, self._found.area)
