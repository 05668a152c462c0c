"""A finding: a view as it was pinned, with its question and its numbers."""

import json
import re
import uuid
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Self

import pandas as pd
from plotly.graph_objects import Figure
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from brainsync_core import __version__
from brainsync_core.answer.asking import cohort_for, result_of
from brainsync_core.answer.result import Result
from brainsync_core.checks.caution import Caution
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import KINDS, HypothesisQuestion
from brainsync_core.figures.plotly_private import unchecked
from brainsync_core.report.inputs import inputs_of

NUMBERS = ("effect", "ci_low", "ci_high", "statistic", "p", "p_corrected")
_TRACES = {"scatter", "scatterpolar", "scatter3d", "bar", "heatmap", "surface", "mesh3d"}
_LINK = re.compile(r"<(?=\s*a\b)", re.IGNORECASE)


def _self_contained(figure: dict[str, Any]) -> dict[str, Any]:
    """A figure from someone else's file must not fetch pictures or maps, or hold a link."""
    traces, layout = figure.get("data"), figure.get("layout")
    if not isinstance(traces, list) or not isinstance(layout, dict):
        raise ValueError("not a figure")
    if not all(
        isinstance(each, dict) and str(each.get("type", "scatter")) in _TRACES for each in traces
    ):
        raise ValueError("not a figure that BrainSync draws")
    parts = [each for name, each in layout.items() if re.fullmatch(r"font|margin|xaxis\d*", name)]
    if not all(isinstance(each, dict) for each in parts) or not all(
        isinstance(size, int | float) and abs(size) < 1e6
        for size in (layout.get("height", 0), layout.get("margin", {}).get("t", 0))
    ):
        raise ValueError("a figure with a damaged layout")
    text = json.dumps(figure)
    if re.search(r'"images(\[\d*\])?(\.[^"]*)?":', text):
        raise ValueError("a figure that loads pictures")
    return json.loads(_LINK.sub("&lt;", text)) if _LINK.search(text) else figure


Drawing = Annotated[dict[str, Any], AfterValidator(_self_contained)]


class Finding(BaseModel):
    """Text fields hold plain text: whatever shows them must escape them."""

    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="null")

    id: Annotated[str, Field(pattern=r"^[0-9a-f]{12}$")]
    title: str
    note: str = ""
    pinned: datetime
    version: str
    deleted: bool = False
    page: Annotated[str, Field(pattern=r"^[a-z_]+$")]
    address: dict[str, list[str]]
    """The page's parameters, less the study."""
    simulated: bool
    figure: Drawing
    subjects: Drawing | None = None
    """Every subject at the chosen row, if that is not the figure itself."""
    kind: str = ""
    """The call that gives its result, or "description". Empty if version 0.1 pinned it."""
    drawing: str = ""
    """Which of that result's figures it is."""
    question: dict[str, list[str]] = {}
    """For a description, that of the comparison beside it, if there was one."""
    at: list[str] = []
    summary: str = ""
    numbers: str = ""
    """n and the effect at the chosen row."""
    apa: str = ""
    """The same, as a paper gives it."""
    cautions: list[str] = []
    """The sentences of those that could explain it."""
    labels: list[str] = []
    """Their labels."""
    unfinished: bool = False
    """It was pinned before every check had ended."""
    notes: list[str] = []
    methods: list[str] = []
    columns: dict[str, list[Any]] = {}
    inputs: str = ""
    """Changes whenever a recording, setting or participant behind the numbers does."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if len({len(each) for each in self.columns.values()}) > 1:
            raise ValueError("its table's columns differ in length")
        cells = (cell for name in NUMBERS for cell in self.columns.get(name, ()))
        if not all(cell is None or isinstance(cell, int | float) for cell in cells):
            raise ValueError("its table holds text in the place of a number")
        if asked := self.asked:
            asked.python_arguments()
        return self

    @property
    def asked(self) -> Question | None:
        if not self.question:
            return None
        if not self.kind and self.page == "hypothesis":
            # Version 0.1 kept what was expected in the page's address alone.
            sizes = [each for name, each in self.address.items() if name.startswith("size_")]
            own = {name: self.address.get(name, []) for name in ("expect", "frequency")}
            own["size"] = sizes[-1] if sizes else []
            return HypothesisQuestion.from_parameters(self.question | own)
        return KINDS.get(self.kind, Question).from_parameters(self.question)

    @property
    def is_on_cortex(self) -> bool:
        return any("fsaverage" in each for each in self.methods)

    @property
    def is_test(self) -> bool:
        return bool(self.question) and self.kind != "description"

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns)

    @property
    def headlines(self) -> list[str]:
        """The cautions as a slide gives them. With no label, up to a bracket or full stop."""
        if self.labels:
            return [f"{each}." for each in self.labels]
        return [re.split(r" \(|\.(?: |$)", each)[0] + "." for each in self.cautions]

    def drawn(self) -> Figure:
        return unchecked(self.figure)


def _stored(figure: Figure) -> dict[str, Any]:
    return dict(json.loads(figure.to_json()))


def cautions_of(found: Sequence[Caution]) -> dict[str, Any]:
    """As a finding's fields."""
    weighty = [each for each in found if each.is_weighty]
    return {
        "cautions": [each.sentence for each in weighty],
        "labels": [each.label for each in weighty],
        "unfinished": any(each.waiting_for for each in found),
        "notes": [each.sentence for each in found if not each.is_weighty],
    }


def of_result(
    result: Result,
    page: str,
    address: Mapping[str, Sequence[str]],
    drawing: str | None = None,
    figure: Figure | None = None,
) -> Finding:
    """One of a result's drawings, posed as in `figure` if given, with all the result says."""
    drawings = result.drawings
    if drawing is None or drawing not in drawings:
        drawing = next(iter(drawings))
    subjects = None
    if "subjects" in drawings and drawing != "subjects":
        subjects = _stored(result.figure("subjects"))
    found = result.cautions
    cohort, question, table = result.cohort, result.question, result.table
    return Finding(
        id=uuid.uuid4().hex[:12],
        title=result.headline_given(found),
        pinned=datetime.now(UTC),
        version=__version__,
        page=page,
        address={name: list(each) for name, each in address.items() if name != "study"},
        simulated=result.simulated,
        figure=_stored(result.figure(drawing) if figure is None else figure),
        subjects=subjects,
        kind=result.kind,
        drawing=drawing,
        question=question.parameters() if question else {},
        at=result.at,
        summary=result.summary,
        numbers=result.numbers,
        apa=result.apa,
        methods=result.methods,
        columns=table.astype(object).where(table.notna(), None).to_dict("list"),
        inputs=inputs_of(cohort, question) if cohort and question else "",
        **cautions_of(found),
    )


def _cohort_today(asked: Question, source: str) -> Cohort:
    return cohort_for(open_source(source, asked.overrides), asked)


def has_changed(finding: Finding, source: str) -> bool:
    """Whether its question would be answered from other data or settings now."""
    if (asked := finding.asked) is None:
        return False
    cohort = _cohort_today(asked, source)
    if cohort.study.frozen and finding.id in cohort.study.frozen.current:
        return False
    return inputs_of(cohort, asked) != finding.inputs


def result_today(finding: Finding, source: str) -> Result:
    asked = finding.asked
    assert asked and finding.is_test
    at = None if finding.drawing == "every part" else finding.at
    return result_of(_cohort_today(asked, source), asked, at)


def as_of_now(finding: Finding, source: str) -> Finding:
    """A new finding that asks the same question of today's data."""
    return of_result(result_today(finding, source), finding.page, finding.address, finding.drawing)
