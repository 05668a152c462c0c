"""A table's columns as measures, so that they take the same road as any other."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.definition import Analysis, Measure
from brainsync_core.study import channels, column_kinds
from brainsync_core.study.model import Study
from brainsync_core.study.settings import Column
from brainsync_core.study.value_tables import Tabulated

NO_SIGNALS = "This needs the signals, and this study holds only values. Open its recordings."
_PLACES = ("node", "source", "target")


def _refuse(*_: object) -> NoReturn:
    raise BrainSyncError(NO_SIGNALS)


_READING = Analysis("the table", 1, _refuse, _refuse, 0)


def standard(study: Study) -> Standard:
    assert study.values
    labels = [each.labels for each in study.values.arrays.values()]
    names = tuple(dict.fromkeys(n for own in labels for dim in _PLACES for n in own.get(dim, ())))
    places = channels.standard_positions(names if channels.follow_standard(names) else ())
    positions = {
        n: tuple(at) for n, at in zip(names, places, strict=False) if np.isfinite(at).all()
    }
    settings = study.settings
    if times := [time for own in labels for time in own.get("time", ())]:
        events = settings.events.model_copy(update={"window": (min(times), max(times))})
        settings = settings.model_copy(update={"events": events})
    return Standard(settings, names, "as-recorded", 0, (), positions)


def at_every_node(own: Tabulated, nodes: tuple[str, ...]) -> Tabulated:
    """With NaN at the places that only the table's other measures have, and links both ways."""
    data, labels = own.data, dict(own.labels)
    for axis, (dim, held) in enumerate(own.labels.items(), 1):
        if dim in _PLACES:
            padded = np.concatenate([data, np.full_like(data.take([0], axis), np.nan)], axis)
            data = padded.take([held.index(n) if n in held else -1 for n in nodes], axis)
            labels[dim] = list(nodes)
    if "source" in labels:  # links lie on the last two axes, as every measure's do
        order = sorted(labels, key=lambda dim: dim in _PLACES)
        data = data.transpose(0, *(1 + list(labels).index(dim) for dim in order))
        labels = {dim: labels[dim] for dim in order}
        if not _is_directed(own):
            data = np.where(np.isnan(data), data.mT, data)
        if not _has_self_links(own):
            data = np.where(np.eye(len(nodes), dtype=bool) & np.isfinite(data).any(), 0, data)
    return Tabulated(data, labels)


def _links(own: Tabulated) -> np.ndarray:
    at = 1 + list(own.labels).index("source")
    return np.moveaxis(own.data, (at, at + 1), (-2, -1))


def _is_directed(own: Tabulated) -> bool:
    return "source" in own.labels and bool((np.abs(_links(own) - _links(own).mT) > 0).any())


def _has_self_links(own: Tabulated) -> bool:
    """A diagonal that is the same throughout, as in a matrix of correlations, is none."""
    if "source" not in own.labels:
        return False
    diagonal = np.diagonal(_links(own), axis1=-2, axis2=-1)
    return len(np.unique(diagonal[np.isfinite(diagonal)])) > 1


def measures(study: Study) -> dict[str, Measure]:
    assert study.values
    return {name: _measure(study, name, own) for name, own in study.values.arrays.items()}


def _measure(study: Study, name: str, own: Tabulated) -> Measure:
    assert study.values
    about, known = study.values.about, own.data[np.isfinite(own.data)]
    meant = column_kinds.declared_for(study.settings.columns, name) or Column()
    if meant.log and (known <= 0).any():
        raise BrainSyncError(f"{name} is declared with log = true, and is not always above zero.")
    parts = own.labels.get("band", own.labels.get("component", []))
    source = f"Values were read from the table {study.recordings[0].path.name}"
    plain = Measure(
        name,
        name.replace("_", " "),
        tuple(own.labels),
        "",
        (0 if (known >= 0).all() else None, None),
        "",
        lambda _: f"{source} ({name}), and BrainSync does not know how they were computed.",
        _READING,
        lambda _: parts,
        directed=_is_directed(own),
        self_links=_has_self_links(own),
        skewed=meant.log,
        missing="an empty cell",
    )
    if "node" in own.labels:
        plain = replace(
            plain, sites=lambda nodes, _: [each in own.labels["node"] for each in nodes]
        )
    # One of BrainSync's own downloads is tested on the scale that its measure is.
    like = CATALOGUE.get(name) or CATALOGUE.get(about["measure"])
    if like is None or (name in study.participants and name != "value"):
        return plain
    is_as_measured = not about.get("metric") and not any("−" in c for _, c in study.values.entries)
    skewed = meant.log or (like.skewed and is_as_measured and bool((known > 0).all()))
    label = about.get("quantity", like.label) if name in ("value", like.name) else plain.label
    unit = about.get("unit", "")
    return replace(plain, label=label, unit=unit, skewed=skewed, circular=like.circular)
