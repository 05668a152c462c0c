"""The cohort of a bundle without recordings, whose values were computed where it was made."""

from pathlib import Path

import numpy as np

from brainsync_core.arrays import FloatArray
from brainsync_core.cohort.member import Member
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.definition import Analysis
from brainsync_core.study import studyfile
from brainsync_core.study.bundles import Held, HeldArray
from brainsync_core.study.model import Recording, Study


def key_of(analysis: Analysis, name: str) -> str:
    return "" if analysis.given else f"{analysis.name}: {name}"


def held_by(study: Study, *, trials: bool) -> Held | None:
    if study.frozen is None:
        return None
    return (study.frozen.trials if trials else study.frozen.windows) or study.frozen.parts[0]


def members(study: Study, held: Held) -> tuple[Member, ...]:
    path = study.recordings[0].path
    return tuple(
        Member(
            Recording(path, m.file, m.subject, m.condition, m.fields), excluded=m.excluded, held=m
        )
        for m in held.members
    )


def standard(study: Study, held: Held) -> Standard:
    own = {"columns": study.settings.columns, "regions": study.settings.regions}
    settings = studyfile.validate(held.settings, "The bundle").model_copy(update=own)
    return Standard(
        settings, tuple(held.channels), "average", 0, tuple(held.warnings), held.positions
    )


def array(study: Study, held: Held, analysis: Analysis, name: str) -> tuple[FloatArray, HeldArray]:
    if (about := held.arrays.get(key_of(analysis, name))) is None:
        raise BrainSyncError(
            f"This bundle does not hold {name.replace('_', ' ')} from {analysis.name}. Ask for one "
            "with the recordings."
        )
    path: Path = study.recordings[0].path.with_name(about.file)
    shape = sum(not each.excluded for each in held.members), *map(len, about.labels.values())
    try:
        data = np.load(path, mmap_mode="r", allow_pickle=False)
    except (OSError, ValueError, EOFError):
        data = np.zeros(0)
    if data.shape != shape or data.dtype.kind != "f":
        raise BrainSyncError(f"The bundle's {about.file} is damaged. Get the bundle again.")
    return np.array(data), about
