"""A comparison's whole pattern in one short sentence, with no statistics."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from brainsync_core.answer import sentences
from brainsync_core.arrays import IntArray
from brainsync_core.comparing import naming, pattern
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.stats.effects import ALPHA, LARGE
from brainsync_core.wording import figure, listing, seconds, seconds_between, sentence

MOST_WORDS = 25


def of(comparison: Comparison, part: str | None, *, is_doubted: bool) -> str:
    """The fullest wording that fits. It leads with `part`, if anything was found in that."""
    if comparison.table["significant"].any():
        wordings = _found(comparison, part)
        ending = ", but see the cautions" * is_doubted
        ending = ", uncorrected" * _is_uncorrected(comparison) + ending
    else:
        wordings, ending = _nothing(comparison), ""
    texts = [
        sentence(" ".join(each.split()).replace(" ,", ",").replace(" ;", ";") + ending)
        for each in wordings
    ]
    fitting = (text for text in texts if len(text.split()) <= MOST_WORDS)
    return next(fitting, min(texts, key=lambda text: len(text.split())))


def _is_uncorrected(comparison: Comparison) -> bool:
    return comparison.question.correction == "none" and len(comparison.table) > 1


def _scopes(comparison: Comparison) -> list[str]:
    """Who it is about is never dropped, only said more briefly."""
    question = comparison.question
    clauses = [each.removeprefix("condition=") for each in question.where]
    full, brief = [*clauses], [*clauses] if len(clauses) < 3 else ["subset"]
    for word, names in (("matched on", question.match_on), ("adjusted for", question.covariates)):
        full += [f"{word} {listing(names)}"] * bool(names)
        brief += word.split()[: bool(names)]
    return [f" ({', '.join(each)})" * bool(each) for each in (full, brief)]


def _when(comparison: Comparison, rows: IntArray) -> str:
    table, words = comparison.table.iloc[rows], ""
    if "frequency" in table:
        ends = dict.fromkeys(map(figure, (table["frequency"].min(), table["frequency"].max())))
        words = f" {'within' if len(ends) > 1 else 'at'} {'–'.join(ends)} Hz"
    if "time" in table:
        first, last = table["time"].min(), table["time"].max()
        words += (
            f" within {seconds_between(first, last)}" if last > first else f" at {seconds(last)}"
        )
    return words


def _surviving(comparison: Comparison, part: str | None) -> IntArray:
    rows = naming.rows_of_part(comparison, part)
    return rows[comparison.table["significant"].to_numpy()[rows]]


def _other_parts(comparison: Comparison, parts: list[str], way: float | None) -> list[str]:
    """By name, and more briefly. After one `way`, "also" is said only of those that share it."""
    named: dict[str, list[str]] = {"also": [], "the reverse": [], "both ways": []}
    for part in parts:
        alike = (comparison.direction[_surviving(comparison, part)] == way) | (way is None)
        named["also" if alike.all() else "both ways" if alike.any() else "the reverse"].append(part)
    said = {words: listing(own, most=5) for words, own in named.items() if own}
    briefly = next(iter(said)) if len(said) == 1 else "both ways"
    return [
        "".join(f"; {words} in {names}" for words, names in said.items()),
        f"; {briefly} in other {comparison.quantity.measure.split}s",
    ]


def _found(comparison: Comparison, part: str | None) -> Iterator[str]:
    parts, contrast = comparison.found_in, comparison.contrast
    lead = part if part in parts else next(iter(parts), None)
    rows = _surviving(comparison, lead)
    ways = comparison.direction[rows]
    main = np.sign(np.nansum(ways * comparison.table["effect"].to_numpy()[rows] ** 2)) or ways[0]
    same, opposite = rows[ways == main], rows[ways != main]
    where, when = pattern.where(comparison, same), _when(comparison, same)
    also, others = [""], [""]
    if len(opposite):
        word = contrast.words[int(main > 0)]
        there = pattern.where(comparison, opposite)
        also = [f", and {word} {there}"] * (there != where and "elsewhere" not in there + where) + [
            f", and {word} at others"
        ]
    if rest := [each for each in parts if each != lead]:
        others = _other_parts(comparison, rest, None if len(opposite) else main)
    subject, finding = (
        sentences.subject(comparison, comparison.quantity.label_for(lead)),
        contrast.finding(main),
    )
    findings = [finding, finding.partition(" than ")[0]]
    places = [f"{where}{when}", where, "in places" * bool(where)]
    for place, other, said, both, scope in product(
        places, others, findings, also, _scopes(comparison)
    ):
        yield f"{subject}{scope} {said} {place}{both}{other}"
    if comparison.design.n_levels > 2:
        yield f"{subject}{_scopes(comparison)[1]} differs between the levels {where}{others[-1]}"


def _nothing(comparison: Comparison) -> Iterator[str]:
    tested = pattern.where(comparison, np.arange(len(comparison.table)))
    if tested.startswith(("over all", "at every")):
        tested = f"at any {naming.place_noun(comparison)}"
    bands = f" in any {comparison.quantity.measure.split}" * (len(naming.parts(comparison)) > 1)
    if comparison.smallest_p >= ALPHA:
        reach = "; this test could not show one"
    elif not np.isfinite(comparison.detectable) and len(comparison.table) > 1:
        reach = "; this test could show only a widespread one"
    else:
        is_small = not comparison.detectable < LARGE[comparison.design.effect]
        reach = "; this sample could show only a large one" * is_small
    label = sentences.subject_of(comparison.quantity.label, comparison.question)
    kinds = comparison.contrast.none.format(label), f"effect in {label}"
    for kind, limit, place, scope in product(
        kinds, (reach, ""), (f"{tested}{bands}", tested), _scopes(comparison)
    ):
        yield f"No clear {kind}{scope} {place}{limit}"
