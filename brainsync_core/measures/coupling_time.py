"""One link's coupling function, window by window."""

from dataclasses import replace

import numpy as np
import xarray as xr

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.coupling import Rhythms
from brainsync_core.measures.definition import Analysis, Arrays
from brainsync_core.signals import coupling_function, inference, phases, surrogates, tracking
from brainsync_core.signals.signal import Signal

NAMES = ("form", "strength", "similarity", "threshold")


def shortest_window(rhythms: Rhythms) -> float:
    """In seconds: four periods of the slowest band's lower edge, and no less than two seconds."""
    return max(rhythms.margin, 2.0)


def follow(
    points: inference.Midpoints,
    spans: list[slice],
    propagation: float,
    n_shifts: int,
    rule: str | float,
) -> tuple[FloatArray, FloatArray]:
    """Each window's fit, and its strengths' thresholds from drivers shifted among the windows."""
    n_drivers = points.drivers.shape[1]
    fits = tracking.track(points, spans, propagation)
    used, draws = np.r_[tuple(spans)], []
    for shift in surrogates.shifts(len(used), n_shifts):
        drivers = points.drivers.copy()
        drivers[..., used] = points.drivers[..., np.roll(used, shift)]
        drawn = tracking.track(replace(points, drivers=drivers), spans, propagation)
        draws.append(coupling_function.strengths(drawn, n_drivers))
    if not draws:
        return fits, np.nan * coupling_function.strengths(fits, n_drivers)
    return fits, surrogates.threshold(np.stack(draws, axis=-1), rule)


def _through_time(
    signal: Signal,
    options: tuple[tuple[Rhythms, int, str | float], str, str, float, float],
    _: np.random.Generator,
) -> Arrays:
    (rhythms, n_shifts, rule), source, target, seconds, propagation = options
    if seconds < shortest_window(rhythms):
        raise BrainSyncError(
            f"A window of {seconds:g} s is too short for the slowest band. Choose "
            f"{shortest_window(rhythms):.3g} s or more."
        )
    kept, rate = signal.clearance >= rhythms.margin, signal.sfreq
    spans = tracking.windows(kept[1:] & kept[:-1], round(seconds * rate))
    if len(spans) < 2:
        clear = sum(run.stop - run.start for run in tracking.runs(kept)) / rate
        raise BrainSyncError(
            f"Fewer than two unbroken windows of {seconds:g} s fit in the {clear:.0f} s that lie "
            f"{rhythms.margin:g} s clear of ends and bad data. Shorten the window (to no less than "
            f"{shortest_window(rhythms):.3g} s), or analyse more of the recording."
        )
    one, other = (signal.data[[signal.ch_names.index(name)]] for name in (source, target))
    drivers = np.stack([phases.phase(one, rate, band, kept) for _, band in rhythms.drivers], axis=1)
    points = inference.Midpoints.of(drivers, phases.phase(other, rate, rhythms.target, kept), rate)
    fits, limits = follow(points, spans, propagation, n_shifts, rule)
    n_drivers = len(rhythms.drivers)
    forms = coupling_function.form(fits, n_drivers)
    time = {"time": [(span.start + span.stop) / 2 / rate for span in spans]}
    sizes = {"component": coupling_function.strength_components(rhythms.names)} | time
    shapes = {"component": coupling_function.similarity_components(rhythms.names)} | time
    parts = (
        (forms, time | {"term": list(range(forms.shape[1]))}),
        (coupling_function.strengths(fits, n_drivers), sizes),
        (coupling_function.polar_similarity(forms, n_drivers)[0], shapes),
        (limits, sizes),
    )
    return {
        name: xr.DataArray(data, coords, list(coords))
        for name, (data, coords) in zip(NAMES, parts, strict=True)
    }


THROUGH_TIME = Analysis(
    "coupling through time",
    1,
    lambda settings: (
        Rhythms.of(settings),
        settings.coupling.surrogates,
        settings.coupling.threshold,
    ),
    _through_time,
    seconds=1.5,
    amount="any",
)
"""On a source, a target, the window in seconds and the propagation constant."""
