"""A paper's draft in Word, from the same findings that the pages show."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from docx import Document
from docx.enum.text import WD_COLOR_INDEX
from docx.shared import Mm, Pt, RGBColor

from brainsync_core.answer import apa
from brainsync_core.report import citations, methods, panels, pictures
from brainsync_core.report.contents import Report
from brainsync_core.report.finding import Finding
from brainsync_core.wording import count, figure, signed

_WIDTH, _MOST_ROWS = 170, 12
_SYMBOL = re.compile(r"\b(M|SD|[pgrntFUWH])(?=(?:\([\d., ]+\))? [=<>] )")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEADINGS = {
    "effect": "Effect",
    "ci_low": "95% CI from",
    "ci_high": "to",
    "p_corrected": "Corrected p",
}
_NOT_SHOWN = re.compile(r"(n|mean)_[a-h]|statistic|significant|estimate|standard_error")
_ONLY_THE_LAB_KNOWS = {
    "Participants": "recruitment, diagnosis, inclusion and exclusion criteria, medication, ethical "
    "approval and consent, and how the sample size was chosen",
    "Recording": "amplifier, cap and electrode type, ground, online reference and filters, "
    "impedances, the room, and the instructions or stimuli",
}


class _Draft:
    def __init__(self) -> None:
        self.document = Document()
        section, about = self.document.sections[0], self.document.core_properties
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm((210 - _WIDTH) / 2)
        about.title, about.author, about.comments = "Draft", "", ""
        for name in ("Normal", "Caption", "Title", "Heading 1", "Heading 2"):
            font = self.document.styles[name].font
            font.name, font.color.rgb = "Arial", RGBColor(0, 0, 0)
        self.document.styles["Normal"].font.size = Pt(10.5)
        self.document.styles["Caption"].font.bold = False

    def heading(self, words: str, level: int = 2) -> None:
        self.document.add_heading(_NOT_IN_XML.sub("", words), level)

    def say(self, words: str, lead: str = "", style: str | None = None) -> Any:
        paragraph = self.document.add_paragraph(style=style)
        if lead:
            paragraph.add_run(f"{lead} ").bold = True
        for at, part in enumerate(_SYMBOL.split(_NOT_IN_XML.sub("", words))):
            paragraph.add_run(part).italic = bool(at % 2)
        return paragraph

    def blank(self, words: str) -> None:
        run = self.document.add_paragraph().add_run(f"[To be filled in by the lab: {words}.]")
        run.font.highlight_color = WD_COLOR_INDEX.YELLOW

    def table(self, number: int, title: str, rows: Sequence[Sequence[str]], note: str) -> None:
        self.say(title, f"Table {number}.", "Caption").paragraph_format.keep_with_next = True
        table = self.document.add_table(len(rows), len(rows[0]), "Light Shading")
        for at, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
            for cell, text in zip(row.cells, texts, strict=True):
                paragraph = cell.paragraphs[0]
                run = paragraph.add_run(_NOT_IN_XML.sub("", text))
                run.font.size, run.bold = Pt(8.5), at == 0
                paragraph.paragraph_format.space_after = Pt(2)
                paragraph.paragraph_format.keep_with_next = len(rows) <= _MOST_ROWS + 1
        self.say(note, style="Caption")


def _cell(name: str, value: Any) -> str:
    if value is None:
        return "–"
    if name in ("p", "p_corrected"):
        return apa.p_value(value).removeprefix("p ").removeprefix("= ")
    if name in ("effect", "ci_low", "ci_high"):
        return signed(value)
    return figure(value) if isinstance(value, float) else str(value)


def _rows(finding: Finding) -> list[list[str]]:
    """Those that passed, the clearest first."""
    columns, n = finding.columns, len(finding.table)
    p = columns.get("p") or columns.get("p_corrected") or [1] * n
    passed = [row for row in range(n) if columns.get("significant", [True] * n)[row]]
    order = sorted(passed, key=lambda row: 2 if p[row] is None else p[row])[:_MOST_ROWS]
    names = [name for name in columns if not _NOT_SHOWN.fullmatch(name)]
    heading = [
        _HEADINGS.get(name, name if name == "p" else name.replace("_", " ").capitalize())
        for name in names
    ]
    return [heading, *([_cell(name, columns[name][row]) for name in names] for row in order)]


def _methods(draft: _Draft, report: Report) -> None:
    draft.heading("Methods", 1)
    draft.heading("Participants")
    draft.say(f"{report.extent}{' Table 1 describes the participants.' * bool(report.people)}")
    draft.blank(_ONLY_THE_LAB_KNOWS["Participants"])
    if report.people:
        rows = [list(report.people.rows), *report.people.rows.to_numpy().tolist()]
        draft.table(1, "The participants and their recordings", rows, " ".join(report.people.notes))
    draft.heading("Recording")
    if report.recording:
        draft.say(report.recording)
    draft.blank(_ONLY_THE_LAB_KNOWS["Recording"])
    for step, title in enumerate(("Preprocessing", "Measures", "Statistics")):
        draft.heading(title)
        for text in (texts := methods.merged(report.findings, step)):
            draft.say(text)
        if not texts:
            draft.blank(f"the {title.lower()}")
    draft.say(methods.paragraphs(report.findings)[-1])


def _results(draft: _Draft, report: Report, drawn: Sequence[bytes]) -> None:
    draft.heading("Results", 1)
    n_tests = sum(each.is_test for each in report.findings)
    draft.say(
        f"In all, {count(max(report.n_looks, n_tests), 'different comparison')} had been viewed in "
        f"this study; {n_tests} reported here. No correction covers that choice."
    )
    numbered, n_tables = (
        list(enumerate(zip(report.findings, drawn, strict=True), 1)),
        bool(report.people) + 0,
    )
    for title, is_planned in (
        ("Hypotheses fixed beforehand", True),
        ("Exploratory findings", False),
    ):
        own = [item for item in numbered if (item[1][0].id in report.planned) == is_planned]
        unanswered = [
            text for key, text in report.planned.items() if is_planned and text.startswith(key)
        ]
        if own or unanswered:
            draft.heading(title)
        for text in unanswered:
            draft.say(text)
        for number, (finding, picture) in own:
            claim = finding.title.rstrip(". ")
            said = f"{claim} {finding.apa}" if finding.apa else f"{claim}. {finding.summary}"
            around = (
                report.planned.get(finding.id),
                said,
                report.outdated.get(finding.id),
                finding.note,
            )
            draft.say(" ".join(filter(None, around)), f"Finding {number}.")
            draft.document.add_picture(io.BytesIO(picture), Mm(_WIDTH))
            draft.document.paragraphs[-1].paragraph_format.keep_with_next = True
            draft.say(panels.caption([finding]), f"Figure {number}.", "Caption")
            if len(finding.table) > 1 and len(rows := _rows(finding)) > 1:
                n_tables += 1
                note = f"{len(rows) - 1} of {count(len(finding.table), 'row')}, the clearest first."
                draft.table(n_tables, f"The tests behind finding {number}", rows, note)


def _limitations(findings: Iterable[Finding]) -> list[str]:
    users: dict[str, list[int]] = {}
    for number, each in enumerate(findings, 1):
        for caution in each.cautions:
            users.setdefault(caution, []).append(number)
    return [f"{methods.named(own)}: {caution}" for caution, own in users.items()]


def as_draft(report: Report) -> bytes:
    drawn = pictures.draw(
        [panels.picture([each], 1, _WIDTH, "png", dpi=300) for each in report.findings]
    )
    draft = _Draft()
    draft.heading(report.name, 0)
    if any(each.simulated for each in report.findings):
        draft.say(methods.paragraphs(report.findings)[0], "Simulated data.")
    _methods(draft, report)
    _results(draft, report, drawn)
    draft.heading("Limitations", 1)
    for text in _limitations(report.findings) or [
        "No check gave a caution that could explain a finding."
    ]:
        draft.say(text)
    if notes := dict.fromkeys(text for each in report.findings for text in each.notes):
        draft.heading("Notes on the data, and who is left out of each test")
        for text in notes:
            draft.say(text, style="List Bullet")
    draft.heading("References", 1)
    for work in citations.references(" ".join(methods.paragraphs(report.findings))):
        draft.say(work)
    draft.document.save(file := io.BytesIO())
    return file.getvalue()
