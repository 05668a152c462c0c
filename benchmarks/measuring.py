"""What a benchmark is, and how work is timed."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    value: float
    """What is held against the aim."""
    detail: str


@dataclass(frozen=True)
class Benchmark:
    work: str
    run: Callable[[], Result]
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "×"

    @property
    def aim(self) -> str:
        limits = (("≥", self.at_least), ("≤", self.at_most))
        return ", ".join(f"{sign} {x:g}{self.unit}" for sign, x in limits if x is not None) or "–"

    def met_by(self, value: float) -> bool:
        return (self.at_least is None or value >= self.at_least) and (
            self.at_most is None or value <= self.at_most
        )


def cpu_seconds(work: Callable[[], object], budget: float = 2.0) -> float:
    """The quickest of the runs that fit in `budget`, in CPU time, which a busy machine spares."""
    times: list[float] = []
    while sum(times) < budget and len(times) < 10:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def speed_up(ours: Callable[[], object], peer: Callable[[], object]) -> Result:
    own, other = cpu_seconds(ours), cpu_seconds(peer)
    return Result(other / own, f"{own:.3g} s against {other:.3g} s")
