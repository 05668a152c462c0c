"""The questions of the confirmation step: the sheet, the stage, what files do not say, the cap."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from brainsync_core.cohort import opening
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import recording
from brainsync_core.figures.head import Head
from brainsync_core.study import caps, channels, discovery, library, stages
from brainsync_core.study.cells import TABLES
from brainsync_core.study.loading import build_study, every_stage, resolve
from brainsync_core.study.model import Study
from brainsync_core.study.readers.formats import data_sets, shape_of
from brainsync_core.wording import count, listing
from pages.shell import charts
from pages.shell.words import literal

_UNITS = {
    "uV": "microvolts",
    "mV": "millivolts",
    "V": "volts",
    "nV": "nanovolts",
    "arbitrary": "not known",
}
_NONE, _UPLOAD = "", "upload"
_POSITIONS = ("csv", "tsv", "txt", "sfp", "elc", "loc", "locs", "elp", "bvef", "xyz", "csd")


def _changed(study: Study, section: Mapping[str, Any], **top: Any) -> Study:
    """With these keys of [recordings], and of the top level. An empty one is taken away."""
    table = {key: value for key, value in ({**study.written} | top).items() if value != _NONE}
    table["recordings"] = {k: v for k, v in {**table["recordings"], **section}.items() if v}
    if table == study.written:
        return study
    return build_study(table, study.folder, study.source, (), study.remarks)


def _or_uploaded(
    study: Study, label: str, options: dict[str, str], now: str, kinds: Sequence[str]
) -> str:
    """One of `options`, or the path of a file that the user gives."""
    options = options | {now: options.get(now, Path(now).name), _UPLOAD: "Upload a file…"}
    key = f"{label} {study.source}"
    chosen = st.selectbox(label, list(options), list(options).index(now), options.__getitem__, key)
    if chosen != _UPLOAD:
        return chosen
    file = st.file_uploader(
        f"{label}, as a file", list(kinds), key=f"{key} file", max_upload_size=20
    )
    return library.keep_file(study.source, file.name, file.getvalue()).as_posix() if file else now


def sources(study: Study) -> Study:
    """The study with the sheet and the stage that the user picks."""
    folder, written = Path(study.source), study.settings.participants
    tables = {p.as_posix(): p.relative_to(folder).as_posix() for p in discovery.tables_in(folder)}
    now = resolve(study.folder, written).as_posix() if written else _NONE
    sheet = _or_uploaded(study, "Participants sheet", {_NONE: "None"} | tables, now, TABLES)
    section = {}
    if len(held := stages.present(every_stage(study.settings, study.folder)[0])) > 1:
        stage = study.settings.recordings.stage or held[0]
        section["stage"] = st.selectbox(
            "Stage to analyse", held, held.index(stage), key=f"stage {study.source}"
        )
    try:
        return _changed(study, section, **({} if sheet == now else {"participants": sheet}))
    except BrainSyncError as error:
        st.warning(literal(f"That sheet is not used. {error}"))
        return _changed(study, section)


def facts(study: Study) -> tuple[dict[str, Any], str]:
    """Only what the files do not say, and what is wrong with the answers.

    Nothing is filled in: a wrong rate shifts every band.
    """
    needs, known, key = opening.needs(study), study.settings.recordings, study.source
    said: dict[str, Any] = {}
    if needs:
        st.markdown("**What the files do not say**")
    if "variable" in needs:
        held = data_sets(needs["variable"])
        now = held.index(known.variable) if known.variable in held else None
        said["variable"] = st.selectbox("Data set to use", held, now, key=f"variable {key}")
        needs = opening.needs(_changed(study, said))
    if "sfreq" in needs:
        said["sfreq"] = st.number_input(
            "Sampling rate (Hz)", 1.0, 1e6, known.sfreq, 1.0, "%g", key=f"sfreq {key}"
        )
    fault = ""
    if "channel_names" in needs:
        text = st.text_area(
            "Channel names, in the files' order",
            ", ".join(known.channel_names or ()),
            height=70,
            placeholder="Fp1 Fp2 F3 F4 …",
            key=f"channels {key}",
        )
        between = r"[,;\t\n]" if re.search(r"[,;\t]", text) else r"\s"
        names = [name for each in re.split(between, text) if (name := each.strip(" \n\"'[]"))]
        said["channel_names"], fault, file = names, _fault_in(names), needs["channel_names"]
        n_held = shape_of(file, said.get("variable"))[0]
        shape = count(n_held, "channel") if n_held > 1 else "one column, perhaps of all channels"
        st.caption(f"{literal(file.name)} has {shape}. Named so far: {len(names)}.")
    if "unit" in needs:
        unit = "uV" if known.unit == "µV" else known.unit
        now = list(_UNITS).index(unit) if unit else None
        said["unit"] = st.selectbox("Unit", _UNITS, now, _UNITS.__getitem__, key=f"unit {key}")
    return said, fault


def _fault_in(names: Sequence[str]) -> str:
    if numbers := [name for name in names if re.fullmatch(r"[-+]?[\d.]+", name)]:
        return (
            f"{listing(numbers, most=3)}: a number alone names no channel. Give the electrodes' "
            "names, like Fp1, or a cap's own, like E1."
        )
    if twice := [name for name, n in Counter(map(channels.standard_name, names)).items() if n > 1]:
        return f"{listing(twice)} is named twice. Give each channel its own name."
    return ""


def cap(study: Study, said: Mapping[str, Any]) -> dict[str, str]:
    """The cap or positions file, above the head that it gives."""
    options = {_NONE: "From the channels' names and files"} | {name: name for name in caps.names()}
    chosen = _or_uploaded(
        study, "Cap", options, study.settings.recordings.positions or _NONE, _POSITIONS
    )
    if all(said.values()):
        try:
            layout = opening.layout_of(_changed(study, {**said, "positions": chosen}))
        except BrainSyncError as error:
            st.caption(literal(f"No head can be drawn from the first recording. {error}"))
        else:
            if layout.channels:
                charts.plot(
                    recording.cap(Head.of_electrodes(layout)), "cap", "Where each electrode lies"
                )
            if layout.warnings:
                st.caption(literal(" ".join(layout.warnings)))
    return {"positions": chosen}
