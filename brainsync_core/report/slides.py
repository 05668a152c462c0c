"""PowerPoint: a slide a finding, with its statistics in the notes."""

import io
from functools import partial
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from brainsync_core.details.table_one import TableOne
from brainsync_core.figures import theme
from brainsync_core.figures.enlarge import with_text_of
from brainsync_core.report import pictures
from brainsync_core.report.citations import FREESURFER
from brainsync_core.report.contents import Report
from brainsync_core.report.finding import Finding

_LEFT, _WIDTH, _TOP, _HEIGHT = 0.5, 12.33, 1.2, 4.85
"""The figure's place, in inches."""
_TITLE_ONLY, _CAUTION, _POINTS, _PIXELS_AN_INCH = 5, "#a34a00", 18, 100
_ROWS, _LINES = 11, 0.66


def picture_of(finding: Finding) -> pictures.Picture:
    figure = pictures.on_paper(
        finding.figure, simulated=finding.simulated, on_cortex=finding.is_on_cortex
    )
    grown = with_text_of(figure, _POINTS * _PIXELS_AN_INCH / 72).to_dict()
    return pictures.Picture(
        grown, round(_WIDTH * _PIXELS_AN_INCH), round(_HEIGHT * _PIXELS_AN_INCH)
    )


def _room(height: float, points: int) -> int:
    """About how many characters fit."""
    return int(_WIDTH * 72 * (height * 72 // (1.2 * points)) / (0.54 * points))


def _briefly(numbers: str) -> str:
    """The effect and its p come last and must stay, so what lies before them gives way."""
    parts = numbers.split(" · ")
    while len(" · ".join(parts)) > _room(_LINES, _POINTS) and len(parts) > 2:
        parts.pop(next((at for at, each in enumerate(parts) if each.endswith(" test")), -2))
    return " · ".join(parts)


def _write(shape: Any, text: str, top: float, height: float, points: int, colour: str) -> None:
    """At `points`, or smaller down to 18; what still does not fit is in the slide's notes."""
    room = partial(_room, height)
    text = " ".join(text.split())
    while points > _POINTS and len(text) > room(points):
        points -= 1
    text = text if len(text) <= room(points) else f"{text[: room(points) - 1]}…"
    shape.left, shape.top, shape.width, shape.height = map(Inches, (_LEFT, top, _WIDTH, height))
    frame = shape.text_frame
    frame.text, frame.word_wrap, frame.vertical_anchor = text, True, MSO_ANCHOR.MIDDLE
    frame.margin_top = frame.margin_bottom = 0
    frame.paragraphs[0].alignment = PP_ALIGN.LEFT
    for run in frame.paragraphs[0].runs:
        run.font.name, run.font.size = "Arial", Pt(points)
        run.font.color.rgb = RGBColor.from_string(colour[1:])


def _add(deck: Any, finding: Finding, picture: bytes, outdated: list[str]) -> None:
    slide = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
    _write(slide.shapes.title, finding.title, 0.12, 1.05, 30, theme.INK)
    slide.shapes.title.text_frame.paragraphs[0].font.bold = True
    slide.shapes.add_picture(io.BytesIO(picture), *map(Inches, (_LEFT, _TOP, _WIDTH, _HEIGHT)))
    numbers = " · ".join(
        filter(None, ["Simulated data" if finding.simulated else "", finding.numbers])
    )
    cautions = " ".join([*outdated, *finding.headlines])
    for text, *style in (
        (_briefly(numbers), 6.1, _LINES, _POINTS, theme.INK),
        (cautions, 6.78, _LINES, _POINTS, _CAUTION),
    ):
        if text:
            _write(slide.shapes.add_textbox(0, 0, 0, 0), text, *style)  # type: ignore[arg-type]
    notes = [
        finding.title,
        finding.note,
        *outdated,
        finding.summary,
        numbers,
        *finding.cautions,
        *finding.notes,
    ]
    notes += [FREESURFER] * finding.is_on_cortex
    slide.notes_slide.notes_text_frame.text = "\n".join(filter(None, [*notes, *finding.methods]))


def _add_table(deck: Any, first: TableOne, *, simulated: bool) -> None:
    """With each amount's mean and SD. The notes hold the whole."""
    rows = [[cell.partition("; ")[0] for cell in row] for row in first.rows.to_numpy().tolist()]
    for start in range(0, len(rows), _ROWS):
        slide, own = (
            deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY]),
            [list(first.rows), *rows[start : start + _ROWS]],
        )
        title = f"Table 1. Who took part{' (simulated data)' * simulated}"
        _write(slide.shapes.title, title, 0.12, 1.05, 30, theme.INK)
        place = map(Inches, (_LEFT, _TOP, _WIDTH, 0.42 * len(own)))
        table = slide.shapes.add_table(len(own), len(own[0]), *place).table
        for row, texts in zip(table.rows, own, strict=True):
            for cell, text in zip(row.cells, texts, strict=True):
                run = cell.text_frame.paragraphs[0].add_run()
                run.text, run.font.size, run.font.name = text, Pt(_POINTS), "Arial"
        whole = first.rows.to_string(index=False)
        slide.notes_slide.notes_text_frame.text = "\n".join([*first.notes, whole])


def as_slides(report: Report) -> bytes:
    deck = Presentation()
    narrow, deck.slide_width, deck.slide_height = deck.slide_width, Inches(13.333), Inches(7.5)
    # The built-in template is 4:3, and slides that the user adds follow it.
    for template in (*deck.slide_layouts, deck.slide_master):
        for shape in template.placeholders:
            if shape.element.spPr.xfrm is not None:
                shape.left, shape.width = (
                    each * deck.slide_width // narrow for each in (shape.left, shape.width)
                )
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = "Findings", "", "", ""
    drawn = pictures.draw([picture_of(each) for each in report.findings])
    for finding, picture in zip(report.findings, drawn, strict=True):
        notice = report.outdated.get(finding.id)
        _add(deck, finding, picture, [notice] if notice else [])
    if report.people:
        _add_table(deck, report.people, simulated=report.simulated)
    deck.save(file := io.BytesIO())
    return file.getvalue()
