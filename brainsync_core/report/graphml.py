"""Networks as GraphML, which Gephi, Cytoscape, igraph and NetworkX read."""

import io
import zipfile
from collections.abc import Sequence
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from brainsync_core.answer import methods
from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.lobes import lobe_of_each
from brainsync_core.comparing import kept_links
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.figures.head import Head
from brainsync_core.figures.layouts import head_for

_KEYS = {
    "description": ("graph", "string"),
    "lobe": ("node", "string"),
    "x": ("node", "double"),
    "y": ("node", "double"),
    "weight": ("edge", "double"),
}


def _hold(parent: Element, **data: object) -> None:
    for key, value in data.items():
        SubElement(parent, "data", key=key).text = str(value)


def _graph(
    weights: FloatArray, head: Head, lobes: Sequence[str], about: str, *, directed: bool
) -> bytes:
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for name, (owner, kind) in _KEYS.items():
        SubElement(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": kind})
    graph = SubElement(root, "graph", edgedefault="directed" if directed else "undirected")
    _hold(graph, description=about)
    for name, lobe, (x, y) in zip(head.names, lobes, head.xy, strict=True):
        _hold(SubElement(graph, "node", id=name), lobe=lobe, x=x, y=y)
    for i, j in np.argwhere(weights if directed else np.triu(weights)):
        edge = SubElement(graph, "edge", source=head.names[i], target=head.names[j])
        _hold(edge, weight=weights[i, j])
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True)


def archive(comparison: Comparison, part: str | None) -> bytes:
    """A zip file with each level's mean network and each subject's own."""
    cohort, quantity = comparison.cohort, kept_links.drawn_quantity(comparison)
    head, lobes = head_for(cohort, form="glass"), lobe_of_each(cohort.standard)
    about = "Simulated data. " * cohort.settings.simulated
    about += f"Weights: {quantity.of_links.label_for(part)}. "
    about += methods.networking(cohort, quantity, "network")
    if quantity.change:
        about += f" Condition: {quantity.change[0]}."
    levels = kept_links.by_level(comparison, kept_links.kept(comparison, part))
    with zipfile.ZipFile(held := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as files:
        for sample, own in zip(comparison.samples, levels, strict=True):
            level = quote(sample.level, safe=" ")
            named = {f"mean-{level}": own.mean(axis=0)}
            for subject, weights in zip(sample.subjects, own, strict=True):
                named[f"subjects-{level}/{quote(subject, safe=' ')}"] = weights
            for name, weights in named.items():
                graph = _graph(weights, head, lobes, about, directed=quantity.measure.directed)
                files.writestr(f"{name}.graphml", graph)
    return held.getvalue()
