"""A cohort's values, written so that they answer questions without the recordings."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from brainsync_core.answer import methods
from brainsync_core.cohort import frozen, quality_columns, values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.measures.definition import Analysis
from brainsync_core.study.bundles import Held, HeldArray, HeldMember
from brainsync_core.work import jobs

_OF_FILES: dict[str, Any] = {
    "recording": True,
    "participants": True,
    "name": True,
    "events": {"sheet"},
}


def _is_stored(cohort: Cohort, analysis: Analysis) -> bool:
    if analysis.pooling and not _is_stored(cohort, analysis.pooling.first):
        return False
    with suppress(BrainSyncError):
        tasks = cohort.tasks(analysis)
        return tasks[0].result.exists() and not jobs.unfinished(tasks)
    return False


def arrays(
    cohort: Cohort, wanted: Iterable[str], folder: Path
) -> tuple[list[str], dict[str, HeldArray]]:
    """The measures in `wanted`, and every other that has been computed, with its thresholds."""
    needed = [CATALOGUE[name].analysis for name in wanted if name in CATALOGUE]
    names, held = [], dict[str, HeldArray]()

    def keep(analysis: Analysis, name: str, rule: str | float | None = None) -> None:
        found = values.stored(cohort, analysis, name, None, rule)
        file = f"{name}{'-threshold' * (rule is not None)}.npy"
        np.save(folder / file, found.data, allow_pickle=False)
        labels = {dim: list(own) for dim, own in found.labels.items()}
        held[frozen.key_of(analysis, name)] = HeldArray(
            file=file, labels=labels, failures=dict(found.failures)
        )

    for name, measure in CATALOGUE.items():
        is_there = measure.per_trial == cohort.of_trials
        if not is_there or not (measure.analysis in needed or _is_stored(cohort, measure.analysis)):
            continue
        null = measure.surrogates if values.has_thresholds(cohort, measure) else None
        has_null = null is not None and _is_stored(cohort, null)
        try:
            keep(measure.analysis, measure.excess_of or name)
            if null and has_null:
                keep(null, measure.excess_of or name, measure.null(cohort.settings).threshold)
        except TemporaryError:
            raise
        except BrainSyncError:
            continue  # these recordings do not allow it
        names += [name] * (has_null or not measure.excess_of)
    return names, held


def described(
    cohort: Cohort, names: list[str], held: dict[str, HeldArray], safe: Callable[[str], str]
) -> Held:
    """`safe` rids a sentence of what the bundle must not hold."""
    quality = quality_columns.of(cohort.members, cohort.standard)
    rows = quality.astype(object).where(quality.notna(), None).to_dict("records")
    members = [
        HeldMember(
            file=safe(member.label),
            subject=member.recording.subject,
            condition=member.recording.condition,
            fields=dict(member.recording.fields),
            excluded=safe(member.excluded),
            warnings=list(map(safe, member.warnings)),
            quality=row,
            artefacts=member.artefacts,
        )
        for member, row in zip(cohort.members, rows, strict=True)
    ]
    settings = cohort.settings.model_dump(
        mode="json", exclude_unset=True, exclude_none=True, exclude=_OF_FILES
    )
    settings["recordings"] = {
        k: v for k, v in settings["recordings"].items() if k in ("conditions", "cleaned")
    }
    for each in held.values():
        each.failures = {index: safe(why) for index, why in each.failures.items()}
    return Held(
        settings=settings,
        channels=list(cohort.standard.channels),
        positions=dict(cohort.standard.positions),
        unit=cohort.signal_unit,
        extent=cohort.extent,
        cleaning=methods.cleaning(cohort),
        warnings=list(map(safe, cohort.warnings)),
        members=members,
        measures=names,
        arrays=held,
    )
