"""The tabs of the Band power page."""

from dataclasses import replace

import numpy as np
import streamlit as st

from brainsync_core.answer.compared import Compared
from brainsync_core.cohort import values
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import compare
from brainsync_core.details import per_level, surface_power
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import curves, solid, spectra
from brainsync_core.measures import power, power_ratios, spectral_shape
from pages.frame import Tab, answers
from pages.shell import charts, controls
from pages.shell.words import about_nodes


def _node(shown: Compared) -> str:
    return naming.row_at(shown.comparison, shown.index)["node"]


def two_spectra(shown: Compared) -> None:
    node, quantity = _node(shown), shown.comparison.quantity
    places: list[str | None] = [node, None]
    if quantity.measure.compares_sides and not quantity.areas:
        places = [power_ratios.left_of(node), node]
    for column, at in zip(st.columns(2), places, strict=True):
        found = per_level.spectra(shown.comparison, at)
        with column:
            charts.describe(
                curves.spectra(shown.comparison, found, shown.part),
                f"spectra {at != node}",
                f"Spectra at {at}" if at else "Mean spectra",
                shown,
                method=power.method(shown.cohort.settings),
            )


def on_head(shown: Compared) -> None:
    is_relative = shown.comparison.quantity.measure.share_of_total
    measure = "relative_power_spectrum" if is_relative else "power_spectrum"
    found = Compared(compare(shown.cohort, replace(shown.question, measure=measure, band=None)))
    answers.say(found)
    charts.show(found, "head", "on head")
    if found.question.correction != "cluster":
        about_nodes(
            shown.cohort,
            "Neighbouring frequencies and electrodes rise and fall together, which suits the "
            "cluster correction in the sidebar.",
        )


def every_band(shown: Compared) -> None:
    every = Compared(compare(shown.cohort, replace(shown.question, band=None)))
    answers.say(every)
    charts.show(every, next(iter(every.drawings)), "every band")


def time_frequency(shown: Compared) -> None:
    comparison, cohort, node = shown.comparison, shown.cohort, _node(shown)
    recording, _ = controls.recording(comparison)
    analysis = power.THROUGH_TIME.on(comparison.quantity.nodes(cohort)[node])
    found = values.stored_for(cohort, analysis, power.THROUGH_TIME.name, recording)
    if not np.isfinite(found).any():
        raise BrainSyncError(f"This recording has no clean signal at {node}. Choose another.")
    title = f"{node} in {cohort.included[recording].label}"
    unit = f"{cohort.signal_unit}²/Hz".replace("a.u.²", "a.u.")
    charts.describe(
        spectra.time_frequency(found, title, unit),
        "time-frequency",
        f"Power through time at {title}",
        shown,
        "Wavelet power, blank where the wavelet reaches an end or bad data.",
        of_levels=False,
    )


def alpha_windows(shown: Compared) -> None:
    comparison = shown.comparison
    found = values.stored(shown.cohort, spectral_shape.SHAPE, spectral_shape.WINDOW)
    charts.describe(
        spectra.alpha_windows(comparison, [each.of(found.data) for each in comparison.samples]),
        "alpha windows",
        "Each subject's alpha window",
        shown,
        "Where windows cross the fixed band's edges, compare individual alpha power, under "
        "Other measures. A subject with no clear peak has no window.",
    )


def fit(shown: Compared) -> None:
    found, people = per_level.at_place(
        shown.comparison, shown.index, spectral_shape.APART, spectral_shape.CURVES
    )
    charts.describe(
        curves.fitted(shown.comparison, np.array(found.labels["frequency"]), people, shown.place),
        "fit",
        f"Spectra and their 1/f lines at {shown.place}",
        shown,
        "The line's slope is the exponent, and what stands above it is periodic power.",
    )


def whole_surface(shown: Compared) -> None:
    band, unit = str(shown.part), f"{shown.cohort.signal_unit}²".replace("a.u.²", "a.u.")
    levels = surface_power.by_level(shown.comparison, band)
    charts.describe(
        solid.whole_surface(shown.comparison, levels, f"mean {band} power (dB over 1 {unit})"),
        "surface",
        f"Absolute {band} power on the whole cortex",
        shown,
        "Welch power at each of 5,124 dipoles. No point is tested, and the detail is finer than "
        "the electrodes can resolve.",
    )


def offered(shown: Compared) -> dict[str, tuple[str, Tab]]:
    tabs: dict[str, tuple[str, Tab]] = {"spectra": ("Spectra", two_spectra)}
    if "node" not in shown.comparison.dims:
        return {"alpha": ("Alpha windows", alpha_windows)}
    if shown.comparison.quantity.measure.rests_on_fit:
        tabs = {"fit": ("The 1/f fit", fit), **tabs}
    if "frequency" not in shown.comparison.dims:
        tabs["head"] = ("Spectra on the head", on_head)
    if shown.part:
        tabs["bands"] = ("Every band", every_band)
    if shown.part and shown.cohort.inverse:
        tabs["surface"] = ("Whole surface", whole_surface)
    tabs["time"] = ("Time–frequency", time_frequency)
    tabs["alpha"] = ("Alpha windows", alpha_windows)
    return tabs
