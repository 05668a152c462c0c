"""Whether a difference in coherence lies where power differs too."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks.caution import Caution, Remedy
from brainsync_core.comparing.comparison import Comparison, compare
from brainsync_core.wording import count

_OF_NETWORKS = dict.fromkeys(("metric", "links", "density", "of_max", "sum_to", "regions"))


def check(comparison: Comparison) -> Iterator[Caution]:
    """A caution if most significant rows touch an electrode whose power differs in their band."""
    cohort, quantity, table = comparison.cohort, comparison.quantity, comparison.table
    applies = quantity.measure.follows_power and "band" in comparison.dims
    if not applies or (found := table[table["significant"]]).empty:
        return
    question = replace(comparison.question, place=(), **_OF_NETWORKS)  # type: ignore[arg-type]
    question = replace(question, measure="absolute_power", correction="fdr", cluster_p=None)
    power = compare(cohort, question).table
    ends = [dim for dim in ("node", "source", "target") if dim in comparison.dims]
    touching = 0
    for band, own in power[power["significant"]].groupby("band", observed=True):
        differing, rows = set(own["node"]), found[found["band"] == band]
        places = [
            place
            for place, members in quantity.nodes(cohort).items()
            if any(cohort.nodes[i] in differing for i in members)
        ]
        touching += int(rows[ends].isin(places).any(axis=1).sum()) if ends else len(rows)
    if 2 * touching <= len(found):
        return
    words = cohort.worded(
        "This result may only follow power. Power in the same band shows an effect too, at "
        f"electrodes behind {touching:,} of {count(len(found), 'significant test')}. A stronger "
        "rhythm stands out more from the noise and reaches more electrodes, which can move any "
        "measure of coherence with no change in how areas interact."
    )
    yield Caution("May only follow power", words, remedy=Remedy("Compare power", question))
