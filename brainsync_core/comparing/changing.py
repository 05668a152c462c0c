"""Networks that change in time: each level's around an event, or one recording's at rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs import changing
from brainsync_core.measures.sliding_coherence import SLIDING
from brainsync_core.wording import count
from brainsync_core.work import jobs
from brainsync_core.work.memory import Memory

Interval = changing.Interval
N_SHIFTS = 499
FEWEST_PEOPLE = 5
_MOST_TIMES = 150


@dataclass(frozen=True, eq=False)
class Changes:
    name: str
    times: FloatArray
    step: float
    sources: list[str]
    targets: list[str]
    course: FloatArray
    """Shape (n_times, n_links)."""
    intervals: list[Interval]
    untested: str = ""
    """Why no interval was looked for."""

    def span(self, interval: Interval) -> tuple[float, float]:
        """In seconds. Each time stands for the step around it."""
        inside = self.times[interval.times]
        return float(inside[0] - self.step / 2), float(inside[-1] + self.step / 2)

    @cached_property
    def departures(self) -> FloatArray:
        """The course, less each link's median."""
        return self.course - np.median(self.course, axis=0)

    @property
    def key_graph(self) -> FloatArray:
        """Of the whole time."""
        return changing.key_graph(self.course)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each significant link of each interval."""
        rows = [
            (
                self.name,
                *self.span(each),
                self.sources[link],
                self.targets[link],
                each.key_graph[link],
                each.change[link],
            )
            for each in self.intervals
            for link in np.flatnonzero(each.significant)
        ]
        names = ["network", "start", "stop", "source", "target", "key_graph", "change"]
        return pd.DataFrame(rows, columns=names)


_FOUND: Memory[list[Changes]] = Memory(8)


def around_events(arranged: Arranged) -> list[Changes]:
    """For each level, the changes that its people share."""
    return _FOUND.recall((arranged.values, arranged.question), lambda: _around_events(arranged))


def _around_events(arranged: Arranged) -> list[Changes]:
    labels, codes = arranged.values.labels, dict(zip(arranged.dims, arranged.codes, strict=True))
    if not {"time", "source"} <= set(labels) or len(labels.get("band", ())) > 1:
        raise BrainSyncError(
            "Key graphs follow links through time in one band. Choose locking across trials and a "
            "band, with no graph measure and no mean over an interval."
        )
    present, at = np.unique(codes["time"], return_inverse=True)
    if len(present) < changing.FEWEST_TIMES:
        raise BrainSyncError(
            f"This band has values at {count(len(present), 'time')}, and it takes "
            f"{changing.FEWEST_TIMES}. Lengthen events.window, or shorten events.step."
        )
    n_targets = len(labels["target"])
    links, link = np.unique(codes["source"] * n_targets + codes["target"], return_inverse=True)
    every = slice(None, None, -(-len(present) // _MOST_TIMES))
    times = np.array(labels["time"])[present][every]
    found = []
    for sample, data in zip(arranged.samples, arranged.data, strict=True):
        people = np.full((len(data), len(present), len(links)), np.nan)
        people[:, at, link] = data
        whole = np.isfinite(people).all(axis=(0, 1))
        if not whole.any():
            raise BrainSyncError("No link has a value at every time. Choose a faster band.")
        sources, targets = np.divmod(links[whole], n_targets)
        ends = _named(labels["source"], sources), _named(labels["target"], targets)
        found.append((sample.level, people[:, every][..., whole], times, *ends))
    return jobs.each_of(lambda own: shared_by(*own), found)


def _named(names: object, places: IntArray) -> list[str]:
    return np.array(names)[places].tolist()


def _limits(people: FloatArray) -> dict[str, FloatArray]:
    draws = changing.shifted(people, N_SHIFTS, np.random.default_rng(0))
    return {"limits": changing.limits(people.mean(axis=0), draws)}


def shared_by(
    name: str, people: FloatArray, times: FloatArray, sources: list[str], targets: list[str]
) -> Changes:
    """`people` has shape (n_people, n_times, n_links)."""
    course, intervals, untested = people.mean(axis=0), [], ""
    if len(people) < FEWEST_PEOPLE:
        untested = f"Not tested: it takes {FEWEST_PEOPLE} people, and there are {len(people)}"
    else:
        seconds = N_SHIFTS * (5e-10 * people.size + 2e-8 * course.size)
        (entry,) = jobs.reckoned("shifting people in time", seconds, _limits, [(people,)])
        intervals = changing.intervals(course, entry["limits"])
    step = float(np.diff(times).min())
    return Changes(name, times, step, sources, targets, course, intervals, untested)


def at_rest(cohort: Cohort, recording: int, band: str, seconds: float) -> Changes:
    """One recording's phase coherence, in windows of `seconds` that overlap by half."""
    analysis = SLIDING.on(tuple(cohort.settings.bands[band]), seconds)
    course, bounds = (
        values.stored_for(cohort, analysis, name, recording) for name in ("course", "limits")
    )
    sources, targets = (
        _named(cohort.nodes, end[course["link"].to_numpy()])
        for end in np.triu_indices(len(cohort.nodes), 1)
    )
    data, times = course.to_numpy().astype(float), course["time"].to_numpy()
    intervals = changing.intervals(data, bounds.to_numpy())
    label = cohort.included[recording].label
    return Changes(label, times, seconds / 2, sources, targets, data, intervals)
