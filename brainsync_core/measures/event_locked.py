"""What the event-locked measures share: their window, time grid and bands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import require_in_passband
from brainsync_core.signals import trials
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings

MISSING = "a flat channel, or times too near an epoch's end for the band"
_STEPS = (0.005, 0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0)
_MOST_STEPS = 60


def resolved_bands(settings: Settings) -> list[str]:
    """The bands whose slowest wavelet fits in the window."""
    lowest = trials.lowest_frequency(settings.events.window)
    return [name for name, (low, _) in settings.bands.items() if low >= lowest - 1e-9]


def too_slow(settings: Settings, band: str) -> str:
    (start, stop), low = settings.events.window, settings.bands[band][0]
    return (
        f"A window of {stop - start:g} s is too short for {band}, whose {trials.N_CYCLES:g} cycles "
        f"at {low:g} Hz take {trials.N_CYCLES / low:.2g} s, so that band is left out. Lengthen "
        "events.window to include it."
    )


def step_of(settings: Settings) -> float:
    start, stop = settings.events.window
    fitting = (step for step in _STEPS if (stop - start) / step <= _MOST_STEPS + 1e-6)
    return settings.events.step or next(fitting, _STEPS[-1])


@dataclass(frozen=True)
class Course:
    """The options of a measure that follows each band through the window."""

    window: tuple[float, float]
    step: float
    bands: tuple[tuple[str, tuple[float, float]], ...]

    @classmethod
    def of(cls, settings: Settings) -> "Course":
        bands = {name: settings.bands[name] for name in resolved_bands(settings)}
        if not bands:
            raise BrainSyncError(too_slow(settings, max(settings.bands, key=settings.bands.get)))  # type: ignore[arg-type]
        require_in_passband(bands, settings)
        return cls(settings.events.window, step_of(settings), tuple(bands.items()))

    @property
    def times(self) -> FloatArray:
        return trials.grid(self.window, self.step)

    @property
    def labels(self) -> dict[str, list]:
        return {"band": [name for name, _ in self.bands], "time": self.times.tolist()}

    def over_bands(
        self,
        cut: Trials,
        kernel: Callable[[ComplexArray], FloatArray],
        times: FloatArray | None = None,
        transform: Callable[..., Iterator[ComplexArray]] = trials.transform,
    ) -> FloatArray:
        """The mean over each band's frequencies of `kernel`, shape (n_bands, …).

        `kernel` takes one frequency's coefficients, shape (n_times, n_channels, n_trials).
        """
        each = [trials.frequencies(*edges) for _, edges in self.bands]
        values = transform(cut, np.concatenate(each), self.times if times is None else times)
        return np.stack([sum(kernel(next(values)) for _ in freqs) / len(freqs) for freqs in each])


def describe_wavelets(settings: Settings, voices: int = trials.VOICES) -> str:
    """A phrase for the methods."""
    return (
        f"Morlet wavelets of {trials.N_CYCLES:g} cycles ({voices} an octave, every "
        f"{1000 * step_of(settings):g} ms)"
    )
