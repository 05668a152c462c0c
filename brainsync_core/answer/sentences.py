"""A comparison in words."""

import numpy as np

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing import contrast, naming
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question import Question
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import (
    count,
    figure,
    listing,
    p_value,
    seconds_between,
    sentence,
    signed,
)

CORRECTED = {
    "fdr": "FDR",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "max": "max-statistic",
    "cluster": "cluster",
    "nbs": "network-based",
}


def title(cohort: Cohort, quantity: Quantity, question: Question) -> str:
    words = contrast.of(cohort, question)
    subject = words.subject.format(subject_of(quantity.label, question))
    return f"Does {subject} {words.asked}{scope_of(question)}?"


def subject_of(label: str, question: Question) -> str:
    if len(question.change) > 2:
        return f"the pattern of {label} across {listing(question.change)}"
    return label


def subject(comparison: Arranged, label: str) -> str:
    """What a finding is said of."""
    return comparison.contrast.subject.format(subject_of(label, comparison.question))


def scope_of(question: Question) -> str:
    clauses = [each.removeprefix("condition=") for each in question.where]
    clauses += [f"matched on {listing(question.match_on)}"] * bool(question.match_on)
    subset = f" ({', '.join(clauses)})" if clauses else ""
    return subset + (
        f", adjusting for {listing(question.covariates)}" if question.covariates else ""
    )


def design_name(comparison: Arranged) -> str:
    design, question = comparison.design, comparison.question
    if question.moderator:
        return comparison.contrast.title
    if not comparison.has_own_levels:
        return "one sample" if design.fixed else "places within subjects"
    if question.matched:
        return "matched pairs" if design.n_levels == 2 else "matched sets"
    if question.change:
        return f"{'score' if design.groups is None else 'group'} × condition"
    if design.kind == "conditions":
        return "paired conditions" if design.n_levels == 2 else "repeated conditions"
    if design.kind == "score":
        return "continuous score"
    return "two groups" if design.n_levels == 2 else f"{design.n_levels} groups"


def sizes(comparison: Arranged) -> str:
    text = f"n = {listing(comparison.design.sizes, most=8)}"
    if (families := comparison.design.families) is not None:
        return f"{text} in {len(set(families))} families"
    return text + " pairs" * bool(comparison.question.matched)


def basis_of(comparison: Comparison) -> str:
    return f"{design_name(comparison)}, {sizes(comparison)}, {comparison.test_name}"


def effect(comparison: Comparison, index: int) -> str:
    row = naming.row_at(comparison, index)
    name = "adjusted " * bool(comparison.question.covariates) + comparison.design.effect
    size, low, high = (signed(row[column]) for column in ("effect", "ci_low", "ci_high"))
    return f"{name} = {size} (95% CI {low} to {high})"


def detail(comparison: Comparison, index: int) -> str:
    """One row: its means, effect and p."""
    p = f"{naming.p_kind(comparison)} {p_value(naming.row_at(comparison, index)['p_corrected'])}"
    if comparison.design.kind in ("score", "interaction") or comparison.question.moderator:
        return f"{effect(comparison, index)}, {p}"
    means = [figure(each[index]) for each in comparison.means]
    shown = " against ".join(means) if len(means) == 2 else listing(means, most=8)
    unit = comparison.quantity.unit.removeprefix("fraction")
    return f"{f'{shown} {unit}'.strip()} (means), {effect(comparison, index)}, {p}"


def pairs(comparison: Comparison, index: int) -> str:
    """Which of three or more levels differ at a row that survived; else nothing."""
    if comparison.question.moderator:
        return _at_each(comparison, index)
    if len(comparison.samples) < 3 or not comparison.table["significant"].iat[index]:
        return ""
    name, table = comparison.pairs([index])
    signed_effect = comparison.design.kind != "interaction" and not comparison.design.circular
    found = [
        f"{row.a} {'≠' if not signed_effect else '>' if row.effect > 0 else '<'} {row.b}"
        for row in table[table["significant"]].itertuples()
    ]
    return f"There, by {name}: {listing(found) or 'no single pair differs'}."


