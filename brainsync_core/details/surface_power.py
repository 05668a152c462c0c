"""A band's power at every point of the cortex. It is drawn, and tests stay on regions."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.measures.definition import Analysis, Arrays, Bands, labelled
from brainsync_core.signals import spectra
from brainsync_core.signals.signal import Signal
from brainsync_core.work import jobs


def _covariance(signal: Signal, bands: Bands, _: np.random.Generator) -> Arrays:
    freqs, cross, _count = spectra.cross_spectrum(signal, 2, [True] * len(signal.data))
    widths = np.array([high - low for _, (low, high) in bands.bands])[:, None, None]
    return {
        "covariance": labelled(
            bands.means(cross.real, freqs) * widths,
            signal,
            "band",
            "source",
            "target",
            band=bands.names,
        )
    }


COVARIANCE = Analysis("each band's covariance", 1, Bands.of, _covariance, 0.02, amount="any")


def by_level(comparison: Comparison, band: str) -> list[FloatArray]:
    """Each level's mean of 10 log₁₀ power, shape (hemisphere, point)."""
    cohort, study = comparison.cohort, comparison.cohort.study
    assert cohort.inverse
    scalp = prepare(open_source(study.source, (*study.overrides, "signals.space=scalp")))
    covariances = values.stored(scalp, COVARIANCE, "covariance", band).data[:, 0]
    (model,) = jobs.results([cohort.inverse.dipoles], ["nearest", cohort.inverse.method])
    kernel = model[cohort.inverse.method]
    power = np.array([np.vecdot(kernel @ each, kernel) for each in covariances])
    return [
        np.nanmean(10 * np.log10(sample.of(power)), axis=0)[model["nearest"]]
        for sample in comparison.samples
    ]
