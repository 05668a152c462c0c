"""What a larger or smaller study of the same design could show."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import huber, linear, testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA, pooled_sd

WANTED = 0.8
MOST_SUBJECTS = 20_000


def efficiency(design: Design, test: str) -> float:
    """Pitman's, on normal data. Friedman's test loses most with few conditions."""
    k = design.n_conditions
    ranks = (3 / np.pi) ** (2 if design.kind == "score" else 1) * (k / (k + 1) if k > 2 else 1)
    return ranks if testing.uses_ranks(design, test) else 1.0


@dataclass(frozen=True)
class Power:
    """Groups keep their proportions as the study grows; `n` counts everyone."""

    design: Design
    df: int
    effect_df: float
    epsilon: float
    """What unequal covariance within subjects leaves of the degrees of freedom."""
    error: float
    """The standard error of g at the present size, where there is no effect."""
    efficiency: float

    @classmethod
    def of(cls, y: FloatArray, design: Design, test: str) -> "Power":
        """From one row of data, which gives the spread that pairing and covariates leave."""
        model = linear.Model.of(design)
        y = huber.tamed(y, design) if test == "robust" else y
        found, error = linear.fit(model, y), np.nan
        if design.effect == "g":
            spread = pooled_sd(design.varying(y))[0]
            robust = linear.fit(model, y, robust=testing.uses_welch(design, test))
            error = robust.error[0] / spread if spread else np.nan
        epsilon = float(found.df[1][0] / model.df)
        return cls(
            design, model.df, float(found.df[0][0]), epsilon, float(error), efficiency(design, test)
        )

    @property
    def fewest(self) -> int:
        # Below these sizes no ordering of ranks reaches p < 0.05, however large the effect.
        ranks = (6 if self.design.groups is None else 8) * (self.efficiency < 1)
        modelled = self.design.n_subjects - self.df // self._df_each + 3
        return max(modelled, 2 * len(self.design.sizes), ranks)

    @property
    def _df_each(self) -> int:
        return max(self.design.n_conditions - 1, 1)

    def _df(self, n: FloatArray) -> FloatArray:
        return self.df + (n - self.design.n_subjects) * self._df_each

    def _shift(self, size: float, n: FloatArray) -> FloatArray:
        """A signed effect in standard errors."""
        if self.design.effect == "r":
            return np.arctanh(min(abs(size), 0.9999)) * np.sqrt(np.maximum(self._df(n) - 1, 0))
        return abs(size) / max(self.error, 1e-9) * np.sqrt(n / self.design.n_subjects)

    def to_find(self, size: float, n: FloatArray) -> FloatArray:
        """The chance of p < α, two-sided, if the true effect is `size`."""
        if self.design.effect == "r":
            shift = self._shift(size, n) * np.sqrt(self.efficiency)
            critical = stats.norm.isf(ALPHA / 2)
            return stats.norm.sf(critical - shift) + stats.norm.sf(critical + shift)
        first, second = self.effect_df, self._df(n) * self.epsilon
        if self.design.effect == "g":
            shift = self._shift(size, n) ** 2
        else:
            shift = size / max(1 - size, 1e-9) * (first + second + 1)
        shift = np.clip(shift * self.efficiency, 1e-9, 1e4)
        return stats.ncf.sf(stats.f.isf(ALPHA, first, second), first, second, shift)

    def to_rule_out(self, size: float, n: FloatArray) -> FloatArray:
        """The chance that the equivalence test excludes `size`, if there is no effect at all."""
        if self.design.effect == "η²":
            first, second = self.effect_df, self._df(n) * self.epsilon
            shift = np.minimum(size / (1 - size) * (first + second + 1), 1e4)
            return stats.f.cdf(stats.ncf.ppf(ALPHA, first, second, shift), first, second)
        df = self._df(n) if self.design.effect == "g" else np.inf
        return np.maximum(2 * stats.t.cdf(self._shift(size, n) - stats.t.isf(ALPHA, df), df) - 1, 0)

    def needed(self, chance: Callable[[float, FloatArray], FloatArray], size: float) -> int | None:
        """The fewest subjects with which `chance` is 80%; None if that takes a vast study."""
        low, high = self.fewest, MOST_SUBJECTS + 1
        while low < high:
            middle = (low + high) // 2
            enough = chance(size, np.array([float(middle)]))[0] >= WANTED
            low, high = (low, middle) if enough else (middle + 1, high)
        return low if low <= MOST_SUBJECTS else None
