"""Cross-frequency coupling functions: their strength and their form (Ticcinelli 2018, §3.3.4)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from brainsync_core.arrays import BoolArray, FloatArray, blocks, by_rows
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import nulls
from brainsync_core.measures.definition import (
    Analysis,
    Arrays,
    Measure,
    labelled,
    require_in_passband,
)
from brainsync_core.signals import inference, phases, surrogates
from brainsync_core.signals.coupling_function import (
    consistency,
    form,
    known_mean,
    polar_similarity,
    similarity_components,
    strength_components,
    strengths,
)
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import Null
from brainsync_core.study.settings import Settings
from brainsync_core.wording import listing

MIN_SECONDS = 8.0
FORM = "coupling.form"
PRESETS = {
    "Ticcinelli 2018": ({"LF": (0.8, 3.5), "MF": (3.5, 12.0)}, {"HF": (12.0, 48.0)}),
    "Stankovski et al. 2017": ({"delta": (0.8, 4.0)}, {"alpha": (7.5, 14.0)}),
}
"""Each paper's drivers and target."""
_DIMS = ("component", "source", "target")
_TILE = 18_000_000
"""Samples whose phases are held at once."""


@dataclass(frozen=True)
class Rhythms:
    drivers: tuple[tuple[str, tuple[float, float]], ...]
    target: tuple[float, float]

    @classmethod
    def of(cls, settings: Settings) -> "Rhythms":
        section = settings.coupling
        bands = [*section.drivers.items(), *section.target.items()]
        for name, band in bands:
            require_in_passband({name: band}, settings)
        for (one, a), (other, b) in combinations(bands, 2):
            if max(a[0], b[0]) < min(a[1], b[1]):
                raise BrainSyncError(
                    f"The coupling bands {one} ({a[0]:g}–{a[1]:g} Hz) and {other} ({b[0]:g}–"
                    f"{b[1]:g} Hz) overlap, so one rhythm would seem to drive itself. End the "
                    f"lower one at {max(a[0], b[0]):g} Hz or below."
                )
        rhythms = cls(tuple(section.drivers.items()), bands[-1][1])
        needed = 2 * rhythms.margin + MIN_SECONDS
        if (settings.signals.duration or needed) < needed:
            raise BrainSyncError(
                f"Coupling with these bands needs a window of at least {needed:.0f} s, and "
                f"signals.duration is {settings.signals.duration:g} s. Lengthen it, or raise the "
                "slowest band's lower edge."
            )
        return rhythms

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.drivers]

    @property
    def margin(self) -> float:
        return phases.EDGE_PERIODS / min(self.target[0], *(band[0] for _, band in self.drivers))


def kept_samples(signal: Signal, margin: float, what: str) -> BoolArray:
    kept = signal.kept(margin)
    if signal.layout and not kept.any():
        raise BrainSyncError(
            f"Its {signal.duration:g} s are in {len(signal.pieces)} pieces, whose margins leave "
            f"less than of everyone else's {signal.layout}. That would bias {what}."
        )
    if kept.sum() < (MIN_SECONDS - 0.1) * signal.sfreq:
        raise BrainSyncError(
            f"Only {kept.sum() / signal.sfreq:.0f} s lie {signal.margin(margin):.2g} s clear of "
            f"ends and bad data, and {what} needs {MIN_SECONDS:g} s. Choose a cleaner or longer "
            "window."
        )
    return kept


def _drivers(data: FloatArray, like: Signal, rhythms: Rhythms, kept: BoolArray) -> FloatArray:
    each = [phases.phase(data, like.sfreq, band, kept, like.seams) for _, band in rhythms.drivers]
    return np.stack(each, axis=1)


def midpoints(signal: Signal, rhythms: Rhythms) -> inference.Midpoints:
    """With unwrapped phases, of all channels at once."""
    kept = kept_samples(signal, rhythms.margin, "coupling")
    target = phases.phase(signal.data, signal.sfreq, rhythms.target, kept, signal.seams)
    return inference.Midpoints.of(
        _drivers(signal.data, signal, rhythms, kept), target, signal.sfreq, kept
    )


