"""Five phase oscillators whose couplings change with time (Ticcinelli 2018, eq. 3.36–3.37)."""

from math import sin

import numpy as np

from brainsync_core.arrays import FloatArray

SFREQ = 100.0
FREQUENCIES = (2.4, 5.0, 10.0, 20.0, 40.0)
_SUBSTEPS = 5


def couplings(times: FloatArray) -> dict[int, FloatArray]:
    """In rad/s, by the number of the oscillator that is driven."""
    return {
        2: 1 + np.sin(2 * np.pi * 0.0008 * times),
        3: 1.8 - 0.001 * times,
        4: 0.5 + 0.001 * times,
        5: 1.2 + 1.2 * np.cos(2 * np.pi * 0.001 * times),
    }


def five_oscillators(
    rng: np.random.Generator, seconds: float = 2000, noise: float = 0.1
) -> FloatArray:
    """Unwrapped phases at `SFREQ`, shape (5, n_times). The thesis omits `noise` (rad²/s)."""
    step = 1 / (SFREQ * _SUBSTEPS)
    now = rng.uniform(0, 2 * np.pi, 5).tolist()
    path = []
    for second in range(round(seconds)):
        times = second + step * np.arange(round(1 / step))
        free = rng.normal(
            2 * np.pi * step * np.array(FREQUENCIES), (noise * step) ** 0.5, (len(times), 5)
        )
        free[:, 0] += step * np.sin(2 * np.pi * 0.03 * times)
        pulls = step * np.column_stack(list(couplings(times).values()))
        states = []
        for d1, d2, d3, d4, d5, c2, c3, c4, c5 in np.hstack([free, pulls]).tolist():
            states.append(now)
            p1, p2, p3, p4, p5 = now
            now = [
                p1 + d1,
                p2 + d2 + c2 * sin(p1 + p3),
                p3 + d3 + c3 * sin(p1 + p4 + p5),
                p4 + d4 + c4 * sin(p1 + p2 + p4),
                p5 + d5 + c5 * sin(p5 + p3),
            ]
        path.append(np.array(states[::_SUBSTEPS]))
    return np.concatenate(path).T
