"""The files beside this one are as a release wrote them. Add new ones; never change these."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import brainsync_core as bs
from brainsync_core.comparing import viewed as looks
from brainsync_core.report import finding, findings
from brainsync_core.study import library, recent

HERE = Path(__file__).parent


def holds(now, then):
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def kept(name, folder):
    folder.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(HERE / name, folder / name)


def test_a_study_file_with_every_key_opens_whole(tmp_path):
    for name in ("patient/p0_R01", "patient/p1_R02", "control/c0_R01"):
        (path := tmp_path / f"eeg/{name}.mat").parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    (tmp_path / "people.csv").write_text("subject,age\np9,30\np1,31\nc0,32\n")
    study = bs.open_study(kept("study.toml", tmp_path))
    written = tomllib.loads((HERE / "study.toml").read_text("utf-8"))
    assert holds(study.settings.model_dump(mode="json"), written)
    assert not study.warnings
    assert [(each.subject, each.condition, each.entry.exclude) for each in study.recordings] == [
        ("c0", "rest", "fell asleep"),
        ("p9", "task", False),
        ("p1", "task", False),
    ]
    assert study.participants.loc["p9"].to_dict() == {
        "age": 30,
        "group": "patient",
        "site": "north",
    }


def test_findings_open_whole_and_can_be_asked_again(tiny, empty_home):
    source = bs.open_study(tiny).source
    kept("findings.json", library.folder_for(source))
    (pinned,), (deleted,) = findings.load(source), findings.load(source, deleted=True)
    written = json.loads((HERE / "findings.json").read_bytes())
    assert holds(json.loads(findings.encode([pinned, deleted]))["findings"], written["findings"])
    assert len(pinned.drawn().data) == len(written["findings"][0]["figure"]["data"]) > 0
    assert list(finding.as_of_now(pinned, source).table.p) == pytest.approx(list(pinned.table.p))


def test_looks_are_kept_and_not_counted_twice(tiny, empty_home):
    kept("looks.json", library.folder_for(bs.open_study(tiny).source))
    for band, total in (("alpha", 2), ("theta", 3)):
        answer = bs.compare(
            tiny, "absolute_power", by="group", band=band, settings={"simulated": True}
        )
        assert looks.record(answer._comparison) == total


def test_recent_studies_are_listed_in_their_order(empty_home, tmp_path):
    path = kept("recent.json", empty_home)
    path.write_text(path.read_text().replace("/studies", tmp_path.as_posix()))
    for name in ("older", "newer"):
        kept("study.toml", tmp_path / name)
    assert list(recent.studies().values()) == ["The newer étude", "The older étude"]


@pytest.mark.parametrize("source", ["demo-autism", "demo-autism/study.toml"])
def test_a_studys_own_folder_keeps_its_name(empty_home, source):
    assert library.folder_for(source) == empty_home / "studies/demo-autism-eb95bd4f"


def test_an_exported_script_still_finds_its_numbers(tiny):
    for path in tiny.folder.rglob("*.mat"):  # a file's bytes seed its surrogates, and hold a date
        path.write_bytes(b"MATLAB 5.0".ljust(116) + path.read_bytes()[116:])
    text = (HERE / "script.txt").read_text("utf-8")
    exec(text.replace("/studies/simulated", tiny.folder.as_posix()), script := {"__name__": "x"})
    assert script["main"]() == 0


def test_corrections_and_an_identity_open_whole(tiny, empty_home):
    folder = empty_home / "studies/before-00000000"
    kept("corrections.json", folder)
    path = kept("identity.json", folder)
    path.write_text(path.read_text().replace("/studies", tiny.folder.parent.as_posix()))
    study = bs.open_study(tiny.folder.with_name("before"))
    entries = {each.file: each.entry for each in study.recordings}
    assert (study.name, study.settings.events.conditions) == ("The pilot", {"T1": "left"})
    assert entries["patient/p0.mat"].exclude == "fell asleep"
    assert entries["patient/p1.mat"].bad_seconds == ((3, 4.5),)
