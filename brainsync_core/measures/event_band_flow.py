"""Flow by band after an event, and its change from before (Ricci 2023, §4.1–4.2)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.measures import band_flow, event_flow, granger, nulls
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.measures.event_flow import Windows
from brainsync_core.measures.event_locked import Course, resolved_bands
from brainsync_core.signals import autoregression, band_entropy
from brainsync_core.signals.trials import Trials
from brainsync_core.study.settings import Settings

_DIMS = ("band", "source", "target")
Estimate = Callable[[FloatArray, Windows, Bands, float], FloatArray]
"""From one side's trials and their rate, to shape (band, source, target)."""


def _options(settings: Settings) -> tuple[Windows, Bands]:
    return Windows.of(settings), replace(
        granger.with_bands(settings)[1], bands=Course.of(settings).bands
    )


def _spectral(side: FloatArray, windows: Windows, bands: Bands, rate: float) -> FloatArray:
    freqs = np.arange(0, rate / 2, 0.25)
    return bands.means(
        event_flow.pairs_of(side, windows).spectrum(freqs / rate, may_grow=True), freqs
    )


def _entropy(side: FloatArray, windows: Windows, bands: Bands, rate: float) -> FloatArray:
    (data, good), pairs = event_flow.joined(side), event_flow.pairs_of(side, windows)
    segments = autoregression.segments(
        autoregression.predictable(good, windows.lags), side.shape[-1]
    )
    members = bands.members(np.fft.rfftfreq(segments.shape[1], 1 / rate))
    return band_entropy.transfer_entropy(data, pairs, segments, members, pairs.singular)


def _flow(
    name: str,
    estimate: Estimate,
    cut: Trials,
    options: tuple[Windows, Bands],
    _: np.random.Generator,
) -> Arrays:
    windows, bands = options
    before, after = (
        estimate(side, *options, min(windows.rate, cut.sfreq))
        for side in event_flow.residuals(cut, windows)
    )
    found = {name: after, f"{name}_change": after - before}
    return {key: labelled(own, cut, *_DIMS, band=bands.names) for key, own in found.items()}


def _shuffled(
    name: str,
    estimate: Estimate,
    cut: Trials,
    options: tuple[Windows, Bands, int],
    rng: np.random.Generator,
) -> Arrays:
    windows, bands, count = options
    after, rate = event_flow.residuals(cut, windows)[1], min(windows.rate, cut.sfreq)
    draws = [
        estimate(after[mixed], windows, bands, rate)
        for mixed in event_flow.shuffles(cut, count, rng)
    ]
    return {name: nulls.with_draws(labelled(draws[0], cut, *_DIMS, band=bands.names), draws)}


def _measures(
    name: str, label: str, unit: str, estimate: Estimate, seconds: float, how: str
) -> tuple[Measure, Measure]:
    def method(settings: Settings) -> str:
        return f"{event_flow.describe_models(settings)} {how}"

    after = Measure(
        name=name,
        label=f"{label} after the event",
        dims=_DIMS,
        unit=unit,
        limits=(0, None),
        explanation="Flow in a band after the event, from all trials at once, with the mean "
        "response removed. A shared driver, mixing or a response that varies between trials raises "
        "it too.",
        method=method,
        analysis=Analysis(
            f"event {label}",
            1,
            _options,
            partial(_flow, name, estimate),
            seconds,
            trials="equal",
            pairwise=True,
        ),
        parts=resolved_bands,
        surrogates=Analysis(
            f"event {label} surrogates",
            1,
            lambda settings: (*_options(settings), settings.events.surrogates),
            partial(_shuffled, name, estimate),
            13 * seconds,
            trials="equal",
        ),
        section="events",
        directed=True,
        missing=event_flow.MISSING,
    )
    return after, replace(
        after,
        name=f"{name}_change",
        label=f"{label}, after less before",
        limits=(None, None),
        explanation="Flow in a band after the event, less that in an equal window before it. A "
        "change in power moves it too.",
        method=lambda settings: f"{method(settings)} The change was after minus before.",
        surrogates=None,
    )


MEASURES = (
    *_measures(
        "event_spectral_granger",
        "spectral Granger causality",
        "",
        _spectral,
        0.15,
        "Granger causality was decomposed by frequency (Geweke 1982) and averaged over the band.",
    ),
    *_measures("event_transfer_entropy", "transfer entropy", "nats", _entropy, 0.7, band_flow.HOW),
)
