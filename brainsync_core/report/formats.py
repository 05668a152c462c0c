"""The kinds of file that a report can be."""

from collections.abc import Callable
from dataclasses import dataclass

from brainsync_core.report import methods, script, slides, webpage
from brainsync_core.report.contents import Report


@dataclass(frozen=True)
class Format:
    label: str
    write: Callable[[Report], bytes]
    needs_chrome: bool = False


FORMATS = {
    ".html": Format("Report (HTML)", webpage.as_html),
    ".pptx": Format("Slides (PowerPoint)", slides.as_slides, needs_chrome=True),
    ".txt": Format("Methods (text)", methods.as_text),
    ".py": Format("Script (Python)", script.as_script),
}
