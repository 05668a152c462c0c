"""Granger causality and its kin: whose past improves the prediction of whom."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import autoregression, stability, surrogates
from brainsync_core.signals.autoregression import Lagged, Order, Pairs
from brainsync_core.signals.joint_model import Network
from brainsync_core.signals.kernel_granger import CENTRES, PRODUCT_LAGS, kernel_granger
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings, Thresholded

RATE = 100
WHITE_ENOUGH = 0.9
"""White residuals score 1 in `CHECKS`; below this, over a tenth of them is still predictable."""
_STEP = 0.25
_LINKS = ("source", "target")


@dataclass(frozen=True)
class Model:
    order: Order
    passband: tuple[float, float]

    @classmethod
    def of(cls, settings: Settings) -> "Model":
        return cls(settings.granger.order, settings.signals.passband)

    @property
    def rate(self) -> int:
        """Lower for a narrower passband: a model spends its weights on any empty stretch."""
        return min(RATE, math.ceil(self.passband[1] * RATE / 48))

    def rate_for(self, signal: Signal) -> float:
        return min(self.rate, signal.sfreq)

    def frequencies(self, signal: Signal) -> FloatArray:
        return np.arange(0, self.rate_for(signal) / 2 + 1e-9, _STEP)


@dataclass(frozen=True)
class GaussianModel(Model):
    """With the Gaussian kernel."""


def kernel_model(settings: Settings) -> Model:
    kind = GaussianModel if settings.granger.kernel == "gaussian" else Model
    return kind.of(settings)


def describe_kernel(settings: Settings) -> str:
    if settings.granger.kernel == "gaussian":
        return (
            f"a Gaussian kernel (after Marinazzo et al. 2008) on the nearest {PRODUCT_LAGS} lags, "
            f"centred on {CENTRES} evenly spread samples, beside the linear terms"
        )
    return (
        "a polynomial kernel of degree two (after Marinazzo et al. 2008), whose products were "
        f"limited to the nearest {PRODUCT_LAGS} lags, with no eigenvector filtering"
    )


def with_bands(settings: Settings) -> tuple[Model, Bands]:
    bands = Bands.of(settings)
    for name, (_, high) in bands.bands:
        if high > RATE / 2:
            raise BrainSyncError(
                f"The band {name} reaches {high:g} Hz, but autoregressive models are fitted at "
                f"{RATE} Hz and end at {RATE / 2:g} Hz. Narrow the band."
            )
    return Model.of(settings), bands


def _lagged(signal: Signal, model: Model) -> Lagged:
    data, good = autoregression.resampled(signal, model.rate_for(signal))
    return Lagged.of(data, model.order, good)


def sound_pairs(lagged: Lagged) -> Pairs:
    pairs = Pairs.of(lagged)
    if pairs.singular.all():
        raise autoregression.singular_model()
    if pairs.unsound.all():
        raise autoregression.unstable_model()
    return pairs


def _network(signal: Signal, model: Model, *, checked: bool) -> Network:
    data, good = autoregression.resampled(signal, model.rate_for(signal))
    network = Network.of(data, model.order, good)
    if checked and stability.largest_root(network.weights) >= 1:
        raise autoregression.unstable_model()
    return network


def _granger(signal: Signal, model: Model, _: np.random.Generator) -> Arrays:
    return {"granger": labelled(sound_pairs(_lagged(signal, model)).granger(), signal, *_LINKS)}


def _time_reversed(signal: Signal, model: Model, _: np.random.Generator) -> Arrays:
    lagged = _lagged(signal, model)
    excess = sound_pairs(lagged).granger() - sound_pairs(lagged.backwards()).granger()
    return {"time_reversed_granger": labelled(excess - excess.T, signal, *_LINKS)}


def _kernel(signal: Signal, model: Model, _: np.random.Generator) -> Arrays:
    data, good = autoregression.resampled(signal, model.rate_for(signal))
    linear = sound_pairs(Lagged.of(data, model.order, good))
    values = kernel_granger(data, good, linear, gaussian=isinstance(model, GaussianModel))
    return {"kernel_granger": labelled(values, signal, *_LINKS)}


def _in_bands(
    name: str,
    spectrum: Callable[[FloatArray], FloatArray],
    signal: Signal,
    model: Model,
    bands: Bands,
) -> Arrays:
    freqs, rate = model.frequencies(signal), model.rate_for(signal)
    values = bands.means(spectrum(freqs / rate), freqs)
    values[[low >= rate / 2 for _, (low, _) in bands.bands]] = np.nan
    return {name: labelled(values, signal, "band", *_LINKS, band=bands.names)}


def _spectral(signal: Signal, options: tuple[Model, Bands], _: np.random.Generator) -> Arrays:
    pairs = sound_pairs(_lagged(signal, options[0]))
    return _in_bands("spectral_granger", pairs.spectrum, signal, *options)


def _conditional(
    signal: Signal, model: Model, _: np.random.Generator, *, checked: bool = True
) -> Arrays:
    values = _network(signal, model, checked=checked).granger()
    return {"conditional_granger": labelled(values, signal, *_LINKS)}


def _gpdc(
    signal: Signal, options: tuple[Model, Bands], _: np.random.Generator, *, checked: bool = True
) -> Arrays:
    network = _network(signal, options[0], checked=checked)
    between = 1 - np.eye(len(signal.data))
    return _in_bands("gpdc", lambda cycles: network.gpdc(cycles) * between, signal, *options)


def _link_spectrum(
    signal: Signal, options: tuple[Model, str, str], _: np.random.Generator
) -> Arrays:
    model, *ends = options
    for end in ends:
        if end not in signal.ch_names:
            raise unknown("electrode", end, signal.ch_names)
    two = replace(signal, data=signal.data[[signal.ch_names.index(end) for end in ends]])
    freqs = model.frequencies(signal)
    freqs = freqs[(freqs >= model.passband[0]) & (freqs <= model.passband[1])]
    values = sound_pairs(_lagged(two, model)).spectrum(freqs / model.rate_for(signal))
    labels = {"component": ("forward", "backward"), "frequency": freqs}
    return {"spectrum": labelled(values[:, [0, 1], [1, 0]].T, signal, *labels, **labels)}


def _checks(signal: Signal, model: Model, _: np.random.Generator) -> Arrays:
    data, good = autoregression.resampled(signal, model.rate_for(signal))
    pairs = Pairs.of(Lagged.of(data, model.order, good))
    low, high = np.divide(model.passband, model.rate_for(signal))
    return {
        "stability": labelled(pairs.roots(), signal, *_LINKS),
        "whiteness": labelled(pairs.whiteness(data, good, (low, high)), signal, *_LINKS),
    }


LINK_SPECTRUM = Analysis("Granger spectrum of a link", 1, Model.of, _link_spectrum, seconds=0.01)
"""Use as `.on(source, target)`, with the electrodes' names."""
CHECKS = Analysis("Granger model checks", 2, Model.of, _checks, seconds=0.5, pairwise=True)
"""Of each pair's model: `stability` is its largest root, which must be below 1, and `whiteness`
the flatness of its residuals' spectrum in the passband. That is no p: see `WHITE_ENOUGH`."""


