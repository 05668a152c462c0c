"""The coupling of one link in one recording."""

from dataclasses import dataclass

import xarray as xr

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import band_phase, coupling_time, modulation
from brainsync_core.signals.coupling_function import surface

Link = tuple[str, str]


def electrodes(comparison: Comparison, index: int) -> Link:
    row = naming.row_at(comparison, index)
    if comparison.quantity.areas or "source" not in row:
        raise BrainSyncError(
            "This needs a single link, since an average has no one signal. Switch off Average "
            "over, under Advanced, then click a link."
        )
    return row["source"], row["target"]


@dataclass(frozen=True, eq=False)
class Course:
    """Each array has a dimension `time`, the windows' middles; NaN in a singular window."""

    form: xr.DataArray
    strength: xr.DataArray
    similarity: xr.DataArray
    threshold: xr.DataArray
    window: float
    phases: tuple[str, str]

    def surfaces(self, grid: FloatArray) -> FloatArray:
        return surface(self.form.to_numpy(), grid)

    @property
    def singular(self) -> list[float]:
        return self.form["time"][self.form.isnull().any("term")].to_numpy().tolist()


def course(cohort: Cohort, recording: int, link: Link, window: float, propagation: float) -> Course:
    analysis = coupling_time.THROUGH_TIME.on(*link, window, propagation)
    found = {
        name: values.stored_for(cohort, analysis, name, recording) for name in coupling_time.NAMES
    }
    first, second, *_ = [*cohort.settings.coupling.drivers, *cohort.settings.coupling.target]
    return Course(**found, window=window, phases=(first, second))


@dataclass(frozen=True, eq=False)
class BandPhase:
    name: str
    band: tuple[float, float]
    channel: str
    spectrum: xr.DataArray
    waves: xr.DataArray
    evidence: band_phase.Evidence


def band_phases(cohort: Cohort, recording: int, link: Link) -> list[BandPhase]:
    """The drivers at the source, then the target's band at the target."""
    section, found = cohort.settings.coupling, []
    for channel, bands in zip(link, (section.drivers, section.target), strict=True):
        for name, band in bands.items():
            spectrum, waves, evidence = (
                values.stored_for(cohort, band_phase.BAND_PHASE.on(channel, band), each, recording)
                for each in ("spectrum", "waves", "evidence")
            )
            judged = band_phase.Evidence(*evidence.to_numpy())
            found.append(BandPhase(name, band, channel, spectrum, waves, judged))
    return found


def comodulogram(cohort: Cohort, recording: int, link: Link) -> tuple[xr.DataArray, xr.DataArray]:
    """The modulation index by phase and amplitude frequency, and where it is beyond chance."""
    analysis = modulation.COMODULOGRAM.on(*link)
    return (
        values.stored_for(cohort, analysis, "comodulogram", recording),
        values.stored_for(cohort, analysis, "passed", recording),
    )
