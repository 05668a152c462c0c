"""Transfer entropy and nonlinear Granger causality by band (de Tommaso et al., ch. 5).

They filter first, which can invent a direction. Here every model is fitted to the whole passband.
"""

from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, IntArray
from brainsync_core.measures import granger
from brainsync_core.measures.definition import Analysis, Arrays, Bands, labelled
from brainsync_core.measures.granger import Model
from brainsync_core.signals import autoregression, band_entropy, kernel_granger
from brainsync_core.signals.autoregression import Lagged, Pairs
from brainsync_core.signals.signal import Signal

_SEGMENT = 2.0
_DIMS = ("band", "source", "target")
HOW = (
    "From each source, all that the target's present and past explained was removed (Hosoya 1991). "
    "Only then were both limited to the band. Transfer entropy (Schreiber 2000) was their mutual "
    f"information, in 16 × 4 bins, at the best of {len(band_entropy.DELAYS)} delays of 1 to "
    f"{band_entropy.DELAYS[-1]} samples."
)


@dataclass(frozen=True, eq=False)
class _Fitted:
    data: FloatArray
    good: BoolArray
    pairs: Pairs
    segments: IntArray
    members: BoolArray
    """Each band's frequencies in a segment."""

    @classmethod
    def of(cls, signal: Signal, model: Model, bands: Bands) -> "_Fitted":
        rate = model.rate_for(signal)
        data, good = autoregression.resampled(signal, rate)
        pairs = granger.sound_pairs(Lagged.of(data, model.order, good))
        usable = autoregression.predictable(good, autoregression.lags_of(model.order))
        segments = autoregression.segments(usable, round(_SEGMENT * rate))
        return cls(
            data, good, pairs, segments, bands.members(np.fft.rfftfreq(segments.shape[1], 1 / rate))
        )


def _named(name: str, values: FloatArray, signal: Signal, model: Model, bands: Bands) -> Arrays:
    values[[low >= model.rate_for(signal) / 2 for _, (low, _) in bands.bands]] = np.nan
    return {name: labelled(values, signal, *_DIMS, band=bands.names)}


def _entropy(signal: Signal, options: tuple[Model, Bands], _: np.random.Generator) -> Arrays:
    own = _Fitted.of(signal, *options)
    values = band_entropy.transfer_entropy(
        own.data, own.pairs, own.segments, own.members, own.pairs.unsound
    )
    return _named("band_transfer_entropy", values, signal, *options)


def _kernel(signal: Signal, options: tuple[Model, Bands], _: np.random.Generator) -> Arrays:
    (model, bands), own = options, _Fitted.of(signal, *options)
    freqs, gaussian = model.frequencies(signal), isinstance(model, granger.GaussianModel)
    linear = bands.means(own.pairs.spectrum(freqs / model.rate_for(signal)), freqs)
    more = kernel_granger.beyond_linear(
        own.data, own.good, own.pairs, own.segments, own.members, gaussian=gaussian
    )
    return _named("band_kernel_granger", np.log(np.exp(linear) + more), signal, *options)


MEASURES = (
    granger.measure_of(
        "band_transfer_entropy",
        Analysis("band transfer entropy", 1, granger.with_bands, _entropy, 1.0, pairwise=True),
        "How much a band at the source tells about the same band at the target later, once all "
        "that the target already knew is removed. Narrow bands have a higher chance level.",
        HOW,
        label="band-limited transfer entropy",
        dims=_DIMS,
        unit="nats",
    ),
    granger.measure_of(
        "band_kernel_granger",
        Analysis(
            "band kernel Granger causality",
            1,
            lambda s: (granger.kernel_model(s), granger.with_bands(s)[1]),
            _kernel,
            1.2,
            pairwise=True,
        ),
        "Spectral Granger causality, with what nonlinear terms of the source add to the target's "
        "band. The source's rhythm may lie in another band. Bursts and artefacts raise it.",
        "To the power ratio behind each band's spectral Granger causality (Geweke 1982) was added "
        "the "
        "power that the source explained there through {kernel}, over the residual's.",
        label="nonlinear Granger causality",
        dims=_DIMS,
        controls=("granger.order", "granger.kernel"),
        surrogate_kind="shift",
    ),
)