def _method(how: str, settings: Settings) -> str:
    model = Model.of(settings)
    order = (
        f"an order of up to {autoregression.MOST_LAGS} chosen for each by {model.order.upper()}"
        if isinstance(model.order, str)
        else f"order {model.order}"
    )
    return (
        f"Autoregressive models with {order} were fitted by least squares at {model.rate} Hz, to "
        f"samples whose whole past was clean. {how.format(kernel=describe_kernel(settings))}"
    )


def _channel_by_channel(settings: Settings) -> Thresholded:
    """Whole stand-ins would double the model, and so judge it against a different one."""
    if (kind := settings.granger.surrogate_kind) in surrogates.WHOLE:
        raise BrainSyncError(
            f"A model of all channels cannot use {surrogates.KINDS[kind]} as surrogates. "
            'Set granger.surrogate_kind to "fourier", "aaft" or "wiaaft".'
        )
    return settings.granger


def measure_of(name: str, analysis: Analysis, explanation: str, how: str, **own: Any) -> Measure:
    kind = own.get("surrogate_kind")
    # Whole stand-ins are analysed beside the signal, which makes four times as many pairs.
    cost = 100 if kind in surrogates.WHOLE else 25
    usual = Measure(
        name=name,
        label=analysis.name,
        dims=_LINKS,
        unit="",
        limits=(0, None),
        explanation=explanation,
        method=partial(_method, how),
        analysis=analysis,
        surrogates=nulls.on_surrogates(
            analysis, lambda s: s.granger.preferring(kind), seconds=cost * analysis.seconds
        ),
        section="granger",
        controls=("granger.order",),
        is_flow=True,
        autoregressive=True,
        directed=True,
        missing="too little clean signal for the order, or a singular or unstable model",
    )
    return replace(usual, **own)


