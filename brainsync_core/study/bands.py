"""Sets of frequency bands to start from, and the limits that any set has to keep."""

from collections.abc import Mapping

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.settings import DEFAULT_BANDS

PRESETS = {
    "Classic five": DEFAULT_BANDS,
    "Ticcinelli 2018": {"LF": (0.8, 3.5), "MF": (3.5, 12.0), "HF": (12.0, 48.0)},
    "Stankovski et al. 2017": {"delta": (0.8, 4.0), "alpha": (7.5, 14.0)},
    "de Tommaso et al.": {
        "delta": (0.5, 4.0),
        "theta": (4.0, 7.0),
        "alpha": (7.0, 12.0),
        "beta": (12.0, 30.0),
    },
    "Ricci 2023": {
        "theta": (4.0, 8.0),
        "alpha": (8.0, 13.0),
        "beta": (13.0, 26.0),
        "gamma": (26.0, 40.0),
    },
    "Mutlu 2012": {"theta": (4.0, 8.0), "alpha": (8.0, 12.0), "gamma": (40.0, 70.0)},
}


def require_below_nyquist(bands: Mapping[str, tuple[float, float]], sfreq: float) -> None:
    for name, (low, high) in bands.items():
        if high >= sfreq / 2:
            raise BrainSyncError(
                f"The band {name} ({low:g}–{high:g} Hz) reaches past what a recording sampled at "
                f"{sfreq:g} Hz holds. Keep it below {sfreq / 2:g} Hz, the Nyquist frequency."
            )
