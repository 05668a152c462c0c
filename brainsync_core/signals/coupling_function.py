"""What is read from a coupling function: its strength, its form, and how alike forms are."""

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.signals import inference


def strength_components(drivers: list[str]) -> list[str]:
    return ["net", *drivers, *(["joint"] if len(drivers) == 2 else [])]


def similarity_components(drivers: list[str]) -> list[str]:
    return [*drivers, "difference", "sum"]


def strengths(fits: FloatArray, n_drivers: int) -> FloatArray:
    """The norm of each component's sine and cosine coefficients (eq. 3.33), components first."""
    uses = inference.terms(n_drivers + 1) != 0
    groups = [uses.any(axis=1), *(uses[:, i] & (uses.sum(axis=1) == 1) for i in range(n_drivers))]
    if n_drivers == 2:
        groups.append(uses[:, 0] & uses[:, 1] & ~uses[:, 2])
    return np.moveaxis(np.sqrt(2 * fits**2 @ np.array(groups, float).T), -1, 0)


def form(fits: FloatArray, n_drivers: int) -> FloatArray:
    """The terms in both drivers' phases, or in the one driver's and the target's, less the mean."""
    kept = fits[..., inference.terms(3)[:, 2] == 0] if n_drivers == 2 else fits.copy()
    kept[..., kept.shape[-1] // 2] = 0
    return kept


def polar_similarity(forms: FloatArray, n_drivers: int) -> tuple[FloatArray, FloatArray]:
    """Similarity (eq. 3.35) and the ridge's angle in [0, 2π), components first.

    The terms are orthogonal, so the best shifted sinusoid is the form's own term in that direction.
    """
    directions = [*[(1, 0), (0, 1)][:n_drivers], (1, -1), (1, 1)]
    at = np.array([inference.terms(2).tolist().index(list(k)) for k in directions])
    cos, sin = forms[..., at] + forms[..., -1 - at], forms[..., at] - forms[..., -1 - at]
    with np.errstate(invalid="ignore"):
        similarity = np.hypot(cos, sin) / np.sqrt(2 * np.sum(forms**2, axis=-1, keepdims=True))
    return np.moveaxis(similarity, -1, 0), np.moveaxis(np.arctan2(sin, cos) % (2 * np.pi), -1, 0)


def surface(forms: FloatArray, grid: FloatArray) -> FloatArray:
    """The coupling function in rad/s on `grid` × `grid`: the first phase, then the second."""
    k = inference.terms(2)
    angles = k[:, 0, None, None] * grid[:, None] + k[:, 1, None, None] * grid
    return np.tensordot(forms, np.cos(angles) + np.sin(angles), axes=1)


def shapes(forms: FloatArray) -> FloatArray:
    """Forms of length 1, whose dot product is the correlation of their surfaces (eq. 3.34)."""
    with np.errstate(invalid="ignore"):
        return forms / np.linalg.norm(forms, axis=-1, keepdims=True)


def consistency(forms: FloatArray) -> FloatArray:
    """Each link's correlation with the other links' mean form, from (…, source, target, term).

    With the link itself in the mean, as in the thesis, even noise would correlate.
    """
    others = np.nansum(forms, axis=(-3, -2), keepdims=True) - forms
    return np.sum(shapes(forms) * shapes(others), axis=-1)


def known_mean(values: FloatArray, axis: int | tuple[int, ...]) -> FloatArray:
    """The mean of what could be inferred; NaN if nothing could."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=axis) / np.isfinite(values).sum(axis=axis)
