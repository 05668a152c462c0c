import shutil

import openpyxl
import pytest
import xlwt

import brainsync_core as bs
from brainsync_core.cohort import opening
from brainsync_core.study import sheets, uploads
from brainsync_core.study.roster import roster
from tests.study.folders import as_raw, cohort, person, said, save_edf
from tests.study.test_uploads import zipped

pytestmark = pytest.mark.usefixtures("empty_home")


def touch(folder, *files):
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(b"0")


@pytest.mark.parametrize("layout", ["S{n}_{stage}.edf", "{stage}/S{n}.edf", "S{n}/{n}-{stage}.edf"])
def test_stages_of_a_recording_are_one_person(tmp_path, layout):
    stages = ("raw", "filtered", "ica")
    touch(tmp_path, *(layout.format(n=n, stage=stage) for n in (1, 2, 3) for stage in stages))
    for wanted, settings in (("raw", None), ("ica", {"recordings.stage": "ica"})):
        study = bs.open_study(tmp_path, settings=settings)
        assert len(study.participants) == 3
        assert [wanted in each.file for each in study.recordings] == [True] * 3


@pytest.mark.parametrize(
    ("file", "listed"),
    [
        ("{g}-0{n}_rest.edf", "{g}-0{n}"),
        ("lab_2021_{g}-0{n}_eyes-closed.edf", "{g}0{n}"),
        ("{g}_0{n}.edf", "{g}-{n}"),
        ("MIG{u}.edf", "{u}"),
        ("{u}.edf", "study1-{u}"),
    ],
)
def test_hyphens_and_prefixes_still_match_the_sheet(tmp_path, file, listed):
    people = [{"g": g, "n": n, "u": 10 * len(g) + n} for g in ("ASD", "TD") for n in (1, 2, 3)]
    touch(tmp_path, *(file.format(**each) for each in people))
    rows = [f"{listed.format(**each)},{each['u']}" for each in people]
    (tmp_path / "people.csv").write_text("\n".join(["subject,age", *rows]))
    study = bs.open_study(tmp_path)
    ages = {each.file: study.participants["age"][each.subject] for each in study.recordings}
    assert ages == {file.format(**each): each["u"] for each in people}


def test_a_recording_that_appears_twice_is_counted_once(tmp_path):
    save_edf(tmp_path / "s1.edf", person(1))
    shutil.copy(tmp_path / "s1.edf", tmp_path / "s2.edf")
    as_raw(person(1)).save(tmp_path / "s3_raw.fif", verbose="error")
    save_edf(tmp_path / "s4.edf", person(4))
    found = cohort(tmp_path)
    assert list(found.table["subject"]) == ["s1", "s4"]
    assert said(tmp_path).count("same recording as s1.edf") == 2


def save_sheet(path, rows):
    if path.suffix == ".xls":
        page = (book := xlwt.Workbook()).add_sheet("People")
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                page.write(line, column, cell)
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    book.save(str(path))


@pytest.mark.parametrize(
    ("name", "who", "group"),
    [("a.xls", "Study ID", "Diagnosis"), ("a.xlsx", "Name", "Condition"), ("a.xlsx", "File", "Dx")],
)
def test_a_sheet_s_usual_headings_are_known(tmp_path, name, who, group):
    touch(tmp_path, *(f"s{n}.edf" for n in range(4)))
    groups, ages = ["Patient", "Control"] * 2, [7, "not known", 9, 10]
    rows = [(f"s{n}" + ".edf" * (who == "File"), groups[n], ages[n]) for n in range(4)]
    save_sheet(tmp_path / name, [(who, group, "Age"), *rows])
    study = bs.open_study(tmp_path)
    assert list(roster(study)["group"]) == groups
    assert list(study.participants["age"].fillna(0)) == [7, 0, 9, 10]
    assert "'not known' is not a number" in " ".join(study.warnings)


def test_nothing_like_a_recording_or_a_sheet_is_passed_over(tmp_path):
    touch(tmp_path, "s1.edf", "s2.edf", "s3.nwb", "s4.fdt", "participants.xlsx", "ages.ods")
    warnings = " ".join(bs.open_study(tmp_path).warnings)
    assert all(name in warnings for name in ("s3.nwb", "s4.fdt", "participants.xlsx", "ages.ods"))


def test_a_sheet_has_a_stated_limit_of_rows(tmp_path):
    (path := tmp_path / "people.csv").write_text("subject,age\n" + "s1,9\n" * 10**6)
    with pytest.raises(bs.BrainSyncError, match=f"over {sheets.MAX_SUBJECTS:,} rows"):
        sheets.read_participants(path)


def test_a_sheet_uploaded_beside_a_zip_with_a_study_file_is_used():
    pack = zipped({"x/study.toml": '[recordings]\npattern = "{subject}.edf"', "x/a.edf": b"0"})
    folder = uploads.receive([("x.zip", pack), ("people.csv", b"subject,age\na,9")])
    assert bs.open_study(folder).participants["age"]["a"] == 9


@pytest.mark.parametrize(
    "content", [{"inner.zip": zipped({"a.edf": b"0"})}, {"d/" * 12 + "a.edf": b"0"}]
)
def test_a_zip_of_zips_or_too_deep_a_one_leaves_nothing(empty_home, content):
    with pytest.raises(bs.BrainSyncError, match=r"zip|8"):
        uploads.receive([("x.zip", zipped(content))])
    assert not [each for each in empty_home.rglob("*") if each.is_file()]


def test_a_corrected_rate_works_the_duration_out_afresh(tiny):
    (tiny.folder / "study.toml").unlink()
    for sfreq, seconds in ((128, 24), (100, 30)):
        draft = opening.draft(tiny.folder)
        stated = {"sfreq": sfreq, "unit": "uV", "channel_names": list(tiny.channels)}
        table = {**draft.written, "recordings": draft.written["recordings"] | stated}
        table["signals"] = table.get("signals", {}) | {"cleaning": "light"}
        assert opening.adopt(draft, table).settings.signals.duration == seconds