def _of_all_channels(name: str, analysis: Analysis, *words: str, **own: Any) -> Measure:
    # The roots cost more than the fit, and surrogates are stationary by construction.
    unchecked = replace(analysis, run=partial(analysis.run, **{"checked": False}))
    null = nulls.on_surrogates(unchecked, _channel_by_channel, seconds=1.5)
    return measure_of(name, replace(analysis, joint=True), *words, surrogates=null, **own)


MEASURES = (
    measure_of(
        "granger",
        Analysis("Granger causality", 1, Model.of, _granger, seconds=0.04, pairwise=True),
        "How much the source's past improves the prediction of the target beyond the target's own "
        "past (ln of the variance ratio). A shared driver, mixing or unequal noise raises it too.",
        "Granger causality (Granger 1969) was the natural logarithm of the ratio of the target's "
        "residual variances without and with the source's past, for each pair of channels.",
    ),
    measure_of(
        "spectral_granger",
        Analysis(
            "spectral Granger causality", 1, with_bands, _spectral, seconds=0.05, pairwise=True
        ),
        "Granger causality split by frequency: how much of the target's power in a band the "
        "source's past accounts for. A shared driver, mixing or unequal noise raises it too.",
        "Each pair's Granger causality was decomposed by frequency (Geweke 1982) in steps of "
        f"{_STEP} Hz and averaged over the band.",
        dims=("band", *_LINKS),
    ),
    _of_all_channels(
        "conditional_granger",
        Analysis("conditional Granger causality", 2, Model.of, _conditional, seconds=0.2),
        "What the source's past adds to the prediction of the target once all other electrodes' "
        "past is known. It removes flow that only passes through another electrode.",
        "Granger causality was conditioned on all other channels (Geweke 1984). Where channels "
        "were linearly dependent, as under the average reference, the model was fitted in the "
        "space they span, with the smallest weights from channels other than clear drivers.",
    ),
    measure_of(
        "kernel_granger",
        Analysis("kernel Granger causality", 1, kernel_model, _kernel, seconds=0.6, pairwise=True),
        "Granger causality that also sees some nonlinear influence of the recent past, through a "
        "polynomial or Gaussian kernel. Bursts and artefacts raise it more than they do the linear "
        "form.",
        "Each pair's Granger causality was computed with {kernel}.",
        controls=("granger.order", "granger.kernel"),
        surrogate_kind="shift",  # Fourier surrogates lack the bursts that products respond to
    ),
    _of_all_channels(
        "gpdc",
        Analysis("generalised partial directed coherence", 2, with_bands, _gpdc, seconds=0.2),
        "The share of a source's outflow in a band that goes directly to the target (gPDC), from "
        "0 to 1. It falls when the source also drives other electrodes.",
        "Generalised partial directed coherence (Baccalá et al. 2007), not squared, was taken from "
        "one model of all channels and averaged over the band. Where channels were linearly "
        "dependent, the solution with the smallest weights from channels other than clear drivers "
        "was used.",
        dims=("band", *_LINKS),
        limits=(0, 1),
    ),
    measure_of(
        "time_reversed_granger",
        Analysis(
            "time-reversed Granger causality",
            1,
            Model.of,
            _time_reversed,
            seconds=0.05,
            pairwise=True,
        ),
        "Net flow from source to target, minus the same with time running backwards. A true lag "
        "changes sign then; mixing and unequal noise do not. Positive means the source leads.",
        "Each pair's net Granger causality in the time-reversed signal was subtracted from that in "
        "the signal (Winkler et al. 2016).",
        limits=(None, None),
        zero_lag="ignored",
    ),
)
