"""The test and the effect size that suit a design."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

from brainsync_core.arrays import FloatArray
from brainsync_core.stats import huber, linear, many_levels, two_levels
from brainsync_core.stats.design import Design
from brainsync_core.stats.effects import ALPHA, hedges_g, pooled_sd, variance

TESTS = {
    "rank": "Rank test",
    "welch": "Welch (unequal spread)",
    "anova": "Student / ANOVA",
    "permutation": "Permutation",
    "robust": "Robust (resists outliers)",
}


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str
    statistic: FloatArray
    p: FloatArray
    direction: FloatArray
    """+1 where the test finds A higher or a rising score, −1 the reverse, 0 for η²."""


def uses_ranks(design: Design, test: str) -> bool:
    """Ranks cannot be adjusted, turned in a circle or crossed, so those designs use a model."""
    plain = design.is_plain and not design.circular and design.kind != "interaction"
    return test == "rank" and plain


def uses_welch(design: Design, test: str) -> bool:
    """Families' errors allow for unequal spread by themselves."""
    suits = design.kind == "groups" and not design.circular and design.families is None
    return test == "welch" and suits


def uses_bootstrap(design: Design, test: str) -> bool:
    return uses_welch(design, test) and design.moderator is None


def ranked(y: FloatArray, design: Design) -> tuple[FloatArray, Design]:
    """Data and design on which the linear model orders labellings as the rank test does."""
    if design.score is not None:
        design = replace(design, score=stats.rankdata(design.score))
    if design.n_conditions == 2:
        change = y[:, 0] - y[:, 1]
        signed = np.sign(change) * (
            stats.rankdata(np.abs(change), axis=0) - (change == 0).sum(axis=0)
        )
        return np.stack([signed, np.zeros_like(signed)], axis=1), design
    return stats.rankdata(y, axis=0 if design.n_conditions == 1 else 1), design


def run(y: FloatArray, design: Design, test: str) -> Outcome:
    """Uncorrected p for each row. For a permutation test this is the statistic to permute."""
    if design.kind != "score" and uses_ranks(design, test):
        levels, paired = design.levels(y), design.kind == "conditions"
        if len(levels) > 2:
            overall = many_levels.friedman if paired else many_levels.kruskal_wallis
            statistic, p = overall(levels)
            p = np.maximum(p, smallest_p(design))
            return Outcome(
                "Friedman test" if paired else "Kruskal–Wallis test", statistic, p, 0 * p
            )
        name = "Wilcoxon signed-rank test" if paired else "Mann–Whitney test"
        return Outcome(name, *(two_levels.wilcoxon if paired else two_levels.mann_whitney)(*levels))
    if uses_welch(design, test) and design.is_plain:
        levels = design.levels(y)
        if len(levels) == 2:
            return Outcome("Welch's t-test", *two_levels.t_test(levels[0], levels[1], paired=False))
        statistic, p = many_levels.welch_anova(levels)
        return Outcome("Welch's ANOVA", statistic, p, 0 * p)
    found = fit(y, design, test)
    p = np.maximum(found.p, smallest_p(design)) if uses_ranks(design, test) else found.p
    direction = np.sign(found.statistic) * (design.effect != "η²")
    return Outcome(_model_name(design, test), found.statistic, p, direction)


def fit(y: FloatArray, design: Design, test: str, at: FloatArray | None = None) -> linear.Fit:
    """The linear model behind `test`; with `at`, for the effect at that value of the moderator."""
    if design.kind == "score" and uses_ranks(design, test):
        y, design = ranked(y, design)
    if test == "robust":
        y = huber.tamed(y, design)
    unequal = uses_welch(design, test) and not design.is_plain
    return linear.fit(linear.Model.of(design, at), y, robust=unequal)


def estimate(y: FloatArray, design: Design, test: str) -> tuple[FloatArray, FloatArray]:
    """A − B or the slope, and its standard error; NaN where the tested term is no one number."""
    if design.effect == "η²":
        return np.full(y.shape[-1], np.nan), np.full(y.shape[-1], np.nan)
    found = fit(y, design, "anova" if test == "rank" else test)
    if uses_welch(design, test) and design.is_plain:
        squares = [variance(each) / len(each) for each in design.levels(y)]
        return found.coefficient, np.sqrt(np.sum(squares, axis=0))
    return found.coefficient, found.error


def _model_name(design: Design, test: str) -> str:
    if design.circular:
        return "circular ANOVA on the angles' unit vectors"
    if test == "robust" or not design.is_plain:
        errors = " with HC3 errors" * uses_welch(design, test)
        errors += " with errors by family" * (design.families is not None)
        return f"{'robust ' * (test == 'robust')}linear model{errors}"
    if design.fixed:
        return "one-sample t-test"
    if design.kind == "score":
        return "Spearman correlation" if test == "rank" else "Pearson correlation"
    if design.effect == "g":
        return "paired t-test" if design.kind == "conditions" else "Student's t-test"
    if design.kind == "groups":
        return "one-way ANOVA"
    kind = "mixed" if design.kind == "interaction" else "repeated-measures"
    return f"{kind} ANOVA" + ("" if test == "permutation" else " (Greenhouse–Geisser)")


