"""Figures for a journal: one or several pins, at a printed width, with their caption."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any

from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import grid
from brainsync_core.report import pictures
from brainsync_core.report.citations import FREESURFER
from brainsync_core.report.finding import Finding

POINTS = 7.1
"""The size at which all text prints."""
MOST = 12
_NARROWEST = 28
"""Millimetres for each of a panel's parts, like a head."""
_CSS_DPI = 96
_SHOWS = {
    "summary": "Maps show the mean of each electrode's links. Lines and discs show the share "
    "of links between and within lobes that survived correction.",
    "head": "Dark marks and bold lines survived correction; light ones passed only uncorrected.",
    "effect": "The difference is drawn as an effect size.",
    "matrix": "Rows and columns are electrodes.",
    "subjects": "Each dot is one subject.",
    "interval": "The thin line is the 95% interval, and the thick one the 90%.",
}


def of_figures(
    figures: Sequence[Mapping[str, Any]],
    columns: int,
    millimetres: int,
    kind: str,
    dpi: int = pictures.DPI,
    **marks: bool,
) -> pictures.Picture:
    width = round(millimetres / 25.4 * 72 / POINTS * grid.TEXT)
    whole = pictures.on_paper(grid.combined(figures, columns, width), **marks)
    if title := whole["layout"].get("title"):
        title["font"] = {"size": grid.TEXT}
    scale = {"png": dpi, "pdf": _CSS_DPI}.get(kind, 0) * millimetres / 25.4 / width or 1
    return pictures.Picture(whole, width, whole["layout"]["height"], scale, kind)


def picture(
    pinned: Sequence[Finding], columns: int, millimetres: int, kind: str, dpi: int = pictures.DPI
) -> pictures.Picture:
    if not 1 <= len(pinned) <= MOST:
        raise BrainSyncError(f"Choose from 1 to {MOST} findings.")
    simulated, on_cortex = any(f.simulated for f in pinned), any(f.is_on_cortex for f in pinned)
    figures = [each.figure for each in pinned]
    return of_figures(
        figures, columns, millimetres, kind, dpi, simulated=simulated, on_cortex=on_cortex
    )


def is_cramped(figures: Sequence[Mapping[str, Any]], columns: int, millimetres: int) -> bool:
    def abreast(layout: Mapping[str, Any]) -> int:
        return len(
            {str(own.get("domain")) for name, own in layout.items() if name.startswith("xaxis")}
        )

    widest = max(abreast(each["layout"]) for each in figures)
    return millimetres / min(columns, len(figures)) < _NARROWEST * widest


def as_file(drawn: pictures.Picture, millimetres: int) -> bytes:
    return pictures.with_printed_size(pictures.draw([drawn])[0], drawn, millimetres)


def caption(pinned: Sequence[Finding]) -> str:
    parts = ["Simulated data."] * any(each.simulated for each in pinned)
    for letter, each in zip(ascii_uppercase, pinned, strict=False):
        numbers = f" ({each.numbers.replace(' · ', '; ')})" * (
            bool(each.numbers) and len(pinned) > 1
        )
        parts.append(f"({letter}) " * (len(pinned) > 1) + f"{each.title.rstrip('. ')}{numbers}.")
        parts += each.headlines
    parts += dict.fromkeys(_SHOWS[each.drawing] for each in pinned if each.drawing in _SHOWS)
    return " ".join([*parts, *[FREESURFER] * any(each.is_on_cortex for each in pinned)])
