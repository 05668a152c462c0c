"""What a report of ten stored findings costs beside only drawing their figures.

Chrome does the drawing, so these are wall times.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from plotly.io import to_html

from benchmarks import driving
from benchmarks.measuring import Result
from brainsync_core.answer.compared import Compared
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.question import Question
from brainsync_core.report import contents, findings, pictures, slides
from brainsync_core.report.finding import of_result
from brainsync_core.report.formats import FORMATS

STUDY = "demo-autism"


@contextmanager
def _ten_pinned() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as home, patch.dict(os.environ, BRAINSYNC_HOME=home):
        cohort = prepare(open_source(STUDY))
        for measure in ("absolute_power", "phase_coherence"):
            for band in list(cohort.settings.bands)[:5]:
                found = compare(cohort, Question(measure, band=band, by="group"))
                row = found.strongest
                findings.add(STUDY, of_result(Compared(found, row), *naming.page_for(found, row)))
        assert len(findings.load(STUDY)) == 10
        yield Path(home)


def _written(suffix: str) -> bytes:
    return FORMATS[suffix].write(contents.gather(STUDY, findings.load(STUDY)))


def _ratio(ours: Callable[[], object], peer: Callable[[], object]) -> Result:
    """The quicker of two turns each."""
    times = []
    for work in (ours, peer) * 2:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    own, other = min(times[::2]), min(times[1::2])
    return Result(own / other, f"{own:.3g} s against {other:.3g} s")


def webpage() -> Result:
    with _ten_pinned() as folder, driving.browsing() as browser:
        figures = [f for each in findings.load(STUDY) for f in (each.figure, each.subjects) if f]

        def show(content: bytes) -> None:
            (file := folder / "page.html").write_bytes(content)
            with browser.new_page() as page:
                page.goto(file.as_uri())
                page.locator(".js-plotly-plot .infolayer").nth(len(figures) - 1).wait_for(
                    state="attached"
                )

        def bare() -> bytes:
            parts = (
                to_html(each, include_plotlyjs=at == 0, full_html=False, validate=False)
                for at, each in enumerate(figures)
            )
            return f'<meta charset="utf-8">{"".join(parts)}'.encode()

        found = _ratio(lambda: show(_written(".html")), lambda: show(bare()))
        writing = _ratio(lambda: _written(".html"), bare)
    return Result(found.value, f"{found.detail}; writing alone {writing.detail}")


def deck() -> Result:
    with _ten_pinned():
        wanted = [slides.picture_of(each) for each in findings.load(STUDY)]
        return _ratio(lambda: _written(".pptx"), lambda: pictures.draw(wanted))


def word() -> Result:
    with _ten_pinned(), patch.object(pictures, "draw", wraps=pictures.draw) as draw:
        _written(".docx")
        wanted = [each.args[0] for each in draw.call_args_list]
        return _ratio(lambda: _written(".docx"), lambda: [pictures.draw(each) for each in wanted])
