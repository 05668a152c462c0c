"""Open whatever the user names as a study."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from brainsync_core import confinement, places
from brainsync_core.cohort import electrodes
from brainsync_core.cohort.cohort import prepare, stated_by
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.errors import BrainSyncError
from brainsync_core.simulate.demos import DEMOS, demo_study_file
from brainsync_core.study import (
    bundles,
    caps,
    corrected,
    corrections,
    discovery,
    identity,
    library,
    reconnecting,
    studyfile,
    uploads,
    value_tables,
    watching,
)
from brainsync_core.study.corrections import Correction
from brainsync_core.study.loading import build_study, every_stage, resolve
from brainsync_core.study.model import Study
from brainsync_core.study.patterns import children
from brainsync_core.study.readers import formats
from brainsync_core.study.readers.formats import is_recording
from brainsync_core.wording import listing
from brainsync_core.work.memory import Memory

_FACTS = {
    "variable": "data set to use",
    "sfreq": "sampling rate",
    "channel_names": "channel names",
    "unit": "unit",
}
_WORKED_OUT = ("duration", "channels")
_OPENED: Memory[list[watching.Watched[Study]]] = Memory(16)


def open_study(
    source: str | os.PathLike[str], *, settings: Mapping[str, object] | None = None
) -> Study:
    """Open a folder of recordings, a BIDS root, a study file, a table of values or a demo.

    For a folder with no study file, `study.warnings` says what was inferred from it.
    `settings` overrides the study file, as in `{"signals.reference": "Cz"}`.
    """
    study = open_source(os.fspath(source), as_overrides(settings))
    return replace(study, participants=study.participants.copy())  # the caller may add columns


def as_overrides(settings: Mapping[str, object] | None) -> tuple[str, ...]:
    return tuple(f"{key}={studyfile.toml_value(value)}" for key, value in (settings or {}).items())


def open_source(source: str, overrides: Sequence[str] = ()) -> Study:
    """The very same `Study` for as long as nothing that it was made from has changed."""
    source = _present_name(source)
    key = source, tuple(overrides), places.home(), *confinement.folders()
    last = _OPENED.recall(key, list)
    for opened in last[:]:
        if opened.is_current():
            return opened.result
    opened = watching.watch(lambda: _unstated(with_overrides(_open(source), overrides)))
    last[:] = [opened]
    return opened.result


def _absolute(source: str) -> Path:
    return Path(os.path.abspath(os.path.expanduser(source)))  # noqa: PTH100, PTH111


def _present_name(source: str) -> str:
    """A demo's name or an absolute path, whichever old link or copy `source` is."""
    if source in DEMOS:
        return source
    path = confinement.require(_absolute(source), "That study")
    if "\0" in source:  # no file has such a name, and some calls fail on it
        return source
    if path.is_relative_to(demos := places.home() / "demos") and path != demos:
        name = path.relative_to(demos).parts[0].rpartition("-")[0]
        if name in DEMOS and identity.origin_for(str(path)) == str(demo_study_file(name).parent):
            return name
    return identity.followed(path)


def _uncorrected(source: str) -> Study:
    if source in DEMOS:
        return corrected.uncorrected(source, demo_study_file(source))
    path = locate(source)
    return corrected.uncorrected(str(path), path)


def _astray(_: Path) -> object:
    return reconnecting.astray()


def _open(source: str) -> Study:
    study, remarks = corrected.with_corrections(_uncorrected(source)), []
    if new := [entry["file"] for entry in _additions(study)]:
        remarks.append(f"Not in the study yet: {listing(new)}. Add them on the page Open a study.")
    if watching.look(_astray, places.home()) and (earlier := reconnecting.earlier_self(study)):
        remarks.append(reconnecting.offer(earlier))
    if library.folder_for(study.source).exists():
        library.register(study)
    return replace(study, warnings=(*study.warnings, *remarks), remarks=(*study.remarks, *remarks))


def _unstated(study: Study) -> Study:
    """With advice on what the files of an inferred study lack, unless an override supplies it."""
    if study.folder != Path(study.source):
        return study
    if missing := [key for key in needs(study) if not getattr(study.settings.recordings, key)]:
        advice = (
            f"Some files do not say their {listing(_FACTS[key] for key in missing)}. Answer on the "
            f"page Open a study, or set {listing(f'recordings.{key}' for key in missing)}."
        )
        return replace(study, warnings=(*study.warnings, advice))
    return study


def locate(source: str) -> Path:
    """The study file that `source` means, or its folder if that has none."""
    path = confinement.require(_absolute(source), "That study")
    if not os.path.exists(path):  # noqa: PTH110
        raise BrainSyncError(
            f"There is no study at {path}. Give a folder of recordings, a study file, a table, or "
            f"a demo: {', '.join(DEMOS)}. If it was moved or renamed, open it at its new place, "
            "and BrainSync will offer to reconnect its corrections and findings."
        )
    if bundles.is_bundle(path):
        return uploads.unpacked(path) / studyfile.NAME
    if path.suffix.lower() == ".zip" and path.is_file():
        raise BrainSyncError(f"{path.name} is a zip. Unpack it, or upload it on Open a study.")
    if value_tables.is_table(path):
        return path
    if is_recording(path):
        raise BrainSyncError(
            f"{path.name} is one recording, not a study. Give its folder or a study file; "
            "`brainsync check` looks at a single recording."
        )
    if path.is_dir():
        own = confinement.require(discovery.innermost(path) / studyfile.NAME, "Its study file")
        return own if own.exists() else _lone_table(path) or path
    return path


