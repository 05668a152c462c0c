"""The Networks page's tabs."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from brainsync_core.answer import methods, sentences
from brainsync_core.figures import networks as figures
from brainsync_core.graphs import motifs as motif_kinds
from brainsync_core.graphs.metrics import METRICS
from brainsync_core.pipeline import networks
from brainsync_core.report import graphml
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, listing
from pages.widgets import charts, controls, downloads
from pages.widgets.charts import Shown
from pages.widgets.words import literal

_UNTESTED = "This describes, and tests nothing."


def _basis(shown: Shown) -> str:
    quantity = networks.drawn_quantity(shown.comparison)
    text = methods.networking(shown.comparison.cohort, quantity, "network")
    return literal(text.replace(" network ", f" {shown.part or ''} network ", 1))


def _table(table: pd.DataFrame, name: str) -> None:
    short = {c: st.column_config.NumberColumn(format="%.3g") for c in table.select_dtypes(float)}
    downloads.table(table, name=name, column_config=short)


def links_kept(shown: Shown) -> None:
    """Graph measures follow density, so a rule that lets it vary must show it."""
    comparison = shown.comparison
    if comparison.quantity.links not in ("surrogate", "adaptive"):
        return
    shares = networks.densities(comparison, shown.part)
    levels = [
        f"{np.median(own):.0%} ({own.min():.0%} to {own.max():.0%}) in {sample.level}"
        for sample, own in zip(comparison.samples, shares, strict=True)
    ]
    st.caption(
        f":orange[**Take care:**] the median share of links kept is {literal(listing(levels))}. "
        "Graph measures follow that share, so check a difference at equal density too."
    )


def sweep(shown: Shown) -> None:
    charts.show(figures.sweep(shown.comparison, shown.index), "sweep", "The curve over densities")
    tested = shown.comparison.quantity.links == "sweep"
    st.caption(
        "The answer above tests the area under each subject's curve, over the range of densities."
        if tested
        else "To test the area under the curve, choose the sweep of density under Threshold."
    )


def communities(shown: Shown) -> None:
    figure = figures.with_communities(shown.comparison, shown.part)
    charts.show(figure, "communities", "Communities of each level's mean network")
    st.caption(
        "Communities of each level's mean network, numbered from the largest, with its strongest "
        f"links. Even a random network has some. {_UNTESTED} {_basis(shown)}"
    )


def motifs(shown: Shown) -> None:
    shown = replace(shown, comparison=networks.sparse(shown.comparison))
    charts.show(figures.motif_counts(shown.comparison, shown.part), "motifs", "Three-node motifs")
    kinds = motif_kinds.possible(shown.comparison.quantity.measure.directed)
    st.caption(" · ".join(f"**{each.name}** {each.drawn}" for each in kinds))
    st.caption(f"{_UNTESTED} To test a motif, choose it as the graph measure. {_basis(shown)}")


def degrees(shown: Shown) -> None:
    shown = replace(shown, comparison=networks.sparse(shown.comparison))
    charts.show(figures.degrees(shown.comparison, shown.part), "degrees", "Degree distribution")
    st.caption(f"{_UNTESTED} {_basis(shown)}")


def lobes(shown: Shown) -> None:
    comparison = shown.comparison
    if comparison.quantity.scope != "network":
        tested = networks.over_lobes(comparison)
        st.markdown(literal(sentences.summary(tested)))
        named = {
            f"mean_{letter}": f"mean, {sample.level}"
            for letter, sample in zip("abcdefghijklmnopqrstuvwxyz", tested.samples, strict=False)
        }
        _table(tested.table.dropna(axis=1, how="all").rename(columns=named), "lobes")
    st.caption(
        "The mean weight of a link from a lobe (row) to a lobe (column); a dropped link counts as "
        f"zero. {_UNTESTED} {_basis(shown)}"
    )
    _table(networks.between_lobes(comparison, shown.part), "between-lobes")


def differing(shown: Shown) -> None:
    comparison = shown.comparison
    directed = comparison.quantity.measure.directed
    names = ["in_strength", "out_strength", "authority", "hubness"] if directed else ["strength"]
    metric = controls.choice("Centrality", "centrality", {n: METRICS[n].label for n in names})
    with st.spinner("Choosing the links anew in each permutation…"):
        result = networks.differing(comparison, shown.part, metric)
    n_nodes, halved = len(result.found.links), 1 if directed else 2
    possible = n_nodes * (n_nodes - 1) // halved
    survivors = result.table["node"][result.table["significant"]]
    verdict = f"differs at {listing(survivors)}" if len(survivors) else "shows no clear difference"
    summary = (
        f"{'Simulated data. ' * comparison.cohort.settings.simulated}"
        f"{np.count_nonzero(result.found.links) // halved} of {count(possible, 'link')} pass "
        f"p < {ALPHA}{f' in {shown.part}' * bool(shown.part)}, where chance gives "
        f"{ALPHA * possible:.0f}. On those links, {METRICS[metric].label} {verdict}."
    )
    st.markdown(literal(summary))
    about = Shown(comparison, shown.index, "The network of differing links", summary)
    figure = figures.differing(comparison, result)
    charts.show(figure, "differing", "The network of differing links", about=about)
    st.caption(
        "Links are chosen among all links, whatever the threshold, and chosen again in each of "
        f"{result.found.permutations:,} permutations; p is corrected by their largest statistic, "
        "within this band and centrality. The means below exaggerate the difference, since the "
        "links were picked for differing."
    )
    _table(result.table.sort_values("p_corrected"), "differing-links")


def export(shown: Shown) -> None:
    make = partial(graphml.archive, shown.comparison, shown.part)
    downloads.offer("GraphML, zipped", make, downloads.file_name("networks", "zip"))
    st.caption(
        "Each subject's network and each level's mean, for Gephi, Cytoscape, igraph or NetworkX. "
        + _basis(shown)
    )
