import numpy as np
import openpyxl
import pandas as pd
import pytest

from brainsync_core import BrainSyncError
from brainsync_core.study.sheets import read_participants, why_no_sheet

SUBJECTS = ["sub-01", "sub-02", "sub-03", "sub-10"]
CLEAN = "subject,group,age\nsub-01,ASD,9.5\nsub-02,ASD,10\nsub-03,contrôle,n/a\nsub-10,ASD,8.25\n"
TRUTH = pd.DataFrame(
    {"group": ["ASD", "ASD", "contrôle", "ASD"], "age": [9.5, 10, np.nan, 8.25]},
    pd.Index(SUBJECTS, name="subject"),
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, subjects=SUBJECTS):
    path = tmp_path / "people.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_participants(path, subjects)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        GERMAN,
        GERMAN.replace(";", "\t"),
        "sep=;\n" + GERMAN,
        "Participants\n\n" + CLEAN,
        "Subjects,,\n,,\n" + CLEAN.replace("\nsub-02", "\n,,\n\nsub-02"),
        CLEAN.replace("subject,group,age", " Participant_ID , GROUP,Age"),
        CLEAN.replace("subject", "Kind"),
        CLEAN.replace("02,ASD", "02, asd "),
        CLEAN.replace("sub-", ""),
        f"```csv\n{CLEAN}```\n",
        CLEAN + "Total,,27.75\n",
        CLEAN.replace("9.5", "\uff19.\uff15").replace("02,ASD", "02,ASD."),
        CLEAN.replace("sub-0", "").replace("sub-", ""),
        CLEAN.replace("n/a", ""),
        CLEAN.replace("9.5", '"9,5"').replace("8.25", '"8,25"'),
    ],
)
def test_a_sheet_saved_any_usual_way_reads_as_the_clean_one(tmp_path, content):
    pd.testing.assert_frame_equal(read(tmp_path, content)[0], TRUTH)


def test_a_workbook_with_a_title_and_numbers_for_names_reads_as_the_clean_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Our study"], [], ["ID", "Group", "Age"], [1, "ASD", 9.5], [2.0, "Asd", 10]):
        book.active.append(row)
    book.active.append([3, "contrôle"])
    book.active.append([10, "ASD", 8.25])
    book.save(path := tmp_path / "people.xlsx")
    assert not why_no_sheet(path, [])
    pd.testing.assert_frame_equal(read_participants(path, SUBJECTS)[0], TRUTH)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("9.5", "9,5"), "line 2, has 4 cells"),
        (CLEAN + "sub-01,control,9\n", "line 6, lists sub-01 a second time"),
        (CLEAN.replace("sub-01", "1").replace("sub-02", "001"), "not clear who is who"),
        (CLEAN.replace("age", "Group"), "two columns named 'group'"),
        (CLEAN.partition("\n")[2], "no column of subjects"),
        (CLEAN.replace("02,ASD", '02,"ASD'), "never closed"),
        ("", "no column of subjects"),
    ],
)
def test_an_ambiguous_sheet_gets_its_cause(tmp_path, content, cause):
    with pytest.raises(BrainSyncError, match=f"people.csv.*{cause}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("cell", "cause"), [("nine", "'nine' is not a number"), ('"1,234"', "decimal or thousands")]
)
def test_a_doubtful_number_is_named(tmp_path, cell, cause):
    _, warnings = read(tmp_path, f"id,score\n1,{cell}\n2,3\n3,4\n")
    assert cause in warnings[0]


def test_names_with_different_letters_are_different_people(tmp_path):
    table, _ = read(tmp_path, "id,group\nP01,patient\n2,control\n", ["S01", "S02"])
    assert list(table.index) == ["P01", "S02"]


def test_a_minus_may_be_written_as_accountants_do(tmp_path):
    table, _ = read(tmp_path, "subject,z\nsub-01,(1.5)\nsub-02,2-\nsub-03,3\n")
    assert list(table["z"]) == [-1.5, -2, 3]
