"""Every subject's values, as a long table or a labelled array."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from brainsync_core.cohort import columns, values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.quantity_asked import quantity_of
from brainsync_core.comparing.question import Question
from brainsync_core.errors import BrainSyncError
from brainsync_core.wording import count, listing


@dataclass(frozen=True, eq=False)
class Export:
    quantity: Quantity
    layers: dict[str, values.Values]
    """`value`, and where the measure has them `threshold` and `angle`."""
    repeats: dict[tuple[str, str], list[int]]
    """The recordings of each subject and condition."""
    baselines: list[list[int]]
    """For a change, what is taken from each of `repeats`."""
    conditions: list[str]
    notes: list[str]

    def _averaged(self, name: str, data: np.ndarray) -> np.ndarray:
        circular = name == "angle" or self.quantity.measure.circular
        means = values.mean_of_repeats(data, list(self.repeats.values()), circular=circular)
        if not self.quantity.change:
            return means
        baseline = values.mean_of_repeats(data, self.baselines, circular=circular)
        return values.change_between(means, baseline, self.quantity)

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
    layers = {"value": values.values_of(cohort, quantity.of_one_recording)}
    if quantity.metric is None and not (quantity.change or quantity.during):
        if thresholds and not quantity.areas and values.has_thresholds(cohort, quantity.measure):
            layers["threshold"] = values.thresholds(cohort, quantity)
        if quantity.measure.angle:
            layers["angle"] = values.angles(cohort, quantity)

    repeats: dict[tuple[str, str], list[int]] = {}
    notes = []
    for index in map(int, np.flatnonzero(kept)):
        recording = cohort.included[index].recording
        if index in layers["value"].failures:
            notes.append(
                f"Left out {cohort.included[index].label}: {layers['value'].failures[index]}"
            )
        else:
            repeats.setdefault((recording.subject, recording.condition), []).append(index)
    if repeated := {subject for (subject, _), each in repeats.items() if len(each) > 1}:
        notes.append(f"Repeated recordings of {count(len(repeated), 'subject')} were averaged.")
    held = {condition for _, condition in repeats}
    conditions = [level for level in [*columns.levels_of(cohort, "condition"), ""] if level in held]
    baselines = []
    if quantity.change:
        (stimulus, baseline), name = quantity.change, " − ".join(quantity.change)
        people = dict.fromkeys(subject for subject, _ in repeats)
        both = [each for each in people if {(each, stimulus), (each, baseline)} <= repeats.keys()]
        if not both:
            raise BrainSyncError(
                f"Nobody here has both {stimulus} and {baseline}. Widen the subset."
            )
        if len(both) < len(people):
            notes.append(
                f"Left out for lack of a condition: {listing(p for p in people if p not in both)}."
            )
        baselines = [repeats[each, baseline] for each in both]
        repeats, conditions = {(each, name): repeats[each, stimulus] for each in both}, [name]
    return Export(quantity, layers, repeats, baselines, conditions, notes)
