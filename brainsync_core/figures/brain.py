"""What stands in for the head when the nodes are the cortex's regions. Left is always left."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.figures import outlines, theme
from brainsync_core.figures.canvas import Panel
from brainsync_core.figures.head import Head
from brainsync_core.signals import atlas

Sets = dict[str, tuple[int, ...]]
_LOBES = {
    "frontal": "#c9d6ea",
    "temporal": "#d9e6c3",
    "parietal": "#f0dcc0",
    "occipital": "#e3cfe3",
}
_WALL = "#d5d9e0"
_MOST_NAMED = 10
_RING, _BAND = 0.8, (0.83, 1.0)
_LINE = {"color": theme.GREY, "width": 1}


def _words(panel: Panel, x: Any, y: Any, words: list[str], **font: Any) -> None:
    panel.add(x=x, y=y, mode="text", text=words, textfont={"size": 12, **font})


@dataclass(frozen=True, eq=False)
class Brain(Head):
    """Sixty-eight names do not fit, so only those that matter are written."""

    def short(self, node: int) -> str:
        name = self.names[node]
        for side in atlas.HEMISPHERES.values():
            name = name.removeprefix(f"{side} ")
        return atlas.SHORT.get(name, name)

    def labels(
        self,
        panel: Panel,
        lift: float = 0.115,
        dark: BoolArray | None = None,
        first: Sequence[int] = (),
    ) -> None:
        if self.of_regions:
            self.point_out(panel, np.arange(len(self.names)))

    def point_out(self, panel: Panel, nodes: IntArray) -> None:
        at, shown = self._name_places(), list[int]()
        for node in dict.fromkeys(nodes.tolist()):
            if (np.abs(at[shown] - at[node]) > [0.24, 0.11]).any(axis=1).all():
                shown.append(node)
        words = [theme.text(self.short(node)) for node in shown[:_MOST_NAMED]]
        x, y = at[shown[:_MOST_NAMED]].T
        _words(panel, x, y, words, color=theme.INK, shadow=theme.HALO)

    def _name_places(self) -> FloatArray:
        return self.xy + np.array([0, 0.1]) + self.of_regions * np.sign(self.xy) * [0.06, 0]


@dataclass(frozen=True, eq=False)
class Sides(Brain):
    """Each hemisphere from outside and from the midline, with the regions filled."""

    members: tuple[tuple[int, ...], ...] = ()

    @staticmethod
    def of_sets(sets: Sets) -> "Sides":
        flat = outlines.from_the_side()
        largest = [max(own, key=lambda i: len(flat.shapes[i])) for own in sets.values()]
        averaged = tuple(sets) != atlas.REGIONS
        return Sides(tuple(sets), flat.anchors[largest], True, averaged, tuple(sets.values()))

    def outline(self, panel: Panel, *, filled: bool) -> None:
        panel.square((-1.11, 1.11), (-1.02, 1.02), visible=False)
        words = ["<b>left</b>", "<b>right</b>", "lateral", "medial"]
        _words(panel, [-0.7, 0.7, 0, 0], [0.9, 0.9, 0.9, -0.88], words)

    def labels(
        self,
        panel: Panel,
        lift: float = 0.115,
        dark: BoolArray | None = None,
        first: Sequence[int] = (),
    ) -> None:
        """A set of regions is known by its shape."""

    def field(
        self, panel: Panel, nodes: IntArray, values: FloatArray, scale: str, *, coarse: bool = False
    ) -> None:
        shapes = outlines.from_the_side().shapes
        fills = [_WALL] * len(shapes)
        for node, colour in zip(nodes, panel.canvas.colours(scale, values), strict=True):
            for region in self.members[node]:
                fills[region] = colour
        line = {"color": "rgba(27,34,48,0.45)", "width": 0.6}
        for shape, fill in zip(shapes, fills, strict=True):
            x, y = shape.T
            panel.add(x=x, y=y, mode="lines", fill="toself", fillcolor=fill, line=line)
        panel.show_scale(scale)
        self.outline(panel, filled=False)

    def size(self, at_19: float) -> float:
        return 0.6 * at_19


@dataclass(frozen=True, eq=False)
class Glass(Brain):
    """Through the brain from above."""

    @staticmethod
    def of_sets(sets: Sets) -> "Glass":
        centres = outlines.from_above().anchors
        xy = np.array([centres[list(own)].mean(axis=0) for own in sets.values()])
        for row, name in enumerate(sets):
            if name.endswith(" temporal"):  # from above its centre hides under the parietal lobe's
                xy[row] = np.sign(xy[row, 0]) * 0.58, 0.1
        return Glass(tuple(sets), xy, True, tuple(sets) != atlas.REGIONS)

    def outline(self, panel: Panel, *, filled: bool) -> None:
        panel.square((-1.11, 1.11), (-1.09, 1.1), visible=False)
        x, y = np.concatenate(outlines.from_above().shapes).T.astype(np.float32)
        fill = {"fill": "toself", "fillcolor": theme.PALE} if filled else {}
        panel.add(x=x, y=y, mode="lines", line=_LINE | {"width": 2}, **fill)
        _words(panel, [-0.85, 0.85], [0.9] * 2, ["left", "right"])


def _turns() -> FloatArray:
    """Each region's angle on the ring, clockwise from the top, with a gap between lobes."""
    half = list(atlas.LOBE.values())[: len(atlas.REGIONS) // 2]
    steps = np.arange(len(half)) + 0.6 * np.array([list(_LOBES).index(each) for each in half])
    turn = np.pi * (steps + 1) / (steps[-1] + 2)
    return np.r_[-turn, turn]


@dataclass(frozen=True, eq=False)
class Ring(Brain):
    """The regions in a circle, lobe by lobe from the front at the top to the back."""

    @staticmethod
    def of_sets(sets: Sets) -> "Ring":
        turns = [np.angle(np.exp(1j * _turns()[list(own)]).sum()) for own in sets.values()]
        averaged = tuple(sets) != atlas.REGIONS
        xy = (0.68 if averaged else _RING) * np.c_[np.sin(turns), np.cos(turns)]
        return Ring(tuple(sets), xy, True, averaged)

    def labels(
        self,
        panel: Panel,
        lift: float = 0.115,
        dark: BoolArray | None = None,
        first: Sequence[int] = (),
    ) -> None:
        unnamed = [node for node in range(len(self.names)) if self.short(node) not in _LOBES]
        if self.of_regions:
            self.point_out(panel, np.array(unnamed, int))

    def outline(self, panel: Panel, *, filled: bool) -> None:
        panel.square((-1.03, 1.03), (-1.03, 1.03), visible=False)
        around = np.linspace(0, 2 * np.pi, 73)
        disc = {"mode": "lines", "fill": "toself", "line": {"width": 0}}
        x, y = (_BAND[1] * np.array([np.sin(around), np.cos(around)])).astype(np.float32)
        panel.add(x=x, y=y, fillcolor=theme.PALE, **disc)
        turns = _turns()
        place = {"xref": f"x{panel.suffix}", "yref": f"y{panel.suffix}", "yanchor": "middle"}
        kinds = [(atlas.SIDE[name], atlas.LOBE[name]) for name in atlas.REGIONS]
        for (side, lobe), own in groupby(range(len(kinds)), kinds.__getitem__):
            ends = np.sort(turns[list(own)])[[0, -1]] + [-0.055, 0.055]
            arc = np.linspace(ends[0], ends[1], 14)
            turn, radius = np.r_[arc, arc[::-1]], np.repeat(_BAND, len(arc))
            x, y = (radius * [np.sin(turn), np.cos(turn)]).astype(np.float32)
            panel.add(x=x, y=y, fillcolor=_LOBES[lobe], **disc)
            middle = ends.mean()
            x, y = np.mean(_BAND) * np.array([np.sin(middle), np.cos(middle)])
            angle = (np.degrees(middle) + 90) % 180 - 90
            words = {"frontal": f"{side} frontal", "occipital": "occip."}.get(lobe, lobe)
            font = {"size": 12, "color": theme.INK}
            panel.canvas.note(words, float(x), float(y), textangle=angle, font=font, **place)

    def along(self, sources: IntArray, targets: IntArray, at: FloatArray) -> FloatArray:
        """Links bow towards the centre, short ones least."""
        start, end = self.xy[sources], self.xy[targets]
        length = np.linalg.norm(end - start, axis=1, keepdims=True) / (2 * _RING)
        pull = (start + end) / 2 * (0.8 - 0.7 * length) + (end - start)[:, ::-1] * [-0.04, 0.04]
        pull = np.where(length > 0, pull, start)
        t = at[None, :, None]
        return (1 - t) ** 2 * start[:, None] + 2 * t * (1 - t) * pull[:, None] + t**2 * end[:, None]

    def size(self, at_19: float) -> float:
        return at_19 * (1 if self.of_regions else 0.62)

    def _name_places(self) -> FloatArray:
        return self.xy * [0.82, 0.88]


@dataclass(frozen=True, eq=False)
class Tiles(Brain):
    """A grid with room for a small figure at each node, and the front at the top."""

    @staticmethod
    def of_sets(sets: Sets) -> "Tiles":
        if tuple(sets) != atlas.REGIONS:
            return Tiles(tuple(sets), 0.9 * Glass.of_sets(sets).xy, False, True)
        row, column = np.divmod(np.arange(len(sets) // 2), 4)
        x, y = 0.14 + 0.2 * column, 0.8 - 0.2 * row
        return Tiles(atlas.REGIONS, np.c_[np.r_[-x, x], np.r_[y, y]], False)

    def outline(self, panel: Panel, *, filled: bool) -> None:
        panel.square((-0.95, 0.95), (-0.95, 1.08), visible=False)
        if filled:
            box = {"x": [-0.9, 0.9, 0.9, -0.9], "y": [-0.92, -0.92, 0.98, 0.98], "fill": "toself"}
            panel.add(**box, mode="lines", fillcolor=theme.PALE, line={"width": 0})
        self.sides(panel, 1)

    def sides(self, panel: Panel, wide: float) -> None:
        _words(
            panel, [-0.45 * wide, 0.45 * wide], [1.03] * 2, ["<b>left</b>", "<b>right</b>"], size=14
        )

    def labels(
        self,
        panel: Panel,
        lift: float = 0.115,
        dark: BoolArray | None = None,
        first: Sequence[int] = (),
    ) -> None:
        x, y = self.xy.T
        words = [theme.text(self.short(node)) for node in range(len(x))]
        _words(panel, x, y + lift * self.size(1), words, size=10, color=theme.INK)
