"""Estimators of transfer entropy, in nats (de Tommaso, §1.5).

Each gives I(present; source | past) for every source and target, shape (n_sources, n_targets).
`sources` and `present` have shape (n_channels, n_samples), and `past` (n_channels, history,
n_samples). All hold `ranks`. An estimate can fall below zero by chance.
"""

import numpy as np
from scipy import special

from brainsync_core.arrays import FloatArray, IntArray

BINS = {1: 6, 2: 4, 3: 3}
"""By history, so that the joint histogram always has about 250 cells."""
NEIGHBOURS = 4
_BLOCK = 16


def ranks(values: FloatArray) -> FloatArray:
    """Each value's place along the last axis, between 0 and 1. No outlier survives this."""
    n = values.shape[-1]
    result = np.empty(values.shape)
    np.put_along_axis(result, np.argsort(values), (np.arange(n) + 0.5) / n, axis=-1)
    return result


def symbols(ranked: FloatArray, bins: int) -> IntArray:
    return (ranked * bins).astype(np.intp)


def entropy(counts: IntArray, *, corrected: bool = True) -> FloatArray:
    """Of the histogram in each row; `corrected` adds Miller and Madow's term for small samples."""
    total = counts.sum(axis=1)
    plain = np.log(total) - np.vecdot(counts, np.log(np.maximum(counts, 1))) / total
    return plain + corrected * (np.count_nonzero(counts, axis=1) - 1) / (2 * total)


def _cells(past: FloatArray, bins: int) -> IntArray:
    return bins ** np.arange(len(past)) @ symbols(past, bins)


def binned(
    sources: FloatArray, present: FloatArray, past: FloatArray, *, corrected: bool = True
) -> FloatArray:
    """From histograms whose bins are equally full along each axis."""
    n, bins = len(sources), BINS[past.shape[1]]
    states = bins ** past.shape[1]
    size = bins * states * bins
    offsets = symbols(sources, bins) + size * np.arange(n)[:, None]
    result, codes = np.empty((n, len(present))), np.empty_like(offsets)
    for target, now in enumerate(symbols(present, bins)):
        np.add(offsets, (now * states + _cells(past[target], bins)) * bins, out=codes)
        joint = np.bincount(codes.ravel(), minlength=n * size).reshape(n, bins, states, bins)
        own = joint[:1].sum(axis=3)
        whole, with_source, with_present, alone = (
            entropy(each.reshape(len(each), -1), corrected=corrected)
            for each in (joint, joint.sum(axis=1), own, own.sum(axis=1))
        )
        result[:, target] = with_source + with_present - whole - alone
    return result


def bandwidth(n_samples: int, history: int) -> float:
    """Silverman's rule for the joint space, in standard deviations."""
    dims = history + 2
    return float((4 / (dims + 2) / n_samples) ** (1 / (dims + 4)))