def _by_source(
    signal: Signal,
    rhythms: Rhythms,
    infer: Callable[[inference.Midpoints], Iterable[FloatArray]],
    driving: FloatArray | None = None,
) -> FloatArray:
    """What `infer` gives for each source, of shape (…, target, value), with sources first.

    A long recording is taken in tiles of sources and targets. `driving` stands in for the sources.
    """
    kept = kept_samples(signal, rhythms.margin, "coupling")
    driving, tiles = (
        signal.data if driving is None else driving,
        blocks(len(signal.data), len(kept), _TILE),
    )
    n_steps, columns = int(np.count_nonzero(kept[1:] & kept[:-1])), []

    def drivers(rows: FloatArray) -> FloatArray:
        return phases.wrapped(inference.between(_drivers(rows, signal, rhythms, kept), kept))

    for data in (signal.data[tile] for tile in tiles):
        targets, velocity = (
            np.empty((len(data), n_steps), np.float32),
            np.empty((len(data), n_steps)),
        )
        for rows in blocks(*data.shape):
            own = phases.phase(data[rows], signal.sfreq, rhythms.target, kept, signal.seams)
            targets[rows] = phases.wrapped(inference.between(own, kept))
            velocity[rows] = inference.speed(own, signal.sfreq, kept)
        found: list[FloatArray] = []
        for tile in tiles:
            found += list(
                infer(
                    inference.Midpoints(
                        by_rows(drivers, driving[tile]), targets, velocity, 1 / signal.sfreq
                    )
                )
            )
        columns.append(np.stack(found))
    return np.concatenate(columns, axis=-2)


def _named(
    signal: Signal, names: list[str], strength: FloatArray, similarity: FloatArray
) -> Arrays:
    return {
        "coupling_strength": labelled(
            strength, signal, *_DIMS, component=strength_components(names)
        ),
        "polar_similarity": labelled(
            similarity, signal, *_DIMS, component=similarity_components(names)
        ),
    }


def _coupling(signal: Signal, rhythms: Rhythms, _: np.random.Generator) -> Arrays:
    n_drivers = len(rhythms.drivers)
    fits = _by_source(signal, rhythms, inference.infer)
    forms = form(fits, n_drivers)
    similarity, angle = polar_similarity(forms, n_drivers)
    arrays = _named(signal, rhythms.names, strengths(fits, n_drivers), similarity)
    overall = known_mean(arrays["coupling_strength"].data, (1, 2))
    return arrays | {
        "mean_coupling_strength": labelled(
            overall, signal, "component", component=strength_components(rhythms.names)
        ),
        "form_consistency": labelled(known_mean(consistency(forms), (0, 1)), signal),
        "polar_angle": arrays["polar_similarity"].copy(data=angle),
        FORM: labelled(
            forms.astype(np.float32),
            signal,
            "source",
            "target",
            "term",
            term=range(forms.shape[-1]),
        ),
    }


def _scores(fits: FloatArray, n_drivers: int) -> FloatArray:
    """Each strength and then each similarity, in the place of the terms."""
    similarity = polar_similarity(form(fits, n_drivers), n_drivers)[0]
    return np.moveaxis(np.concatenate([strengths(fits, n_drivers), similarity]), 0, -1)


