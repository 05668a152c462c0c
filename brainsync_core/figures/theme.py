"""One look for every figure.

Backgrounds are clear, text takes the page's colour, and heads are always pale, so one figure
serves a light page, a dark page and paper.
"""

import html
from collections.abc import Sequence
from typing import Any

from plotly.colors import hex_to_rgb, sample_colorscale

from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.arranging import Arranged

ACCENT = "#14907f"
INK, GREY, PALE = "#1b2230", "#8a93a3", "#f6f7f9"
GRID = "rgba(138,147,163,0.25)"
HALO = ", ".join(["0 0 2px white"] * 4)
FONT_SIZE = 14
# After Okabe and Ito, which stay apart under the common kinds of colour blindness.
_CONTROL = "#1c80c4"
_RISES, _FALLS = "#c2368f", "#3f8f3a"
_GROUPS = ("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31", "#7f7f7f")
_CONDITIONS = ("#8464d0", "#d9930a", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#7f7f7f")
SEQUENTIAL = [
    [i / 5, colour]
    for i, colour in enumerate(("#fbf9d9", "#c5e384", "#5fc183", "#24938c", "#365c8d", "#3f1a63"))
]
SIGNED = [
    [i / 4, colour] for i, colour in enumerate(("#27408b", "#8fb3dc", PALE, "#ee9a85", "#a51429"))
]


def text(value: object) -> str:
    """A user's words, which Plotly would otherwise read as markup, TeX or a hover template."""
    escaped = html.escape(str(value), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{")


def brief(value: object, most: int) -> str:
    """Shortened in the middle, since like names differ at either end."""
    name = str(value)
    return text(name if len(name) <= most else f"{name[: most // 2]}…{name[1 - (most + 1) // 2 :]}")


def level_colours(cohort: Cohort, column: str) -> dict[str, str]:
    """Fixed by the study, so a level keeps its colour in every question."""
    levels = columns.levels_of(cohort, column)
    palette = _CONDITIONS if column == "condition" else _GROUPS
    control = {} if column == "condition" else {levels[-1]: _CONTROL}
    return {level: palette[i % len(palette)] for i, level in enumerate(levels)} | control


def several(n: int) -> list[str]:
    """For levels that are not a study's groups."""
    return [_CONDITIONS[i % len(_CONDITIONS)] for i in range(n)]


def colours(comparison: Arranged) -> list[str]:
    if comparison.design.fixed:
        by, levels = comparison.question.by, comparison.question.levels
        return [level_colours(comparison.cohort, by)[levels[0]] if by else ACCENT, GREY]
    if comparison.is_by_place:
        return several(len(comparison.samples))
    if not comparison.question.levels:  # a score, whole or split
        return [_RISES, _FALLS] if len(comparison.samples) > 1 else [ACCENT]
    known = level_colours(comparison.cohort, str(comparison.question.by))
    return [known[sample.level] for sample in comparison.samples]


def sides(comparison: Arranged) -> list[tuple[str, str]]:
    """The words and colour for a positive effect, then for a negative one if it has a sign."""
    if comparison.design.effect == "η²":
        return [("differs", _RISES)]
    own = [_RISES, _FALLS] if comparison.design.effect == "r" else colours(comparison)
    own = [str(SIGNED[-1][1]), str(SIGNED[0][1])] if comparison.design.fixed else own
    return list(zip(map(text, comparison.contrast.sides), own, strict=True))


def effect_scale(comparison: Arranged, reach: float) -> tuple[list[list[Any]], tuple[float, float]]:
    """Colours and limits for differences: centred on zero, or rising from it for η²."""
    high, *low = (colour for _, colour in sides(comparison))
    return (
        (diverging(low[0], high), (-reach, reach)) if low else ([[0, PALE], [1, high]], (0, reach))
    )


def diverging(low: str, high: str) -> list[list[Any]]:
    return [[0, low], [0.5, PALE], [1, high]]


def faded(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)


def darker(colour: str) -> str:
    return "rgb({},{},{})".format(*(round(0.8 * part) for part in hex_to_rgb(colour)))


def shades(fractions: Sequence[float]) -> list[str]:
    scale = [[at, "rgb({},{},{})".format(*hex_to_rgb(str(c)))] for at, c in SEQUENTIAL]
    return list(sample_colorscale(scale, list(fractions)))
