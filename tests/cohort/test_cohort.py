import mne
import numpy as np
import pytest

from brainsync_core.cohort.cohort import prepare
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.power import band_power, power_per_log_hertz
from brainsync_core.signals import wavelets
from brainsync_core.signals.cleaning import clean
from brainsync_core.study.channels import CLASSIC, standard_positions
from brainsync_core.study.loading import build_study
from brainsync_core.study.readers.formats import open_source


def noise(n_channels=19, n_times=30 * 128):
    return np.random.default_rng(0).normal(0, 10, (n_channels, n_times))


@pytest.fixture
def cohort(tmp_path):
    def build(data, names=CLASSIC, signals=(), entry=(), **recordings):
        np.save(tmp_path / "a.npy", data)
        table = {
            "recordings": {"sfreq": 128, "unit": "uV", "channel_names": list(names), **recordings},
            "recording": [{"file": "a.npy", "subject": "a", **dict(entry)}],
            "signals": dict(signals),
        }
        return prepare(build_study(table, tmp_path, str(tmp_path)))

    return build


def signal_of(cohort):
    (member,) = cohort.included
    return clean(open_source(member.file.path, member.file.stated), member.plan.cleaning)


def test_numbered_electrodes_are_placed_and_repaired_from_a_file_that_can_change(cohort, tmp_path):
    names, places = [f"E{n}" for n in range(1, 20)], standard_positions(CLASSIC)
    data = places @ noise(3)
    truth = signal_of(cohort(data, names)).data[9]
    data[9] = 0
    for mirror in (1, -1):
        wanted = places * [mirror, 1, 1]
        rows = [f"{n},{x},{y},{z}" for n, (x, y, z) in zip(names, 90 * wanted + 7, strict=True)]
        (tmp_path / "cap.csv").write_text("\n".join(["name,x,y,z", *rows]))
        found = cohort(data, names, positions="cap.csv")
        assert found.standard.places == pytest.approx(wanted, abs=1e-6)
        assert np.corrcoef(signal_of(found).data[9], truth)[0, 1] > 0.99


def test_a_numbered_caps_a1_is_its_vertex_and_not_an_ear(cohort):
    names = mne.channels.make_standard_montage("biosemi128").ch_names
    assert np.isnan(cohort(noise(100), names[:100]).standard.places).all()
    found = cohort(noise(128), names, {"reference": "csd"}, positions="biosemi128")
    assert found.standard.places[found.standard.channels.index("A1")][2] > 0.98
    assert np.isfinite(signal_of(found).data).all()


def test_positions_stored_in_a_file_are_used(tmp_path):
    cap = mne.channels.make_standard_montage("GSN-HydroCel-32")
    info = mne.create_info(cap.ch_names, 128, "eeg").set_montage(cap)
    mne.io.RawArray(noise(33) * 1e-6, info).save(tmp_path / "a_raw.fif")
    table = {"recordings": {}, "recording": [{"file": "a_raw.fif", "subject": "a"}]}
    found = prepare(build_study(table, tmp_path, "stored"))
    assert (
        found.standard.places[0][0] < 0 < found.standard.places[0][1]
    )  # E1 is at the left of the forehead


def test_marked_and_rejected_seconds_are_left_out_and_avoided(cohort):
    data = noise()
    data[3, 20 * 128 : 21 * 128] *= 30
    marked = {"bad_seconds": [[2, 5]]}
    kept = cohort(data, entry=marked).members[0].plan
    assert (kept.cleaning.bad_spans, kept.seconds_kept) == (((2, 5),), 25)  # the one unbroken piece
    rejecting = cohort(data, signals={"reject": True})
    assert all(b <= 20 or a >= 21 for a, b in rejecting.members[0].plan.cleaning.pieces)
    assert abs(signal_of(rejecting).data).max() < abs(signal_of(cohort(data)).data).max() / 5
    window = cohort(data, signals={"duration": 20}, entry=marked).members[0].plan.cleaning
    assert window.bad_spans == ()


@pytest.mark.parametrize(
    ("extra", "name"),
    [
        (("A1", "A2"), "linked-ears"),
        (("M1", "M2"), "linked-mastoids"),
        (("TP9", "TP10"), "linked-mastoids"),
    ],
)
def test_linked_references_find_their_pair(cohort, extra, name):
    assert cohort(noise(21), CLASSIC + extra, {"reference": name}).standard.reference == extra
    with pytest.raises(BrainSyncError, match="no recording holds"):
        cohort(noise(), CLASSIC, {"reference": name})


def test_a_bipolar_montage_stays_as_recorded(cohort):
    names = ("FP1-F7", "F7-T3", "T3-T5", "T5-O1")
    assert cohort(noise(4), names).standard.reference == "as-recorded"
    with pytest.raises(BrainSyncError, match="bipolar"):
        cohort(noise(4), names, {"reference": "average"})


@pytest.mark.parametrize(("scale", "hint"), [(1e-6, "in V"), (1e-3, "in mV"), (1e6, "for V")])
def test_an_implausible_amplitude_names_the_likely_unit(cohort, scale, hint):
    assert hint in cohort(noise() * scale).members[0].warnings[0]
    assert cohort(noise()).members[0].warnings == []


def test_a_low_rate_narrows_the_defaults_but_never_the_users_passband(cohort):
    found = cohort(noise(), sfreq=64)
    assert found.settings.signals.passband == (0.8, 30)
    assert "gamma is left out" in found.warnings[0]
    assert found.included
    own = cohort(noise(), signals={"passband": [1, 40]}, sfreq=64)
    assert "nothing above 32 Hz" in own.members[0].excluded


def test_short_epochs_give_a_sines_power_despite_the_jumps_between_them(cohort):
    rng = np.random.default_rng(1)
    phases, offsets = rng.uniform(0, 7, (15, 19, 1)), rng.normal(0, 500, (15, 19, 1))
    data = 10 * np.sin(2 * np.pi * 10.5 * np.arange(256) / 128 + phases) + offsets
    found = cohort(data + rng.normal(0, 0.1, data.shape), signals={"reference": "as-recorded"})
    assert found.settings.signals.passband == (6.5, 48)
    assert "delta" not in found.settings.bands
    signal, freqs = signal_of(found), wavelets.frequencies((6.5, 48))
    assert signal.clearance.max() <= 1
    density = power_per_log_hertz(signal, freqs)
    assert np.isfinite(density).all()
    assert band_power(density, freqs, (8, 13)) == pytest.approx(50, rel=0.05)


def test_a_file_too_short_for_any_window_is_not_told_to_shorten_it(cohort):
    assert "Shorten" not in cohort(noise(n_times=5 * 128)).members[0].excluded
    assert "Shorten" in cohort(noise(n_times=18 * 128)).members[0].excluded
