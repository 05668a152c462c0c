"""Linked neural masses (Ricci 2023, eq. 3.1–3.19), fitted to a cross-spectrum.

A region on a limit cycle has no stable fixed point to linearise about. Each sigmoid is therefore
replaced by its mean slope over the swings that it sees, and those slopes are fitted with the
contacts that they multiply. The fit maximises Whittle's likelihood by Fisher scoring with
Marquardt's damping. Left free, links take up what the regions cannot show, such as harmonics, and
so they are held near a first estimate that leaves each region's own dynamics free.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from brainsync_core.arrays import BoolArray, ComplexArray, FloatArray

DELAY = 0.01
_GE, _GS, _GF, _NOISE = 5.17, 4.45, 57.1, 5.0
# Logarithms of: the excitatory, slow and fast synapses' rates; the loops through excitatory and
# slow cells; pyramidal and slow onto fast cells; fast onto pyramidal cells and onto themselves.
_STARTS = np.log(
    [
        (75, 30, 300, 210, 260, 8.5, 58, 7, 0.23),
        (66, 42, 300, 110, 900, 6, 20, 14, 1.15),
        (68.5, 30, 300, 620, 780, 24, 310, 13, 0.24),
        (125, 30, 400, 15, 19, 25, 7.5, 41, 1.4),
    ]
)
"""The four regions of Ricci's Table 3.4S, with the slopes that they have in simulation."""
_OWN = _STARTS.shape[1] + 1
"""The last of a region's own is the logarithm of the millivolts in one unit of its signal."""
_USUAL = np.log([80, 33, 320, 100, 190, 12, 25, 25, 0.9, 4.5])
_SLOPES = np.array(
    [
        (0, 0, 0, 1, 1, 1, 1, 0, 0, 0),
        (0, 0, 0, 1, 1, 0, 1, 0, 0, 0),
        (0, 0, 0, 0, 0, 0, 0, 1, 1, 0),
    ]
) * [[0.5], [1.2], [0.8]]
"""What the slopes of pyramidal, of excitatory and slow, and of fast cells multiply, by their SDs.
"""
_PRECISION = np.linalg.inv(
    _SLOPES.T @ _SLOPES + np.diag([0.25, 0.15, 0.12, 0.2, 0.8, 0.6, 0.5, 0.25, 0.4, 0.5]) ** 2
)
_POTENCY = 4.0
"""About how much further an inhibitory link moves its target than an excitatory one."""
_LINK_SPREAD, _MIXING_SPREAD, _FLOOR, _FLOOR_SPREAD = 1.5, 0.1, -10.0, 3.0
MOST_TRUST = 10.0
"""Segments. With more, the model's own faults would outweigh what it is held near."""
_FIRING = 0.55
"""Spikes a second for each SD of a source's signal, as in simulation."""
_EXCITATORY = 1.5
"""Their weights are scaled by less than `_POTENCY`, which would raise their noise as much."""
_STEPS, _SETTLED = 150, 0.1
_NYQUIST = np.r_[0, np.geomspace(0.5, 400, 200)]


