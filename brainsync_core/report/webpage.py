"""One HTML file that holds everything, and asks the network for nothing."""

from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from brainsync_core import wording
from brainsync_core.report import citations, methods, pictures
from brainsync_core.report.contents import Report
from brainsync_core.report.finding import Finding

MOST_ROWS = 10


@cache
def _template() -> Template:
    text = Path(__file__).with_name("webpage.html").read_text("utf-8")
    return Environment(autoescape=True, undefined=StrictUndefined).from_string(text)


def _figures(finding: Finding) -> list[str]:
    """As JSON in which no text can close the script element around it."""
    return [
        to_json_plotly(pictures.on_paper(each, simulated=finding.simulated)).replace("<", "\\u003c")
        for each in (finding.figure, finding.subjects)
        if each
    ]


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        "–" if value is None else wording.figure(value) if isinstance(value, float) else str(value)
    )


def _clearest(finding: Finding) -> list[list[str]]:
    columns = finding.columns
    p = columns.get("p") or columns.get("p_corrected") or [None] * len(finding.table)
    order = sorted(range(len(p)), key=lambda row: 2 if p[row] is None else p[row])
    return [[_cell(each[row]) for each in finding.columns.values()] for row in order[:MOST_ROWS]]


def as_html(report: Report) -> bytes:
    texts = methods.paragraphs(report.findings)
    page = _template().render(
        report=report,
        today=date.today(),
        figures=_figures,
        clearest=_clearest,
        methods=texts,
        references=citations.references(" ".join(texts)),
        plotly=get_plotlyjs(),
    )
    return page.encode()
