"""The cleaned recordings as a BIDS derivative, with a study file that reads them back."""

import json
import re
import shutil
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from brainsync_core import __version__, places
from brainsync_core.answer import methods
from brainsync_core.arrays import FloatArray
from brainsync_core.cohort import clean_signal, columns, equal_data, planning
from brainsync_core.cohort.clean_signal import Span
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.member import Member
from brainsync_core.cohort.tabulated import NO_SIGNALS
from brainsync_core.errors import BrainSyncError
from brainsync_core.signals.cleaning import HEAD_RADIUS, Cleaning, analysis_rate
from brainsync_core.study import studyfile

Mark = tuple[float, float, str]
_PEOPLE = "code/participants.csv"


def write(cohort: Cohort, folder: Path) -> None:
    """The folder appears whole, or not at all."""
    if cohort.is_table:
        raise BrainSyncError(NO_SIGNALS)
    cohort.require_anyone()
    if cohort.standard.reference == "csd" or cohort.inverse:
        raise BrainSyncError(
            "An export holds potentials at the electrodes. Add --set signals.reference=average "
            "--set signals.space=scalp."
        )
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise BrainSyncError(f"{folder} exists already. Name a new or empty folder.")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".export-", dir=folder.parent) as scratch:
            (root := Path(scratch, "export")).mkdir()
            _write(cohort, root)
            if folder.exists():
                folder.rmdir()
            shutil.move(root, folder)
    except OSError as error:
        raise places.cannot_write(folder, error) from error


def _labels(names: list[str]) -> dict[str, str]:
    """BIDS allows only letters and digits, and two names must not become one."""
    found: dict[str, str] = {}
    for name in dict.fromkeys(names):
        label = re.sub(r"[^A-Za-z0-9]", "", name.removeprefix("sub-")) or "rest"
        while label.lower() in map(str.lower, found.values()):
            label += "x"
        found[name] = label
    return found


def _write(cohort: Cohort, root: Path) -> None:
    table, entries, taken = cohort.table, [], Counter[str]()
    subjects, tasks = (_labels(list(table[name])) for name in ("subject", "condition"))
    has_runs = table.duplicated(["subject", "condition"]).any()
    for member in cohort.included:
        own = member.recording
        subject = f"sub-{subjects[own.subject]}"
        name = f"{subject}_task-{tasks[own.condition]}"
        taken[name] += 1
        stem = root / subject / "eeg" / f"{name}{f'_run-{taken[name]}' * bool(has_runs)}_desc-clean"
        stem.parent.mkdir(parents=True, exist_ok=True)
        entry = {"file": f"{stem.relative_to(root).as_posix()}_eeg.vhdr", "subject": own.subject}
        entry |= {"condition": own.condition} if own.condition else {}
        fields = {k: v for k, v in own.fields.items() if k not in cohort.study.participants}
        entries.append(entry | _recording(cohort, member, stem) | {"columns": fields})
        _electrodes(cohort, stem.with_name(f"{subject}_space-CapTrak"))
    people = cohort.study.participants.loc[list(subjects)]
    (root / "code").mkdir()
    people.to_csv(root / _PEOPLE)
    listed = pd.Index([f"sub-{label}" for label in subjects.values()], name="participant_id")
    _table(root / "participants.tsv", people.set_axis(listed).reset_index())
    made_by = {"Name": "BrainSync", "Version": __version__, "Description": methods.cleaning(cohort)}
    name = f"{cohort.study.name}, cleaned{' (simulated data)' * cohort.settings.simulated}"
    about = {"Name": name, "BIDSVersion": "1.9.0", "DatasetType": "derivative"}
    _json(root / "dataset_description.json", about | {"GeneratedBy": [made_by]})
    studyfile.write(root / studyfile.NAME, _study(cohort, name) | {"recording": entries})


def _study(cohort: Cohort, name: str) -> dict[str, Any]:
    """The study's own settings, with every step that has been taken switched off."""
    settings, standard = cohort.settings, cohort.standard
    table = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for key in ("sheet", "blocks"):
        table.get("events", {}).pop(key, None)
    seconds = settings.signals.duration or standard.duration
    signals = {
        "passband": list(settings.signals.passband),
        "channels": list(standard.channels),
        "reference": "average" if standard.reference == "average" else "as-recorded",
        "duration": seconds / 2 if settings.signals.half else seconds,
        "notch": False,
        "repair": False,
    }
    order = {level: level for level in columns.levels_of(cohort, "condition")}
    recordings: dict[str, Any] = {"cleaned": True} | ({"conditions": order} if order else {})
    recordings |= {"unit": "arbitrary"} if cohort.signal_unit == "a.u." else {}
    bands = {band: list(edges) for band, edges in settings.bands.items()}
    own = {"recordings": recordings, "signals": signals, "bands": bands}
    return table | own | {"name": name, "participants": _PEOPLE}


