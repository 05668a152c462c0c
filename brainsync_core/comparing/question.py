"""A question: the one value behind a page's address, a command line, a pin and a Python call.

`brainsync --help` reads this file, so it imports nothing slow.
"""

import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

from brainsync_core.cohort.subsets import parse_clause
from brainsync_core.comparing.options import Option, option
from brainsync_core.errors import BrainSyncError


@dataclass(frozen=True)
class Question:
    """Whether a measure differs. Every other test's question is a subclass."""

    call: ClassVar[str] = "compare"
    """The Python call; with `-` for `_`, the command."""
    about: ClassVar[str] = "test a difference"
    required: ClassVar[tuple[str, ...]] = ("measure",)
    only: ClassVar[tuple[str, ...]] = ()
    """The options that it takes, if not all."""
    without: ClassVar[tuple[str, ...]] = ()

    measure: str = option("like absolute_power or phase_coherence", of_values=True)
    band: str | None = option("one band; default: all", None, of_values=True)
    component: str | None = option("one component of coupling; default: all", None, of_values=True)
    metric: str | None = option("a graph measure, like strength", None, of_values=True)
    links: str | None = option(
        "the links that it keeps: all, surrogate, density, adaptive or sweep", None, of_values=True
    )
    density: float | None = option("the share of links kept, like 0.3", None, of_values=True)
    of_max: float | None = option(
        "adaptive: the share of the strongest link; default 0.65", None, of_values=True
    )
    sum_to: float | None = option(
        "first scale each network to this sum, like 100", None, of_values=True
    )
    regions: str | None = option(
        "average over lobes, hemispheres or own", None, of_values=True, kept=True
    )
    place: tuple[str, ...] = option(
        "one electrode or region, or a link's two ends", (), of_values=True
    )
    during: tuple[str, ...] = option(
        "average from the first to the second of these seconds", (), of_values=True, n_values=2
    )
    change: tuple[str, ...] = option(
        "the change between conditions: stimulus, then baseline",
        (),
        of_values=True,
        kept=True,
        design="change between conditions",
    )
    by: str | None = option(
        "a column, like group or condition; place; or a measure, like "
        "phase_coherence:theta:frontal",
        None,
        kept=True,
    )
    levels: tuple[str, ...] = option("A, then B; default: all", (), kept=True)
    cutoff: float | None = option("split a score here, and do not correlate", None, kept=True)
    covariates: tuple[str, ...] = option(
        "a column to adjust for",
        (),
        kept=True,
        design="covariates",
        spelt="covariate",
        repeated=True,
    )
    against: float | None = option(
        "test one level against this value", None, kept=True, design="fixed value"
    )
    moderator: str | None = option(
        "test whether the difference depends on this column", None, kept=True, design="moderator"
    )
    related: str | None = option(
        "a column that names families or twins", None, kept=True, design="families"
    )
    matched: str | None = option(
        "a column that names matched pairs", None, kept=True, design="matched pairs"
    )
    match_on: tuple[str, ...] = option(
        "keep a subset that is matched on this column",
        (),
        kept=True,
        design="matched subset",
        repeated=True,
    )
    where: tuple[str, ...] = option(
        "keep a subset, like sex=F; also !=, <, <=, > and >=",
        (),
        of_values=True,
        kept=True,
        repeated=True,
    )
    test: str = option("rank (default), welch, anova, permutation or robust", "rank", kept=True)
    correction: str = option(
        "fdr (default), holm, bonferroni, max, cluster, nbs or none", "fdr", kept=True
    )
    permutations: int = option("default: 5000, or all if there are fewer", 5000, kept=True)
    cluster_p: float | None = option(
        "p at which a row joins a cluster; default 0.05, for nbs 0.01", None, kept=True
    )
    overrides: tuple[str, ...] = option(
        "override the study file, like signals.reference=Cz",
        (),
        of_values=True,
        kept=True,
        spelt="set",
        repeated=True,
    )

    @classmethod
    def options(cls) -> list[Option]:
        taken = [each for each in fields(cls) if each.name in cls.only or not cls.only]
        return [Option.of(each) for each in taken if each.name not in cls.without]

    @classmethod
    def like(cls, other: "Question", **own: Any) -> Self:
        """This kind of question, about the same values and people as `other`."""
        taken, given = {each.name for each in cls.options()}, {}
        for each in Question.options():
            if each.name in taken:
                given[each.name] = getattr(other, each.name)
            elif each.design and getattr(other, each.name) != each.default:
                raise BrainSyncError(
                    f"This test takes no {each.design}. Leave that out in the sidebar."
                )
        return cls(**given | own)

    @property
    def plain(self) -> "Question":
        """The comparison that it rests on."""
        return Question(**{each.name: getattr(self, each.name) for each in fields(Question)})

    @property
    def part(self) -> str | None:
        return self.band or self.component

    @property
    def columns(self) -> list[str]:
        """Those that its design reads."""
        named = self.by, *self.covariates, self.moderator, self.related, self.matched
        return [name for name in (*named, *self.match_on) if name]

    def given(self) -> dict[str, Any]:
        """The options that are not at their default."""
        values = ((each, getattr(self, each.name)) for each in self.options())
        return {each.name: value for each, value in values if value != each.default}

    def _as_text(self) -> dict[Option, list[str]]:
        given = self.given()
        return {
            each: list(given[each.name]) if each.is_list else [str(given[each.name])]
            for each in self.options()
            if each.name in given
        }

    def parameters(self) -> dict[str, list[str]]:
        """As a page's query parameters."""
        return {each.parameter: values for each, values in self._as_text().items()}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Sequence[str]]) -> Self:
        given = {
            each.name: each.parse(parameters[each.parameter])
            for each in cls.options()
            if parameters.get(each.parameter)
        }
        if "measure" in cls.required and "measure" not in given:
            raise BrainSyncError("The question names no measure. Add one, like absolute_power.")
        return cls(**given)

    @classmethod
    def command(cls) -> str:
        return cls.call.replace("_", "-")

    def command_line(self, study: str) -> str:
        words = ["brainsync", self.command(), study]
        for each, values in self._as_text().items():
            for group in [[value] for value in values] if each.repeated else [values]:
                if len(group) == 1 and group[0].startswith("-"):  # it would pass for a flag
                    words.append(f"{each.flag}={group[0]}")
                else:
                    words += [each.flag, *group]
        return " ".join(map(_quoted, words))

    def python_arguments(self) -> dict[str, Any]:
        """The keyword arguments with which its call asks this question."""
        from brainsync_core.study.studyfile import parse_override

        arguments = self.given()
        if self.where:
            wanted: dict[str, list[str]] = {}
            for column, operator, value in map(parse_clause, self.where):
                wanted.setdefault(column, []).append(operator.removeprefix("=") + value)
            arguments["where"] = {k: v[0] if len(v) == 1 else v for k, v in wanted.items()}
        if self.during:
            arguments["during"] = tuple(map(float, self.during))
        if arguments.pop("overrides", None):
            arguments["settings"] = dict(map(parse_override, self.overrides))
        return arguments

    def python_call(self, study: str) -> str:
        arguments, lines = self.python_arguments(), [study]
        if "measure" in self.required:
            lines.append(repr(arguments.pop("measure")))
        lines += [f"{name}={value!r}" for name, value in arguments.items()]
        return f"bs.{self.call}(\n" + "".join(f"    {line},\n" for line in lines) + ")"


def _quoted(word: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(word)
    # The Command Prompt knows no single quotes: it would take age>=10 for a file to write.
    return word if re.fullmatch(r"[\w.:\\/=-]+", word) else '"' + word.replace('"', '""') + '"'
