import mne
import numpy as np
import pytest

import brainsync_core as bs

EVERY_SECTION = """
format = 1
name = "Eyes open and closed"
participants = "participants.tsv"
[recordings]
root = "../eeg"
pattern = "{subject}/{subject}{condition}.edf"
conditions = { R01 = "open", R02 = "closed" }
sfreq = 128
channel_names = ["Fp1", "Fp2"]
unit = "uV"
[[recording]]
file = "S003/S003R01.edf"
exclude = "fell asleep"
[signals]
passband = [0.8, 48]
notch = "auto"
channels = "10-20"
repair = true
reference = "average"
start = "cleanest"
duration = 60
space = "scalp"
[bands]
alpha = [8, 13]
[coherence]
surrogates = 25
[coupling]
drivers = { LF = [0.8, 3.5], MF = [3.5, 12] }
target = { HF = [12, 48] }
surrogates = 25
[granger]
order = 20
[events]
conditions = { T1 = "left", T2 = "right" }
window = [-1.0, 4.0]
baseline = [-1.0, 0.0]
"""


def test_a_study_file_with_every_section_is_accepted(tmp_path):
    for folder in ("eeg/S003", "study"):
        (tmp_path / folder).mkdir(parents=True)
    for run in "123":
        (tmp_path / f"eeg/S003/S003R0{run}.edf").touch()
    (tmp_path / "study/study.toml").write_text(EVERY_SECTION)
    (tmp_path / "study/participants.tsv").write_text("subject\tage\nS003\t31\n")
    study = bs.open_study(tmp_path / "study")
    found = [(each.condition, each.entry.exclude) for each in study.recordings]
    assert found == [("open", "fell asleep"), ("closed", False)]
    assert study.participants.age["S003"] == 31


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[recordings\n", "not valid TOML"),
        ("format = 2", "Upgrade"),
        ('name = "x"', "recordings is missing"),
        ("[recordings]\nduration = 3", r"belongs under \[signals\]"),
        ('[recordings]\npattern = "{subject}.edf"', "The folder holds control, patient"),
    ],
)
def test_a_wrong_study_file_says_what_is_wrong(tiny, text, message):
    (tiny.folder / "study.toml").write_text(text)
    with pytest.raises(bs.BrainSyncError, match=message):
        bs.open_study(tiny)


def test_one_recording_gives_the_same_power_in_every_format(tiny):
    info = mne.create_info(list(tiny.channels), tiny.sfreq, "eeg")
    raw = mne.io.RawArray(tiny.signal(100) * 1e-6, info, verbose="error")
    raw.save(tiny.folder / "raw.fif", verbose="error")
    files = ["raw.edf", "raw.bdf", "raw.vhdr", "raw.set"]
    for name in files:
        raw.export(tiny.folder / name, verbose="error")
    files.append("raw.fif")
    truth = bs.measure(tiny, "absolute_power").sel(subject="c0")
    for name in files:
        entries = [{"file": "control/c0.mat", "exclude": True}, {"file": name, "subject": name}]
        power = bs.measure(tiny, "absolute_power", settings={"recording": entries})
        np.testing.assert_allclose(power.sel(subject=name), truth, rtol=1e-3)
