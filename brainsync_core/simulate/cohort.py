"""A recipe's people, matched between groups, and their recordings written as a study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

import mne
import numpy as np
import pandas as pd

from brainsync_core.arrays import FloatArray
from brainsync_core.simulate import scalp
from brainsync_core.simulate.recipes import Flow, Recipe, Rhythm, Trait
from brainsync_core.study import studyfile
from brainsync_core.study.channels import CLASSIC, standard_positions

_GAIN_SPREAD = 0.1
_EXPONENT, _EXPONENT_SPREAD = 1.7, 0.07
_SOURCE_SCATTER = 0.04
_VOLTS_A_STEP = 5e-8


@dataclass(frozen=True, eq=False)
class Person:
    group: str
    columns: Mapping[str, float | str]
    head: scalp.Head
    traits: Mapping[str, Mapping[Trait, float]]
    """For each rhythm, how far this person lies from the typical values."""
    flow_gain: float

    def flow(self, recipe: Recipe, condition: str) -> Flow:
        flow = recipe.flow
        lag = -flow.lag if flow.reversed_in.applies(self.group, condition) else flow.lag
        return flow.model_copy(update={"amplitude": flow.amplitude * self.flow_gain, "lag": lag})

    def rhythms(self, recipe: Recipe, condition: str) -> dict[str, Rhythm]:
        return {name: self._own(name, each, condition) for name, each in recipe.rhythms.items()}

    def _own(self, name: str, rhythm: Rhythm, condition: str) -> Rhythm:
        values = rhythm.model_dump()
        for change in rhythm.changes:
            if change.applies(self.group, condition):
                values.update(change.to.items())
        for trait, offset in self.traits[name].items():
            if trait == "amplitude":
                values[trait] *= np.exp(offset)
            else:
                highest = np.inf if trait == "frequency" else 1
                values[trait] = np.clip(values[trait] + offset, 0, highest)
        return Rhythm.model_validate(values)


def _evenly(size: int, rng: np.random.Generator) -> FloatArray:
    """Evenly spaced quantiles in random order.

    Free draws would leave groups this small unequal by chance, in things meant to be equal.
    """
    return (rng.permutation(size) + 0.5) / size


def _normally(size: int, rng: np.random.Generator) -> FloatArray:
    return np.array([NormalDist().inv_cdf(quantile) for quantile in _evenly(size, rng)])


def people(recipe: Recipe) -> Iterator[Person]:
    rng = np.random.default_rng([recipe.seed, 0])
    (flow_rng,) = rng.spawn(1)
    for name, group in recipe.groups.items():
        n = group.size
        columns = {
            "age": np.interp(_evenly(n, rng), [0, 1], recipe.age).round(1),
            "sex": np.where(_evenly(n, rng) < recipe.female, "F", "M"),
        } | {
            column: np.rint(mean + sd * _normally(n, rng)).astype(int)
            for column, (mean, sd) in group.scores.items()
        }
        gain = np.exp(_GAIN_SPREAD * _normally(n, rng))
        exponent = _EXPONENT + _EXPONENT_SPREAD * _normally(n, rng)
        sources = rng.normal(standard_positions(CLASSIC), _SOURCE_SCATTER, (n, len(CLASSIC), 3))
        offsets = {
            key: {trait: sd * _normally(n, rng) for trait, sd in rhythm.spread.items()}
            for key, rhythm in recipe.rhythms.items()
        }
        flow_gain = np.exp(recipe.flow.spread * _normally(n, flow_rng))
        for i in range(n):
            yield Person(
                name,
                {column: values[i] for column, values in columns.items()},
                scalp.Head(gain[i], exponent[i], sources[i]),
                {key: {trait: x[i] for trait, x in own.items()} for key, own in offsets.items()},
                flow_gain[i],
            )


def _save(microvolts: FloatArray, info: mne.Info, path: Path) -> None:
    raw = mne.io.RawArray(microvolts * 1e-6, info, verbose="error")
    raw.save(path, fmt="short", buffer_size_sec=10, verbose="error")
    # MNE stamps a file with the computer's network address. Surrogates are seeded from a file's
    # content, so with the stamp they would differ from one computer to the next.
    content = path.read_bytes()
    stamp = content[16:36]  # the first tag: format version, computer, time
    path.write_bytes(content.replace(stamp, stamp[:4] + bytes(8) + stamp[12:]))


def write_study(recipe: Recipe, folder: Path) -> None:
    """Fill `folder` with the recordings, the participants table and the study file."""
    info = mne.create_info(list(CLASSIC), recipe.sfreq, "eeg")
    info["description"] = recipe.name
    for channel in info["chs"]:
        channel["cal"] = _VOLTS_A_STEP
    pattern = "{subject}_{condition}_eeg.fif" if recipe.conditions else "{subject}_eeg.fif"
    rows = []
    for number, person in enumerate(people(recipe), 1):
        subject = f"sim-{number:02}"
        rows.append({"subject": subject, "group": person.group, **person.columns})
        for index, condition in enumerate(recipe.conditions or [""]):
            rng = np.random.default_rng([recipe.seed, number, index])
            rhythms, flow = person.rhythms(recipe, condition), person.flow(recipe, condition)
            data = scalp.record(recipe, person.head, rhythms, flow, rng)
            _save(data, info, folder / pattern.format(subject=subject, condition=condition))
    pd.DataFrame(rows).to_csv(folder / "participants.tsv", sep="\t", index=False)
    # Naming the conditions fixes their order.
    named = {"conditions": {each: each for each in recipe.conditions}} if recipe.conditions else {}
    studyfile.write(
        folder / studyfile.NAME,
        {
            "name": recipe.name,
            "simulated": True,
            "participants": "participants.tsv",
            "recordings": {"pattern": pattern, **named},
        },
    )