def _lone_table(folder: Path) -> Path | None:
    """A folder, like an upload, that holds one table of values and no recording."""
    held = [each for each in children(folder) if each.suffix.lower() not in (".md", ".pdf")]
    return held[0] if len(held) == 1 and value_tables.is_table(held[0]) else None


def needs(study: Study) -> dict[str, Path]:
    """The [recordings] keys that the files do not settle, each with a file that needs it."""
    used = [each for each in study.recordings if not each.entry.exclude]
    found = discovery.unstated((each.path for each in used), study.settings.recordings.variable)
    if all(each.sidecar.units for each in used):
        found.pop("unit", None)
    return {key: found[key] for key in _FACTS if key in found}


def correct(study: Study, *new: Correction) -> None:
    library.register(study)
    corrected.add(_uncorrected(study.source), new)


def _additions(study: Study) -> list[dict[str, Any]]:
    """Entries for the files that have come into a folder since its study was confirmed."""
    folder = Path(study.source)
    if study.folder == folder or not folder.is_absolute() or not folder.is_dir():
        return []
    known = {each.path for each in every_stage(study.settings, study.folder)[0]}
    found = discovery.discover(folder)[0].get("recording", [])
    return [entry for entry in found if folder / entry["file"] not in known]


def _proposal(folder: Path) -> Study:
    """What was confirmed before, if anything, with what is new in the folder."""
    base = _uncorrected(str(folder))
    if base.folder == folder:
        return base
    table, remarks = dict(base.written), ["This folder was opened before. Your corrections stay."]
    if new := _additions(base):
        table["recording"] = [*table.get("recording", []), *new]
        remarks.append(f"New, and read from their names: {listing(e['file'] for e in new)}.")
    if "participants" not in table and (sheet := discovery.discover(folder)[0].get("participants")):
        table["participants"] = (folder / sheet).as_posix()
        remarks.append(f"{sheet} is new, and is taken as the participants sheet.")
    return build_study(table, base.folder, base.source, (), [*base.remarks, *remarks])


def draft(folder: Path) -> Study:
    """What to confirm for a folder with no study file."""
    return corrected.with_corrections(_proposal(folder))


def adopt(proposed: Study, table: Mapping[str, Any]) -> Study:
    """Save what `table` changes in a draft, and open the study.

    The duration and channels are written in, so that a recording added later changes neither.
    """
    source, saved = proposed.source, library.saved_file(proposed.source)
    if table["recordings"] != proposed.written["recordings"]:
        # They were worked out from what has now been corrected.
        signals = {k: v for k, v in table.get("signals", {}).items() if k not in _WORKED_OUT}
        table = {**table, "signals": signals}
    if not saved.exists():
        table = {**table, "signals": {"cleaning": "thorough", **table.get("signals", {})}}
    cohort = prepare(build_study(table, proposed.folder, source))
    cohort.require_anyone()
    changes = corrections.differences(
        corrections.statements(proposed.written, proposed), corrections.statements(table, proposed)
    )
    with corrections.file_in(saved.parent).changing() as held:
        base = _proposal(Path(source))  # someone else may have confirmed it meanwhile
        settled = corrections.laid_over(base, [each for each in changes if not each.file])
        settled.setdefault("name", proposed.name)
        signals = settled.setdefault("signals", {})
        signals.setdefault("duration", cohort.settings.signals.duration)
        signals.setdefault("channels", list(cohort.standard.channels))
        studyfile.write(saved, library.anchored(settled, base.folder))
        held.brought_over = [*dict.fromkeys([*held.brought_over, saved.name])]
        held.add([each for each in changes if each.file], corrections.statements(settled, base))
    if (name := table.get("name", proposed.name)) != proposed.name:
        library.rename(saved.parent, name)
    return open_source(source)


def layout_of(study: Study) -> Standard:
    """Where the first recording's channels would lie, without looking at the others."""
    first = next((each for each in study.recordings if not each.entry.exclude), study.recordings[0])
    section = study.settings.recordings
    source = formats.open_source(first.path, replace(stated_by(section), sidecar=first.sidecar))
    cap, warnings = section.positions, list[str]()
    given = caps.read(cap, resolve(study.folder, cap)) if cap else {}
    positions = electrodes.positions_of(study.settings, [source], given, warnings)
    if positions and (unplaced := [name for name in source.ch_names if name not in positions]):
        warnings.append(f"No position for {listing(unplaced)}.")
    placed = tuple(name for name in source.ch_names if name in positions)
    return Standard(study.settings, placed, "average", 0, tuple(warnings), positions)


def with_overrides(study: Study, overrides: Sequence[str]) -> Study:
    if tuple(overrides) == study.overrides:
        return study
    return build_study(study.written, study.folder, study.source, overrides, study.remarks)
