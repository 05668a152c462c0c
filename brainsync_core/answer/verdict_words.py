"""A hypothesis, its verdict and the checks on it, in words."""

import math
from collections.abc import Sequence

import numpy as np

from brainsync_core.answer import sentences
from brainsync_core.checks.robustness import LEFT_OUT, MOST_LEFT_OUT, Outcome, Reliability, Variant
from brainsync_core.comparing import naming
from brainsync_core.comparing.hypothesis import DIRECTIONS, Verdict
from brainsync_core.stats.effects import ALPHA
from brainsync_core.stats.power import MOST_SUBJECTS
from brainsync_core.wording import count, listing, p_value, signed

_GRADES = ((0.9, "excellent"), (0.75, "good"), (0.5, "moderate"), (0.0, "poor"))
"""Koo and Li (2016)."""


def statement(verdict: Verdict) -> str:
    comparison, expected = verdict.comparison, verdict.expected
    question, quantity = comparison.question, comparison.quantity
    what = quantity.label_for(naming.part_of(naming.row_at(comparison, verdict.index)))
    if quantity.targets and quantity.targets != quantity.areas:
        form = " from {} to {}" if quantity.measure.directed else " between {} and {}"
        what += form.format(quantity.areas[0][0], quantity.targets[0][0])
    elif place := naming.places(comparison)[verdict.index]:
        what += f" within {quantity.areas[0][0]}" if quantity.targets else f" at {place}"
    claim = comparison.contrast.finding(DIRECTIONS[expected])
    return f"{sentences.subject(comparison, what)} {claim}{sentences.scope_of(question)}"


def _size(verdict: Verdict) -> str:
    return f"{verdict.comparison.design.effect} = {verdict.size:g}"


def headline(verdict: Verdict) -> str:
    return {
        "supported": "Supported",
        "contradicted": "Contradicted",
        "equivalent": f"No effect larger than {_size(verdict)}",
        "undecided": "Too few subjects to tell",
    }[verdict.kind]


def grounds(verdict: Verdict) -> str:
    comparison, (low, high) = verdict.comparison, verdict.interval
    sided = "two-sided " * (comparison.design.effect != "η²")
    parts = []
    if comparison.smallest_p >= ALPHA:
        parts.append("With so few subjects no result of this test could reach significance.")
    parts.append(
        f"The effect is {sentences.effect(comparison, verdict.index)}, {sided}"
        f"{p_value(verdict.p)} ({sentences.basis_of(comparison)})."
    )
    if verdict.kind == "contradicted":
        parts.append("It goes the other way from the one expected.")
    if verdict.kind == "equivalent":
        ends = " to ".join(map(signed, verdict.bounds))
        parts.append(
            f"An equivalence test rules out {_size(verdict)} or more (90% CI {ends}); a smaller "
            "effect may exist."
        )
    elif verdict.kind == "undecided":
        parts.append(f"The data show neither an effect, nor that it is below {_size(verdict)}.")
        if max(map(abs, verdict.bounds)) < verdict.size:
            parts.append("The interval is narrower than this sample can justify.")
        elif low * high > 0:
            parts.append("The interval leaves out zero, but the test decides.")
    elif verdict.within:
        parts.append(f"But it is shown to be below {_size(verdict)}, the smallest that matters.")
    elif verdict.direction * verdict.effect < 0 or low <= 0 <= high:
        parts.append(
            "The test and the interval disagree, so look for outliers before relying on it."
        )
    return " ".join(parts)


def holding(verdict: Verdict, variants: Sequence[Variant]) -> str:
    """How many variants agree with the answer on significance and direction."""
    own = Outcome.of(verdict.comparison, verdict.index).finding
    same = "stays non-significant" if own is None else "stays significant, the same way,"
    many = verdict.comparison.design.n_subjects > MOST_LEFT_OUT
    who = f"each of the {MOST_LEFT_OUT} most extreme subjects" if many else "one subject at a time"
    parts = []
    for left_out, form in (
        (False, f"The effect {same} under {{}} of {{}} other choices"),
        (True, f"Leaving out {who}, that holds in {{}} of {{}} cases"),
    ):
        done = [each for each in variants if (each.family == LEFT_OUT) == left_out and each.result]
        other = [
            f"the reference “{each.label}”"
            if each.family == "Reference"
            else each.label.removeprefix("without ")
            for each in done
            if each.result and each.result.finding != own
        ]
        if done:
            exceptions = f" (but not for: {listing(other, most=5)})" * bool(other)
            parts.append(f"{form.format(len(done) - len(other), len(done))}{exceptions}.")
    if waiting := sum(bool(each.pending) for each in variants):
        parts.append(f"{count(waiting, 'choice')} still to compute.")
    return " ".join(parts)


def inapplicable(variants: Sequence[Variant]) -> list[str]:
    reasons: dict[str, list[str]] = {}
    for each in variants:
        if each.reason:
            reasons.setdefault(each.reason, []).append(each.label)
    return [f"Not tried: {listing(labels)}. {reason}" for reason, labels in reasons.items()]


def reliable(found: Reliability) -> str:
    grades = (next(g for least, g in _GRADES if end >= least) for end in (found.low, found.high))
    where = f" in {found.condition}, the least reliable condition" * bool(found.condition)
    text = (
        f"Split-half reliability is {found.value:.2f}{where} (95% CI {found.low:.2f} to "
        f"{found.high:.2f}, n = {len(found.subjects) - bool(found.odd)}): "
        f"{' to '.join(dict.fromkeys(grades))}."
    )
    if found.odd:
        text += " That is without {}, who lies far from the rest and would make it {:.2f}.".format(
            *found.odd
        )
    if found.value < 0.5:
        text += " Noise hides much of how people differ, and shrinks effects. Try longer windows."
    return text


def settling(verdict: Verdict) -> str:
    power, design = verdict.power, verdict.comparison.design
    if not math.isfinite(verdict.effect) or (design.effect == "g" and not power.error > 0):
        return ""

    def people(number: int | None) -> str:
        return f"more than {MOST_SUBJECTS:,}" if number is None else f"about {number:,}"

    now = power.to_find(verdict.size, np.array([float(design.n_subjects)]))[0]
    least, most = verdict.plausible
    best, worst = (power.needed(power.to_find, size) for size in (most, least))
    span = f"{people(best)} to {people(worst)}"
    return (
        f"Finding {_size(verdict)} four times in five takes "
        f"{people(power.needed(power.to_find, verdict.size))} subjects in all; these "
        f"{design.n_subjects} would find it {min(now, 0.99):.0%} of the time. Ruling it out, if "
        f"there is no effect, takes {people(power.needed(power.to_rule_out, verdict.size))}. The "
        "observed effect is a poor guide: "
        + (
            f"across its interval the number runs from {span}."
            if least
            else f"its interval runs from an effect that takes {people(best)} to none at all."
        )
    )
