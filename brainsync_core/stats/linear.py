"""Every design as one linear model, with subjects × conditions down the rows."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.errors import BrainSyncError
from brainsync_core.stats import families
from brainsync_core.stats.design import Design

NEGLIGIBLE = 1e-10
"""A sum of squares below this share of the total is rounding error."""


@dataclass(frozen=True, eq=False)
class Model:
    design: Design
    interest: FloatArray
    """Orthonormal columns for the effect that is tested, clear of the nuisance."""
    nuisance: FloatArray
    """Orthonormal columns for the rest. The means, which no permutation moves, are not here."""
    weights: FloatArray
    """What turns data into the first coefficient: A − B, or the slope on the score."""
    df: int

    @classmethod
    def of(cls, design: Design, at: FloatArray | None = None) -> "Model":
        """With `at`, it tests the effect where the moderator has that value."""
        n, k = design.n_subjects, design.n_conditions
        interest, nuisance = _columns(design, at)
        basis = linalg.orth(nuisance, 1e-9) if nuisance.shape[1] else nuisance
        clear = interest - basis @ (basis.T @ interest)
        df = (n - 1 if k == 1 else n * (k - 1)) - basis.shape[1] - interest.shape[1]
        if df < 1:
            raise BrainSyncError(
                f"Too few subjects for a test: {n} cannot carry this many groups and covariates. "
                "Use fewer covariates, or widen the subset."
            )
        if linalg.svdvals(clear / np.linalg.norm(interest, axis=0).clip(1e-300)).min() < 1e-6:
            raise BrainSyncError(
                "The covariates tell exactly what is being compared, so its effect cannot be told "
                "from theirs. Leave out the covariate that does."
            )
        return cls(design, linalg.orth(clear), basis, np.linalg.pinv(clear)[0], df)

    @property
    def others(self) -> FloatArray:
        """The nuisance, with the grand mean where subjects' own means are not taken out."""
        n = self.design.n_subjects
        mean = np.full((len(self.nuisance), int(self.design.n_conditions == 1)), n**-0.5)
        return np.hstack([self.nuisance, mean])

    @property
    def families(self) -> IntArray:
        """Each observation's family, numbered from 0."""
        numbers = np.unique(np.asarray(self.design.families), return_inverse=True)[1]
        return np.repeat(numbers, self.design.n_conditions)

    def responses(self, y: FloatArray) -> FloatArray:
        """Data less means and nuisance, shape (n_parts, n × k, n_rows): an angle has two parts."""
        parts = np.stack([np.cos(y), np.sin(y)]) if self.design.circular else y[None]
        axis = 1 if self.design.n_conditions == 1 else 2
        parts = parts - parts.take([0], axis)  # so that a constant becomes exactly zero
        parts = (parts - parts.mean(axis, keepdims=True)).reshape(len(parts), -1, y.shape[-1])
        left = parts - self.nuisance @ (self.nuisance.T @ parts)
        return left * (_squares(left) > NEGLIGIBLE**2 * _squares(parts))

    def statistic(self, effect: FloatArray, residual: FloatArray, sign: FloatArray) -> FloatArray:
        """From sums of squares, t where the effect has a sign, else F."""
        floor = NEGLIGIBLE * (effect + np.abs(residual)) + 1e-300
        f = effect / np.maximum(residual, floor) * (self.df / self.interest.shape[1])
        return f if self.design.effect == "η²" else np.copysign(np.sqrt(f), sign)

    @property
    def sign(self) -> float:
        """Turns a projection on `interest` the way of the coefficient."""
        return float(np.sign(self.weights @ self.interest[:, 0]))


def _squares(parts: FloatArray) -> FloatArray:
    return np.einsum("pnr,pnr->r", parts, parts)


