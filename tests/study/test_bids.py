import numpy as np
import pytest
from pytest import approx

import brainsync_core as bs
from brainsync_core.study import library, studyfile
from brainsync_core.study.channels import CLASSIC, standard_positions
from brainsync_core.study.events import listed_events
from tests.study.folders import RATE, alpha, cohort, person, said, save_bids, true_alpha

pytestmark = pytest.mark.usefixtures("empty_home")


def test_a_span_that_the_events_file_marks_bad_is_left_out(tmp_path):
    signals = person(1, seconds=40)
    signals["Cz"][10 * RATE : 14 * RATE] *= 20
    marks = {"onset": [10, 30], "duration": [4, 5], "trial_type": ["BAD_move", "Badminton"]}
    save_bids(tmp_path, 1, signals, events=marks)
    assert alpha(tmp_path) == approx(true_alpha(), rel=0.03)
    assert cohort(tmp_path).members[0].survey.marked_spans == [[10, 14]]


def test_a_boundary_in_the_events_file_is_a_gap(tmp_path):
    marks = {"onset": [25], "duration": ["n/a"], "value": ["boundary"]}
    save_bids(tmp_path, 1, person(1, seconds=50), events=marks)
    assert cohort(tmp_path).members[0].survey.stretches == [[0, 25 * RATE], [25 * RATE, 50 * RATE]]


def test_the_channels_file_gives_types_units_and_status(tmp_path):
    millivolts = {name: values / 1000 for name, values in person(1).items()}
    listed = {"name": CLASSIC, "type": ["VEOG", *["EEG"] * 18], "units": "mV"}
    listed["status"] = [*["good"] * 18, "bad"]
    save_bids(tmp_path, 1, millivolts, unit="", channels=listed)
    found = alpha(tmp_path)
    assert "Fp1" not in found
    assert [found[n] for n in CLASSIC[1:-1]] == approx([*true_alpha().values()][1:-1], rel=0.03)
    assert cohort(tmp_path).members[0].plan.bad_channels == {"O2": "marked bad"}


@pytest.mark.parametrize(
    ("system", "columns"),
    [
        ({"EEGCoordinateSystem": "CapTrak"}, [0, 1, 2]),
        ({"EEGCoordinateSystem": "CTF"}, [1, 3, 2]),
        ({"EEGCoordinateSystem": "EEGLAB"}, [1, 3, 2]),
        ({"EEGCoordinateSystem": "Other", "EEGCoordinateSystemDescription": "LPS"}, [3, 4, 2]),
        (
            {
                "EEGCoordinateSystem": "Other",
                "FiducialsCoordinates": {"NAS": [9, 0, 0], "LPA": [0, 9, 0], "RPA": [0, -9, 0]},
            },
            [1, 3, 2],
        ),
    ],
)
def test_electrodes_are_read_in_their_stated_frame(tmp_path, system, columns):
    truth, names = standard_positions(CLASSIC), [f"ch{n + 1}" for n in range(19)]
    stored = 90 * np.c_[truth, -truth][:, columns]  # right, front, up, left, back, down
    table = {"name": names, **dict(zip("xyz", stored.T, strict=True))}
    save_bids(tmp_path, 1, person(1, names), electrodes=table, coordsystem=system)
    assert cohort(tmp_path).standard.places == approx(truth, abs=1e-3)


def test_electrodes_with_no_frame_are_not_guessed_at(tmp_path):
    names = [f"ch{n + 1}" for n in range(19)]
    table = {"name": names, **dict(zip("xyz", standard_positions(CLASSIC).T, strict=True))}
    save_bids(tmp_path, 1, person(1, names), electrodes=table)
    assert not cohort(tmp_path).standard.positions
    assert "coordsystem.json" in said(tmp_path)


def test_the_sidecar_gives_the_reference_and_the_mains(tmp_path):
    signals = person(1) | {"Pz": np.zeros(24 * RATE)}
    save_bids(tmp_path, 1, signals, eeg={"EEGReference": "Pz", "PowerLineFrequency": 50})
    plan = cohort(tmp_path, {"signals.passband": [0.8, 55]}).members[0].plan
    assert (plan.bad_channels, plan.cleaning.notch) == ({}, (50,))


def runs(folder):
    for seed in (1, 2):
        for run in (1, 2):
            save_bids(folder, seed, person(10 * seed + run), f"task-rest_run-{run}")


def test_runs_of_one_task_are_one_condition(tmp_path):
    runs(tmp_path)
    assert set(cohort(tmp_path).table["condition"]) == {""}
    apart = cohort(tmp_path, {"recordings.runs": "apart"})
    assert set(apart.table["condition"]) == {"run-1", "run-2"}


def test_a_study_saved_with_runs_as_conditions_keeps_them(tmp_path):
    runs(folder := tmp_path / "bids")
    saved = {"recordings": {"root": folder.as_posix(), "bids": True}}
    studyfile.write(library.saved_file(str(folder)), saved)
    assert set(cohort(folder).table["condition"]) == {"run-1", "run-2"}


def test_twins_that_differ_in_desc_are_one_recording(tmp_path):
    save_bids(tmp_path, 1, person(1))
    save_bids(tmp_path, 1, person(2), "task-rest_desc-clean")
    assert [m.recording.path.name for m in cohort(tmp_path).members] == ["sub-01_task-rest_eeg.edf"]
    assert "desc-clean" in cohort(tmp_path, {"recordings.stage": "clean"}).members[0].label


def test_trial_types_and_values_are_not_merged(tmp_path):
    marks = {"onset": [2, 4, 6], "duration": 0, "trial_type": ["go", "go", "n/a"]}
    save_bids(tmp_path, 1, person(1), events=marks | {"value": [1, 2, 3]})
    (found,) = listed_events(bs.open_study(tmp_path)).events.values()
    assert [label for label, *_ in found] == ["go/1", "go/2"]


def test_89_plus_is_an_age(tmp_path):
    for seed in (1, 2):
        save_bids(tmp_path, seed, person(seed))
    (tmp_path / "participants.tsv").write_text("participant_id\tage\nsub-01\t71\nsub-02\t89+\n")
    assert list(bs.open_study(tmp_path).participants["age"]) == [71, 89]


def test_a_link_with_no_content_says_so(tmp_path):
    for seed in (1, 2):
        save_bids(tmp_path, seed, person(seed))
    (path := tmp_path / "sub-02/eeg/sub-02_task-rest_eeg.edf").unlink()
    path.symlink_to("../../.git/annex/objects/ab/cd/SHA256E-s1--0.edf")
    assert "datalad get" in cohort(tmp_path).members[1].excluded
