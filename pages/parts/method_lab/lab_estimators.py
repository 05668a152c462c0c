"""The Method lab's estimators, beside the links that were simulated."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from brainsync_core.figures import lab as figures
from brainsync_core.lab import estimators
from brainsync_core.simulate.neural_mass import USUAL_INPUT
from brainsync_core.simulate.systems import REGIONS, STRONGEST, SYSTEMS
from brainsync_core.study.settings import DEFAULT_BANDS
from brainsync_core.wording import duration, sentence
from pages.shell import address, charts, controls, downloads, work

_SLOW = 1.5
_QUICK = ("granger", "correlation", "phase_coherence", "imaginary_coherence")


def _links() -> estimators.Links:
    st.caption(f"Weights run from −{STRONGEST} to {STRONGEST}; 0 is no link.")
    rows = []
    for source, usual in zip(REGIONS, estimators.EXAMPLE, strict=True):
        row = []
        for target, weight, place in zip(REGIONS, usual, st.columns(4), strict=True):
            label, name = f"{source} → {target}", f"{source}_to_{target}".lower()
            row.append(
                controls.number(place.number_input, label, name, weight, -STRONGEST, STRONGEST)
                if source != target
                else 0
            )
        rows.append(tuple(row))
    return tuple(rows)


def _inputs() -> tuple[float, ...]:
    st.caption("Too little input silences a region, and too much saturates it.")
    return tuple(
        controls.number(
            place.number_input, f"Input to {to}", f"input_{to.lower()}", int(USUAL_INPUT), 0, 1000
        )
        for to, place in zip(REGIONS, st.columns(4), strict=True)
    )


def _choices() -> tuple[estimators.Experiment, tuple[str, ...]]:
    with st.container(horizontal=True, vertical_alignment="center"):
        labels = {name: each.label for name, each in SYSTEMS.items()}
        system = controls.choice("System", "system", labels, menu=175)
        with st.popover("Links"), st.container(width=480):
            simulation = estimators.Simulation(system, _links())
            if SYSTEMS[system].has_inputs:
                simulation = replace(simulation, inputs=_inputs())
        with st.popover("Estimators"), st.container(width=480):
            names = controls.several(
                "Estimators",
                "estimator",
                list(estimators.ESTIMATORS),
                [name for name in _QUICK if name in estimators.ESTIMATORS],
                least=1,
                format_func=lambda name: sentence(estimators.ESTIMATORS[name].label),
            )
            bands = {"wide": estimators.WIDE_BAND, **DEFAULT_BANDS}
            labels = {name: f"{name}, {low:g}–{high:g} Hz" for name, (low, high) in bands.items()}
            band = controls.choice("Band, for those that have one", "range", labels, menu=True)
            seconds = controls.number(st.slider, "Seconds simulated", "seconds", 10, 5, 60, step=5)
            seed = controls.number(st.number_input, "Random seed", "seed", 1, 1, 9999)
        noise = controls.number(
            st.slider,
            "Added noise",
            "noise",
            0.0,
            0.0,
            2.0,
            step=0.1,
            width=190,
            help="Each electrode's own white noise, as a multiple of its region's amplitude.",
        )
        mixing = controls.number(
            st.slider,
            "Volume conduction",
            "mixing",
            0.0,
            0.0,
            0.8,
            step=0.05,
            width=190,
            help="How much of each other region an electrode picks up, with no delay.",
        )
    simulation = replace(simulation, seconds=int(seconds), seed=int(seed))
    return estimators.Experiment(simulation, noise, mixing, bands[band]), names


def _estimates(
    experiment: estimators.Experiment, names: tuple[str, ...]
) -> list[estimators.Estimate]:
    found = []
    for name in names:
        place, seconds = st.empty(), estimators.expected_seconds(experiment, name)
        with work.section(), place.container():
            wait = f", about {duration(seconds)}" * (seconds > _SLOW)
            label = f"Simulating {estimators.ESTIMATORS[name].label}{wait}…"
            bar = st.empty()
            if wait:
                others = {"estimator": [each for each in names if each != name]}
                key = f"cancel {name} {experiment.simulation.links is None}"
                st.button("Cancel", key, type="tertiary", on_click=address.change, args=(others,))
            found.append(estimators.estimate(experiment, name, partial(bar.progress, text=label)))
            place.empty()
    return found


def tab() -> None:
    experiment, names = _choices()
    if not (estimates := _estimates(experiment, names)):
        return
    charts.describe(
        figures.networks(estimates),
        "networks",
        "Simulated links and their estimates",
        None,
        f"{SYSTEMS[experiment.simulation.system].explanation} Each estimator shows its strongest "
        "links, as many as truly exist. With real EEG nobody knows that number.",
    )
    random = replace(experiment, simulation=replace(experiment.simulation, links=None))
    usable = tuple(each.measure.name for each in estimates)
    if not (scores := [estimators.score(each) for each in _estimates(random, usable)]):
        return
    about = f"{estimators.N_RANDOM} simulated random networks"
    charts.describe(
        figures.curves(scores),
        "curves",
        f"How well links are found in {about}",
        None,
        f"One network is too few to judge by, so the curves pool {about} of this system, with "
        "your other settings. An estimator with no direction reports both directions of a pair, "
        "and so cannot reach 1. Small differences change with the random seed, and the best "
        "estimator here need not be the best on EEG.",
    )
    with st.expander("Table and downloads"):
        rows = [
            (sentence(each.label), each.area, each.average_precision, each.r) for each in scores
        ]
        columns = [
            "Estimator (simulated data)",
            "Area under ROC",
            "Average precision",
            "r with the true weights",
        ]
        downloads.table(pd.DataFrame(rows, columns=columns).round(3), name="estimators")
