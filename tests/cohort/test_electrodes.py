"""Which channels are EEG, what they were recorded against, and where they lie."""

import mne
import numpy as np
import pytest
from pytest import approx

from brainsync_core.study import caps
from brainsync_core.study.channels import CLASSIC, standard_positions
from brainsync_core.study.readers.formats import open_source
from brainsync_core.study.readers.source import Stated
from tests.study.folders import RATE, alpha, as_raw, cohort, person, said, save_edf, true_alpha

pytestmark = pytest.mark.usefixtures("empty_home")


@pytest.mark.parametrize(
    "others",
    [
        [f"X{n}" for n in range(1, 25)],
        ["DC03", "POL $A1", "EXG8", "E", "PG1"],
        ["Thor", "Abdo", "Nasal flow", "Leg R", "SaO2", "Body pos"],
        ["EEG A2-A1"],
        ["COUNTER", "CQ_O1", "GYROX"],
    ],
)
def test_only_electrodes_are_analysed(tmp_path, others):
    save_edf(tmp_path / "s1.edf", person(1, [*CLASSIC, *others]))
    assert alpha(tmp_path) == approx(true_alpha(), rel=0.03)
    assert "A2" not in cohort(tmp_path).members[0].survey.ch_names


def test_slow_sensors_do_not_outvote_the_eeg(tmp_path):
    slow = {f"Sensor {n}": np.sin(np.arange(24 * 16) + n) for n in range(9)}
    save_edf(tmp_path / "s1.edf", person(1, ["C3", "C4"]) | slow)
    assert alpha(tmp_path) == approx(true_alpha(["C3", "C4"]), rel=0.03)


def test_a_reference_of_zeros_is_not_repaired(tmp_path):
    for seed in (1, 2):
        signals = person(seed)
        save_edf(tmp_path / f"plain/s{seed}.edf", signals)
        save_edf(tmp_path / f"zero/s{seed}.edf", {n: x - signals["Cz"] for n, x in signals.items()})
    assert alpha(tmp_path / "zero", None) == approx(alpha(tmp_path / "plain", None), rel=1e-3)


def test_one_flat_channel_in_one_file_is_still_a_fault(tmp_path):
    for seed in (1, 2, 3):
        flat = {"Cz": np.zeros(24 * RATE)} if seed == 1 else {}
        save_edf(tmp_path / f"s{seed}.edf", person(seed) | flat)
    assert cohort(tmp_path).members[0].plan.bad_channels == {"Cz": "flat"}


@pytest.mark.parametrize("has_lead", [True, False])
def test_mixed_references_are_undone_or_named(tmp_path, has_lead):
    names = ["F3", "C3", "O1", "F4", "C4"]
    ear = person(9, ["a", "b", "c"])["c"]  # A2 against A1
    leads = {
        f"{name}-A1" if name[-1] in "13" else f"{name}-A2": x if name[-1] in "13" else x - ear
        for name, x in person(1, names).items()
    }
    save_edf(tmp_path / "s1.edf", leads | ({"A2-A1": ear} if has_lead else {}))
    if has_lead:
        assert alpha(tmp_path) == approx(true_alpha(names), rel=0.03)
    assert ("different references (A1 and A2)" in said(tmp_path)) != has_lead


def test_pruned_channels_are_interpolated_and_a_smaller_cap_is_not(tmp_path):
    places = standard_positions(CLASSIC)
    for seed, gone in enumerate(["C3", "Pz", "F4", "Cz"]):
        wave = person(seed, ["a"])["a"]
        smooth = {n: wave * (2 + at[0]) for n, at in zip(CLASSIC, places, strict=True)}
        save_edf(tmp_path / f"pruned/s{seed}.edf", {n: x for n, x in smooth.items() if n != gone})
        save_edf(tmp_path / f"caps/s{seed}.edf", person(seed, CLASSIC[2 * (seed % 2) :]))
    truth = dict(zip(CLASSIC, 50 * (2 + places[:, 0]) ** 2, strict=True))
    assert alpha(tmp_path / "pruned") == approx(truth, rel=0.05)
    assert cohort(tmp_path / "caps").standard.channels == CLASSIC[2:]


def test_a_projector_is_applied_to_continuous_files_as_to_epochs(tmp_path):
    raw = as_raw(person(1, ["Fp1", "Fp2", "Cz"]))
    vector = {"nrow": 1, "ncol": 3, "row_names": None, "col_names": raw.ch_names}
    raw.add_proj([mne.Projection(data=vector | {"data": np.array([[0.6, 0.8, 0]])}, desc="eye")])
    raw.save(tmp_path / "s1_raw.fif", verbose="error")
    read = open_source(tmp_path / "s1_raw.fif", Stated()).read(0, RATE)
    cut = mne.make_fixed_length_epochs(raw, 1, verbose="error").get_data(verbose="error")[0]
    assert read == approx(cut * 1e6, abs=1e-4)
    assert "projector" in said(tmp_path)


def test_nanovolts_and_padding_with_nul_are_read(tmp_path):
    path = save_edf(tmp_path / "s1.edf", {n: 1000 * x for n, x in person(1).items()}, "nV")
    content, end = path.read_bytes(), 256 * 21
    path.write_bytes(content[:8] + content[8:end].replace(b" ", b"\0") + content[end:])
    assert alpha(tmp_path) == approx(true_alpha(), rel=0.03)


@pytest.mark.parametrize(
    ("cap", "labels"),
    [
        ("biosemi32", [f"A{n}" for n in range(1, 33)]),
        ("biosemi64", [f"{bank}{n}" for bank in "AB" for n in range(1, 33)]),
        ("biosemi128", [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]),
        ("GSN-HydroCel-129", [f"E{n}" for n in range(1, 129)]),
    ],
)
def test_a_cap_is_known_by_its_labels(tmp_path, cap, labels):
    save_edf(tmp_path / "s1.edf", person(1, labels))
    truth = mne.channels.make_standard_montage(cap).get_positions()["ch_pos"]
    towards = np.array(list(truth.values()))[: len(labels)]
    places = cohort(tmp_path).standard.places
    assert np.corrcoef(places[:, 0], towards[:, 0])[0, 1] > 0.98
    assert np.corrcoef(places[:, 1], towards[:, 1])[0, 1] > 0.97
    assert f"taken to be {cap}" in said(tmp_path)


def test_sixty_four_numbered_channels_could_be_any_maker_s():
    assert not caps.recognised([f"E{n}" for n in range(1, 65)])


def test_standard_1020_is_a_cap(tmp_path):
    save_edf(tmp_path / "s1.edf", person(1))
    places = cohort(tmp_path, {"recordings.positions": "standard_1020"}).standard.places
    assert places == approx(standard_positions(CLASSIC), abs=1e-3)
