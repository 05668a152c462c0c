"""A head from above, nose up and left on the left, and what is drawn on it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Panel
from brainsync_core.study.channels import CLASSIC

_FINE, _COARSE = 97, 45
"""Points across a map. A film has many frames to send, so it takes the coarser."""
_BEYOND = 0.25
"""How far past the outermost electrodes a map is painted, in radii of the head."""
_MOST_LABELS = 32
_DENSE = 80


@dataclass(frozen=True, eq=False)
class Head:
    names: tuple[str, ...]
    xy: FloatArray
    placed: bool
    """False where positions are unknown: the channels then stand in a ring, with no nose."""
    of_regions: bool = False
    _: KW_ONLY
    bend: float = 0.11

    def averaged(self, sets: Mapping[str, Sequence[int]]) -> "Head":
        xy = np.array([self.xy[list(own)].mean(axis=0) for own in sets.values()])
        for row, own in enumerate(sets.values()):
            # A region on both sides of the head has its centre on top, where it has no electrode.
            if np.abs(self.xy[list(own), 0]).min() > 0.5 > abs(xy[row, 0]):
                xy[row, 0] = -0.68
        # Lobes stand in a line, where their links would lie on one another.
        return Head(tuple(sets), xy, self.placed, of_regions=True, bend=0.32)

    @staticmethod
    def of_electrodes(standard: Standard) -> "Head":
        at = standard.places
        if not np.isfinite(at).all():
            turn = 2 * np.pi * np.arange(len(at)) / len(at)
            return Head(standard.channels, 0.86 * np.c_[np.sin(turn), np.cos(turn)], placed=False)
        from_top, around = np.arccos(np.clip(at[:, 2], -1, 1)), np.arctan2(at[:, 1], at[:, 0])
        # A dense cap reaches the cheeks, and needs the whole head for the rest to stand apart.
        radius = (0.8 if len(at) < _DENSE else 0.95) * from_top / max(from_top.max(), 1.25)
        xy = radius[:, None] * np.c_[np.cos(around), np.sin(around)]
        return Head(standard.channels, xy, placed=True)

    @property
    def interpolates(self) -> bool:
        return self.placed and not self.of_regions and len(self.names) >= 8

    def index(self, names: Sequence[str]) -> IntArray:
        place = {name: i for i, name in enumerate(self.names)}
        return np.array([place[name] for name in names], int)

    def short(self, node: int) -> str:
        return self.names[node]

    def point_out(self, panel: Panel, nodes: IntArray) -> None:
        """Name the nodes that matter most, where `labels` cannot name them all."""

    def outline(self, panel: Panel, *, filled: bool) -> None:
        panel.square((-1.11, 1.11), (-1.05, 1.14), visible=False)
        turn = np.linspace(0, 2 * np.pi, 73)
        line = {"color": theme.GREY, "width": 2 if filled else 4}
        fill = {"fill": "toself", "fillcolor": theme.PALE} if filled else {}
        panel.add(x=np.cos(turn), y=np.sin(turn), mode="lines", line=line, **fill)
        if self.placed:
            ear = np.linspace(0, np.pi, 9)
            ear_x, ear_y = 0.99 + 0.09 * np.sin(ear), 0.17 * np.cos(ear)
            x = np.r_[-0.13, 0, 0.13, np.nan, ear_x, np.nan, -ear_x]
            y = np.r_[0.995, 1.12, 0.995, np.nan, ear_y, np.nan, ear_y]
            panel.add(x=x, y=y, mode="lines", line={"color": theme.GREY, "width": 2})

    def field(
        self, panel: Panel, nodes: IntArray, values: FloatArray, scale: str, *, coarse: bool = False
    ) -> None:
        """An interpolated map, or coloured discs where too little is known for one."""
        if self.interpolates and len(nodes) == len(self.names):
            n = _COARSE if coarse else _FINE
            smooth = _interpolation(self, n) @ values[np.argsort(nodes)].astype(np.float32)
            z = np.clip(smooth, values.min(), values.max()).astype(np.float32)
            grid = {"x0": -1, "y0": -1, "dx": 2 / (n - 1), "dy": 2 / (n - 1)}
            panel.add("heatmap", z=z.reshape(n, n), zsmooth="best", coloraxis=scale, **grid)
            self.outline(panel, filled=False)
        else:
            self.outline(panel, filled=True)
            self.dots(
                panel,
                nodes,
                {
                    "color": values,
                    "coloraxis": scale,
                    "size": self.size(30 if self.of_regions else 22),
                },
            )

    def size(self, at_19: float) -> float:
        """A marker's size, shrunk for dense caps."""
        return float(at_19 * min(1, (19 / len(self.names)) ** 0.35))

    def dots(self, panel: Panel, nodes: IntArray, marker: dict[str, Any], **trace: Any) -> None:
        x, y = self.xy[nodes].T
        panel.add(x=x, y=y, mode="markers", marker={"opacity": 1, **marker}, **trace)

    def labels(
        self,
        panel: Panel,
        lift: float = 0.115,
        dark: BoolArray | None = None,
        first: Sequence[int] = (),
    ) -> None:
        """Names above the electrodes; on a dense cap, a well-spread few, at last only its rim's."""
        shown = list(first)
        for node in sorted(
            set(range(len(self.names))) - {*first}, key=lambda n: self.names[n] not in CLASSIC
        ):
            apart = np.hypot(*(self.xy[shown] - self.xy[node]).T) > 0.3
            has_room = len(self.names) < _DENSE or np.hypot(*self.xy[node]) > 0.62
            if len(self.names) <= _MOST_LABELS or (apart.all() and has_room):
                shown.append(int(node))
        on_dark = np.zeros(len(shown), bool) if dark is None else dark[shown]
        font = {
            "size": 12,
            "color": np.where(on_dark, "white", theme.INK).tolist(),
            "shadow": np.where(on_dark, "none", theme.HALO).tolist(),
        }
        words = [theme.text(self.names[node]) for node in shown]
        x, y = self.xy[shown].T
        panel.add(
            x=x,
            y=y + (0.2 if self.of_regions else lift * self.size(1)),
            mode="text",
            text=words,
            textfont=font,
        )

    def along(self, sources: IntArray, targets: IntArray, at: FloatArray) -> FloatArray:
        """Points on links, shape (n_links, n_points, 2).

        Links bend to their left, which parts A → B from B → A and keeps a long link's middle off
        the electrode beneath it.
        """
        start, step = self.xy[sources], self.xy[targets] - self.xy[sources]
        left = step[:, ::-1] * [-1, 1]
        t = at[None, :, None]
        return start[:, None] + t * step[:, None] + 4 * self.bend * t * (1 - t) * left[:, None]

    def links(
        self,
        panel: Panel,
        sources: IntArray,
        targets: IntArray,
        colour: str,
        width: float,
        *,
        arrows: bool,
    ) -> None:
        """A link from an electrode to itself is a ring around it."""
        own = sources == targets
        if own.any() or self.of_regions:  # even if empty, so that a film keeps its traces
            ring = {"symbol": "circle-open", "color": colour, "size": self.size(19)}
            self.dots(panel, sources[own], ring | {"line": {"width": width}})
        sources, targets = sources[~own], targets[~own]
        curve = self.along(sources, targets, np.r_[np.linspace(0, 1, 9), np.nan])
        x, y = curve.reshape(-1, 2).T.astype(np.float32)
        panel.add(x=x, y=y, mode="lines", line={"color": colour, "width": width})
        if arrows:
            behind, tip = self.along(sources, targets, np.array([0.74, 0.78])).transpose(1, 0, 2)
            angle = np.degrees(np.arctan2(*(tip - behind).T))
            marker = {"symbol": "arrow", "angle": angle, "size": 6 + 2 * width, "color": colour}
            panel.add(x=tip[:, 0], y=tip[:, 1], mode="markers", marker=marker)


@lru_cache(maxsize=16)
def _interpolation(head: Head, n: int) -> FloatArray:
    """From electrodes to a square grid of `n` × `n` points."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import ConvexHull

    points = np.stack(np.meshgrid(*[np.linspace(-1, 1, n)] * 2), axis=-1).reshape(-1, 2)
    unit = np.eye(len(head.xy))
    matrix = RBFInterpolator(head.xy, unit, kernel="linear", degree=0, smoothing=1e-6)(points)
    matrix[np.hypot(*points.T) > 0.997] = np.nan
    sides = ConvexHull(head.xy, qhull_options="QJ").equations
    matrix[(points @ sides[:, :2].T + sides[:, 2]).max(axis=1) > _BEYOND] = np.nan
    return matrix.astype(np.float32)
