"""A study is opened once, and again whenever anything that it was made from changes."""

import os
import shutil

import pandas as pd
import pytest

import brainsync_core as bs
from brainsync_core.cohort.opening import open_source
from brainsync_core.study import library, studyfile, watching


@pytest.fixture
def settled(monkeypatch):
    monkeypatch.setattr(watching, "SETTLING_SECONDS", 0)


@pytest.fixture(params=["pattern", "inferred", "saved", "bids"])
def folder(request, tiny, empty_home):
    root, own = tiny.folder, tiny.folder / "study.toml"
    names = [path.stem for path in sorted(root.glob("*/*.mat"))]
    (root / "participants.csv").write_text("subject,age\n" + "".join(f"{n},20\n" for n in names))
    own.write_text('participants = "participants.csv"\n' + own.read_text())
    if request.param == "saved":
        studyfile.write(
            library.saved_file(str(root)), library.anchored(studyfile.read(own)[0], root)
        )
    if request.param == "bids":
        for path, name in zip(sorted(root.glob("*/*.mat")), names, strict=True):
            (root / f"sub-{name}/eeg").mkdir(parents=True)
            path.rename(root / f"sub-{name}/eeg/sub-{name}_task-rest_eeg.edf")
    if request.param != "pattern":
        own.unlink()
    if request.param == "saved":
        open_source(str(root))  # a copy as version 0.1 saved it is brought over, once
    return root


def test_an_unchanged_study_is_not_opened_again_and_every_change_is_noticed(folder, settled):
    def opened():
        study = open_source(str(folder))
        assert open_source(str(folder)) is study
        return study

    last = opened().recordings[-1].path
    added = folder / str(last.relative_to(folder)).replace("p4", "p5")
    added.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(last, added)
    assert len(opened().recordings) == 11
    last.unlink()
    assert len(opened().recordings) == 10
    sheet = folder / "participants.csv"
    sheet.write_text(sheet.read_text().replace("20", "100"))
    assert opened().participants.age.max() == 100
    pattern = "*/" * (len(added.relative_to(folder).parts) - 1) + "{subject}.*"
    studyfile.write(folder / "study.toml", {"name": "Own", "recordings": {"pattern": pattern}})
    assert opened().name == "Own"
    shutil.rmtree(folder)
    with pytest.raises(bs.BrainSyncError, match="no study at"):
        opened()


def test_an_edit_within_one_tick_of_the_disks_clock_is_noticed(tiny, monkeypatch):
    own = tiny.folder / "study.toml"
    own.write_text('name = "A"\n' + own.read_text())
    first, stat = own.stat(), os.stat
    monkeypatch.setattr("time.time", lambda: first.st_mtime + 1)
    monkeypatch.setattr(os, "stat", lambda path, **kw: first if path == own else stat(path, **kw))
    assert open_source(str(tiny.folder)).name == "A"
    own.write_text(own.read_text().replace('"A"', '"B"', 1))
    assert open_source(str(tiny.folder)).name == "B"


def test_a_workbook_is_watched_too(tiny, settled):
    for age in (7, 8):
        pd.DataFrame({"subject": ["p0"], "age": age}).to_excel(tiny.folder / "who.xlsx")
        study = bs.open_study(tiny, settings={"participants": "who.xlsx"})
        assert study.participants.age.max() == age


def test_a_callers_own_column_stays_out_of_the_next_opening(tiny, settled):
    mine = bs.open_study(tiny).participants
    mine["score"] = 1
    assert "score" not in bs.open_study(tiny).participants
