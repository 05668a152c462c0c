import shutil

import mne
import mne_bids
import pytest

import brainsync_core as bs
from brainsync_core.cohort import opening
from brainsync_core.cohort.cohort import prepare
from brainsync_core.study import recent, studyfile
from brainsync_core.study.roster import corrected, roster

pytestmark = pytest.mark.usefixtures("empty_home")


def lay_out(folder, files):
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(b"0")
    return folder


def found(study):
    return {r.file: (r.subject, r.group, r.condition) for r in roster(study).itertuples()}


@pytest.mark.parametrize(
    ("layout", "subject", "group", "condition"),
    [
        ("{g}/s{u}.edf", "s{u}", "{g}", ""),
        ("raw/{g}/s{u}_{c}.EDF", "s{u}", "{g}", "{c}"),
        ("{g}/{n}.edf", "{g}/{n}", "{g}", ""),
        ("{g}_{n}.edf", "{g}_{n}", "{g}", ""),
        ("{g}_{n}_{c}.edf", "{g}_{n}", "{g}", "{c}"),
        ("{g}{n}.edf", "{g}{n}", "{g}", ""),
        ("{c}/sub-{u}.edf", "sub-{u}", "", "{c}"),
        ("S{u}/S{u}{c}.edf", "S{u}", "", "{c}"),
        ("{g}/P{u}/{c}/eeg.edf", "P{u}", "{g}", "{c}"),
        ("subject_{u}_{c}_202401{u}_raw.fif", "subject_{u}", "", "{c}"),
    ],
)
def test_a_layout_gives_back_the_people_it_was_made_from(
    tmp_path, layout, subject, group, condition
):
    truth = {
        layout.format(**f): (subject.format(**f), group.format(**f), condition.format(**f))
        for i, g in enumerate(["ASD", "control"])
        for n in (1, 2, 3)
        for c in ("flash", "dark")
        for f in [{"g": g, "n": f"0{n}", "u": f"{i + 1}{n}", "c": c}]
    }
    study = bs.open_study(lay_out(tmp_path / "x", [*truth, "._a.edf", ".DS_Store"]))
    assert found(study) == truth
    assert any("The subject is taken from" in warning for warning in study.warnings)
    assert opening.with_overrides(study, ["signals.duration=30"]).warnings == study.warnings


def test_the_sheet_wins_over_folders_and_a_correction_over_the_sheet(tmp_path):
    folder = lay_out(tmp_path / "x", ["ASD/s1.edf", "asd/s2.edf", "HC/s3.edf", "HC/s4.edf"])
    (folder / "people.csv").write_text("subject,group,age\ns1,ASD,7\ns2,HC,8\ns3,HC,9\n")
    study = bs.open_study(folder)
    assert study.participants["group"].to_dict() == {
        "s1": "ASD",
        "s2": "HC",
        "s3": "HC",
        "s4": "HC",
    }
    assert any("disagree on the group of s2" in warning for warning in study.warnings)

    (folder / "study.toml").write_text(
        'participants = "people.csv"\n[recordings]\npattern = "{group}/{subject}.edf"\n'
        '[[recording]]\nfile = "HC/s3.edf"\ncolumns = { group = "ASD" }\n'
    )
    study = bs.open_study(folder)
    assert list(study.participants["group"][["s1", "s2", "s3", "s4"]]) == ["ASD", "HC", "ASD", "HC"]
    said = " ".join(study.warnings)
    assert "names of files disagree on the group of s2" in said
    assert "study file disagree on the group of s3" in said
    assert "no study file" not in said


def test_a_folder_without_recordings_is_refused_with_what_it_holds(tmp_path):
    with pytest.raises(bs.BrainSyncError, match=r"no recording .* holds notes\.pdf"):
        bs.open_study(lay_out(tmp_path / "x", ["notes.pdf"]))


