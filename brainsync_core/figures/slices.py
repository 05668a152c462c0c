"""What a figure shows of a comparison: its rows, values, limits and titles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Span
from brainsync_core.figures.head import Head
from brainsync_core.figures.layouts import Form, head_for
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import figure, p_value

PLACES = ("node", "source", "target")


def has_map(comparison: Comparison) -> bool:
    is_one_place = comparison.quantity.targets or comparison.is_by_place
    return bool(set(PLACES) & set(comparison.dims)) and not is_one_place


def is_plain_difference(comparison: Comparison) -> bool:
    """Whether what was tested is the difference of two means. If not, the effect size is drawn."""
    return comparison.design.effect == "g" and not comparison.question.covariates


def drawn_levels(comparison: Comparison) -> list[tuple[str, str]]:
    """Each level's title and colour. Angles have no high and low, so their levels get no map."""
    titles = [level_title(comparison, level) for level in range(len(comparison.samples))]
    return (
        []
        if comparison.design.circular
        else list(zip(titles, theme.colours(comparison), strict=True))[
            : 1 if comparison.design.fixed else None
        ]
    )


def difference_at(comparison: Comparison, rows: IntArray) -> FloatArray:
    if is_plain_difference(comparison):
        return comparison.differences[rows]
    return effect_at(comparison, rows)


def effect_at(comparison: Comparison, rows: IntArray) -> FloatArray:
    return np.nan_to_num(comparison.table["effect"].to_numpy()[rows])


def is_signed(comparison: Comparison) -> bool:
    """A response, a change or a signed link goes both ways, so its scale is centred on zero."""
    quantity = comparison.quantity
    return (
        bool(quantity.change)
        or quantity.measure.signed
        or (quantity.measure.per_trial and quantity.measure.limits[0] is None)
    )


def level_colours(comparison: Comparison) -> list[list[Any]]:
    return theme.SIGNED if is_signed(comparison) else theme.SEQUENTIAL


def level_limits(comparison: Comparison, rows: IntArray) -> Span:
    means = np.array(
        [each[rows] for each in comparison.centres[: 1 if comparison.design.fixed else None]]
    )
    reach = float(np.abs(means).max())
    return (-reach, reach) if is_signed(comparison) else (float(means.min()), float(means.max()))


@dataclass(frozen=True, eq=False)
class Slice:
    """The rows of a comparison that one head shows: one band or component, at one moment."""

    comparison: Comparison
    part: str | None
    chosen: int | None = None
    small: bool = False
    moment: int | None = None
    """A row at the time and frequency to show, if not the chosen one."""
    moving: bool = False
    """It is one frame of a film."""
    form: Form | None = None
    as_effect: bool = False
    """The difference is drawn as an effect size, whatever the design."""

    @cached_property
    def head(self) -> Head:
        form = self.form or ("circle" if self.is_links else "sides")
        return head_for(self.comparison.cohort, self.comparison.quantity, form)

    @cached_property
    def _anchor(self) -> int:
        rows, ranking = naming.rows_of_part(self.comparison, self.part), self.comparison.ranking
        given = self.chosen if self.moment is None else self.moment
        return int(ranking[np.isin(ranking, rows)][0]) if given is None else given

    @cached_property
    def rows(self) -> IntArray:
        if "time" not in self.comparison.dims:
            return naming.rows_of_part(self.comparison, self.part)
        return naming.rows_along(self.comparison, self._anchor, *PLACES)

    @cached_property
    def scaled_on(self) -> IntArray:
        """One scale serves all times, so that a quiet moment looks quiet."""
        if "time" not in self.comparison.dims:
            return self.rows
        return naming.rows_along(self.comparison, self._anchor, *PLACES, "time")

    @cached_property
    def ranking(self) -> IntArray:
        """Places in `rows`, the clearest first. Ties in p must not favour the first channels."""
        return np.argsort(np.argsort(self.comparison.ranking)[self.rows])

    def column(self, name: str) -> Any:
        return self.comparison.table[name].to_numpy()[self.rows]

    def nodes(self, dim: str = "node") -> IntArray:
        return self.head.index(self.column(dim))

    @property
    def is_links(self) -> bool:
        return "source" in self.comparison.dims

    @cached_property
    def centres(self) -> list[FloatArray]:
        return [each[self.rows] for each in self.comparison.centres]

    @property
    def difference(self) -> FloatArray:
        return self.difference_at(self.rows)

    def difference_at(self, rows: IntArray) -> FloatArray:
        return (effect_at if self.as_effect else difference_at)(self.comparison, rows)

    @cached_property
    def floor(self) -> float:
        means = [each[self.scaled_on] for each in self.comparison.centres]
        means = [np.abs(each) for each in means] if is_signed(self.comparison) else means
        directed = self.comparison.quantity.measure.directed
        return link_floor(means, directed=directed, moments=len(means[0]) / len(self.rows))

    @cached_property
    def limits(self) -> Span:
        return level_limits(self.comparison, self.scaled_on)

    @property
    def marks(self) -> tuple[BoolArray, BoolArray]:
        """What passes only uncorrected, and what survives correction."""
        survives = self.column("significant") & (self.comparison.question.correction != "none")
        return (self.column("p") < ALPHA) & ~survives, survives

    def clickable(self, values: FloatArray, kept: Any = slice(None)) -> dict[str, Any]:
        return clickable(self.comparison, self.rows[kept], values[kept])