def kernel(sources: FloatArray, present: FloatArray, past: FloatArray) -> FloatArray:
    """From Gaussian kernel densities of the normal scores, taken at every sample.

    Such densities give about 0.07 nats with no link at all, so what the source gives when it is
    moved by half its length is subtracted.
    """
    n_targets, history, n = past.shape
    sources = np.vstack([sources, np.roll(sources, n // 2, axis=1)])
    scale = np.sqrt(2) * bandwidth(n, history)
    x, y, *zs = (
        (special.ndtri(each) / scale).astype(np.float32)
        for each in (sources, present, *past.swapaxes(0, 1))
    )

    def weights(scores: FloatArray, rows: slice) -> FloatArray:
        gaps = scores - scores.T[rows, :, None]
        np.square(gaps, out=gaps)
        # Weights too small to count would make products subnormal, and those are very slow.
        return np.exp(np.negative(np.minimum(gaps, 16, out=gaps), out=gaps), out=gaps)

    total = np.zeros((len(sources), n_targets))
    for start in range(0, n, _BLOCK):
        rows = slice(start, start + _BLOCK)
        source, alone = weights(x, rows), weights(zs[0], rows)
        for z in zs[1:]:
            alone *= weights(z, rows)
        both = weights(y, rows) * alone
        gain = (source @ both.mT) / (source @ alone.mT)
        total += np.log(gain * (alone.sum(axis=2) / both.sum(axis=2))[:, None]).sum(axis=0)
    return np.subtract(*np.split(total / n, 2))


def adaptive(sources: FloatArray, present: FloatArray, past: FloatArray) -> FloatArray:
    """From Darbellay and Vajda's partition: a cell is halved along every axis for as long as a
    χ² test at 5% finds its samples unevenly spread. The whole space is always divided once.
    """
    dims, n = past.shape[1] + 2, sources.shape[1]
    children, critical = 2**dims, special.chdtri(2**dims - 1, 0.05)
    sides = [2**level for level in range(1, 16 // dims + 1)]
    coded = [symbols(sources, side) for side in sides]
    result = np.empty((len(sources), len(present)))
    for target in range(len(present)):
        grids = []
        for side in sides:
            alone = _cells(past[target], side)
            both = alone * side + symbols(present[target], side)
            ratio = np.bincount(alone)[alone] / np.bincount(both)[both]
            grids.append((alone * side, both * side, ratio))
        for source in range(len(sources)):
            local, parent, dividing = np.ones(n), np.zeros(n, np.intp), np.ones(n, bool)
            in_parent = np.full(n, n)
            for level, (alone, both, ratio) in enumerate(grids):
                cell, margin = both + coded[level][source], alone + coded[level][source]
                count = np.bincount(cell)[cell]
                if level:
                    chi2 = children * np.bincount(parent, count)[parent] / in_parent - in_parent
                    dividing &= chi2 > critical
                    if not dividing.any():
                        break
                np.copyto(local, count * ratio / np.bincount(margin)[margin], where=dividing)
                parent, in_parent = cell, count
            result[source, target] = np.log(local).mean()
    return result


def conditional_information(x: FloatArray, y: FloatArray, given: FloatArray) -> float:
    """I(x; y | given) from nearest neighbours (Frenzel and Pompe 2007), on normal scores."""
    from scipy.spatial import KDTree  # slow to import, and most measures do without it

    points = special.ndtri(np.vstack([x, given, y]).T)
    reach = KDTree(points).query(points, [NEIGHBOURS + 1], p=np.inf)[0][:, 0] * (1 - 1e-12)

    def term(space: FloatArray) -> float:
        if space.shape[1] == 1:
            line, ordered = space[:, 0], np.sort(space[:, 0])
            inside = ordered.searchsorted(line + reach) - ordered.searchsorted(line - reach)
        else:
            inside = KDTree(space, 32).query_ball_point(space, reach, np.inf, return_length=True)
        return float(special.digamma(inside).mean())

    margins = term(points[:, :-1]) + term(points[:, 1:]) - term(points[:, 1:-1])
    return float(special.digamma(NEIGHBOURS) - margins)


def neighbour(sources: FloatArray, present: FloatArray, past: FloatArray) -> FloatArray:
    targets = list(zip(present, past, strict=True))
    return np.array([[conditional_information(x, y, z) for y, z in targets] for x in sources])


def best_conditions(covariance: FloatArray, n_known: int, most: int) -> list[int]:
    """The candidates that in turn best predict the present, linearly.

    The variables are the present, the source, `n_known` past values, and then the candidates.
    One that would give the source away is passed over, as under the average reference the last
    channel does: nothing would be left for the source to tell.
    """

    def without(matrix: FloatArray, index: int) -> FloatArray:
        if matrix[index, index] <= floor[index]:
            return matrix
        return matrix - np.outer(matrix[index], matrix[index] / matrix[index, index])

    floor, first = 1e-6 * covariance.diagonal() + 1e-300, 2 + n_known
    chosen: list[int] = []
    for index in range(2, first):
        covariance = without(covariance, index)
    for _ in range(most):
        left = without(covariance, 1)
        usable = left.diagonal() > floor
        usable[:first] = False
        if not usable.any():
            break
        gain = np.where(usable, left[0] ** 2 / np.maximum(left.diagonal(), floor), -1)
        chosen.append(int(gain.argmax()) - first)
        covariance = without(covariance, chosen[-1] + first)
    return chosen
