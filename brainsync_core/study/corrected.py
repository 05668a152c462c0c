"""A study as it stands: its own study file, or else the one made for it, with its corrections."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError, TemporaryError
from brainsync_core.study import (
    channels,
    corrections,
    discovery,
    earlier_copies,
    identity,
    library,
    stored,
    studyfile,
    value_tables,
    watching,
)
from brainsync_core.study.cells import TABLES
from brainsync_core.study.corrections import Correction, Corrections
from brainsync_core.study.loading import build_study, resolve
from brainsync_core.study.model import Study
from brainsync_core.study.patterns import children
from brainsync_core.study.readers.formats import is_recording
from brainsync_core.wording import count, listing


def uncorrected(source: str, path: Path) -> Study:
    """`path` is the study file, or a folder that has none."""
    saved = watching.look(_folder_for, Path(source)) / studyfile.NAME
    if value_tables.is_table(path):
        table: dict[str, Any] = {"name": path.stem, "values": path.name, "recordings": {}}
        table |= {"simulated": True} if path.name.startswith("simulated-") else {}
        return build_study(table, path.parent, source)
    if path.is_file() and path != saved:
        table, remarks = studyfile.read(path)
        _add_uploaded_sheet(table, path, remarks)
        return replace(build_study(table, path.parent, str(path), (), remarks), source=source)
    if watching.look(os.path.exists, saved):
        table, remarks = library.read_saved(saved)
        _as_meant(table, remarks)
        return replace(build_study(table, saved.parent, str(saved), (), remarks), source=source)
    table, remarks = discovery.discover(path)
    return build_study(table, path, source, (), remarks)


def _add_uploaded_sheet(table: dict[str, Any], path: Path, remarks: list[str]) -> None:
    """A sheet uploaded beside a zip that has a study file, and no sheet."""
    own = identity.shelved_in(path)
    if own is None or not own.name.startswith("upload-") or "participants" in table:
        return
    top = own / path.relative_to(own).parts[0]
    beside = [each for each in children(top) if each.suffix.lower() in TABLES]
    sheet, notes = discovery.choose_sheet([e for e in beside if not is_recording(e)], top, ())
    remarks += notes
    if sheet:
        table["participants"] = sheet.as_posix()


def _as_meant(table: dict[str, Any], remarks: list[str]) -> None:
    """What version 0.1 saved: each BIDS run was a condition, and any input could be a channel."""
    section, signals = table.get("recordings"), table.get("signals")
    if isinstance(section, dict) and section.get("bids"):
        section.setdefault("runs", "apart")
    listed = signals.get("channels") if isinstance(signals, dict) else None
    if not isinstance(listed, list) or not any(channels.is_standard(str(each)) for each in listed):
        return
    if spare := [each for each in listed if channels.is_spare(str(each))]:
        table["signals"]["channels"] = [each for each in listed if each not in spare]
        remarks.append(f"Saved as electrodes, and now left out as spare inputs: {listing(spare)}.")


def _folder_for(source: Path) -> Path:
    return library.folder_for(str(source))


def _notices(folder: Path) -> list[str]:
    return corrections.file_in(folder).notices()


def with_corrections(base: Study) -> Study:
    folder = library.folder_for(base.source)
    watching.look(stored.content_of, corrections.file_in(folder).path)
    watching.look(os.path.exists, folder / studyfile.NAME)
    base, held, remarks = _stored(base, folder)
    remarks += watching.look(_notices, folder)
    table, unused = _applied(base, held.corrections)
    if unused:
        remarks.append(
            f"Kept, but no longer fitting the study: {listing(map(named, unused))}. See the "
            "corrections under Recordings."
        )
    if n_recovered := sum(each.state == "recovered" for each in held.corrections):
        remarks.append(
            f"Back in force: {count(n_recovered, 'correction')} that an earlier version of "
            "BrainSync had lost. Keep or undo them under Recordings."
        )
    if name := watching.look(library.chosen_name, folder):
        table["name"] = name
    if table == base.written and not remarks:
        return base
    return build_study(table, base.folder, base.source, (), [*base.remarks, *remarks])


def named(correction: Correction) -> str:
    words = corrections.described(correction)
    return f"{correction.file} ({words})" if correction.file else words


def _stored(base: Study, folder: Path) -> tuple[Study, Corrections, list[str]]:
    """The stored corrections, once those of version 0.1 have been brought over."""
    file = corrections.file_in(folder)
    held = file.read()
    if not (waiting := earlier_copies.waiting(folder, held)):
        return base, held, []
    holds_its_own = base.folder == folder and folder / studyfile.NAME in waiting
    try:
        with file.changing() as held:
            warnings = earlier_copies.bring_over(base, folder, held)
        if holds_its_own:
            earlier_copies.take_corrections_out(folder / studyfile.NAME)
    except TemporaryError:  # nothing can be written, so they are brought over each time
        held = file.read().model_copy(deep=True)
        warnings = earlier_copies.bring_over(base, folder, held)
    if holds_its_own:
        table = earlier_copies.without_corrections(dict(base.written))
        base = build_study(table, base.folder, base.source, (), base.remarks)
    return base, held, warnings


def _applied(base: Study, wanted: Sequence[Correction]) -> tuple[dict, list[Correction]]:
    """The corrected table, and the corrections that the lab's own edits have left without a use."""
    root = resolve(base.folder, base.settings.recordings.root)
    files = {"", *(each.file for each in base.recordings)}
    fitting = [each for each in wanted if each.file in files or _is_there(root / each.file)]
    if fitting and not _opens(base, fitting):
        tried, fitting = fitting, []
        for each in tried:
            if _opens(base, [*fitting, each]):
                fitting.append(each)
    return corrections.laid_over(base, fitting), [each for each in wanted if each not in fitting]


def _is_there(path: Path) -> bool:
    return confinement.allows(path) and watching.look(os.path.exists, path)


def _opens(base: Study, wanted: Sequence[Correction]) -> bool:
    try:
        build_study(corrections.laid_over(base, wanted), base.folder, base.source)
    except BrainSyncError:
        return False
    return True


def listed(study: Study) -> list[tuple[Correction, bool]]:
    """Every stored correction, oldest first, and whether it is in force."""
    said = corrections.statements(study.written, study)
    held = corrections.file_in(library.folder_for(study.source)).read()
    return [(each, each.holds_in(said)) for each in held.corrections]


def add(base: Study, new: Sequence[Correction]) -> None:
    """Apply `new` to what is stored now, whatever the page that asks for it had seen."""
    with corrections.file_in(library.folder_for(base.source)).changing() as held:
        held.add(new, corrections.statements(base.written, base))
        _, unused = _applied(base, [each for each in held.corrections if each not in new])
        wanted = [each for each in held.corrections if each not in unused]
        # What cannot be opened is never saved.
        build_study(corrections.laid_over(base, wanted), base.folder, "This correction")


def undo(source: str, which: str) -> None:
    with corrections.file_in(library.folder_for(source)).changing() as held:
        held.corrections = [each for each in held.corrections if each.id != which]


def keep_recovered(source: str) -> None:
    with corrections.file_in(library.folder_for(source)).changing() as held:
        held.corrections = [each.model_copy(update={"state": "made"}) for each in held.corrections]
