"""Every subject's values, as a long table or a labelled array."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from brainsync_core.pipeline import columns, values
from brainsync_core.pipeline.cohort import Cohort
from brainsync_core.pipeline.quantity import Quantity, quantity_of
from brainsync_core.pipeline.question import Question
from brainsync_core.wording import count


@dataclass(frozen=True, eq=False)
class Export:
    quantity: Quantity
    layers: dict[str, values.Values]
    """`value`, and where the measure has them `threshold` and `angle`."""
    repeats: dict[tuple[str, str], list[int]]
    """The recordings of each subject and condition."""
    conditions: list[str]
    notes: list[str]

    def _averaged(self, name: str, data: np.ndarray) -> np.ndarray:
        return values.mean_of_repeats(data, list(self.repeats.values()), circular=name == "angle")

    def table(self) -> pd.DataFrame:
        people = pd.DataFrame(list(self.repeats), columns=["subject", "condition"])
        table = people.merge(self.layers["value"].rows, how="cross")
        for name, layer in self.layers.items():
            table[name] = self._averaged(name, layer.flat).ravel()
        return table

    def array(self) -> xr.DataArray:
        subjects = {name: i for i, name in enumerate(dict.fromkeys(s for s, _ in self.repeats))}
        at = [(subjects[subject], self.conditions.index(level)) for subject, level in self.repeats]
        labels = {"subject": list(subjects), "condition": self.conditions}
        labels |= {dim: list(each) for dim, each in self.layers["value"].labels.items()}
        filled = {}
        for name, layer in self.layers.items():
            filled[name] = np.full([len(each) for each in labels.values()], np.nan)
            filled[name][tuple(np.transpose(at))] = self._averaged(name, layer.data)
        array = xr.DataArray(filled.pop("value"), labels, list(labels), self.quantity.measure.name)
        array = array.assign_coords({name: (array.dims, data) for name, data in filled.items()})
        array.attrs = {"long_name": self.quantity.label, "units": self.quantity.unit}
        return array.squeeze("condition", drop=True) if self.conditions == [""] else array


def export(cohort: Cohort, question: Question, *, thresholds: bool = True) -> Export:
    quantity, question = quantity_of(cohort, question)
    kept = columns.matching(cohort, question.where)
    layers = {"value": values.values_of(cohort, quantity)}
    if quantity.metric is None:
        if thresholds and values.has_thresholds(cohort, quantity.measure):
            layers["threshold"] = values.thresholds(cohort, quantity)
        if quantity.measure.has_angle:
            layers["angle"] = values.angles(cohort, quantity)

    repeats: dict[tuple[str, str], list[int]] = {}
    notes = []
    for index in map(int, np.flatnonzero(kept)):
        recording = cohort.included[index].recording
        if index in layers["value"].failures:
            notes.append(f"Left out {recording.file}: {layers['value'].failures[index]}")
        else:
            repeats.setdefault((recording.subject, recording.condition), []).append(index)
    if repeated := {subject for (subject, _), each in repeats.items() if len(each) > 1}:
        notes.append(f"Repeated recordings of {count(len(repeated), 'subject')} were averaged.")
    held = {condition for _, condition in repeats}
    conditions = [level for level in [*columns.levels_of(cohort, "condition"), ""] if level in held]
    return Export(quantity, layers, repeats, conditions, notes)
