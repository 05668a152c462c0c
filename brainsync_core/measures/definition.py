"""What a measure declares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import xarray as xr

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings, Thresholded

Arrays: TypeAlias = dict[str, xr.DataArray]


@dataclass(frozen=True)
class Pooling:
    """What an analysis must first learn from the whole cohort."""

    first: "Analysis"
    array: str
    pool: Callable[[Sequence[FloatArray], FloatArray], Any]
    """From each recording's array, and the electrodes' places, to what the analysis is `on`."""


@dataclass(frozen=True)
class Analysis:
    """One pass over a clean signal, stored as one result. It may serve several measures."""

    name: str
    version: int
    """Raise it whenever the numbers change, so that stored results are computed again."""
    options: Callable[[Settings], Any]
    """The settings that matter, checked. `run` sees no others, so none can be left out of a key."""
    run: Callable[[Any, Any, np.random.Generator], Arrays]
    """Takes a `Signal`, or `Trials` if `trials` is set. Arrays are named after their measures."""
    seconds: float
    """Rough time for 19 channels × 60 s, to decide whether workers are worth starting."""
    given: tuple[Any, ...] = ()
    trials: Literal["", "all", "equal"] = ""
    """Event-locked: on all good trials, or on as many for everyone, where their number biases."""
    amount: Literal["equal", "any"] = "equal"
    """Everyone's equal pieces; or whole clean runs, if their amount cannot bias a comparison."""
    joint: bool = False
    """It holds all other signals fixed, so each must have something of its own."""
    pairwise: bool = False
    """A link rests on its two channels alone, so a few links can be computed without the rest."""
    only: tuple[int, ...] = ()
    """The channels that it is given, if not all."""
    of_few: bool = False
    """It takes a few channels, so its time does not grow with the cap."""
    pooling: Pooling | None = None

    def on(self, *given: Any) -> "Analysis":
        """For one link or electrode, say: `run` then gets `(options, *given)` as its options."""
        return replace(self, given=given)


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    """As it reads in a sentence, after the band: "alpha coherence"."""
    dims: tuple[str, ...]
    unit: str
    """`{signal}` stands for the signal's own unit."""
    limits: tuple[float | None, float | None]
    explanation: str
    method: Callable[[Settings], str]
    """How it was computed, for a methods section."""
    analysis: Analysis
    parts: Callable[[Settings], Sequence[str]] = lambda settings: list(settings.bands)
    """The labels of its `band` or `component` dimension."""
    with_part: str = "{part} {label}"
    """How one of those joins its label."""
    surrogates: Analysis | None = None
    """Gives the same arrays on surrogates, with a last dimension `surrogate`."""
    section: str = ""
    """The study file's section that sets those surrogates."""
    surrogate_kind: str | None = None
    """Its own default, where the section's would be passed too often."""
    excess_of: str | None = None
    """Its value is this measure's excess over the threshold."""
    directed: bool = False
    self_links: bool = False
    angle: str | None = None
    """The measure that holds its angle."""
    circular: bool = False
    signed: bool = False
    """Its sign has a meaning of its own, so it is drawn on a scale centred on zero."""
    skewed: bool = False
    """Effect sizes and tests on means take its logarithm."""
    sites: Callable[[Sequence[str], Settings], list[bool]] | None = None
    """Which of these channels have a row, if not all do."""
    missing: str = "a flat channel, too little clean signal, or phases too locked to infer from"
    """Why a recording may have no value."""
    controls: tuple[str, ...] = ()
    """The study file's keys that its page offers beside it."""

    # Traits, by which checks and pages know what applies to it.
    share_of_total: bool = False
    """It is divided by the whole passband's power, so every band bears on it."""
    compares_sides: bool = False
    """A right electrode's value is taken against its mirror image."""
    follows_slope: bool = False
    """A tilt of the whole spectrum moves it."""
    rests_on_fit: bool = False
    """It is only as good as the line through the 1/f background."""
    follows_muscle: bool = False
    """Whatever its band, steady muscle moves it."""
    follows_power: bool = False
    """A stronger rhythm moves it, with no change in any interaction."""
    zero_lag: Literal["", "raises", "ignored"] = ""
    """What one source that reaches two electrodes at once does to it."""
    is_flow: bool = False
    """It reads a direction from prediction, which mixing and unequal noise can fake."""
    autoregressive: bool = False
    of_neural_masses: bool = False
    judged_by: str | None = None
    """Noise alone raises it, so a finding is held against this measure's surrogates."""
    needs_sidebands: bool = False
    """The fast band must be wide enough to carry the slow rhythm."""

    def null(self, settings: Settings) -> Thresholded:
        section: Thresholded = getattr(settings, self.section)
        return section.preferring(self.surrogate_kind)

    @property
    def split(self) -> str | None:
        return next((dim for dim in self.dims if dim in ("band", "component")), None)

    @property
    def per_trial(self) -> bool:
        return bool(self.analysis.trials)

    @property
    def is_network(self) -> bool:
        return "source" in self.dims

    @property
    def has_weights(self) -> bool:
        """Whether its links can be a graph's."""
        lowest = self.limits[0]
        return self.is_network and not self.circular and lowest is not None and lowest >= 0


def labelled(
    values: FloatArray, signal: Signal | Trials, *dims: str, **labels: Any
) -> xr.DataArray:
    """`values` with channel names on `node`, `source` and `target`, and `labels` on the rest."""
    coords = {dim: list(labels.get(dim, signal.ch_names)) for dim in dims}
    return xr.DataArray(values, coords, dims)


def require_in_passband(bands: Mapping[str, tuple[float, float]], settings: Settings) -> None:
    low, high = settings.signals.passband
    for name, (start, stop) in bands.items():
        if start < low or stop > high:
            raise BrainSyncError(
                f"The band {name} ({start:g}–{stop:g} Hz) lies outside the passband ({low:g}–"
                f"{high:g} Hz). Widen signals.passband to [{min(low, start):g}, "
                f"{max(high, stop):g}], or narrow the band."
            )


@dataclass(frozen=True)
class Bands:
    """The options of a measure that is averaged over frequency bands."""

    passband: tuple[float, float]
    bands: tuple[tuple[str, tuple[float, float]], ...]

    @classmethod
    def of(cls, settings: Settings) -> "Bands":
        require_in_passband(settings.bands, settings)
        return cls(settings.signals.passband, tuple(settings.bands.items()))

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.bands]

    def members(self, freqs: FloatArray) -> BoolArray:
        """Shape (n_bands, n_frequencies). A band narrower than the grid takes the nearest."""
        rows = []
        for _, (low, high) in self.bands:
            inside = (freqs >= low * (1 - 1e-9)) & (freqs < high)
            inside[np.argmin(np.abs(freqs - (low + high) / 2))] = True
            rows.append(inside)
        return np.array(rows)

    def means(self, values: FloatArray, freqs: FloatArray) -> FloatArray:
        """Average the first axis, frequency, over each band."""
        return np.stack(
            [values[inside].mean(axis=0, dtype=float) for inside in self.members(freqs)]
        )
