import mne_bids
import numpy as np
import pytest
from pytest import approx

import brainsync_core as bs
from benchmarks import artefacts
from brainsync_core import cli
from brainsync_core.signals import components
from brainsync_core.study.channels import CLASSIC, standard_positions
from tests.study.folders import cohort

THOROUGH = {"signals.cleaning": "thorough"}
PLACES = standard_positions(CLASSIC)


@pytest.fixture(scope="module")
def folders(real_data, tmp_path_factory):
    """Subjects on whom no rule was chosen."""
    root = tmp_path_factory.mktemp("artefacts")
    for subject in range(11, 17):
        plain = artefacts.real(real_data, subject, 2, CLASSIC)
        artefacts.save(root / f"plain/s{subject}_raw.fif", plain)
        artefacts.save(root / f"spoilt/s{subject}_raw.fif", artefacts.spoilt(plain, subject))
    return root


def decibels(folder, settings=None):
    return 10 * np.log10(bs.measure(folder, "absolute_power", settings=settings))


def test_added_artefacts_hardly_move_band_power_and_calm_alpha_stays(folders):
    light, calm = decibels(folders / "plain"), decibels(folders / "plain", THOROUGH)
    cleaned = decibels(folders / "spoilt", THOROUGH)
    assert cleaned.sizes["subject"] == 6
    assert abs(cleaned - calm).mean() < 0.6 < abs(decibels(folders / "spoilt") - light).mean() / 2
    assert abs(calm - light).sel(band="alpha", node=["O1", "O2"]).mean() < 0.5


def test_a_bridge_and_a_loose_electrode_are_found(real_data, tmp_path):
    signals, rng = artefacts.real(real_data, 12, 2, CLASSIC), np.random.default_rng(0)
    signals["P3"] = signals["Pz"] + rng.normal(0, 0.5, len(signals["Pz"]))
    signals["C4"] = np.roll(signals["C4"], 3000)
    artefacts.save(tmp_path / "s1_raw.fif", signals)
    found = cohort(tmp_path, THOROUGH).members[0].plan.bad_channels
    assert found == {"P3": "bridged", "Pz": "bridged", "C4": "unlike any other"}


def test_the_user_can_overrule_a_component_a_second_and_the_strictness(folders):
    def first(**entry):
        settings = THOROUGH | {"recording": [{"file": "s11_raw.fif", "subject": "s11", **entry}]}
        return cohort(folders / "spoilt", settings).members[0].assessed

    found = first()
    examined, (start, stop) = found.examined, found.left_out["muscle"][0]
    eye = examined.removed[0][0]
    assert examined.ch_names[examined.maps[eye].argmax()] in ("Fp1", "Fp2")
    # A new mark makes a new fit, in which the choice must still be found.
    signature = components.signature(examined.ch_names, examined.maps[eye])
    kept = first(keep_components=[signature], bad_seconds=[[0, 1]]).examined
    assert (len(kept.removed), kept.notes) == (len(examined.removed) - 1, [])
    assert (start, stop) not in first(good_seconds=[[start, stop]]).bad_spans
    shares = [
        cohort(folders / "plain", THOROUGH | {"signals.strictness": each}).table.rejected_percent
        for each in ("lenient", "standard", "strict")
    ]
    assert shares[0].mean() < shares[1].mean() < shares[2].mean()


def test_light_cleaning_says_that_it_analysed_artefacts_and_offers_the_switch(real_data):
    study = real_data / "adhd-children"
    answer = bs.compare(study, "absolute_power", by="group", band="gamma")
    found = {each.label: each for each in answer.cautions}
    assert found["Artefacts were analysed"].is_weighty
    assert found["Artefacts were analysed"].remedy.arguments["settings"] == THOROUGH
    mains = found["They differ in 50 Hz mains noise too"]
    adjusted = bs.compare(study, **mains.remedy.arguments)
    assert mains.remedy.arguments["covariates"] == ("mains_db",)
    assert mains.label not in [each.label for each in adjusted.cautions]
    flagged = [each.label for each in cohort(study).included if each.warnings]
    assert flagged
    assert all(file in " ".join(answer.notes) for file in flagged)


def test_steady_muscle_is_named_beside_gamma_and_the_slope_but_not_theta(real_data, tmp_path):
    for subject in range(1, 17):
        signals = artefacts.real(real_data, subject, 2, CLASSIC)
        added = artefacts.muscle(PLACES, np.random.default_rng(subject), steady=True)
        tense = {n: signals[n] + x * (subject % 2) for n, x in zip(CLASSIC, added, strict=True)}
        group = ("control", "patient")[subject % 2]
        artefacts.save(tmp_path / group / f"s{subject}_raw.fif", tense)

    def names_muscle(measure, **options):
        notes = bs.compare(tmp_path, measure, by="group", **options).notes
        return any("differ in steady muscle" in each for each in notes)

    assert names_muscle("absolute_power", band="gamma")
    assert names_muscle("aperiodic_exponent")
    assert not names_muscle("absolute_power", band="theta")
    assert not names_muscle("absolute_power", band="gamma", covariates="muscle_db")
    by_muscle = bs.compare(tmp_path, "absolute_power", band="gamma", place="T7", by="muscle_db")
    assert by_muscle.table.ci_low[0] > 0


def test_groups_that_lose_different_shares_of_people_are_told(tiny):
    entries = [{"file": f"patient/p{n}.mat", "bad_seconds": [[2, 22]]} for n in (0, 1)]
    answer = bs.compare(tiny, "absolute_power", by="group", settings={"recording": entries})
    assert "2 of 5 in patient and 0 of 5 in control" in " ".join(answer.notes)


def test_a_sheet_s_own_column_wins_over_a_quality_column(tiny):
    (tiny.folder / "a.csv").write_text("subject,mains_db\np0,99\np1,1")
    assert cohort(tiny, {"participants": "a.csv"}).table.mains_db.max() == 99


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("cleaning", ["light", "thorough"])
def test_an_export_opens_in_mne_and_reads_back_to_the_same_values(folders, tmp_path, cleaning):
    source, out = folders / "spoilt", tmp_path / "clean"
    command = ["export", str(source), "-o", str(out), "--set", f"signals.cleaning={cleaning}"]
    assert cli.main(command) == 0
    for name in ("absolute_power", "phase_coherence", "granger"):
        before = bs.measure(source, name, settings={"signals.cleaning": cleaning})
        assert bs.measure(out, name).to_numpy() == approx(before.to_numpy(), rel=1e-3, abs=1e-5)
    path = mne_bids.BIDSPath("s11", task="rest", description="clean", root=out, datatype="eeg")
    raw = mne_bids.read_raw_bids(path.update(suffix="eeg", extension=".vhdr"), verbose="error")
    assert (raw.ch_names, round(raw.times[-1])) == (list(CLASSIC), 60)
    assert ("BAD_muscle" in raw.annotations.description) == (cleaning == "thorough")
    assert cli.main(command) == 2  # nothing is written over
