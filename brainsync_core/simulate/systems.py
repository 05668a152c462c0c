"""Systems of four regions whose links are known, and what electrodes would record of them.

Links have shape (n_networks, source, target), with weights from −40 to 40.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.signals.cleaning import analysis_rate, band_limit, detrend
from brainsync_core.signals.signal import Signal
from brainsync_core.simulate import neural_mass
from brainsync_core.study.settings import DEFAULT_PASSBAND

REGIONS = ("A", "B", "C", "D")
STRONGEST = 40
BETWEEN = ~np.eye(4, dtype=bool)
_SETTLING = 1
_PHASE_RATE, _AUTOREGRESSIVE_RATE = 200, 100


def random_links(n_networks: int, rng: np.random.Generator) -> FloatArray:
    """3 to 9 links of weight 10, 20, 30 or 40, either sign as likely (Ricci 2023, §3.2.2)."""
    links = np.zeros((n_networks, 4, 4))
    for network in links:
        present = rng.permutation(12) < rng.integers(3, 10)
        network[BETWEEN] = present * rng.choice([10, 20, 30, 40], 12) * rng.choice([-1, 1], 12)
    return links


def _oscillators(
    links: FloatArray, _: FloatArray, seconds: int, rng: np.random.Generator
) -> FloatArray:
    """Kuramoto's model with a delay of 10 ms, pulls of weight / 10 rad/s and noise of 4 rad²/s."""
    step, delay = 1 / _PHASE_RATE, 2
    advance = 2 * np.pi * step * np.array([9.0, 9.7, 10.4, 11.1])
    phases = rng.normal(advance, (4 * step) ** 0.5, (seconds * _PHASE_RATE, len(links), 4))
    phases[: delay + 1] = rng.uniform(0, 2 * np.pi, (len(links), 4))
    for t in range(delay, len(phases) - 1):
        pulls = links / 10 * np.sin(phases[t - delay, :, :, None] - phases[t, :, None, :])
        phases[t + 1] += phases[t] + step * pulls.sum(axis=1)
    return np.cos(phases).transpose(1, 2, 0)


def _autoregressive(
    links: FloatArray, _: FloatArray, seconds: int, rng: np.random.Generator
) -> FloatArray:
    """Resonators of order 2, each of which hears weight / 100 of a source two samples ago."""
    radius, angles = 0.7, 2 * np.pi * np.array([6, 10, 20, 35]) / _AUTOREGRESSIVE_RATE
    own = np.block(
        [[np.diag(2 * radius * np.cos(angles)), -(radius**2) * np.eye(4)], [np.eye(4, 8)]]
    )
    heard = np.zeros((len(links), 8, 8))
    heard[:, :4, 4:] = links.swapaxes(1, 2) / 100
    # Strong loops would grow without end, so all of such a network's links are weakened alike.
    while (unstable := np.abs(np.linalg.eigvals(own + heard)).max(axis=1) > 0.95).any():
        heard[unstable] *= 0.9
    step = own + heard
    states = np.zeros((seconds * _AUTOREGRESSIVE_RATE, len(links), 8, 1))
    states[:, :, :4, 0] = rng.standard_normal((len(states), len(links), 4))
    for t in range(1, len(states)):
        states[t] += step @ states[t - 1]
    return states[:, :, :4, 0].transpose(1, 2, 0)


@dataclass(frozen=True)
class System:
    label: str
    explanation: str
    sfreq: float
    run: Callable[[FloatArray, FloatArray, int, np.random.Generator], FloatArray]
    has_inputs: bool = False


SYSTEMS = {
    "neural_mass": System(
        "Neural masses",
        "Four patches of cortex (Ricci 2023) with theta (A), alpha (B), beta (C) and gamma (D) "
        "rhythms. A positive link excites its target and a negative one inhibits it, 10 ms later.",
        neural_mass.SFREQ,
        neural_mass.potentials,
        has_inputs=True,
    ),
    "oscillators": System(
        "Phase oscillators",
        "Four noisy rhythms of steady amplitude, from 9 Hz (A) to 11.1 Hz (D). A positive link "
        "pulls its target's phase towards its own and a negative one pushes it away, 10 ms later.",
        _PHASE_RATE,
        _oscillators,
    ),
    "autoregressive": System(
        "Autoregressive",
        "Four linear resonators, each of which adds a share of its sources 20 ms later: just what "
        "Granger causality assumes. Links that would make the network unstable are all weakened.",
        _AUTOREGRESSIVE_RATE,
        _autoregressive,
    ),
}


def _as_cleaned(data: FloatArray, sfreq: float) -> FloatArray:
    """Through a recording's filters, and scaled to an SD of 1."""
    rows = detrend(data.reshape(-1, data.shape[-1]).astype(float))
    rows = band_limit(rows, sfreq, DEFAULT_PASSBAND)
    return (rows / rows.std(axis=1, keepdims=True)).reshape(len(data), 4, -1)


def activity(
    system: System, links: FloatArray, inputs: FloatArray, seconds: int, rng: np.random.Generator
) -> FloatArray:
    """Each network's regions once they have settled, shape (n_networks, 4, n_times)."""
    raw = system.run(links, inputs, seconds + _SETTLING, rng)
    return _as_cleaned(raw[..., round(_SETTLING * system.sfreq) :], system.sfreq)


def recorded(
    sources: FloatArray, noise: float, mixing: float, rng: np.random.Generator
) -> list[Signal]:
    """Each electrode gets its region, `mixing` of each other one, and `noise` SDs of its own."""
    rate = analysis_rate(DEFAULT_PASSBAND)
    data = (np.eye(4) + mixing * BETWEEN) @ sources
    if noise:
        data += noise * _as_cleaned(rng.standard_normal(data.shape), rate)
    return [Signal.of(10 * each, rate, REGIONS) for each in data]
