"""A centrality on the links that differ, chosen among all links whatever the threshold."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import regions
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.columns import choose
from brainsync_core.comparing import kept_links
from brainsync_core.comparing.arranging import Arranged, arrange
from brainsync_core.comparing.question_kinds import DifferingLinksQuestion
from brainsync_core.errors import BrainSyncError
from brainsync_core.graphs.metrics import apply_metric, find_metric
from brainsync_core.measures.definition import Measure
from brainsync_core.stats import differing_links
from brainsync_core.stats.design import Design
from brainsync_core.work import jobs
from brainsync_core.work.memory import Memory


@dataclass(frozen=True, eq=False)
class DifferingLinks:
    people: Arranged
    found: differing_links.Differing
    table: pd.DataFrame
    """One row an electrode or region."""


def centralities(measure: Measure) -> list[str]:
    """Those that a sparse network has; the first is the default."""
    if measure.directed:
        return ["in_strength", "out_strength", "authority", "hubness"]
    return ["strength"]


_FOUND: Memory[DifferingLinks] = Memory(5e7, lambda each: each.found.links.nbytes + 1e6)


def differing(cohort: Cohort, question: DifferingLinksQuestion) -> DifferingLinks:
    return _FOUND.recall((cohort, question), lambda: _differing(cohort, question))


def _tested(
    weights: FloatArray,
    design: Design,
    metric: str,
    directed: bool,
    areas: regions.Regions,
    permutations: int,
) -> dict[str, Any]:
    def centrality(kept: FloatArray) -> FloatArray:
        scores = apply_metric(find_metric(metric), kept, directed=directed, density=None)
        return regions.average_nodes(scores, areas) if areas else scores

    return asdict(differing_links.sound(weights, design, centrality, permutations=permutations))


def _differing(cohort: Cohort, question: DifferingLinksQuestion) -> DifferingLinks:
    measure = cohort.measure(question.measure)
    if "time" in measure.dims:
        raise BrainSyncError(f"{measure.name} changes in time. Ask for its key graphs instead.")
    if measure.split and not question.part:
        raise BrainSyncError(f"Differing links are of one {measure.split}. Name one.")
    offered = centralities(measure)
    name = choose("centrality", question.metric or offered[0], offered)
    metric, people = find_metric(name), arrange(cohort, replace(question.plain, metric=name))
    people.require_own_levels()
    design, areas = people.design, people.quantity.areas
    links = replace(people.quantity.of_links, sum_to=question.sum_to)
    levels = kept_links.by_level(people, kept_links.weights(people, links, links.part))
    weights = np.stack(levels, axis=1) if people.paired else np.concatenate(levels)

    each = weights.size * (2e-8 + metric.seconds * weights.shape[-1] / 64**3)
    arguments = weights, design, name, measure.directed, areas, question.permutations
    (entry,) = jobs.reckoned(
        "choosing the links anew", each * question.permutations, _tested, [arguments]
    )
    found = differing_links.Differing(**entry)
    table = pd.DataFrame({"node": list(people.quantity.nodes(cohort))})
    for letter, scores in zip("abcdefgh", design.levels(found.scores), strict=False):
        table[f"mean_{letter}"] = scores.mean(axis=0)
    table = table.assign(
        statistic=found.statistic, p_corrected=found.p, significant=found.significant
    )
    return DifferingLinks(people, found, table)
