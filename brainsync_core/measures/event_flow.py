"""Granger causality in equal windows before and after an event, from all trials at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import scipy
import xarray as xr

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.measures.granger import Model
from brainsync_core.signals import autoregression
from brainsync_core.signals.autoregression import Lagged, Order, Pairs
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings

SIDES = ("before", "after")
_FEWEST_SAMPLES = 10
_SAMPLES_PER_WEIGHT = 3
_LINKS = ("source", "target")
MISSING = "a flat channel, or one that copies another"


@dataclass(frozen=True)
class Windows:
    end: float
    """Of the window before the event. The one after begins at the event."""
    length: float
    rate: int
    order: Order
    """As the study asks. `lags` is what the windows allow."""

    @classmethod
    def of(cls, settings: Settings) -> "Windows":
        model, (start, end) = Model.of(settings), settings.events.before
        if end > 0:
            raise BrainSyncError(
                f"The baseline ends {end:g} s after the event, so it cannot show the flow before "
                "it. End events.baseline at 0 or earlier."
            )
        length = round(max(min(end - start, settings.events.window[1]), 0), 9)
        if length * model.rate < _FEWEST_SAMPLES - 1e-6:
            raise BrainSyncError(
                f"Granger causality around an event needs {_FEWEST_SAMPLES / model.rate:.2g} s of "
                f"baseline and as much after the event, but one side has {length:g} s. Lengthen "
                "events.window or events.baseline."
            )
        return cls(end, length, model.rate, model.order)

    @property
    def lags(self) -> int:
        """A sample's past must lie in its own window, and half of the window is kept to predict."""
        return min(autoregression.lags_of(self.order), int(self.length * self.rate + 1e-6) // 2)


def residuals(cut: Trials, windows: Windows) -> list[FloatArray]:
    """Each side without the mean response, shape (n_channels, n_trials, n_samples)."""
    first, slack = windows.end - windows.length, 1.5 / cut.sfreq
    if first < cut.recorded[0] - slack or windows.length > cut.recorded[1] + slack:
        raise BrainSyncError(
            f"Granger causality needs signal from {first:g} to {windows.length:g} s, but the "
            f"trials hold {cut.recorded[0]:.3g} to {cut.recorded[1]:.3g} s. Shorten events.window."
        )
    ratio = Fraction(min(windows.rate / cut.sfreq, 1)).limit_denominator(1000)
    data = cut.data - cut.data.mean(axis=0, dtype=float)
    data = scipy.signal.resample_poly(
        data, ratio.numerator, ratio.denominator, axis=-1, padtype="line"
    )
    rate = cut.sfreq * float(ratio)
    n, n_trials = int(windows.length * rate + 1e-3), len(data)
    # The mean response costs one trial's worth of samples.
    needed = 1 + -(-_SAMPLES_PER_WEIGHT * (2 * windows.lags + 1) // (n - windows.lags))
    if n_trials < needed:
        raise BrainSyncError(
            f"A model of order {windows.lags} in windows of {windows.length:g} s needs {needed} "
            f"trials, but there are {n_trials}. Lower granger.order, or lengthen the baseline."
        )
    # The last sample before the event, and the first from it on, never swap sides.
    stop, start = (int(np.ceil((at - cut.start) * rate - 1e-6)) for at in (windows.end, 0))
    return [data[..., at : at + n].swapaxes(0, 1) for at in (stop - n, start)]


def joined(side: FloatArray) -> tuple[FloatArray, BoolArray]:
    """A bad sample after each trial keeps a model from reaching into the next."""
    good = np.tile(np.arange(side.shape[-1] + 1) < side.shape[-1], side.shape[1])
    return np.pad(side, ((0, 0), (0, 0), (0, 1))).reshape(len(side), -1), good


def pairs_of(side: FloatArray, windows: Windows) -> Pairs:
    data, good = joined(side)
    lagged = Lagged.of(data, windows.lags, good)
    chosen = isinstance(windows.order, str)
    return Pairs.of(replace(lagged, order=windows.order) if chosen else lagged)


def _by_side(values: FloatArray, cut: Trials) -> xr.DataArray:
    return labelled(values, cut, "component", *_LINKS, component=SIDES)


def _flow(cut: Trials, windows: Windows, _: np.random.Generator) -> Arrays:
    models = [pairs_of(side, windows) for side in residuals(cut, windows)]
    if all(pairs.singular.all() for pairs in models):
        raise autoregression.singular_model()
    values = np.stack([pairs.prediction_gain() for pairs in models])
    return {
        "event_granger": _by_side(values, cut),
        "event_granger_change": labelled(values[1] - values[0], cut, *_LINKS),
    }


def shuffles(
    cut: Trials, count: int, rng: np.random.Generator
) -> Iterator[tuple[IntArray, IntArray]]:
    """With an order of trials of its own for each channel, one fit serves every link."""
    both: IntArray = np.indices(cut.data.shape[1::-1])
    return ((both[0], rng.permuted(both[1], axis=1)) for _ in range(count))


def _shuffled(cut: Trials, options: tuple[Windows, int], rng: np.random.Generator) -> Arrays:
    windows, count = options
    sides = residuals(cut, windows)
    draws = [
        np.stack([pairs_of(side[mixed], windows).prediction_gain() for side in sides])
        for mixed in shuffles(cut, count, rng)
    ]
    return {"event_granger": nulls.with_draws(_by_side(draws[0], cut), draws)}


def describe_models(settings: Settings) -> str:
    windows = Windows.of(settings)
    order = f"order {windows.lags}"
    if isinstance(windows.order, str):
        order = f"an order of up to {windows.lags} chosen for each by {windows.order.upper()}"
    if windows.lags < (asked := autoregression.lags_of(windows.order)):
        order += f" (lowered from {asked} to half of a window's samples)"
    return (
        "The mean response was subtracted from every trial. For each pair of channels, "
        f"autoregressive models with {order} were fitted to all trials together at {windows.rate} "
        f"Hz, before the event ({windows.end - windows.length:g} to {windows.end:g} s) and after "
        f"it (0 to {windows.length:g} s)."
    )


def _how(settings: Settings) -> str:
    return (
        f"{describe_models(settings)} Granger causality (Granger 1969) was the natural logarithm "
        "of the ratio of the target's residual variances without and with the source's past."
    )


_FLOW = Analysis(
    "event Granger causality", 2, Windows.of, _flow, seconds=0.15, trials="equal", pairwise=True
)

MEASURES = (
    Measure(
        name="event_granger",
        label="event-locked Granger causality",
        dims=("component", *_LINKS),
        unit="",
        limits=(0, None),
        explanation="How much the source's past improves the prediction of the target, before or "
        "after the event, once the mean response is removed. A shared driver, mixing, unequal "
        "noise or a response that varies between trials raises it too.",
        method=_how,
        analysis=_FLOW,
        parts=lambda settings: list(SIDES),
        with_part="Granger causality {part} the event",
        surrogates=Analysis(
            "event Granger causality surrogates",
            _FLOW.version,
            lambda settings: (Windows.of(settings), settings.events.surrogates),
            _shuffled,
            seconds=2.0,
            trials="equal",
        ),
        section="events",
        directed=True,
        missing=MISSING,
    ),
    Measure(
        name="event_granger_change",
        label="change in Granger causality",
        dims=_LINKS,
        unit="",
        limits=(None, None),
        explanation="Granger causality after the event minus that before it. Positive means more "
        "flow afterwards. A change in power, or a response that varies between trials, moves it "
        "too.",
        method=lambda settings: f"{_how(settings)} The change was after minus before.",
        analysis=_FLOW,
        parts=lambda settings: [],
        directed=True,
        missing=MISSING,
    ),
)