def _columns(design: Design, at: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    n, k = design.n_subjects, design.n_conditions
    if design.groups is not None:
        between = 1.0 * (design.groups[:, None] == np.arange(design.n_levels - 1))
    else:
        between = np.ones((n, 1)) if design.score is None else design.score[:, None]
    covariates = np.zeros((n, k, 0)) if design.covariates is None else design.covariates
    covariates = covariates - covariates.mean(axis=(0, 1))
    covariates = covariates / covariates.std(axis=(0, 1)).clip(1e-300)
    lower: FloatArray = np.zeros((n, 0))
    if design.moderator is not None:
        between, lower = _moderated(between, design.moderator, at, repeated=k > 1)
    if k == 1:
        lower = (lower - lower.mean(axis=0)) / lower.std(axis=0).clip(1e-300)
        return between - between.mean(axis=0), np.hstack([lower, covariates[:, 0]])
    # Within subjects, a person's own covariate can only change how much their conditions differ.
    contrasts = (np.eye(k) - 1 / k)[:, :-1]
    own = covariates.mean(axis=1, keepdims=True)
    varies = np.ptp(covariates, axis=1).any(axis=0)
    shared = [np.ones((n, 1))] if design.kind == "interaction" else []
    by_person = np.kron(np.hstack([*shared, lower, own[:, 0, ~varies]]), contrasts)
    by_recording = (covariates - own)[..., varies].reshape(n * k, -1)
    return np.kron(between, contrasts), np.hstack([by_person, by_recording])


def _moderated(
    between: FloatArray, moderator: FloatArray, at: FloatArray | None, *, repeated: bool
) -> tuple[FloatArray, FloatArray]:
    """The columns to test, and the model's other terms in the effect and its moderator."""
    moderator = moderator - (moderator.mean(axis=0) if at is None else at)
    products = (between[:, :, None] * moderator[:, None]).reshape(len(between), -1)
    tested, other = (products, between) if at is None else (between, products)
    return tested, other if repeated else np.hstack([other, moderator])


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    statistic: FloatArray
    p: FloatArray
    coefficient: FloatArray
    error: FloatArray
    """The coefficient's standard error."""
    share: FloatArray
    """Partial η²."""
    df: tuple[FloatArray, FloatArray]
    """Of the effect and of the residual, corrected for unequal covariance within subjects."""


def fit(model: Model, y: FloatArray, *, robust: bool = False) -> Fit:
    """Least squares. `robust` lets subjects differ in spread (HC3), in a design with no repeats."""
    data = model.responses(y)
    projected = model.interest.T @ data
    residuals = data - model.interest @ projected
    effect, residual = _squares(projected), _squares(residuals)
    q, coefficient = model.interest.shape[1], model.weights @ data[0]
    size = _effective_dimensions(residuals, model.design)
    df = q * size, model.df * size
    statistic = model.statistic(effect, residual, coefficient)
    variance: FloatArray = residual / model.df * (model.weights @ model.weights)
    if model.design.families is not None:
        statistic, variance, left = _by_family(model, projected[0], residuals[0], coefficient)
        df = np.full_like(size, q), np.full_like(size, left)
    elif robust:
        statistic, variance = _robust(model, projected[0], residuals[0], coefficient)
        # Hsu's cautious degrees of freedom: the spread may all come from the smallest group.
        df = df[0], np.minimum(df[1], min(model.design.sizes) - 1)
    f = statistic if model.design.effect == "η²" else statistic**2
    # Levels with no spread allow no test, but a perfect correlation is the clearest there is.
    testable = (residual > NEGLIGIBLE * effect) | (model.design.kind == "score")
    p = np.where(testable, stats.f.sf(f, *df), 1.0)
    share = effect / np.maximum(effect + residual, 1e-300)
    return Fit(model, statistic, p, coefficient, np.sqrt(variance), share, df)


def _effective_dimensions(residuals: FloatArray, design: Design) -> FloatArray:
    """Box's factor on the degrees of freedom; for repeats it is Greenhouse and Geisser's ε."""
    n_parts, _, n_rows = residuals.shape
    n, k = design.n_subjects, design.n_conditions
    if n_parts == 1 and k <= 2:
        return np.ones(n_rows)
    own = residuals.reshape(n_parts, n, k, n_rows).transpose(3, 1, 0, 2).reshape(n_rows, n, -1)
    covariance = own.mT @ own
    squares = (covariance**2).sum(axis=(1, 2))
    size = np.trace(covariance, axis1=1, axis2=2) ** 2 / np.where(squares > 0, squares, 1)
    return np.maximum(size, 1) / max(k - 1, 1)


def _robust(
    model: Model, projected: FloatArray, residuals: FloatArray, coefficient: FloatArray
) -> tuple[FloatArray, FloatArray]:
    leverage = (
        1 / len(residuals) + (model.interest**2).sum(axis=1) + (model.nuisance**2).sum(axis=1)
    )
    spread = (residuals / np.maximum(1 - leverage, 1e-6)[:, None]) ** 2
    covariance = np.einsum("ni,nj,nr->rij", model.interest, model.interest, spread)
    return _wald(model, projected, covariance, coefficient), model.weights**2 @ spread


def _by_family(
    model: Model, projected: FloatArray, residuals: FloatArray, coefficient: FloatArray
) -> tuple[FloatArray, FloatArray, float]:
    known, q = np.hstack([model.interest, model.others]), len(projected)
    covariance, size = families.sandwich(known, q, model.families, residuals)
    left = max(size - q + 1, 1)  # as Hotelling's T² becomes an F
    first = model.weights @ model.interest
    statistic = _wald(model, projected, covariance * max(size / left, 1), coefficient)
    return statistic, np.maximum(first @ covariance @ first, 0), left


def _wald(
    model: Model, projected: FloatArray, covariance: FloatArray, coefficient: FloatArray
) -> FloatArray:
    wald = np.einsum("ir,rij,jr->r", projected, np.linalg.pinv(covariance), projected)
    f = np.maximum(wald, 0) / len(projected)
    return f if model.design.effect == "η²" else np.copysign(np.sqrt(f), coefficient)
