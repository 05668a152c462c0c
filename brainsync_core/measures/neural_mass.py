"""The links of a neural mass model that is fitted to each person (Ricci 2023, §3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from brainsync_core.arrays import ComplexArray, FloatArray
from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.signals import autoregression, neural_mass_fit, neural_mass_guess, spectra
from brainsync_core.signals.signal import Signal
from brainsync_core.study.settings import Settings

MOST_NODES = 6
RANGE, JUDGED = (3.0, 44.0), (10.0, 30.0)
"""Hz: what is fitted, and where Ricci takes her errors."""
WORST = {"spectra": 0.24, "coherence": 0.17}
"""The largest SDs of error among Ricci's fits (Tables 3.6S and 3.7S)."""
CURVES, QUALITY, LINKS = "fitted curves", "fit", "fitted links"
_SEGMENT, _FEWEST_SEGMENTS = 1.0, 18
_USUAL = ("F3", "F4", "C3", "C4", "O1", "O2")
_USUAL_REGIONS = tuple(
    f"{name}-{half}"
    for name in ("rostralmiddlefrontal", "precentral", "lateraloccipital")
    for half in ("lh", "rh")
)


@dataclass(frozen=True)
class Chosen:
    nodes: tuple[str, ...]
    hertz: tuple[float, float]

    @classmethod
    def of(cls, settings: Settings) -> "Chosen":
        nodes, (low, high) = (
            tuple(sorted(set(settings.neural_mass.nodes or ()))),
            settings.signals.passband,
        )
        if len(nodes) == 1 or len(nodes) > MOST_NODES:
            raise BrainSyncError(
                f"The model takes two to {MOST_NODES} electrodes or regions, not {len(nodes)}: "
                "with more, their spectra cannot tell its links apart. Change neural_mass.nodes."
            )
        if low > JUDGED[0] / 2 or high < JUDGED[1]:
            raise BrainSyncError(
                "The model is fitted from 5 to 30 Hz at least. Widen signals.passband."
            )
        return cls(nodes, (max(RANGE[0], low), min(RANGE[1], 0.92 * high)))

    def among(self, names: Sequence[str]) -> list[bool]:
        for name in set(self.nodes) - set(names):
            raise unknown("electrode or region in neural_mass.nodes:", name, names)
        usual = [name for name in (*_USUAL, *_USUAL_REGIONS) if name in names]
        nodes = self.nodes or (names if len(names) <= MOST_NODES and len(usual) < 2 else usual)
        if len(nodes) < 2:
            raise BrainSyncError(
                f"Choose two to {MOST_NODES} electrodes to fit the model to, with "
                "neural_mass.nodes."
            )
        return [name in nodes for name in names]


def target_of(signal: Signal, chosen: Chosen) -> neural_mass_fit.Target:
    freqs, cross, n_segments = spectra.cross_spectrum(
        signal, _SEGMENT, chosen.among(signal.ch_names)
    )
    if n_segments < _FEWEST_SEGMENTS:
        raise BrainSyncError(
            "The model takes at least 10 s of clean signal. Use a longer or cleaner window."
        )
    inside = (freqs >= chosen.hertz[0]) & (freqs <= chosen.hertz[1])
    size = np.sqrt(np.einsum("fii->i", cross[freqs > 0]).real * freqs[1])
    if (
        not size.all()
        or np.linalg.eigvalsh((cross := cross[inside] / np.outer(size, size)).real.sum(axis=0))[0]
        < 1e-6
    ):
        raise BrainSyncError(
            "One of the chosen signals is flat, or a sum of the others, as all are together under "
            "their average reference. Choose fewer in neural_mass.nodes."
        )
    own = replace(signal, data=signal.data[np.array(chosen.among(signal.ch_names))] / size[:, None])
    guess = neural_mass_guess.estimate(
        *autoregression.resampled(own, neural_mass_guess.RATE), freqs[inside], cross
    )
    return neural_mass_fit.Target(
        freqs[inside], cross, min(n_segments / 2, neural_mass_fit.MOST_TRUST), *guess
    )


def _curves(cross: ComplexArray, peaks: FloatArray) -> FloatArray:
    """Coherence, with each spectrum over its recorded peak on the diagonal."""
    power = np.einsum("fii->fi", cross).real
    curves = np.abs(cross) ** 2 / power[:, None] / power[..., None]
    np.einsum("fii->fi", curves)[:] = power / peaks
    return curves


def _fitted(signal: Signal, chosen: Chosen, _: np.random.Generator) -> Arrays:
    target, rows = target_of(signal, chosen), np.flatnonzero(chosen.among(signal.ch_names))
    fit, freqs = neural_mass_fit.fit(target), target.freqs
    judged = (freqs >= JUDGED[0]) & (freqs <= JUDGED[1])
    peaks = np.einsum("fii->fi", target.cross[judged]).real.max(axis=0)
    curves = np.stack([_curves(each, peaks) for each in (target.cross, fit.cross)])
    errors = (curves[1] - curves[0])[judged].std(axis=0)
    quality = {"spectra": errors.diagonal().max(), "coherence": np.triu(errors, 1).max()}
    is_kept = fit.converged and all(quality[name] <= WORST[name] for name in WORST)
    quality |= {"starts": fit.agreement, "converged": fit.converged, "kept": is_kept}
    links = np.full((len(signal.data),) * 2, np.nan)
    links[np.ix_(rows, rows)] = fit.weights
    names = [signal.ch_names[row] for row in rows]
    labels = {
        "curve": ["person", "model"],
        "frequency": freqs.round(3),
        "source": names,
        "target": names,
    }
    return {
        "fitted_connectivity": labelled(
            links if is_kept else links * np.nan, signal, "source", "target"
        ),
        LINKS: labelled(links, signal, "source", "target"),
        CURVES: labelled(curves, signal, *labels, **labels),
        QUALITY: labelled(np.array([*quality.values()], float), signal, "check", check=quality),
    }


def _method(settings: Settings) -> str:
    return (
        "Linked neural masses (Ricci 2023), with each sigmoid replaced by a fitted mean slope and "
        "a "
        "delay of {:g} ms, were fitted to each person's Welch cross-spectrum at {:.0f}–{:.0f} Hz "
        "by penalised Whittle likelihood, together with zero-lag mixing and sensor noise, with "
        "links held near an autoregressive first estimate. A fit was left "
        "out if it did not converge, or its error at {:g}–{:g} Hz had an SD over {spectra} in a "
        "normalised spectrum or {coherence} in a coherence."
    ).format(1000 * neural_mass_fit.DELAY, *Chosen.of(settings).hertz, *JUDGED, **WORST)


FIT = Analysis("the neural mass fit", 1, Chosen.of, _fitted, 4.0, of_few=True)
MEASURES = (
    Measure(
        name="fitted_connectivity",
        label="fitted connectivity",
        dims=("source", "target"),
        unit="",
        limits=(None, None),
        explanation="The links of a model of up to six patches of cortex, fitted to each person's "
        "spectra and coherences. Above zero a link excites its target, and below zero it inhibits.",
        method=_method,
        analysis=FIT,
        directed=True,
        signed=True,
        of_neural_masses=True,
        sites=lambda names, settings: Chosen.of(settings).among(names),
        missing="a model that did not converge, or fits poorly",
        controls=("neural_mass.nodes",),
    ),
)
