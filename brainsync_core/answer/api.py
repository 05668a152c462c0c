"""The calls that a Python user makes on a study. Their arguments follow from their questions."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from inspect import Parameter, cleandoc, signature
from typing import Any, TypeAlias, TypeVar

import xarray as xr

from brainsync_core.answer.asking import cohort_for, result_of
from brainsync_core.answer.public import Answer
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.opening import as_overrides, open_study, with_overrides
from brainsync_core.comparing import question_kinds as kinds
from brainsync_core.comparing.options import Option
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.subject_values import export
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.model import Study

Source: TypeAlias = Study | str | os.PathLike[str]
Call = TypeVar("Call", bound=Callable[..., Any])
_AS_DICTS = {
    "where": ("where", 'keep a subset, like {"condition": "rest", "age": ">=10"}'),
    "overrides": ("settings", 'override the study file, like {"signals.reference": "Cz"}'),
}
"""The options that Python takes as a dict: each one's argument and help."""


def _taking(options: Sequence[Option], required: Sequence[str] = ()) -> Callable[[Call], Call]:
    """Spell a call's `**options` out in its signature and its help, and refuse any other."""

    def declare(call: Call) -> Any:
        *own, _ = signature(call).parameters.values()
        added, lines = [], []
        for each in options:
            name, words = _AS_DICTS.get(each.name, (each.name, each.help))
            default = None if each.name in _AS_DICTS else each.default
            if name not in signature(call).parameters:
                default = Parameter.empty if name in required else default
                added.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default))
            lines.append(f"{name}: {words}")
        whole = signature(call).replace(parameters=[*own, *added])

        @wraps(call)
        def checked(*given: Any, **named: Any) -> Any:
            whole.bind(*given, **named)
            return call(*given, **named)

        checked.__dict__["__signature__"] = whole
        checked.__doc__ = "\n".join([cleandoc(str(call.__doc__)), "", *lines])
        return checked

    return declare


def _asking(kind: type[Question]) -> Callable[[Call], Call]:
    return _taking(kind.options(), kind.required)


@_taking([each for each in Question.options() if each.of_values])
def measure(
    study: Source, measure: str, *, thresholds: bool = False, **options: Any
) -> xr.DataArray:
    """Every subject's values.

    The dimensions are `subject`, `condition` if the study has any, and the measure's own. An angle
    comes as the coordinate `angle`. `thresholds=True` also computes the surrogates, and adds the
    coordinate `threshold`.
    """
    cohort, question = _read(Question, study, measure=measure, **options)
    return export(cohort, question, thresholds=thresholds).array()


@_asking(Question)
def compare(study: Source, measure: str, **options: Any) -> Answer:
    """Test whether `measure` differs between `levels` of the column `by`.

    The design follows from the data: groups, conditions within subjects, or a score. `band` or
    `component` narrows the question, and so the family that is corrected.
    """
    return _answer(Question, study, measure=measure, **options)


@_asking(kinds.HypothesisQuestion)
def hypothesis(study: Source, measure: str, **options: Any) -> Answer:
    """Judge what you `expect` of one number: supported, contradicted, equivalent or undecided."""
    return _answer(kinds.HypothesisQuestion, study, measure=measure, **options)


@_asking(kinds.ReplicationQuestion)
def replicate(study: Source, measure: str, **options: Any) -> Answer:
    """Put one hypothesis to this study and an `other`, and pool their effects."""
    other = options.pop("other")
    other = other.source if isinstance(other, Study) else os.fspath(other)
    return _answer(kinds.ReplicationQuestion, study, measure=measure, other=other, **options)


@_asking(kinds.ClassifyQuestion)
def classify(study: Source, measure: str, **options: Any) -> Answer:
    """Find how well one value, or a classifier on all of them, tells two levels apart."""
    return _answer(kinds.ClassifyQuestion, study, measure=measure, **options)


@_asking(kinds.ScanQuestion)
def scan(study: Source, **options: Any) -> Answer:
    """Compare several `measures` in all their bands, and correct them together."""
    return _answer(kinds.ScanQuestion, study, **options)


@_asking(kinds.DifferingLinksQuestion)
def differing_links(study: Source, measure: str, **options: Any) -> Answer:
    """Test a centrality, `metric`, in the network of the links that differ."""
    return _answer(kinds.DifferingLinksQuestion, study, measure=measure, **options)


@_asking(kinds.LikenessQuestion)
def form_likeness(study: Source, **options: Any) -> Answer:
    """Test whether people's coupling functions are more alike in one level than in another."""
    return _answer(kinds.LikenessQuestion, study, **options)


@_asking(kinds.KeyGraphsQuestion)
def key_graphs(study: Source, measure: str, **options: Any) -> Answer:
    """Find the intervals around an event in which each level's network changes."""
    return _answer(kinds.KeyGraphsQuestion, study, measure=measure, **options)


@_asking(kinds.ChangingNetworkQuestion)
def changing_network(study: Source, **options: Any) -> Answer:
    """Find the intervals in which one `recording`'s phase coherence changes."""
    return _answer(kinds.ChangingNetworkQuestion, study, **options)


def _answer(kind: type[Question], study: Source, /, **options: Any) -> Answer:
    return Answer(result_of(*_read(kind, study, **options)))


def _read(kind: type[Question], study: Source, /, **options: Any) -> tuple[Cohort, Question]:
    opened = study if isinstance(study, Study) else open_study(study)
    overrides = (*opened.overrides, *as_overrides(options.pop("settings", None)))
    options["where"] = _where(options.get("where"))
    for each in kind.options():
        if each.is_list and each.name in options:
            options[each.name] = _texts(options[each.name])
    if options.get("against") is not None:
        (against,) = (each for each in kind.options() if each.name == "against")
        options["against"] = against.parse([str(options["against"])])
    question = replace(kind(**options), overrides=overrides)
    return cohort_for(with_overrides(opened, overrides), question), question


def _texts(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(f"{item:.12g}" if isinstance(item, float) else str(item) for item in items)


def _where(where: Mapping[str, object] | None) -> tuple[str, ...]:
    if not isinstance(where, Mapping | None):
        raise BrainSyncError(f'where = {where!r} is not a dict. Write it like {{"sex": "F"}}.')
    return tuple(
        f"{key}{'' if re.match(r'!=|[<>]=? *-?[0-9.]+$', text) else '='}{text}"
        for key, value in (where or {}).items()
        for text in _texts(value)
    )