def clickable(comparison: Comparison, rows: IntArray, values: FloatArray) -> dict[str, Any]:
    """Hover text for marks that stand for rows; a click on one reports its row."""
    places, kind = naming.places(comparison), naming.p_kind(comparison)
    corrected = comparison.table["p_corrected"].to_numpy()[rows]
    words = [
        f"<b>{theme.text(places[row])}</b><br>{figure(value)}<br>{kind} {p_value(p)}"
        for row, value, p in zip(rows.tolist(), values.tolist(), corrected.tolist(), strict=True)
    ]
    return {
        "customdata": rows[:, None].tolist(),
        "hovertext": words,
        "hovertemplate": "%{hovertext}<extra></extra>",
    }


def link_floor(weights: list[FloatArray], *, directed: bool, moments: float = 1) -> float:
    """The weight from which links are drawn: one value for all levels, so that they compare."""
    pooled = np.concatenate([np.ravel(each) for each in weights])
    n_links = max(len(pooled), 1) / (moments * len(weights))
    # Among a few lobes, the usual share would be the rings within them and nothing else.
    share = max(min(0.14 if directed else 0.3, 90 / n_links), min(10 / n_links, 0.5))
    return float(np.nanquantile(pooled, 1 - share))


def difference_title(comparison: Comparison) -> str:
    if comparison.design.effect == "η²" and not comparison.question.moderator:
        return "where they differ"
    if comparison.design.effect == "g" and not comparison.design.fixed:
        return " − ".join(theme.brief(sample.level, 12) for sample in comparison.samples)
    return theme.brief(comparison.contrast.title, 28)


def level_title(comparison: Comparison, level: int) -> str:
    """A long name takes the room of its count, which the line of numbers gives too."""
    sample, room = comparison.samples[level], 40 // max(len(comparison.samples), 2) + 8
    counted = f"{sample.level} (n = {len(sample.subjects)})"
    return theme.brief(counted if len(counted) <= room else sample.level, room)


def scale_title(comparison: Comparison, part: str | None) -> str:
    return theme.text(
        " ".join(filter(None, [comparison.centre_name, part, comparison.quantity.axis_title]))
    )


def difference_unit(comparison: Comparison, *, as_effect: bool = False) -> str:
    unit = comparison.quantity.unit
    if as_effect or not is_plain_difference(comparison):
        adjusted = "adjusted " * bool(comparison.question.covariates)
        return f"{adjusted}effect size, {comparison.design.effect}"
    return f"difference ({unit})" if unit else "difference"
