"""A head from above, nose up and left on the left, and what is drawn on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.figures import theme
from brainsync_core.figures.canvas import Panel
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.quantity import Quantity

_GRID = np.linspace(-1, 1, 97)
_MOST_LABELS = 32
_BEND = 0.11


@dataclass(frozen=True, eq=False)
class Head:
    names: tuple[str, ...]
    xy: FloatArray
    placed: bool
    """False where positions are unknown: the channels then stand in a ring, with no nose."""
    of_regions: bool = False

    @staticmethod
    @lru_cache(maxsize=8)
    def of(cohort: Cohort, quantity: Quantity | None = None) -> "Head":
        """The cohort's electrodes, or the regions that `quantity` averages them over."""
        if quantity is None or not quantity.areas:
            return Head._of_electrodes(cohort)
        whole, nodes = Head._of_electrodes(cohort), quantity.nodes(cohort)
        xy = np.array([whole.xy[list(own)].mean(axis=0) for own in nodes.values()])
        for row, own in enumerate(nodes.values()):
            # A region on both sides of the head has its centre on top, where it has no electrode.
            if np.abs(whole.xy[list(own), 0]).min() > 0.5 > abs(xy[row, 0]):
                xy[row, 0] = -0.68
        return Head(tuple(nodes), xy, whole.placed, of_regions=True)

    @staticmethod
    @lru_cache(maxsize=8)
    def _of_electrodes(cohort: Cohort) -> "Head":
        at = cohort.positions
        if not np.isfinite(at).all():
            turn = 2 * np.pi * np.arange(len(at)) / len(at)
            return Head(cohort.channels, 0.86 * np.c_[np.sin(turn), np.cos(turn)], placed=False)
        from_top, around = np.arccos(np.clip(at[:, 2], -1, 1)), np.arctan2(at[:, 1], at[:, 0])
        radius = 0.8 * from_top / max(from_top.max(), 1.25)
        return Head(cohort.channels, radius[:, None] * np.c_[np.cos(around), np.sin(around)], True)

    @property
    def interpolates(self) -> bool:
        return self.placed and not self.of_regions and len(self.names) >= 8

    @cached_property
    def _interpolation(self) -> FloatArray:
        from scipy.interpolate import RBFInterpolator

        points = np.stack(np.meshgrid(_GRID, _GRID), axis=-1).reshape(-1, 2)
        unit = np.eye(len(self.xy))
        matrix = RBFInterpolator(self.xy, unit, kernel="linear", degree=0, smoothing=1e-6)(points)
        matrix[np.hypot(*points.T) > 0.997] = np.nan
        return matrix.astype(np.float32)

    def index(self, names: Sequence[str]) -> IntArray:
        place = {name: i for i, name in enumerate(self.names)}
        return np.array([place[name] for name in names], int)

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

    def field(self, panel: Panel, nodes: IntArray, values: FloatArray, scale: str) -> None:
        """An interpolated map, or coloured discs where too little is known for one."""
        if self.interpolates and len(nodes) == len(self.names):
            smooth = self._interpolation @ values[np.argsort(nodes)].astype(np.float32)
            z = np.clip(smooth, values.min(), values.max()).astype(np.float32)
            grid = {"x0": -1, "y0": -1, "dx": _GRID[1] + 1, "dy": _GRID[1] + 1}
            panel.add(
                "heatmap", z=z.reshape(len(_GRID), -1), zsmooth="best", coloraxis=scale, **grid
            )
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

    def labels(self, panel: Panel, lift: float = 0.115, dark: BoolArray | None = None) -> None:
        """Names above the electrodes; on a dense cap, a well-spread few."""
        shown: list[int] = []
        for node in np.argsort([len(name) for name in self.names], kind="stable"):
            apart = np.hypot(*(self.xy[shown] - self.xy[node]).T) > 0.3
            if len(self.names) <= _MOST_LABELS or apart.all():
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
        return start[:, None] + t * step[:, None] + 4 * _BEND * t * (1 - t) * left[:, None]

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
        if own.any():
            ring = {"symbol": "circle-open", "color": colour, "size": self.size(19)}
            self.dots(panel, sources[own], ring | {"line": {"width": width}})
        if own.all():
            return
        sources, targets = sources[~own], targets[~own]
        curve = self.along(sources, targets, np.r_[np.linspace(0, 1, 9), np.nan])
        x, y = curve.reshape(-1, 2).T.astype(np.float32)
        panel.add(x=x, y=y, mode="lines", line={"color": colour, "width": width})
        if arrows:
            behind, tip = self.along(sources, targets, np.array([0.74, 0.78])).transpose(1, 0, 2)
            angle = np.degrees(np.arctan2(*(tip - behind).T))
            marker = {"symbol": "arrow", "angle": angle, "size": 6 + 2 * width, "color": colour}
            panel.add(x=tip[:, 0], y=tip[:, 1], mode="markers", marker=marker)