def effect_size(
    y: FloatArray, design: Design, test: str, alpha: float = ALPHA
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """`design.effect` for each row, and the ends of its 1 − `alpha` interval."""
    if test == "robust":
        y, test = huber.tamed(y, design), "anova"
    if design.effect == "g" and design.is_plain and not design.fixed:
        a, b = design.levels(y)
        paired, unequal = design.kind == "conditions", uses_welch(design, test)
        return hedges_g(a, b, paired=paired, unequal=unequal, alpha=alpha)
    found = fit(y, design, test)
    if design.effect == "g":
        return _adjusted_g(found, design.varying(y), alpha)
    if design.effect == "r":
        r = np.copysign(np.sqrt(found.share), found.coefficient)
        # Bonett and Wright (2000) for Spearman's r, whose spread is a little wider.
        extra = 1 + r**2 / 2 if uses_ranks(design, test) else 1
        margin = stats.norm.isf(alpha / 2) * np.sqrt(extra / max(found.model.df - 1, 1e-9))
        if design.families is not None or uses_welch(design, test):
            plain = fit(y, replace(design, families=None), "anova").error
            wider = np.divide(found.error, plain, out=np.ones_like(plain), where=plain > 0)
            margin *= wider * stats.t.isf(alpha / 2, found.df[1]) / stats.norm.isf(alpha / 2)
        z = np.arctanh(np.clip(r, -1 + 1e-15, 1 - 1e-15))
        return r, np.tanh(z - margin), np.tanh(z + margin)
    low, high = (_share_bound(found, level) for level in (1 - alpha / 2, alpha / 2))
    return found.share, np.minimum(low, found.share), np.maximum(high, found.share)


def _adjusted_g(
    found: linear.Fit, levels: list[FloatArray], alpha: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The adjusted difference over the unadjusted spread, so that it compares with plain g."""
    df, spread = sum(map(len, levels)) - len(levels), pooled_sd(levels)
    scale = np.divide(1 - 3 / (4 * df - 1), spread, out=np.zeros_like(spread), where=spread > 0)
    g = found.coefficient * scale
    error = np.sqrt((found.error * scale) ** 2 + g**2 / (2 * found.model.design.n_subjects))
    margin = stats.t.isf(alpha / 2, found.df[1]) * error
    return g, g - margin, g + margin


def _share_bound(found: linear.Fit, level: float) -> FloatArray:
    """Invert the noncentral F (Steiger 2004)."""
    first, second = found.df
    share = np.minimum(found.share, 0.9999)
    f = share / (1 - share) * second / first
    shift, beyond = np.zeros_like(f), stats.f.cdf(f, first, second) > level
    shift[beyond] = special.ncfdtrinc(first[beyond], second[beyond], level, f[beyond])
    return np.where(np.isfinite(shift), shift / (shift + first + second + 1), float(level < 0.5))


def n_labellings(design: Design) -> int:
    """How many different relabellings a permutation test can make."""
    if design.families is not None:
        return 2 ** len(set(design.families))
    if design.kind == "conditions":
        return math.factorial(design.n_conditions) ** design.n_subjects
    alike = design.sizes if design.groups is not None and design.is_plain else []
    return math.factorial(design.n_subjects) // math.prod(map(math.factorial, alike))


def smallest_p(design: Design) -> float:
    """The least that an exact test could give: relabellings that only swap levels tie with it."""
    if design.families is not None:
        ties = 2
    elif design.kind == "conditions":
        ties = math.factorial(design.n_conditions)
    elif design.groups is not None and design.n_levels > 2:
        ties = math.prod(math.factorial(design.sizes.count(size)) for size in set(design.sizes))
    else:
        ties = 2
    return min(ties / n_labellings(replace(design, covariates=None, moderator=None)), 1.0)


def pairwise(y: FloatArray, design: Design, test: str) -> tuple[str, FloatArray]:
    """p for each pair of levels, corrected over the pairs alone; shape (n_pairs, n_rows)."""
    if design.kind == "groups" and design.is_plain and not design.circular and test != "robust":
        name, method = {
            "rank": ("Dunn's test with Holm's correction", many_levels.dunn),
            "welch": ("the Games–Howell test", many_levels.games_howell),
        }.get(test, ("Tukey's test", many_levels.tukey))
        return name, method(design.levels(y))
    pairs = many_levels.pairs_of(design.n_levels)
    outcomes = [run(*one_pair(y, design, *pair), test) for pair in pairs]
    p = many_levels.holm_across_pairs(np.array([outcome.p for outcome in outcomes]))
    return f"the {outcomes[0].name} with Holm's correction", p


def one_pair(y: FloatArray, design: Design, a: int, b: int) -> tuple[FloatArray, Design]:
    if design.groups is None:
        covariates = None if design.covariates is None else design.covariates[:, [a, b]]
        return y[:, [a, b]], replace(design, n_conditions=2, covariates=covariates)
    kept = np.isin(design.groups, [a, b])
    return y[kept], replace(design.only(kept), groups=1 * (design.groups[kept] == b))


def unequal_spread(y: FloatArray, design: Design, clearest: int) -> float | None:
    """The ratio of SDs, where groups clearly differ in spread; else None."""
    sizes = design.sizes
    if design.kind != "groups" or design.circular:
        return None
    levels = design.levels(y)
    spreads = np.sqrt([variance(each) for each in levels])
    varied = (spreads > 0).all(axis=0)
    if not varied.any():
        return None
    typical = np.exp(np.median(np.log(spreads[:, varied]), axis=1))
    # Brown and Forsythe's test, on each subject's distance from the median over all rows.
    scale = spreads.mean(axis=0)[varied]
    distances = [(np.abs(x - np.median(x, axis=0))[:, varied] / scale).mean(axis=1) for x in levels]
    p = many_levels.welch_anova([each[:, None] for each in distances])[1][0]
    if (ratio := typical.max() / typical.min()) > 1.4 and p < ALPHA:
        return float(ratio)
    # Tests cry wolf when it is the smallest group that varies most.
    small, large = spreads[np.argmin(sizes), clearest], spreads[np.argmax(sizes), clearest]
    return (
        float(small / large) if 0 < 2 * large < small and max(sizes) >= 1.15 * min(sizes) else None
    )
