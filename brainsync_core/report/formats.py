"""The kinds of file that a report can be."""

from collections.abc import Callable
from dataclasses import dataclass

from brainsync_core.report import methods, script, webpage
from brainsync_core.report.contents import Report


@dataclass(frozen=True)
class Format:
    label: str
    write: Callable[[Report], bytes]
    needs_chrome: bool = False


def _as_slides(report: Report) -> bytes:
    from brainsync_core.report.slides import as_slides  # python-pptx is slow to import

    return as_slides(report)


def _as_draft(report: Report) -> bytes:
    from brainsync_core.report.draft import as_draft

    return as_draft(report)


FORMATS = {
    ".docx": Format("Paper draft (Word)", _as_draft, needs_chrome=True),
    ".bib": Format("References (BibTeX)", methods.as_bibtex),
    ".html": Format("Report (HTML)", webpage.as_html),
    ".pptx": Format("Slides (PowerPoint)", _as_slides, needs_chrome=True),
    ".txt": Format("Methods (text)", methods.as_text),
    ".py": Format("Script (Python)", script.as_script),
}
