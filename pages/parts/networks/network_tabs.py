"""The Networks page's tabs."""

from functools import partial

import streamlit as st

from brainsync_core.answer import methods
from brainsync_core.answer.compared import Compared
from brainsync_core.answer.differing_links import DifferingLinks
from brainsync_core.comparing import kept_links
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.differing_links import centralities
from brainsync_core.comparing.question_kinds import DifferingLinksQuestion
from brainsync_core.details import networks
from brainsync_core.figures import networks as figures
from brainsync_core.graphs import motifs as motif_kinds
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.report import graphml
from pages.frame import answers
from pages.shell import charts, controls, downloads
from pages.shell.words import literal


def _basis(comparison: Comparison, part: str | None) -> str:
    quantity = kept_links.drawn_quantity(comparison)
    network = f"{quantity.of_links.label_for(part)} network"
    return methods.networking(comparison.cohort, quantity, network)


def sweep(shown: Compared) -> None:
    caption = "To test the area under the curve, choose the sweep of density under Threshold."
    if shown.comparison.quantity.links == "sweep":
        caption = "The answer tests the area under each subject's curve."
    found = networks.sweep(shown.comparison, shown.index)
    title = " ".join(
        filter(None, ["The curve over densities", shown.place and f"at {shown.place}"])
    )
    figure = figures.sweep(shown.comparison, shown.index, found)
    charts.describe(figure, "sweep", title, shown, caption)


def communities(shown: Compared, key: str = "communities") -> None:
    comparison = shown.comparison
    charts.describe(
        figures.with_communities(comparison, *networks.with_communities(comparison, shown.part)),
        key,
        "Communities of each level's mean network",
        shown,
        "Communities of each level's mean network, numbered from the largest, with its strongest "
        f"links. Even a random network has some. {_basis(comparison, shown.part)}",
    )


def motifs(shown: Compared) -> None:
    sparse = networks.sparse(shown.comparison)
    figure = figures.motif_counts(sparse, networks.motif_counts(sparse, shown.part))
    caption = f"To test a motif, choose it as the graph measure. {_basis(sparse, shown.part)}"
    charts.describe(figure, "motifs", "Three-node motifs", shown, caption)
    kinds = motif_kinds.possible(sparse.quantity.measure.directed)
    st.caption(" · ".join(f"**{each.name}** {each.drawn}" for each in kinds))


def degrees(shown: Compared) -> None:
    sparse = networks.sparse(shown.comparison)
    figure = figures.degrees(sparse, networks.degrees(sparse, shown.part))
    charts.describe(figure, "degrees", "Degree distribution", shown, _basis(sparse, shown.part))


def lobes(shown: Compared) -> None:
    comparison = shown.comparison
    if comparison.quantity.scope != "network":
        tested = Compared(networks.over_lobes(comparison))
        answers.say(tested)
        named = {
            f"mean_{letter}": f"mean, {sample.level}"
            for letter, sample in zip("abcdefgh", tested.comparison.samples, strict=False)
        }
        downloads.table(tested.table.dropna(axis=1, how="all").rename(columns=named), name="lobes")
    st.caption(
        "The mean weight of a link from a lobe (row) to a lobe (column); a dropped link counts as "
        f"zero. This tests nothing. {literal(_basis(comparison, shown.part))}"
    )
    downloads.table(networks.between_lobes(comparison, shown.part), name="between-lobes")


def differing(shown: Compared) -> None:
    measure = shown.comparison.quantity.measure
    labels = {name: METRICS[name].label for name in centralities(measure)}
    own: dict[str, object] = {
        "metric": controls.choice("Centrality", "centrality", labels),
        "permutations": DifferingLinksQuestion.permutations,
    }
    if measure.split:
        own[measure.split] = shown.part
    with st.spinner("Choosing the links anew in each permutation…"):
        result = DifferingLinks(shown.cohort, DifferingLinksQuestion.like(shown.question, **own))
    answers.other_test(result, "differing")


def export(shown: Compared) -> None:
    make = partial(graphml.archive, shown.comparison, shown.part)
    downloads.offer("GraphML, zipped", make, downloads.file_name("networks", "zip"))
    st.caption(
        "Each subject's network and each level's mean, for Gephi, Cytoscape, igraph or NetworkX. "
        + literal(_basis(shown.comparison, shown.part))
    )
