"""Events, from files to answers."""

import mne
import numpy as np
import pytest

import brainsync_core as bs
from benchmarks.workload import background
from brainsync_core.cohort import trial_planning
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.study import studyfile

CHANNELS = ["F3", "F4", "C3", "C4", "O1", "O2"]
RATE = 128


def record(path, marks, seconds, seed=0, change=lambda data: None):
    """Simulated noise in a FIF file, with `marks` as (label, onset, duration)."""
    data = background(len(CHANNELS), seconds, RATE, seed=seed)
    change(data)
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(CHANNELS, RATE, "eeg"), verbose=False)
    if marks:
        labels, onsets, lengths = zip(*marks, strict=True)
        raw.set_annotations(mne.Annotations(onsets, lengths, labels))
    path.parent.mkdir(parents=True, exist_ok=True)
    raw.save(path.with_name(f"{path.name}_raw.fif"), verbose=False)


def study_of(folder, **events):
    table = {
        "recordings": {"pattern": "{group}/{subject}_raw.fif"},
        "signals": {"repair": False},
        "bands": {"alpha": [8, 13]},
        "events": {"window": [-0.5, 0.5], "step": 0.25, "surrogates": 0, **events},
    }
    studyfile.write(folder / "study.toml", table)
    return str(folder)


def every(label, n, first=2.0):
    return [(label, first + 1.25 * i, 0) for i in range(n)]


def test_alpha_and_beta_fall_at_the_hand_areas_during_movement(real_data, record_property):
    power = bs.measure(real_data / "motor-events", "event_power")
    moving = power.sel(band=["alpha", "beta"], node=["C3", "C4"], time=slice(0.5, 3.5))
    change = moving.mean(["condition", "band", "node", "time"]).to_numpy()
    record_property("dB", change)
    assert len(change) == 5
    assert (change <= -1.5).sum() >= 4


def test_they_fall_in_everyone_whom_thorough_cleaning_leaves_enough_trials(real_data):
    asked = {"settings": {"signals.cleaning": "thorough"}, "during": (0.5, 3.5)}
    power = bs.measure(real_data / "motor-events", "event_power", place=("C3", "C4"), **asked)
    change = power.sel(band=["alpha", "beta"]).mean(["condition", "band", "node"])
    assert len(change) >= 4
    assert change.max() < 0 and change.mean() < -1.5


def test_groups_that_differ_only_in_their_number_of_trials_do_not_differ_in_locking(tmp_path):
    for i in range(8):
        record(tmp_path / f"few/f{i}", every("go", 10), 20, seed=i)
        record(tmp_path / f"many/m{i}", every("go", 40), 56, seed=100 + i)
    study = study_of(tmp_path)
    asked = {"by": "group", "levels": ("few", "many"), "band": "alpha"}
    for measure in ("trial_locking", "inter_trial_coherence"):
        table = bs.compare(study, measure, **asked).table
        assert not table["significant"].any()
        # Ten trials against forty would give twice the locking.
        assert table["mean_a"].mean() / table["mean_b"].mean() == pytest.approx(1, abs=0.1)


def test_a_response_is_found_at_its_time_between_merged_conditions(tmp_path):
    marks = [(["a1", "a2", "b"][i % 3], 2 + 1.25 * i, 0) for i in range(24)]

    def respond(data):
        for label, at, _ in marks:
            bump = np.exp(-(((np.arange(data.shape[1]) / RATE - at - 0.2) / 0.03) ** 2))
            data[4] += 3 * data[0].std() * bump * (label != "b")

    for i in range(8):
        record(tmp_path / f"all/s{i}", marks, 36, seed=i, change=respond)
    study = study_of(tmp_path, conditions={"a1": "seen", "a2": "seen", "b": "missed"})
    asked = {"by": "condition", "levels": ("seen", "missed")}
    answer = bs.compare(study, "evoked", **asked, correction="cluster")
    assert not any("before the event" in note for note in answer.notes)
    table = answer.table
    found = table[table["significant"] & (table["node"] == "O1") & (table["effect"] > 0)]
    assert found["time"].min() < 0.2 < found["time"].max() < 0.3
    assert found["time"].min() > 0.1
    one = bs.compare(study, "evoked", **asked, place=("O1",), during=(0.17, 0.23))
    assert one.table["significant"].tolist() == [True]
    assert "from 0.17 to 0.23 s" in one.summary