def _at_each(comparison: Comparison, index: int) -> str:
    table, name = comparison.pairs([index])[1], comparison.question.moderator
    rows = table if comparison.moderator_levels else table.iloc[[0, len(table) // 2, -1]]
    parts = []
    for row in rows.to_dict("records"):
        size = f"{figure(row['estimate'])} ({figure(row['ci_low'])} to {figure(row['ci_high'])})"
        size = size if np.isfinite(row["estimate"]) else p_value(row["p"])
        parts.append(
            f"{size} at {name} {row['at'] if isinstance(row['at'], str) else figure(row['at'])}"
        )
    what = "slope" if comparison.design.kind == "score" else "difference"
    return f"The {what}{' in logarithms' * comparison.quantity.skewed} is {listing(parts, most=8)}."


def where(comparison: Comparison, index: int) -> str:
    row = naming.row_at(comparison, index)
    part = naming.part_of(row) if comparison.quantity.part is None else None
    return " at ".join(filter(None, [part, naming.places(comparison)[index]]))


def summary(comparison: Comparison) -> str:
    text = _found(comparison) if comparison.table["significant"].any() else _nothing(comparison)
    if comparison.smallest_p >= ALPHA:
        text = f"With {_so_few(comparison)} no result of this test could reach significance. {text}"
    return text


def _so_few(comparison: Comparison) -> str:
    test_limits = comparison.permuted and not comparison.permuted.exact
    return "so few permutations" if test_limits else f"so few subjects ({sizes(comparison)})"


def numbers(comparison: Comparison, index: int) -> str:
    """The one line of statistics: who, the test, how many passed, and one row's effect."""
    n, parts = len(comparison.table), [sizes(comparison), comparison.test_name]
    place = where(comparison, index)
    if n > 1:
        passed, correction = comparison.table["significant"].sum(), comparison.question.correction
        how = (
            f"survive {CORRECTED[correction]} correction"
            if correction in CORRECTED
            else "pass, uncorrected"
        )
        parts.append(f"{passed:,} of {_family(comparison)} {how}")
        if index in (comparison.strongest, comparison.leading):
            place += f" (clearest of {n:,}, so likely overstated)"
        elif passed and not comparison.table["significant"].iat[index]:
            place += " (not among them)"
    p = f"{naming.p_kind(comparison)} {p_value(comparison.table['p_corrected'].iat[index])}"
    parts.append(": ".join(filter(None, [place, f"{effect(comparison, index)}, {p}"])))
    return " · ".join(parts)


def _family(comparison: Comparison) -> str:
    return count(len(comparison.table), naming.row_noun(comparison))


def _by_chance(n_tests: int) -> str:
    expected = ALPHA * n_tests
    return f"{expected:.1f}" if expected < 100 else f"{expected:,.0f}"


def _kind(comparison: Comparison, label: str) -> str:
    return comparison.contrast.none.format(subject_of(label, comparison.question))


def _found(comparison: Comparison) -> str:
    table, question, best = comparison.table, comparison.question, comparison.strongest
    found = comparison.direction[table["significant"].to_numpy()]
    main = 1 if np.sum(found > 0) >= np.sum(found < 0) else -1
    label = sentence(subject(comparison, comparison.quantity.label))
    opening = f"{label} {comparison.contrast.finding(main * found.any())}{scope_of(question)}"
    opening += "," * bool(question.covariates)
    if len(table) == 1:
        place = f" at {where(comparison, 0)}" * bool(where(comparison, 0))
        parts = [f"{opening}{place} ({basis_of(comparison)}): {detail(comparison, 0)}."]
    else:
        against = int(np.sum(found == -main))
        extent = f"{len(found) - against:,} of {_family(comparison)}"
        extent += f", and {comparison.contrast.words[main > 0]} at {against:,}" * bool(against)
        chance = f"uncorrected, where chance alone gives about {_by_chance(len(table))}"
        correction = CORRECTED.get(question.correction)
        basis = f"after {correction} correction" if correction else chance
        parts = [f"{opening} at {extent}, {basis} ({basis_of(comparison)})."]
        if "cluster" in table:
            clusters = count(table["cluster"][table["significant"]].nunique(), "cluster")
            parts.append(f"They form {clusters}; a cluster is significant only as a whole.")
        if "time" in table:
            times = table["time"][table["significant"]]
            span = seconds_between(times.min(), times.max())
            parts.append(f"All lie from {span}, which does not date the effect's start.")
        clearest = f"{where(comparison, best)}, {detail(comparison, best)}"
        parts.append(f"Clearest, and so likely overstated: {clearest}.")
    return " ".join(filter(None, [*parts, pairs(comparison, best)]))


def _nothing(comparison: Comparison) -> str:
    question, n_rows = comparison.question, len(comparison.table)
    correction = CORRECTED.get(question.correction)
    if n_rows == 1:
        outcome = f"reaches p < {ALPHA} ({basis_of(comparison)}): {detail(comparison, 0)}"
    elif correction:
        outcome = (
            f"survives {correction} correction over {_family(comparison)} ({basis_of(comparison)})"
        )
        passed = int((comparison.table["p"] < ALPHA).sum())
        if passed or comparison.smallest_p < ALPHA:  # else chance may be unable to give any
            outcome += (
                f"; {passed:,} pass uncorrected, where chance gives about {_by_chance(n_rows)}"
            )
    else:
        outcome = f"reaches p < {ALPHA} in {_family(comparison)} ({basis_of(comparison)})"
    kind = _kind(comparison, comparison.quantity.label)
    text = f"No {kind}{scope_of(question)}{',' * bool(question.covariates)} {outcome}."
    return " ".join(filter(None, [text, _sensitivity(comparison)]))


def reach(comparison: Comparison) -> str:
    """For a null, what the sample could have shown."""
    return "" if comparison.table["significant"].any() else _sensitivity(comparison)


def _sensitivity(comparison: Comparison) -> str:
    """What the sample could have shown."""
    if comparison.smallest_p >= ALPHA:
        return ""
    # Ranks and permutations put a floor under p, which FDR forgives only if many rows reach it.
    together = int(comparison.smallest_p * len(comparison.table) / ALPHA) + 1
    if comparison.question.correction == "fdr" and together > 1:
        return (
            f"With {_so_few(comparison)} a lone effect cannot survive, however large: at least "
            f"{count(together, naming.row_noun(comparison))} must pass together."
        )
    if not comparison.detectable > 0:
        return ""
    size = f"{comparison.detectable:.{1 if comparison.design.effect == 'g' else 2}f}"
    return (
        "This sample would reliably show a lone effect of "
        f"{comparison.design.effect} = {size} or more; smaller ones may well exist."
    )
