"""One power over another: right over left, and one band over a second."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import power
from brainsync_core.measures.definition import Analysis, Arrays, Bands, Measure, labelled
from brainsync_core.signals import atlas
from brainsync_core.signals.signal import Signal
from brainsync_core.study import channels
from brainsync_core.study.settings import Settings


def left_of(name: str) -> str | None:
    """In the 10-10 system the right has the even numbers, each one above its mirror image."""
    if atlas.SIDE.get(name) == "right":
        return name.replace("-rh", "-lh")
    site = re.fullmatch(r"([A-Za-z]+)(\d*[02468])(h?)", name)
    return f"{site[1]}{int(site[2]) - 1}{site[3]}" if site and channels.is_standard(name) else None


def _right_sites(names: Sequence[str]) -> list[bool]:
    paired = [left_of(name) in names for name in names]
    if not any(paired):
        raise BrainSyncError(
            "Asymmetry needs a left and a right electrode with 10-10 names, like F3 and F4. This "
            "study has no such pair."
        )
    return paired


def _asymmetry(signal: Signal, bands: Bands, rng: np.random.Generator) -> Arrays:
    logs = np.log(power.POWER.run(signal, bands, rng)["absolute_power"].to_numpy())
    found, names = np.full_like(logs, np.nan), signal.ch_names
    for right, name in enumerate(names):
        if (left := left_of(name)) in names:
            found[:, right] = logs[:, right] - logs[:, names.index(left)]
    return {"power_asymmetry": labelled(found, signal, "band", "node", band=bands.names)}


def _two_bands(pair: tuple[str, str], settings: Settings) -> Bands:
    if not set(pair) <= set(settings.bands):
        raise BrainSyncError(
            f"This ratio needs bands named {pair[0]} and {pair[1]}, and the study has "
            f"{', '.join(settings.bands)}. Add them to its bands."
        )
    return replace(power.options(settings), bands=tuple((n, settings.bands[n]) for n in pair))


def _divide(signal: Signal, bands: Bands, rng: np.random.Generator) -> Arrays:
    over, under = power.POWER.run(signal, bands, rng)["absolute_power"].to_numpy()
    return {"{}_{}_ratio".format(*bands.names): labelled(over / under, signal, "node")}


def _ratio(over: str, under: str) -> Measure:
    options = partial(_two_bands, (over, under))

    def method(settings: Settings) -> str:
        named = (f"{name} ({low:g}–{high:g} Hz)" for name, (low, high) in options(settings).bands)
        return power.method(settings) + " Power in {} was divided by power in {}.".format(*named)

    return Measure(
        name=f"{over}_{under}_ratio",
        label=f"{over}/{under} ratio",
        dims=("node",),
        unit="",
        limits=(0, None),
        explanation=f"Power in {over} over power in {under}. It also follows the 1/f slope and "
        "the alpha peak's frequency, so look at both before reading it as two rhythms.",
        method=method,
        analysis=Analysis(
            f"{over}/{under} ratio", 1, options, _divide, power.POWER.seconds, amount="any"
        ),
        skewed=True,
        controls=power.CONTROLS,
        follows_slope=True,
        follows_muscle=under == "beta",
    )


MEASURES = (
    Measure(
        name="power_asymmetry",
        label="right–left asymmetry",
        dims=("band", "node"),
        unit="ln ratio",
        limits=(None, None),
        explanation="The logarithm of power at a right electrode over that at its mirror image, "
        "named after the right one: F4 stands for F4 over F3. Above zero, the right has more.",
        method=lambda s: (
            power.method(s)
            + " Asymmetry was ln(right) − ln(left) for each pair, named after its right site."
        ),
        analysis=Analysis(
            "asymmetry", 1, power.options, _asymmetry, power.POWER.seconds, amount="any"
        ),
        sites=lambda names, _: _right_sites(names),
        controls=power.CONTROLS,
        compares_sides=True,
    ),
    _ratio("theta", "beta"),
    _ratio("theta", "alpha"),
    _ratio("delta", "alpha"),
)
