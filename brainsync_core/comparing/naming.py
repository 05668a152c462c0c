"""What a comparison's rows are called, in sentences, figures and links."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from brainsync_core.arrays import IntArray
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import HypothesisQuestion
from brainsync_core.measures.catalogue import family_of, find_measure
from brainsync_core.wording import seconds

_PLACES: WeakKeyDictionary[Comparison, list[str]] = WeakKeyDictionary()


def places(comparison: Comparison) -> list[str]:
    """For each row 'O1', 'O1–O2', 'Fz → Pz' or 'O1, 10 Hz'."""
    if comparison.is_by_place:  # its levels name them
        return [""] * len(comparison.table)
    if comparison not in _PLACES:
        link = (
            "{source} → {target}" if comparison.quantity.measure.directed else "{source}–{target}"
        )
        forms = {"source": link, "node": "{node}", "frequency": "{frequency:.3g} Hz"}
        forms = (
            ({"component": "{component}"} if is_by_set(comparison) else {})
            | forms
            | {"time": "{time}"}
        )
        form = ", ".join(text for dim, text in forms.items() if dim in comparison.dims)
        table = comparison.table[list(comparison.dims)]
        if "time" in table:
            table = table.assign(
                time=table["time"].map({t: seconds(t) for t in set(table["time"])})
            )
        labels = zip(*(table[dim].tolist() for dim in comparison.dims), strict=True)
        _PLACES[comparison] = [
            form.format_map(dict(zip(comparison.dims, row, strict=True))) for row in labels
        ] or [""]  # a measure with no dimensions still has one row
    return _PLACES[comparison]


def is_by_set(comparison: Comparison) -> bool:
    """Beside a band, a component is a set of electrodes or a pair of sets: a place."""
    return {"band", "component"} <= set(comparison.dims)


def rows_along(comparison: Comparison, index: int, *dims: str) -> IntArray:
    """The rows that differ from row `index` in `dims` alone."""
    same = np.ones(len(comparison.table), bool)
    for dim, codes in zip(comparison.dims, comparison.codes, strict=True):
        if dim not in dims:
            same &= codes == codes[index]
    return np.flatnonzero(same)


def row_at(comparison: Comparison, index: int) -> dict[str, Any]:
    return dict(comparison.table.iloc[index])


def part_of(row: Mapping[str, Any]) -> str | None:
    return row.get("band", row.get("component"))


def parts(comparison: Comparison) -> list[str | None]:
    split = comparison.quantity.measure.split
    return list(comparison.table[split].unique()) if split else [None]


def rows_of_part(comparison: Comparison, part: str | None) -> IntArray:
    split = comparison.quantity.measure.split
    if split is None or part is None:
        return np.arange(len(comparison.table))
    return np.flatnonzero(comparison.table[split] == part)


def address_of(comparison: Comparison, index: int) -> list[str]:
    """A row's labels, as a link to a page gives them."""
    row = row_at(comparison, index)
    return [str(row[dim]) for dim in comparison.dims]


def find_row(comparison: Comparison, labels: list[str]) -> int | None:
    """The row with these labels, or else the clearest at the same place in another band."""
    if len(labels) != len(comparison.dims):
        return None
    same = {
        dim: np.array([str(each) == label for each in comparison.values.labels[dim]])[codes]
        for dim, label, codes in zip(comparison.dims, labels, comparison.codes, strict=True)
    }
    everywhere = np.ones(len(comparison.table), bool)
    part = same.pop(comparison.quantity.measure.split or "", everywhere)
    place = np.all([everywhere, *same.values()], axis=0)
    found = (place & part if (place & part).any() else place)[comparison.ranking]
    return int(comparison.ranking[found.argmax()]) if found.any() else None


def row_noun(comparison: Comparison) -> str:
    """What one row is, where the rows differ in only one way."""
    varying = [dim for dim in comparison.dims if comparison.table[dim].nunique() > 1]
    nouns = {("node",): "electrode", ("source", "target"): "link"}
    noun = nouns.get(tuple(varying), "test")
    regional = comparison.quantity.areas or comparison.cohort.inverse
    return "region" if noun == "electrode" and regional else noun


def place_noun(comparison: Comparison) -> str:
    if "source" in comparison.dims:
        return "link"
    return "region" if comparison.quantity.areas or comparison.cohort.inverse else "electrode"


def p_kind(comparison: Comparison) -> str:
    """What `p_corrected` is. A cluster's p belongs to the cluster, not to any row in it."""
    kinds = {"none": "uncorrected", "cluster": "its cluster's", "nbs": "its network's"}
    return (
        kinds.get(comparison.question.correction, "corrected")
        if len(comparison.table) > 1
        else "two-sided"
    )


def page_of(question: Question, *, is_table: bool = False) -> tuple[str, dict[str, list[str]]]:
    """The page and parameters that ask this very question, less the study."""
    if isinstance(question, HypothesisQuestion):
        return "hypothesis", question.parameters()
    if is_table:
        return "values", question.parameters()
    parameters, page = question.parameters(), family_of(question.measure)
    if split := find_measure(question.measure).split:
        parameters[split] = [question.part or "all"]
    if page == "events":  # whose usual correction is another
        parameters["correction"] = [question.correction]
    elif question.metric:
        page = "networks"
    return page, parameters


def page_for(comparison: Comparison, row: int) -> tuple[str, dict[str, list[str]]]:
    page, parameters = page_of(comparison.question, is_table=comparison.cohort.is_table)
    study = [comparison.cohort.study.source]
    return page, {"study": study, **parameters, "at": address_of(comparison, row)}
