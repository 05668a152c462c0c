"""Figures as they leave the dashboard: on white, and as still pictures drawn by Chrome."""

import asyncio
import io
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.figures import theme

JOURNAL_WIDTHS = {89: "One column", 120: "One and a half columns", 183: "Two columns"}
"""In millimetres."""
DPI = 600
CORTEX_TERMS = "Cortex: FreeSurfer Software License"
_OFFLINE = ("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND")


@dataclass(frozen=True)
class Picture:
    figure: Mapping[str, Any]
    width: int
    height: int
    scale: float = 2
    kind: str = "png"


def height_of(figure: Mapping[str, Any]) -> int:
    height = figure["layout"].get("height")
    return min(max(int(height), 100), 3000) if isinstance(height, int | float) else 450


def on_paper(
    figure: Mapping[str, Any], *, simulated: bool, on_cortex: bool = False
) -> dict[str, Any]:
    """Dark text on white. A figure may travel without the words that call it simulated."""
    layout = dict(figure["layout"])
    font = {"color": theme.INK, "family": "Arial, Helvetica, sans-serif"}
    layout |= {"paper_bgcolor": "white", "font": layout.get("font", {}) | font}
    if marks := ["Simulated data"] * simulated + [CORTEX_TERMS] * on_cortex:
        margin = layout.get("margin", {})
        layout["margin"] = margin | {"t": margin.get("t", 32) + 18}
        layout["height"] = height_of(figure) + 18
        layout["title"] = {"text": " · ".join(marks), "font": {"size": 12}, "pad": {"t": 4, "r": 4}}
        layout["title"] |= {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top"}
    return {**figure, "layout": layout}


def _still(figure: Mapping[str, Any]) -> dict[str, Any]:
    """An animation's opening frame, without controls that a picture cannot work."""
    layout = {k: v for k, v in figure["layout"].items() if k not in ("updatemenus", "sliders")}
    return {"data": figure["data"], "layout": layout}


def require_chrome() -> None:
    from choreographer.browsers import Chromium

    path = Chromium.find_browser(skip_local=False)
    if not path or not Path(path).is_file():
        raise BrainSyncError(
            "Pictures and slides are drawn by Chrome, and none was found. Install Google Chrome or "
            "Chromium, or run kaleido_get_chrome in a terminal; if it is in an unusual place, set "
            "BROWSER_PATH to it. The HTML report needs none."
        )


async def _draw(pictures: Sequence[Picture]) -> list[bytes]:
    from choreographer.browsers import Chromium
    from kaleido import Kaleido

    class Offline(Chromium):
        def get_cli(self) -> list[str]:
            return [*super().get_cli(), *_OFFLINE]

    async with Kaleido(mathjax=False, browser_cls=Offline) as chrome:
        return [
            await chrome.calc_fig(
                _still(each.figure),
                {
                    "format": each.kind,
                    "width": each.width,
                    "height": each.height,
                    "scale": each.scale,
                },
            )
            for each in pictures
        ]


def draw(pictures: Sequence[Picture]) -> list[bytes]:
    """All in one Chrome, which takes longer to start than to draw."""
    require_chrome()
    try:
        with ThreadPoolExecutor(1) as thread:  # the caller's thread may have an event loop
            return thread.submit(asyncio.run, _draw(pictures)).result()
    except Exception as error:
        raise TemporaryError(
            f"Chrome could not draw the figures ({type(error).__name__}: {error}). Try again, or "
            "export the HTML report, which needs no Chrome."
        ) from error


def with_printed_size(content: bytes, picture: Picture, millimetres: int) -> bytes:
    """An SVG or a PNG that states it. A PDF does by itself."""
    from PIL import Image

    if picture.kind == "svg":
        size = (
            f'width="{millimetres}mm" height="{millimetres * picture.height / picture.width:.2f}mm"'
        )
        return re.sub(rb'width="[\d.]+" height="[\d.]+"', size.encode(), content, count=1)
    if picture.kind == "png":
        Image.open(io.BytesIO(content)).save(file := io.BytesIO(), "png", dpi=(DPI, DPI))
        return file.getvalue()
    return content
