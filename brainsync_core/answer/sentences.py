"""A comparison in words."""

from brainsync_core.pipeline import confounds, naming
from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.pipeline.quantity import Quantity
from brainsync_core.pipeline.question import Question
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, figure, listing, p_value, sentence, signed

CORRECTED = {"fdr": "FDR", "holm": "Holm", "bonferroni": "Bonferroni"}


def title(quantity: Quantity, question: Question) -> str:
    return f"Does {quantity.label} differ between {listing(question.levels)}{_subset(question)}?"


def _subset(question: Question) -> str:
    clauses = [each.removeprefix("condition=") for each in question.where]
    return f" ({', '.join(clauses)})" if clauses else ""


def sizes(comparison: Comparison) -> str:
    if comparison.paired:
        return f"n = {len(comparison.samples[0].subjects)}, paired"
    return "n = " + listing(len(each.subjects) for each in comparison.samples)


def effect(comparison: Comparison, index: int) -> str:
    row = naming.row_at(comparison, index)
    return (
        f"g = {signed(row['effect'])} (95% CI {signed(row['ci_low'])} to {signed(row['ci_high'])})"
    )


def detail(comparison: Comparison, index: int) -> str:
    """One row: its means, effect and p."""
    row = naming.row_at(comparison, index)
    unit = comparison.quantity.unit.removeprefix("fraction")
    means = f"{figure(row['mean_a'])} against {figure(row['mean_b'])} {unit}".strip()
    kind = "uncorrected" if comparison.question.correction == "none" else "corrected"
    return f"{means}, {effect(comparison, index)}, {kind} {p_value(row['p_corrected'])}"


def where(comparison: Comparison, index: int) -> str:
    row = naming.row_at(comparison, index)
    part = naming.part_of(row) if comparison.quantity.part is None else None
    return " ".join(filter(None, [part, "at" if part else "", naming.places(comparison)[index]]))


def summary(comparison: Comparison) -> str:
    text = _found(comparison) if comparison.table["significant"].any() else _nothing(comparison)
    if comparison.smallest_p >= ALPHA:
        text = (
            f"With so few subjects ({sizes(comparison)}) no result of this test could reach "
            f"significance, whatever the data. {text}"
        )
    return ("Simulated data. " if comparison.cohort.settings.simulated else "") + text


def brief(comparison: Comparison) -> str:
    """The clearest result alone, for a card."""
    best = comparison.strongest
    found = int(comparison.table["significant"].sum())
    if not found:
        return f"Nothing survives in {_family(comparison)}."
    a, b = comparison.question.levels
    row = naming.row_at(comparison, best)
    label = comparison.quantity.label_for(naming.part_of(row))
    return (
        f"{sentence(label)} is higher in {a if comparison.direction[best] > 0 else b} at "
        f"{naming.places(comparison)[best]}, g = {abs(row['effect']):.2f}. "
        f"{found} of {_family(comparison)} "
        + ("pass, uncorrected." if comparison.question.correction == "none" else "survive.")
    )


def _family(comparison: Comparison) -> str:
    return count(len(comparison.table), naming.row_noun(comparison))


def _found(comparison: Comparison) -> str:
    a, b = comparison.question.levels
    found = comparison.direction[comparison.table["significant"].to_numpy()]
    counts = {"higher": int((found > 0).sum()), "lower": int((found < 0).sum())}
    most, least = sorted(counts, key=lambda word: -counts[word])
    other = f", and {least} at {counts[least]}" if counts[least] else ""
    if correction := CORRECTED.get(comparison.question.correction):
        basis = f"after {correction} correction"
    else:
        basis = f"uncorrected, where chance alone gives about {ALPHA * len(comparison.table):.2g}"
    best = comparison.strongest
    return (
        f"{sentence(comparison.quantity.label)} is {most} in {a} than in {b}"
        f"{_subset(comparison.question)} "
        f"at {counts[most]} of {_family(comparison)}{other}, {basis} ({sizes(comparison)}). "
        f"Clearest, and so likely overstated: {where(comparison, best)}, "
        f"{detail(comparison, best)}."
    )


def _nothing(comparison: Comparison) -> str:
    correction = CORRECTED.get(comparison.question.correction)
    passed = int((comparison.table["p"] < ALPHA).sum())
    outcome = (
        f"survives {correction} correction over {_family(comparison)} ({sizes(comparison)}); "
        f"{passed} pass uncorrected, where chance gives about {ALPHA * len(comparison.table):.2g}"
        if correction
        else f"reaches p < {ALPHA} in {_family(comparison)} ({sizes(comparison)})"
    )
    text = (
        f"No difference in {comparison.quantity.label} between "
        f"{listing(comparison.question.levels)}{_subset(comparison.question)} {outcome}."
    )
    if comparison.smallest_p < ALPHA and comparison.detectable > 0:
        text += (
            f" This sample would reliably show a lone effect of g = {comparison.detectable:.1f} "
            "or more; smaller ones may well exist."
        )
    return text


def cautions(comparison: Comparison) -> dict[str, str]:
    """What could make the answer wrong: a few words, and the reason in full."""
    cohort, by = comparison.cohort, str(comparison.question.by)
    return {
        each.name: each.text
        for each in confounds.between(cohort, by, comparison.samples, comparison.paired)
        if each.affects(cohort, comparison.quantity)
    }


def notes(comparison: Comparison) -> list[str]:
    """Who and what is not in the answer."""
    excluded = [
        f"Excluded {member.recording.file}: {member.excluded}"
        for member in comparison.cohort.members
        if member.excluded
    ]
    return [*comparison.notes, *excluded]
