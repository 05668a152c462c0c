"""Open whatever the user names as a study."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from brainsync_core.errors import BrainSyncError
from brainsync_core.simulate.demos import DEMOS, demo_study_file
from brainsync_core.study import studyfile
from brainsync_core.study.loading import build_study, load_study
from brainsync_core.study.model import Study
from brainsync_core.study.readers.formats import READERS


def open_study(
    source: str | os.PathLike[str], *, settings: Mapping[str, object] | None = None
) -> Study:
    """Open a study file, a folder that holds one, or "demo-autism" or "demo-migraine".

    `settings` overrides the study file, as in `{"signals.reference": "Cz"}`.
    """
    return open_source(os.fspath(source), as_overrides(settings))


def as_overrides(settings: Mapping[str, object] | None) -> tuple[str, ...]:
    return tuple(f"{key}={studyfile.toml_value(value)}" for key, value in (settings or {}).items())


def open_source(source: str, overrides: Sequence[str] = ()) -> Study:
    if source in DEMOS:
        return replace(load_study(demo_study_file(source), overrides), source=source)
    path = Path(os.path.abspath(os.path.expanduser(source)))  # noqa: PTH100, PTH111
    if not os.path.exists(path):  # noqa: PTH110
        raise BrainSyncError(
            f"There is no study at {path}. Give a study file, its folder, or one of the demos: "
            f"{', '.join(DEMOS)}."
        )
    if path.is_file() and path.suffix.lower() in READERS:
        raise BrainSyncError(
            f"{path.name} is one recording, not a study. Give a study file or its folder; "
            "`brainsync check` looks at a single recording."
        )
    return load_study(path / studyfile.NAME if path.is_dir() else path, overrides)


def with_overrides(study: Study, overrides: Sequence[str]) -> Study:
    if tuple(overrides) == study.overrides:
        return study
    return build_study(study.written, study.folder, study.source, overrides)