def _laid(member: Member, plan: Cleaning, data: FloatArray, rate: float) -> list[Span]:
    """Put each of a plan's pieces in its place in `data`, and say where that is."""
    assert member.survey
    signal, sfreq, spans, at = member.window_of(plan).clean().data, member.survey.sfreq, [], 0
    for start, stop in plan.pieces:
        seconds = (stop - start) / sfreq
        n = round((equal_data.whole_steps(seconds + 0.01) if plan.context else seconds) * rate)
        end = next(round(b / sfreq * rate) for a, b in member.survey.stretches if a <= start < b)
        first = max(min(round(start / sfreq * rate), end - n), 0)
        data[:, first : first + n] = signal[:, at : at + n]
        spans.append((first / rate, (first + n) / rate))
        at += n
    return spans


def _recording(cohort: Cohort, member: Member, stem: Path) -> dict[str, Any]:
    """Writes its files, and returns the keys that select the samples that were analysed."""
    import pybv

    own, plan, standard = member.assessed, member.plan, cohort.standard
    assert own and plan
    rate, survey = analysis_rate(cohort.settings.signals.passband), own.survey
    data = np.zeros((len(standard.channels), round(survey.duration * rate)))
    whole = [(a, a + equal_data.whole_steps(b - a)) for a, b in own.stretches]
    _laid(member, planning.in_context(own, standard, whole), data, rate)
    # The very samples that were analysed, whose filtering may differ a little at their ends.
    runs = _laid(member, plan.uncut, data, rate) if plan.uncut else []
    pieces = _laid(member, plan.cleaning, data, rate)
    marks: list[Mark] = [
        (start, stop - start, f"BAD_{cause.replace(' ', '_')}")
        for cause, spans in own.left_out.items()
        for start, stop in clean_signal.less(clean_signal.merged(spans), [*runs, *pieces])
    ]
    gaps = clean_signal.less([(0, survey.duration)], own.stretches)
    marks += [(start, stop - start, "BAD_not_recorded") for start, stop in gaps]
    marks += [(round(start * rate) / rate, 0, "boundary") for start, _ in own.stretches[1:]]
    events = [(onset, length, label) for label, onset, length in survey.events]
    comments = [
        {"onset": first, "duration": min(int(length * rate), data.shape[1] - first)}
        | {"description": label, "type": "Comment"}
        for onset, length, label in marks
        if 0 <= (first := int(np.ceil(onset * rate - 1e-6))) < data.shape[1]
    ]
    pybv.write_brainvision(
        data=data * 1e-6,
        sfreq=rate,
        ch_names=list(standard.channels),
        fname_base=f"{stem.name}_eeg",
        folder_out=stem.parent,
        events=comments or None,
    )
    rows = pd.DataFrame(sorted([*marks, *events]), columns=["onset", "duration", "trial_type"])
    _table(Path(f"{stem}_events.tsv"), rows)
    _sidecars(cohort, member, stem, rate)
    if plan.cleaning.layout is None and len(pieces) == 1:
        return {"start": pieces[0][0]}
    return {"pieces": [list(each) for each in pieces], "runs": [list(each) for each in runs]}


def _sidecars(cohort: Cohort, member: Member, stem: Path, rate: float) -> None:
    assert member.plan
    plan, bad = member.plan.cleaning, member.plan.bad_channels
    rows = [
        (name, "EEG", "µV", "bad" if name in bad and name not in plan.repaired else "good", why)
        for name in plan.channels
        for why in [f"interpolated ({bad[name]})" if name in plan.repaired else bad.get(name)]
    ]
    names = ["name", "type", "units", "status", "status_description"]
    _table(Path(f"{stem}_channels.tsv"), pd.DataFrame(rows, columns=names))
    reference = plan.reference if isinstance(plan.reference, str) else " + ".join(plan.reference)
    low, high = plan.passband
    said = {
        "TaskName": member.recording.condition or "rest",
        "SamplingFrequency": rate,
        "EEGReference": "n/a" if reference == "as-recorded" else reference,
        "PowerLineFrequency": next(iter(plan.notch), "n/a"),
        "SoftwareFilters": {"zero-phase band-pass": {"low (Hz)": low, "high (Hz)": high}},
        "Description": methods.cleaning(replace(cohort, members=(member,))),
    }
    _json(Path(f"{stem}_eeg.json"), said)


def _electrodes(cohort: Cohort, stem: Path) -> None:
    if np.isfinite(at := HEAD_RADIUS * cohort.standard.places).all():
        points = pd.DataFrame(at, columns=list("xyz"))
        points.insert(0, "name", cohort.standard.channels)
        _table(Path(f"{stem}_electrodes.tsv"), points)
        system = {"EEGCoordinateSystem": "CapTrak", "EEGCoordinateUnits": "m"}
        _json(Path(f"{stem}_coordsystem.json"), system)


def _table(path: Path, table: pd.DataFrame) -> None:
    table.to_csv(path, sep="\t", index=False, na_rep="n/a")


def _json(path: Path, content: dict[str, Any]) -> None:
    path.write_text(json.dumps(content, indent=2, ensure_ascii=False), "utf-8")