def test_each_fault_in_the_marks_is_named_and_the_rest_goes_on(tmp_path):
    def jolt(data):
        data[2, 7 * RATE : 7 * RATE + 20] += 60 * data.std()

    record(tmp_path / "a/fine", every("go", 12), 20)
    record(tmp_path / "a/none", [], 20, seed=1)
    record(tmp_path / "a/few", every("go", 2), 20, seed=2)
    record(tmp_path / "a/edge", [("go", 0.1, 0), *every("go", 12), ("go", 19.9, 0)], 20, seed=3)
    record(tmp_path / "a/gap", [*every("go", 12), ("EDGE boundary", 4.6, 0)], 20, seed=4)
    record(tmp_path / "a/jolt", every("go", 12), 20, seed=5, change=jolt)
    study = study_of(tmp_path)
    cohort = prepare(open_source(study), trials=True)
    table = trial_planning.table(cohort.members).set_index("Subject")
    assert table.loc["fine", ["Good", "Rejected"]].tolist() == [12, 0]
    assert "holds no event" in table.loc["none", "Why"]
    assert "Too few trials: 2 good" in table.loc["few", "Why"]
    assert table.loc["edge", "Why"] == "2 at the file's edge"
    assert table.loc["gap", "Why"] == "1 across a gap"
    assert "with an artefact" in table.loc["jolt", "Why"]
    assert bs.measure(study, "evoked").sizes["subject"] == 4

    with pytest.raises(bs.BrainSyncError, match=r"baseline .* lies outside the window"):
        bs.measure(study, "evoked", settings={"events.baseline": [-2, 0]})
    slow = {"bands": {"delta": [1, 4], "alpha": [8, 13]}}
    assert bs.measure(study, "event_power", settings=slow)["band"].to_numpy().tolist() == ["alpha"]
    with pytest.raises(bs.BrainSyncError, match="too short for delta"):
        bs.compare(study, "event_power", by="group", band="delta", settings=slow)


def test_long_blocks_are_conditions_for_resting_measures(tmp_path):
    def flicker(data):
        data[4, 25 * RATE :] += 20 * np.sin(2 * np.pi * 10 * np.arange(25 * RATE) / RATE)

    for i in range(6):
        record(tmp_path / f"a/s{i}", [("off", 0, 0), ("on", 25, 0)], 50, seed=i, change=flicker)
    study = study_of(tmp_path, blocks={"off": "rest", "on": "light"})
    answer = bs.compare(
        study,
        "absolute_power",
        by="condition",
        levels=("light", "rest"),
        place=("O1",),
        band="alpha",
    )
    (row,) = answer.table.itertuples()
    assert row.significant
    # The average reference of six channels keeps five sixths of a sine at one of them.
    assert row.mean_a - row.mean_b == pytest.approx((20 * 5 / 6) ** 2 / 2, rel=0.2)


def test_the_demo_s_planted_response_is_found():
    table = bs.compare("demo-migraine", "evoked", by="group", correction="cluster").table
    best = table[table["significant"]].nlargest(1, "effect").iloc[0]
    assert best["node"] in ("O1", "O2")
    assert best["time"] == pytest.approx(0.105, abs=0.03)


def test_without_a_finding_the_view_opens_after_the_event(tmp_path):
    for i in range(12):
        record(tmp_path / f"{'ab'[i % 2]}/s{i}", every("go", 10), 20, seed=i)
    study = study_of(tmp_path, window=[-1.0, 0.05])
    comparison = bs.compare(study, "evoked", by="group")._comparison
    table = comparison.table
    assert not table["significant"].any()
    assert table["time"][table["p"].idxmin()] < 0 <= table["time"][comparison.strongest]


def test_a_lasting_difference_is_not_passed_off_as_a_response(tmp_path):
    def share(data):
        data[:2] += 3 * data[5]

    for i in range(8):
        record(tmp_path / f"joined/j{i}", every("go", 10), 20, seed=i, change=share)
        record(tmp_path / f"apart/a{i}", every("go", 10), 20, seed=100 + i)
    answer = bs.compare(study_of(tmp_path), "trial_locking", by="group")
    assert any("there before the event" in note for note in answer.notes)


@pytest.mark.parametrize(("short", "cautioned"), [(1, False), (3, True)])
def test_losing_many_subjects_is_a_caution(tmp_path, short, cautioned):
    for i in range(12):
        record(tmp_path / f"{'ab'[i % 2]}/s{i}", every("go", 6 if i < short else 10), 20, seed=i)
    answer = bs.compare(study_of(tmp_path, trials=8), "inter_trial_coherence", by="group")
    assert any(f"leaves out {short} of 12" in note for note in answer.notes) is cautioned