@pytest.mark.filterwarnings("ignore")
def test_bids_gives_sessions_tasks_runs_and_bad_channels(tiny, tmp_path):
    info = mne.create_info(tiny.channels, 128, "eeg")
    takes = [("a", "rest", 1), ("a", "rest", 2), ("b", "rest", 1), ("a", "flash", 1)]
    for subject, (session, task, run) in [*(("01", take) for take in takes), ("02", takes[0])]:
        raw = mne.io.RawArray(tiny.signal(int(subject)) * 1e-6, info.copy())
        raw.info["bads"] = ["C3"] if subject == "02" else []
        path = mne_bids.BIDSPath(subject, session, task, run=run, root=tmp_path / "b")
        mne_bids.write_raw_bids(raw, path, format="EDF", allow_preload=True, verbose="error")
    shutil.copytree(tmp_path / "b/sub-01", tmp_path / "b/derivatives/clean/sub-01")
    study = bs.open_study(tmp_path / "b", settings={"recordings.runs": "apart"})
    assert [(r.subject, r.condition, r.sidecar.bad_channels) for r in study.recordings] == [
        ("sub-01", "flash ses-a run-1", ()),
        ("sub-01", "rest ses-a run-1", ()),
        ("sub-01", "rest ses-a run-2", ()),
        ("sub-01", "rest ses-b run-1", ()),
        ("sub-02", "rest ses-a run-1", ("C3",)),
    ]
    assert study.written["participants"] == "participants.tsv"
    edited = roster(study).assign(group="x")
    saved = opening.adopt(study, corrected(study, edited))
    assert saved.recordings[-1].sidecar.bad_channels == ("C3",)
    assert "C3" in prepare(saved).check()["message"].iloc[-1]


def test_corrections_are_saved_outside_the_folder_and_outlive_a_new_file(tiny):
    (tiny.folder / "study.toml").unlink()
    before = sorted(tiny.folder.rglob("*"))
    draft = opening.draft(tiny.folder)
    edited = roster(draft)
    edited.loc[0, "group"], edited.loc[1, "use"] = "patient", False
    table = corrected(draft, edited)
    table["recordings"] |= {"sfreq": 128, "unit": "uV", "channel_names": list(tiny.channels)}
    saved = opening.adopt(draft, table)
    assert roster(saved).equals(edited)
    assert saved.written["signals"] == {
        "cleaning": "thorough",
        "duration": 60,
        "channels": list(tiny.channels),
    }
    assert sorted(tiny.folder.rglob("*")) == before

    tiny.add("control/c9", seed=9)
    assert any("Not in the study yet: control/c9.mat" in w for w in bs.open_study(tiny).warnings)
    again = found(opening.draft(tiny.folder))
    assert (again["control/c0.mat"][1], again["control/c9.mat"][1]) == ("patient", "control")


def test_a_group_typed_in_one_row_holds_for_the_person(tmp_path):
    study = bs.open_study(lay_out(tmp_path / "x", ["s1_eo.edf", "s1_ec.edf", "s2_eo.edf"]))
    edited = roster(study)
    edited.loc[0, "group"] = "A"
    entries = corrected(study, edited)["recording"]
    assert [entry.get("columns") for entry in entries] == [{"group": "A"}, {"group": "A"}, None]
    edited.loc[1, "group"] = "B"
    with pytest.raises(bs.BrainSyncError, match="s1 is in the groups A and B"):
        corrected(study, edited)


def test_recent_studies_come_newest_first_and_a_later_format_is_left_alone(tmp_path, empty_home):
    a, b = (bs.open_study(lay_out(tmp_path / name, ["s1.edf"])) for name in "ab")
    for study in (a, b, a):
        recent.remember(study)
    assert list(recent.studies().values()) == ["a", "b"]
    (empty_home / "recent.json").write_text('{"format": 2}')
    recent.remember(b)
    assert (empty_home / "recent.json").read_text() == '{"format": 2}'


@pytest.mark.parametrize(
    ("name", "asked"),
    [("adhd-children", ["sfreq", "channel_names", "unit"]), ("eyes-open-closed", [])],
)
def test_real_studies_open_without_their_study_file(real_data, tmp_path, name, asked):
    skip = shutil.ignore_patterns(studyfile.NAME)
    copy = shutil.copytree(real_data / name, tmp_path / name, ignore=skip)
    study, codes = bs.open_study(copy), {"open": "R01", "closed": "R02", "": ""}
    written = found(bs.open_study(real_data / name))
    assert found(study) == {file: (s, g, codes[c]) for file, (s, g, c) in written.items()}
    assert list(opening.needs(study)) == asked
