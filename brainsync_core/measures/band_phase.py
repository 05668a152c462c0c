"""A band's filtered signal and phase, and whether a rhythm lies behind them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import special

from brainsync_core.arrays import BoolArray, FloatArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.coupling import Rhythms
from brainsync_core.measures.definition import Analysis, Arrays
from brainsync_core.signals import phases, tracking
from brainsync_core.signals.signal import Signal

MOST_BACKWARDS = 0.01
_PERIODS_SHOWN = 10
_LEAST_RATIO = 2.0


@dataclass(frozen=True)
class Evidence:
    peak: float
    """In Hz; NaN if none stands out."""
    height: float
    """In dB above the 1/f background, peak or not; NaN if the band is no higher than noise."""
    backwards: float
    """The share of the time in which the phase runs backwards."""

    @property
    def verdict(self) -> str:
        if np.isnan(self.peak):
            return "no rhythm stands out" if np.isnan(self.height) else "unclear"
        return "a clear phase" if self.backwards <= MOST_BACKWARDS else "a phase that slips"


def _spectrum(
    data: FloatArray, sfreq: float, kept: BoolArray, seconds: float
) -> tuple[FloatArray, FloatArray, int]:
    from scipy import signal  # slow to import, and most measures do without it

    spans = tracking.windows(kept, round(seconds * sfreq))
    if len(spans) < 3:
        raise BrainSyncError(
            f"A spectrum needs three stretches of {seconds:g} s that are clear of ends and bad "
            "data. Choose a cleaner or longer window."
        )
    freqs, power = signal.periodogram(np.array([data[span] for span in spans]), sfreq, "hann")
    return freqs, power.mean(axis=0), len(spans)


def _peak(
    freqs: FloatArray, power: FloatArray, n_segments: int, band: tuple[float, float]
) -> tuple[float, float]:
    """The band's highest peak that rises above both the 1/f line and its surroundings."""
    from scipy import signal, stats

    inside = (freqs >= band[0]) & (freqs <= band[1])
    level = 10 * np.log10(power + 1e-30)
    slope, intercept = stats.siegelslopes(level, np.log(freqs))
    above = level - intercept - slope * np.log(freqs)
    # A mean of periodograms is gamma distributed; noise passes this in one band in a hundred.
    by_chance = special.gammainccinv(n_segments, 0.01 / max(inside.sum(), 1)) / n_segments
    least = 10 * np.log10(max(_LEAST_RATIO, by_chance))
    found = [at for at in signal.find_peaks(above, least, prominence=least)[0] if inside[at]]
    best = max(found, key=lambda at: above[at], default=None)
    if best is not None:
        return freqs[best], above[best]
    highest = above[inside].max(initial=0)
    return np.nan, highest if highest >= least else np.nan


def _band_phase(
    signal: Signal,
    options: tuple[tuple[Rhythms, tuple[float, float]], str, tuple[float, float]],
    _: np.random.Generator,
) -> Arrays:
    (rhythms, (low, high)), channel, band = options
    data, rate = signal.data[[signal.ch_names.index(channel)]], signal.sfreq
    kept = signal.clearance >= min(rhythms.margin, signal.clearance.max() / 3)
    freqs, power, n_segments = _spectrum(data[0], rate, kept, max(2.0, 1.5 / band[0]))
    passed = (freqs >= low) & (freqs <= high)
    freqs, power = freqs[passed], power[passed]
    phase = phases.phase(data, rate, band, kept)[0]
    backwards = np.mean(np.diff(phase)[kept[1:] & kept[:-1]] < 0)
    run = max(tracking.runs(kept), key=lambda each: each.stop - each.start)
    shown = np.r_[run][: round(_PERIODS_SHOWN / band[0] * rate)]
    waves = [phases.analytic(data, rate, band)[0, shown].real, phase[shown] % (2 * np.pi)]
    return {
        "spectrum": xr.DataArray(power, [("frequency", freqs)]),
        "waves": xr.DataArray(waves, [("wave", ["signal", "phase"]), ("time", shown / rate)]),
        "evidence": xr.DataArray(
            [*_peak(freqs, power, n_segments, band), backwards],
            [("field", ["peak", "height", "backwards"])],
        ),
    }


BAND_PHASE = Analysis(
    "band phase",
    2,
    lambda settings: (Rhythms.of(settings), settings.signals.passband),
    _band_phase,
    seconds=0.05,
    amount="any",
)
"""On a channel and a band's edges."""
