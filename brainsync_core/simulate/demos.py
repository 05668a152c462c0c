"""The demo studies, simulated on first use from the recipes in data/."""

import hashlib
import shutil
import tomllib
from functools import cache
from pathlib import Path

from filelock import FileLock

from brainsync_core import places
from brainsync_core.errors import unknown
from brainsync_core.simulate.recipes import Planted, Recipe
from brainsync_core.study import studyfile

DEMOS = ("demo-autism", "demo-migraine", "demo-habituation")
VERSION = 1
"""Raise it whenever the simulator's numbers change, so that the demos are simulated again."""


@cache
def recipe(name: str) -> Recipe:
    if name not in DEMOS:
        raise unknown("demo", name, DEMOS)
    path = places.dashboard() / "data" / f"{name}.toml"
    return Recipe.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))


def planted(name: str) -> tuple[Planted, ...]:
    return recipe(name).planted


def demo_study_file(name: str) -> Path:
    """The demo's study file, with its recordings beside it."""
    content = f"{VERSION} {recipe(name).model_dump_json(exclude={'planted'})}"
    folder = places.home() / "demos" / f"{name}-{hashlib.sha256(content.encode()).hexdigest()[:12]}"
    path = folder / studyfile.NAME
    try:
        if not path.exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(folder.with_name(f".{name}.lock")):
                if not path.exists():
                    _simulate(name, folder)
    except OSError as error:
        raise places.cannot_write(folder, error) from error
    return path


def _simulate(name: str, folder: Path) -> None:
    from brainsync_core.simulate.cohort import write_study  # slow to import, and needed only once

    draft = folder.with_name(f".{name}.part")
    # Under the lock, either of these can only be what a killed run or a partial deletion left.
    for remains in (draft, folder):
        shutil.rmtree(remains, ignore_errors=True)
    draft.mkdir()
    try:
        write_study(recipe(name), draft)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