def _responses(
    own: FloatArray, freqs: FloatArray
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """To input at pyramidal and at fast cells, and 1 + the loops' gain; (…, frequency, region)."""
    we, ws, wf, excite, slow, to_fast, slow_to_fast, from_fast, itself, unit = np.moveaxis(
        np.exp(own), -1, 0
    )[..., None, :]
    s = 2j * np.pi * freqs[:, None]
    he, hs, hf = _GE * we / (s + we) ** 2, _GS * ws / (s + ws) ** 2, _GF * wf / (s + wf) ** 2
    fast = from_fast * hf / (1 + itself * hf)
    loops = 1 + he * (slow * hs - excite * he + fast * (to_fast - slow_to_fast * hs))
    direct = he / loops / unit
    return direct, direct * fast, loops


def _are_stable(own: FloatArray) -> BoolArray:
    """By Nyquist's criterion. An unstable region has a stable one's spectrum, and false phases."""
    angles = np.unwrap(np.angle(_responses(own, _NYQUIST)[2]), axis=0)
    return np.abs(angles[[0, -1]]).max(axis=0) < 2


@dataclass(frozen=True)
class Network:
    own: FloatArray
    """Shape (region, _OWN)."""
    links: FloatArray
    """Shape (target, source), as their effect on the target."""
    mixing: FloatArray
    """Shape (electrode, region), with 1 on the diagonal: what is picked up with no delay."""
    floors: FloatArray
    """Shape (electrode, 2): the logarithms of its own white and 1/f² noise."""

    def moved(self, step: FloatArray) -> "Network":
        n = len(self.own)
        own, links, mixing, floors = np.split(step, np.cumsum([n * _OWN, n * n, n * n]))
        own, between = own.reshape(n, -1), 1 - np.eye(n)
        # One region near its limit must not hold the others back.
        share = 1 / np.maximum(1, 2 * np.abs(own).max(axis=1, keepdims=True))
        for shrink in (0.5, 0.5, 0.2, 0):
            if (stable := _are_stable(self.own + share * own)).all():
                break
            share[~stable] *= shrink
        return Network(
            self.own + share * own,
            self.links + share * links.reshape(n, n) * between,
            self.mixing + mixing.reshape(n, n) * between,
            self.floors + floors.reshape(n, 2).clip(-1, 1),
        )

    @property
    def flat(self) -> FloatArray:
        return np.r_[self.own.ravel(), self.links.ravel(), self.mixing.ravel(), self.floors.ravel()]

    def paths(self, own: FloatArray, freqs: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """Each link's response for a weight of 1, and each region's spectrum with no links."""
        direct, fast, _ = _responses(own, freqs)
        paths = np.where(self.links > 0, _POTENCY * direct[..., None], fast[..., None])
        alone = 2 * _NOISE * (np.abs(direct) ** 2 + np.abs(fast) ** 2)
        return paths * np.exp(-2j * np.pi * DELAY * freqs)[:, None, None], alone

    def noise(self, freqs: FloatArray) -> FloatArray:
        return np.exp(self.floors) * np.c_[np.ones_like(freqs), (10 / freqs) ** 2][:, None]

    def parts(self, freqs: FloatArray) -> tuple[np.ndarray, ...]:
        """How each region spreads to the others; their cross-spectrum; and the electrodes'."""
        paths, alone = self.paths(self.own, freqs)
        eye = np.eye(len(self.own))
        spread = np.linalg.inv(eye - paths * self.links)
        regions = spread * alone[:, None] @ spread.conj().mT
        seen = self.mixing @ regions @ self.mixing.T + eye * self.noise(freqs).sum(axis=2)[:, None]
        return spread, regions, seen


@dataclass(frozen=True)
class _Reached:
    network: Network
    cost: float
    converged: bool


@dataclass(frozen=True)
class Target:
    freqs: FloatArray
    cross: ComplexArray
    """Shape (frequency, electrode, electrode)."""
    count: float
    """How many independent segments each frequency holds."""
    links: FloatArray
    mixing: FloatArray
    """The first estimate of each, as in `Network`."""

    def misfit(self, network: Network) -> float:
        seen = network.parts(self.freqs)[2]
        ratio = np.trace(np.linalg.solve(seen, self.cross), axis1=1, axis2=2).real
        return float(self.count * (np.linalg.slogdet(seen)[1] + ratio).sum())

    def slopes(self, network: Network) -> tuple[FloatArray, FloatArray]:
        """The misfit's gradient and Fisher's information.

        Whitened, each parameter moves the cross-spectrum by x·yᴴ + y·xᴴ for two vectors.
        """
        freqs, n = self.freqs, len(network.own)
        spread, regions, seen = network.parts(freqs)
        white = np.linalg.inv(np.linalg.cholesky(seen))
        electrode, region = white.mT, (white @ network.mixing @ spread).mT
        shared = (white @ network.mixing @ regions).mT
        paths, alone = network.paths(
            network.own + 1e-6 * np.eye(_OWN + 1, _OWN, -1)[:, None], freqs
        )
        by_path, by_alone = (paths[1:] - paths[0]) / 1e-6, (alone[1:] - alone[0]) / 1e-6
        of_own = (by_path * network.links).conj() @ shared + by_alone[..., None] / 2 * region
        between = 1 - np.eye(n)[..., None]
        pairs = [
            (region, of_own.transpose(1, 2, 0, 3)),
            (region, paths[0].conj()[..., None] * shared[:, None] * between),
            (electrode, shared[:, None] * between),
            (electrode, network.noise(freqs)[..., None] / 2 * electrode[:, :, None]),
        ]
        half = np.concatenate(
            [
                np.einsum("fia,fikb->ikfab", x, y.conj()).reshape(-1, len(freqs), n, n)
                for x, y in pairs
            ]
        )
        # A Hermitian matrix is told by the sum of its real and imaginary parts.
        moves = (half.real + half.imag + (half.real - half.imag).mT).reshape(len(half), -1)
        left = np.eye(n) - white @ self.cross @ white.conj().mT
        return self.count * moves @ (left.real + left.imag).ravel(), self.count * moves @ moves.T


def _prior(target: Target, network: Network) -> tuple[FloatArray, FloatArray]:
    """How far each parameter is from its usual value, and their precision."""
    n = len(network.own)
    usual = Network(np.tile(_USUAL, (n, 1)), target.links, target.mixing, np.full((n, 2), _FLOOR))
    spread = np.r_[[_LINK_SPREAD] * n**2, [_MIXING_SPREAD] * n**2, [_FLOOR_SPREAD] * 2 * n]
    return network.flat - usual.flat, block_diag(*[_PRECISION] * n, np.diag(spread**-2.0))


def _cost(target: Target, network: Network) -> float:
    apart, precision = _prior(target, network)
    return target.misfit(network) + float(apart @ precision @ apart) / 2


def _refined(
    target: Target, network: Network, steps: int = _STEPS, *, as_seen: bool = True
) -> _Reached:
    """Unless `as_seen`, the mixing and the electrodes' noise are held."""
    free = slice(None if as_seen else network.own.size + network.links.size)
    costs, damping = [_cost(target, network)], 1.0
    for _ in range(steps):
        (gradient, information), (apart, precision) = (
            target.slopes(network),
            _prior(target, network),
        )
        gradient, information = gradient + precision @ apart, information + precision
        scale = np.diag(precision.diagonal() * target.count + 0.01 * information.diagonal())
        while damping < 1e7:
            step = np.zeros_like(gradient)
            step[free] = -np.linalg.solve(
                (information + damping * scale)[free, free], gradient[free]
            )
            if (cost := _cost(target, tried := network.moved(step))) < costs[-1]:
                network, damping = tried, damping / 4
                break
            damping *= 4
        else:
            return _Reached(network, costs[-1], True)
        costs.append(cost)
        if len(costs) > 5 and costs[-6] - cost < 5 * _SETTLED:
            return _Reached(network, cost, True)
    return _Reached(network, costs[-1], False)


def _start(target: Target, kinds: FloatArray, links: FloatArray, mixing: FloatArray) -> Network:
    n, unmixed = len(mixing), np.linalg.inv(mixing)
    network = Network(np.c_[kinds, np.zeros(n)], links, mixing, np.full((n, 2), _FLOOR))
    power = np.einsum("fii->fi", unmixed @ target.cross @ unmixed.T).real
    network.own[:, -1] = (
        np.log(network.paths(network.own, target.freqs)[1] / power).mean(axis=0) / 2
    )
    return network


def _each_region(target: Target, network: Network) -> FloatArray:
    """Each one's misfit, given the others' signals."""
    paths, alone = network.paths(network.own, target.freqs)
    private = (np.eye(len(alone.T)) - paths * network.links) @ np.linalg.inv(network.mixing)
    noise = np.abs(private) ** 2 @ network.noise(target.freqs).sum(axis=2)[..., None]
    expected = alone + noise[..., 0]
    left = np.einsum("fii->fi", private @ target.cross @ private.conj().mT).real
    return (np.log(expected) + left / expected).sum(axis=0)


def _fit_from(target: Target, links: FloatArray, mixing: FloatArray) -> _Reached:
    """Each region tries each of Ricci's four kinds, and goes on from its best."""
    n = len(mixing)
    tries = [
        _refined(
            target, _start(target, np.tile(kind, (n, 1)), links, mixing), 25, as_seen=False
        ).network
        for kind in _STARTS
    ]
    best = np.argmin([_each_region(target, each) for each in tries], axis=0)
    own, links, floors = (
        np.array([getattr(tries[k], part)[row] for row, k in enumerate(best)])
        for part in ("own", "links", "floors")
    )
    return _refined(target, Network(own, links, mixing, floors))


@dataclass(frozen=True)
class Fit:
    weights: FloatArray
    """Shape (source, target), on the scale of Ricci's."""
    cross: ComplexArray
    converged: bool
    agreement: float
    """The correlation between the links that the two starts reached."""


def fit(target: Target) -> Fit:
    """The better of two starts: the first estimate, and regions with no links or mixing."""
    eye = np.eye(len(target.links))
    found = [_fit_from(target, target.links, target.mixing), _fit_from(target, 0 * eye, eye)]
    best = min(found, key=lambda each: each.cost)
    agreement = np.corrcoef([each.network.links[eye == 0] for each in found])[0, 1]
    cross = best.network.parts(target.freqs)[2]
    weights = best.network.links.T * np.where(best.network.links.T > 0, _EXCITATORY, 1) / _FIRING
    return Fit(weights, cross, best.converged, float(agreement))