def _surrogate_scores(
    signal: Signal, rhythms: Rhythms, null: Null, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """With surrogate drivers and the real targets, one (source, target, score) at a time."""
    n_drivers = len(rhythms.drivers)

    def shifted(points: inference.Midpoints) -> Iterator[FloatArray]:
        for fits in inference.infer_shifted(points, null.n):
            yield _scores(fits.astype(np.float32), n_drivers)

    if null.kind == "shift":
        yield from _by_source(signal, rhythms, shifted).swapaxes(0, 1)
    elif null.kind == "cycle":
        points = midpoints(signal, rhythms)
        rows = points.drivers.reshape(-1, points.drivers.shape[-1])
        for _ in range(null.n):
            moved = np.array([row[surrogates.cycle_order(row, rng)] for row in rows])
            yield _scores(
                inference.infer(replace(points, drivers=moved.reshape(points.drivers.shape))),
                n_drivers,
            )
    else:
        for data in surrogates.stand_ins(signal, null, rng):
            yield _scores(_by_source(signal, rhythms, inference.infer, data), n_drivers)


def _surrogates(signal: Signal, options: tuple[Rhythms, Null], rng: np.random.Generator) -> Arrays:
    rhythms, null = options
    scores = np.moveaxis(np.array(list(_surrogate_scores(signal, rhythms, null, rng))), -1, 1)
    strength, similarity = np.split(scores, [len(strength_components(rhythms.names))], axis=1)
    first = _named(signal, rhythms.names, strength[0], similarity[0])
    return {
        name: nulls.with_draws(first[name], list(draws))
        for name, draws in zip(first, (strength, similarity), strict=True)
    }


def method(settings: Settings) -> str:
    section = settings.coupling
    drivers, target = (
        listing(
            f"{name} ({band[0]:g}–{band[1]:g} Hz, filter order {phases.filter_order(band)})"
            for name, band in bands.items()
        )
        for bands in (section.drivers, section.target)
    )
    return (
        "Phases came from zero-phase Butterworth filters, the "
        "Hilbert transform and the protophase-to-phase transformation. For each ordered pair of "
        f"channels, the coupling function from the source's {drivers} to the target's {target} "
        f"was inferred by dynamical Bayesian inference (Fourier order {inference.ORDER}, one "
        "window; Stankovski et al. 2017, Ticcinelli 2018)."
    )


COUPLING = Analysis("coupling", 3, Rhythms.of, _coupling, seconds=0.4, pairwise=True)
_SURROGATES = Analysis(
    "coupling surrogates",
    1,
    lambda settings: (Rhythms.of(settings), nulls.null_of(settings.coupling)),
    _surrogates,
    seconds=2.0,
    pairwise=True,
)

_STRENGTH, _SIMILARITY, _ANGLE = (
    Measure(
        name="coupling_strength",
        label="coupling strength",
        dims=_DIMS,
        unit="rad/s",
        limits=(0, None),
        explanation="How strongly the slow rhythms at one electrode speed up and slow down the "
        "fast rhythm at another. Noise alone gives a value above zero, and a noisier target a "
        "larger one, so read it against its surrogate threshold.",
        method=method,
        analysis=COUPLING,
        parts=lambda settings: strength_components(list(settings.coupling.drivers)),
        surrogates=_SURROGATES,
        section="coupling",
        directed=True,
        self_links=True,
        judged_by="coupling_strength",
    ),
    Measure(
        name="polar_similarity",
        label="polar similarity",
        dims=_DIMS,
        unit="",
        limits=(0, 1),
        explanation="How closely the coupling function resembles one plain wave in a driver's "
        "phase, whatever its strength. The angle is the phase at which the target speeds up most.",
        method=lambda settings: (
            method(settings)
            + " Polar similarity is the form's best correlation with a shifted sinusoid."
        ),
        analysis=COUPLING,
        parts=lambda settings: similarity_components(list(settings.coupling.drivers)),
        surrogates=_SURROGATES,
        section="coupling",
        directed=True,
        self_links=True,
        angle="polar_angle",
        judged_by="polar_similarity",
    ),
    Measure(
        name="polar_angle",
        label="coupling angle",
        dims=_DIMS,
        unit="rad",
        limits=(0, 2 * np.pi),
        explanation="The driver's phase at which the target speeds up most. It means little where "
        "polar similarity is at chance.",
        method=method,
        analysis=COUPLING,
        parts=lambda settings: similarity_components(list(settings.coupling.drivers)),
        directed=True,
        self_links=True,
        circular=True,
        judged_by="polar_similarity",
    ),
)


def _effective(measure: Measure) -> Measure:
    return replace(
        measure,
        name=f"effective_{measure.name}",
        label=f"effective {measure.label}",
        explanation=f"The {measure.label} that is left above the link's surrogate threshold. It is "
        "zero where a link does not pass.",
        method=lambda settings: (
            f"{measure.method(settings)} Effective {measure.label} is its excess over a "
            "threshold, at least 0."
        ),
        excess_of=measure.name,
        angle=None,
        judged_by=None,
    )


MEASURES = (
    _STRENGTH,
    _SIMILARITY,
    _ANGLE,
    _effective(_STRENGTH),
    _effective(_SIMILARITY),
    Measure(
        name="mean_coupling_strength",
        label="whole-head coupling strength",
        dims=("component",),
        unit="rad/s",
        limits=(0, None),
        explanation="Coupling strength averaged over every link of a recording. Noisier fast "
        "rhythms raise it too, with no more coupling.",
        method=lambda settings: method(settings) + " Strength was averaged over all links.",
        analysis=COUPLING,
        parts=_STRENGTH.parts,
        judged_by="coupling_strength",
    ),
    Measure(
        name="form_consistency",
        label="form consistency",
        dims=(),
        unit="",
        limits=(-1, 1),
        explanation="How alike the coupling functions of one recording's links are: 1 if all have "
        "one form, about 0 if they are unrelated. Electrodes that pick up the same sources raise "
        "it too (volume conduction).",
        method=lambda settings: (
            method(settings) + " Form consistency is the correlation of each link's form with "
            "the mean form of the recording's other links, averaged over links."
        ),
        analysis=COUPLING,
    ),
)
