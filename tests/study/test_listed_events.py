import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest

from brainsync_core import confinement
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import studyfile
from brainsync_core.study.discovery import discover
from brainsync_core.study.events import event_files, listed_events
from brainsync_core.study.loading import build_study

FILES = ["rest/sub-01.edf", "task/sub-01.edf", "task/sub-02.edf"]


def touch(folder, files):
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(b"0")


def with_sheet(folder, text, sheet="marks.csv"):
    touch(folder, FILES)
    (folder / "marks.csv").write_text(text, "utf-8")
    table = {"recordings": {"pattern": "{condition}/{subject}.edf"}, "events": {"sheet": sheet}}
    return build_study(table, folder, str(folder))


def in_bids(folder):
    return build_study({"recordings": {"bids": True}}, folder, str(folder))


@pytest.mark.parametrize(
    "text",
    [
        "file,onset,label,duration\ntask/sub-01.edf,1234.5,7,2\ntask/sub-01.edf,1.125,go,\n",
        "Log\n\nFile;Onset (s);Label;Duration\ntask\\SUB-01;1.234,5;7;2\ntask/sub-01;1,125;go\n",
        "subject\tcondition\tonset\tlabel\tduration\n1\tTask\t1234.5\t7.0\t2\n1\ttask\t1.125\tgo\tn/a",
    ],
)
def test_a_sheet_gives_its_rows_to_the_recording_it_names(tmp_path, text):
    study = with_sheet(tmp_path, text)
    listed = listed_events(study)
    assert listed.events == {"task/sub-01.edf": [("go", 1.125, 0), ("7", 1234.5, 2)]}
    (warning,) = listed.warnings
    assert "nothing for rest/sub-01.edf and task/sub-02.edf" in warning
    assert event_files(study) == [tmp_path / "marks.csv"]


def test_a_workbook_is_a_sheet(tmp_path):
    table = pd.DataFrame({"subject": [2], "onset": [1.234], "label": [7]})
    table.to_excel(tmp_path / "marks.xlsx", index=False)
    listed = listed_events(with_sheet(tmp_path, "", "marks.xlsx"))
    assert listed.events == {"task/sub-02.edf": [("7", 1.234, 0)]}


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2,1:30,go", "line 3: the onset"),
        ('2,"1,234",go', "line 3: the onset"),
        ("2,3,go,-1", "line 3: the duration"),
        ("2,3,", "line 3: there is no label"),
        ("2,3,BAD_blink", "bad_seconds"),
        ("9,3,go", "rows for 9 are left out, as they match no recording"),
        ("1,3,go", "rows for 1 are left out, as they fit several recordings"),
    ],
)
def test_a_faulty_row_is_named_and_the_rest_are_used(tmp_path, row, said):
    listed = listed_events(with_sheet(tmp_path, f"subject,onset,label,duration\n2,1.5,go\n{row}"))
    assert listed.events == {"task/sub-02.edf": [("go", 1.5, 0)]}
    assert listed.warnings[0].startswith("marks.csv")
    assert said in listed.warnings[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("subject,onset (ms),label\n2,1500,go", "'onset', in seconds"),
        ("subject,onset,label,duration_ms\n2,1,go,500", "durations in seconds"),
        ("subject,onset,label\n2,1,5,go", "line 2, has 4 cells"),
        ("subject,onset,label\n", "no event"),
        ("onset,label\n1,go", "'file' or 'subject'"),
    ],
)
def test_a_sheet_of_no_use_is_an_error(tmp_path, text, said):
    with pytest.raises(BrainSyncError, match=f"marks.csv.*{said}"):
        listed_events(with_sheet(tmp_path, text))


def test_a_sheet_outside_the_shared_folders_is_not_read(tmp_path, monkeypatch):
    (tmp_path / "private.csv").write_text("subject,onset,label\n2,1,go")
    study = with_sheet(tmp_path / "shared", "", "../private.csv")
    assert listed_events(study).events
    monkeypatch.setenv(confinement.VARIABLE, "[]")
    confinement.confine([tmp_path / "shared"])
    assert not event_files(study)
    with pytest.raises(BrainSyncError, match="not inside the folders"):
        listed_events(study)


def test_a_saved_copy_still_finds_its_sheet(tmp_path, saved_as_released):
    study = with_sheet(tmp_path, "subject,onset,label\n2,1,go")
    path = saved_as_released(study)
    copy = build_study(studyfile.read(path)[0], path.parent, str(path))
    assert listed_events(copy).events == {"task/sub-02.edf": [("go", 1, 0)]}


def test_a_sheet_of_events_is_not_taken_for_participants_or_a_recording(tmp_path):
    touch(tmp_path, FILES)
    (tmp_path / "marks.csv").write_text("subject,onset,label\n" + "2,1,7\n2,3,8\n" * 200)
    table, _ = discover(tmp_path)
    assert (table["events"], "participants" in table) == ({"sheet": "marks.csv"}, False)
    assert [entry["file"] for entry in table["recording"]] == FILES
    (tmp_path / "marks.csv").write_text("subject,onset,label\n1,17,aura\n2,23,none\n")
    assert discover(tmp_path)[0]["participants"] == "marks.csv"


@pytest.mark.filterwarnings("ignore")
def test_events_written_by_mne_bids_come_back(tmp_path):
    data = np.random.default_rng(0).normal(0, 1e-5, (2, 1280))
    raw = mne.io.RawArray(data, mne.create_info(["C3", "C4"], 128, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([1.5, 4], [0, 2], ["left", "right"]))
    path = mne_bids.BIDSPath("01", task="move", root=tmp_path)
    mne_bids.write_raw_bids(raw, path, format="EDF", allow_preload=True, verbose="error")
    listed = listed_events(in_bids(tmp_path))
    assert list(listed.events.values()) == [[("left", 1.5, 0), ("right", 4, 2)]]
    assert not listed.warnings


def test_the_nearest_bids_file_serves_and_a_broken_one_costs_only_its_recording(tmp_path):
    stems = [f"sub-{n}/eeg/sub-{n}_task-a" for n in range(4)]
    touch(tmp_path, [f"{stem}_eeg.edf" for stem in stems])
    head = "onset\tduration\ttrial_type\tvalue\n"
    texts = {
        "task-a": head + "9\t0\tshared\t1\n",
        "task-b": head + "9\t0\tother\t1\n",
        stems[1]: head + "2\tn/a\tn/a\t12\n",
        stems[2]: "time\tcode\n1\t2\n",
        stems[3]: head,
    }
    for stem, text in texts.items():
        (tmp_path / f"{stem}_events.tsv").write_text(text)
    study = in_bids(tmp_path)
    listed = listed_events(study)
    found = [listed.events.get(f"{stem}_eeg.edf") for stem in stems]
    assert found == [[("shared", 9, 0)], [("12", 2, 0)], [], None]
    assert [text.split()[0] for text in listed.warnings] == ["sub-2_task-a_events.tsv"]
    assert set(event_files(study)) == {tmp_path / f"{x}_events.tsv" for x in texts if x != "task-b"}
