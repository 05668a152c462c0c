"""Four cortical regions with theta, alpha, beta and gamma rhythms (Ricci 2023, eq. 3.1–3.19)."""

import numpy as np

from brainsync_core.arrays import FloatArray

SFREQ = 1000.0
USUAL_INPUT = 400.0
_STEP, _DELAY_STEPS, _NOISE = 1e-4, 100, 5.0
_E0, _CENTRE, _SLOPE = 2.5, 10.0, 0.56
_GE, _GS, _GF = 5.17, 4.45, 57.1
_CEP = _CPE = _CSP = 54.0
# Table 3.4S: Cps, Cfs, Cfp, Cpf, Cff, then the excitatory, slow and fast synapses' rates.
_REGIONS = (
    (67.5, 15, 27, 300, 10, 75, 30, 300),
    (450, 10, 35, 300, 25, 66, 42, 300),
    (67.5, 27, 54, 540, 10, 68.5, 30, 300),
    (67.5, 27, 108, 300, 10, 125, 30, 400),
)
# A state's rows: five synapses' outputs (p, e, s, f, l), their slopes, four populations' firing
# from −1 to 1, the inputs to pyramidal and fast cells, and a constant.
_Y, _X, _FIRING = slice(0, 5), slice(5, 10), slice(10, 14)
_PYRAMIDAL, _UP, _UF, _ONE = 10, 14, 15, 16


def _euler_step(region: tuple[float, ...]) -> tuple[FloatArray, FloatArray]:
    """The matrix that advances a region's state, and the row that reads its potential."""
    cps, cfs, cfp, cpf, cff, we, ws, wf = region
    rates, gains = np.array([we, we, ws, wf, we]), np.array([_GE, _GE, _GS, _GF, _GE])
    potentials = np.array(
        [
            [0, _CPE, -cps, -cpf, 0],
            [_CEP, 0, 0, 0, 0],
            [_CSP, 0, 0, 0, 0],
            [cfp, 0, -cfs, -cff, 1],
        ]
    )
    drive = np.zeros((5, _ONE + 1))
    drive[:4, _FIRING], drive[:4, _ONE] = _E0 * np.eye(4), _E0
    drive[1, _UP], drive[4, _UF] = 1 / _CPE, 1
    step = np.eye(_UP, _ONE + 1)
    step[_Y, _X] += _STEP * np.eye(5)
    step[_X] += _STEP * (gains * rates)[:, None] * drive
    step[_X, _X] -= _STEP * np.diag(2 * rates)
    step[_X, _Y] -= _STEP * np.diag(rates**2)
    # The thesis prints a sigmoid centred on 0 with e0 subtracted, which does not give its rhythms.
    # 2·e0 / (1 + exp(−r·(v − 10))) does, and that is e0·(1 + tanh(r·(v − 10) / 2)).
    step[_FIRING] = _SLOPE / 2 * potentials @ step[_Y]
    step[_FIRING, _ONE] -= _SLOPE / 2 * _CENTRE
    return step, potentials[0]


def potentials(
    links: FloatArray, inputs: FloatArray, seconds: int, rng: np.random.Generator
) -> FloatArray:
    """Pyramidal potentials from rest, at `SFREQ`, shape (n_networks, 4, n_times).

    `links` has shape (n_networks, source, target). Positive weights reach pyramidal cells, and
    negative ones fast interneurons.
    """
    steps, readers = (
        np.array(each, np.float32) for each in zip(*map(_euler_step, _REGIONS), strict=True)
    )
    weights = np.maximum(np.stack([links, -links]), 0).transpose(2, 3, 0, 1).astype(np.float32)
    # No region hears another sooner than the delay, so a whole delay's inputs are known at once.
    states = np.zeros((_DELAY_STEPS + 1, 4, _ONE + 1, len(links)), np.float32)
    states[:, :, _ONE], states[:, :, _FIRING] = 1, np.tanh(-_SLOPE / 2 * _CENTRE)
    block, kept = states[:-1], []
    views = list(zip(block, states[1:, :, :_UP], states[1:, :, _FIRING], strict=True))
    for _ in range(round(seconds / _STEP / _DELAY_STEPS)):
        heard = rng.standard_normal((_DELAY_STEPS, 4, 2, len(links)), np.float32)
        heard *= (_NOISE / _STEP) ** 0.5
        heard[:, :, 0] += inputs[:, None]
        for source, weight in enumerate(weights):
            heard += weight * (_E0 * (1 + block[:, source, None, None, _PYRAMIDAL]))
        block[:, :, _UP:_ONE], block[0, :, :_UP] = heard, states[-1, :, :_UP]
        for now, following, firing in views:
            np.matmul(steps, now, out=following)
            np.tanh(firing, out=firing)
        kept.append((readers[:, None] @ block[:: round(1 / _STEP / SFREQ), :, _Y])[:, :, 0])
    return np.concatenate(kept).T
