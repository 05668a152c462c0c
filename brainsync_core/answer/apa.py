"""A comparison's numbers as APA style writes them."""

import re

from brainsync_core.answer import sentences
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.stats import testing
from brainsync_core.stats.effects import welch_df
from brainsync_core.wording import figure, listing, signed


def p_value(p: float) -> str:
    digits = 4 if 0.0495 <= p < 0.0505 else 3
    return (
        "p < .001"
        if p < 0.001
        else "p > .999"
        if p > 0.9995
        else f"p = {p:.{digits}f}".replace("0.", ".")
    )


def _statistic(comparison: Comparison, index: int) -> str:
    design, test = comparison.design, comparison.question.test
    value, y = comparison.table["statistic"].iat[index], comparison.scaled[..., [index]]
    if testing.uses_ranks(design, test) and design.kind != "score":
        if design.n_levels > 2:
            return f"{'χ²' if comparison.paired else 'H'}({design.n_levels - 1}) = {signed(value)}"
        return f"{'W' if comparison.paired else 'U'} = {value:,.1f}".removesuffix(".0")
    first, second = (float(each[0]) for each in testing.fit(y, design, test).df)
    if testing.uses_welch(design, test) and design.is_plain:
        if design.n_levels > 2:
            return f"Welch's F = {signed(value)}"
        second = float(welch_df(*design.levels(y))[0])
    df = [f"{round(each, 2):g}" for each in (first, second)]
    return (
        f"F({', '.join(df)}) = {signed(value)}"
        if design.effect == "η²"
        else f"t({df[1]}) = {signed(value)}"
    )


def of(comparison: Comparison, index: int) -> str:
    row, design = naming.row_at(comparison, index), comparison.design
    size, low, high = (signed(row[name]) for name in ("effect", "ci_low", "ci_high"))
    if design.effect != "g":  # they cannot pass 1
        size, low, high = (re.sub(r"\b0\.", ".", each) for each in (size, low, high))
    parts = [_statistic(comparison, index), p_value(row["p"])]
    if len(comparison.table) > 1 and comparison.question.correction != "none":
        parts.append(f"{naming.p_kind(comparison)} {p_value(row['p_corrected'])}")
    parts += [f"{design.effect} = {size}", f"95% CI [{low}, {high}]"]
    if design.kind in ("groups", "conditions") and not (
        design.circular or comparison.question.moderator
    ):
        unit = f" {comparison.quantity.unit}".rstrip()
        levels = zip(comparison.samples, design.varying(comparison.y), strict=False)
        means = (
            f"{sample.level} (M = {figure(y[:, index].mean())}{unit}, SD = "
            f"{figure(y[:, index].std(ddof=1))})"
            for sample, y in levels
        )
        parts.insert(0, listing(means, most=8))
    *basis, _ = sentences.numbers(comparison, index).split(" · ")
    place = sentences.where(comparison, index)
    picked = ", the clearest and so likely overstated" * (
        len(comparison.table) > 1 and int(index) == comparison.leading
    )
    text = (
        f"({'; '.join(basis)}). {f'At {place}{picked}' if place else 'The values'}: "
        f"{', '.join(parts)}."
    )
    return " ".join(
        filter(None, [text, sentences.pairs(comparison, index), sentences.reach(comparison)])
    )
