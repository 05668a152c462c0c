import edfio
import h5py
import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers.formats import is_recording, lacks, open_source, shape_of
from brainsync_core.study.readers.source import Stated

NAMES = ("Fp1", "Fp2", "C3", "C4", "O1", "O2")
DATA = np.random.default_rng(0).normal(0, 20, (6, 1280)).round(3)
STATED = Stated(128, NAMES, "uV")
TIMES = np.arange(1280) / 128


def raw():
    return mne.io.RawArray(DATA * 1e-6, mne.create_info(NAMES, 128, "eeg"), verbose="error")


def epochs():
    return mne.make_fixed_length_epochs(raw(), 2, preload=True, verbose="error")


def export(path):
    raw().export(path, verbose="error")


def table(**columns):
    return pd.DataFrame({**columns, **dict(zip(NAMES, DATA, strict=True))})


def hdf5(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("eeg", data=DATA.T).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def emotiv(path):
    rows = table(Counter=np.arange(1280) % 128).add_prefix("EEG.").assign(**{"CQ.O1": 4})
    rows.insert(0, "Timestamp", 1.6e9 + TIMES)
    path.write_text(
        "title:x, sampling rate:eeg_128;mot_64, samples:1280\n" + rows.to_csv(index=False)
    )


def edf(path, labels=NAMES, unit="uV", **options):
    signals = [
        edfio.EdfSignal(row, 128, label=label, physical_dimension=unit)
        for row, label in zip(DATA, labels, strict=True)
    ]
    edfio.Edf(signals, **options).write(path)
    return path


ALL = ("sfreq", "channel_names", "unit")
FIELDTRIP = {"trial": DATA, "label": np.array(NAMES, object), "fsample": 128.0, "time": TIMES}
WRITERS = {
    "a.edf": (export, ()),
    "a.bdf": (export, ()),
    "a.vhdr": (export, ()),
    "a.set": (export, ()),
    "a_raw.fif": (lambda p: raw().save(p, verbose="error"), ()),
    "a_raw.fif.gz": (lambda p: raw().save(p, verbose="error"), ()),
    "a-epo.fif": (lambda p: epochs().save(p, verbose="error"), ()),
    "epochs.set": (lambda p: epochs().export(p, verbose="error"), ()),
    "lower-unit.edf": (lambda p: edf(p, unit="uv"), ()),
    "no-unit.edf": (lambda p: edf(p, unit=""), ("unit",)),
    "rows.mat": (lambda p: savemat(p, {"x": DATA}), ALL),
    "columns.mat": (lambda p: savemat(p, {"x": DATA.T, "Fs": 128}), ALL[1:]),
    "v73.mat": (hdf5, ALL),
    "fieldtrip.mat": (lambda p: savemat(p, {"data": FIELDTRIP}), ("unit",)),
    "rows.npy": (lambda p: np.save(p, DATA), ALL),
    "columns.npy": (lambda p: np.save(p, DATA.T), ALL),
    "epochs.npy": (lambda p: np.save(p, epochs().get_data() * 1e6), ALL),
    "bare.txt": (lambda p: np.savetxt(p, DATA.T), ALL),
    "bare.csv": (lambda p: np.savetxt(p, DATA.T, delimiter=", "), ALL),
    "wide.csv": (lambda p: np.savetxt(p, DATA, delimiter=","), ALL),
    "labelled-rows.csv": (lambda p: table().T.to_csv(p), ("sfreq", "unit")),
    "bare-time.txt": (lambda p: np.savetxt(p, np.c_[TIMES, DATA.T]), ALL[1:]),
    "indexed.csv": (lambda p: table().to_csv(p), ("sfreq", "unit")),
    "numbered.csv": (lambda p: pd.DataFrame(DATA.T).to_csv(p, index=False), ALL),
    "numbered-indexed.csv": (lambda p: pd.DataFrame(DATA.T).to_csv(p), ALL),
    "german.csv": (
        lambda p: table(Time=TIMES).to_csv(p, sep=";", decimal=",", index=False),
        ("unit",),
    ),
    "utf16.tsv": (
        lambda p: table(time_ms=TIMES * 1e3).to_csv(p, sep="\t", encoding="utf-16", index=False),
        ("unit",),
    ),
    "preamble.txt": (
        lambda p: p.write_text(
            "Patient: Doe\nSampling rate: 128 Hz\n\n"
            + table().add_suffix(" (µV)").to_csv(index=False),
            "latin-1",
        ),
        (),
    ),
    "units-row.csv": (
        lambda p: p.write_text(
            table(time=TIMES)
            .to_csv(index=False)
            .replace("\n", "\ns" + ",uV" * 6 + "\n", 1)
            .replace("-", "−"),
            "utf-8",
        ),
        (),
    ),
    "emotiv.csv": (emotiv, ()),
}


@pytest.mark.parametrize("name", WRITERS)
def test_one_recording_gives_the_same_values_in_every_format(name, tmp_path):
    write, unsaid = WRITERS[name]
    write(path := tmp_path / name)
    # What the file says must win, so the study file is wrong about exactly that.
    wrong = Stated(999, tuple("abcdef"), "V")
    source = open_source(path, Stated(*(getattr(STATED if k in unsaid else wrong, k) for k in ALL)))
    assert (source.ch_names, source.sfreq, source.n_times) == (NAMES, 128, 1280)
    assert np.abs(source.read(100, 1280) - DATA[:, 100:]).max() < 0.005
    assert source.breaks == ((256, 512, 768, 1024) if "epo" in name else ())
    assert lacks(path) == unsaid
    assert shape_of(path) == (6, 1280)
    assert [each for each in tmp_path.iterdir() if is_recording(each)] == [path]


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "a.set", "a_raw.fif", "rows.mat", "rows.npy"])
def test_renamed_files_with_upper_case_extensions_are_read(name, tmp_path):
    WRITERS[name][0](tmp_path / name)
    for each in list(tmp_path.iterdir()):
        each.rename(tmp_path / f"new{each.suffix.upper()}")
    (path,) = filter(is_recording, tmp_path.iterdir())
    assert np.abs(open_source(path, STATED).read(0, 1280) - DATA).max() < 0.005


@pytest.mark.parametrize(
    ("name", "n_channels", "sfreq", "seconds"),
    [
        ("bdf/test.bdf", 66, 2048, 1),
        ("brainvision/test.vhdr", 26, 1000, 7.9),
        ("brainvision/test_old_layout_latin1_software_filter.vhdr", 25, 250, 1.004),
        ("edf/MB0400FU.EDF", 21, 200, 29),
        ("edf/duplicate_channel_labels.edf", 2, 250, 10),
        ("edf/test_uneven_samp.edf", 1, 100, 110),
        ("edf/test_utf8_annotations.edf", 9, 200, 10),
        ("eeglab/eeglab_data.set", 30, 128, 238.312),
        ("eeglab/test_raw_h5.set", 32, 128, 238.312),
        ("egi/test_egi.raw", 256, 250, 0.308),
        ("muse/testmusemonitor.csv", 4, 0.98, 26.46),
        ("nicolet/test_nicolet_raw.data", 24, 256, 2),
        ("openbci/OpenBCI-RAW-2016-07-27_14-10-53.txt", 8, 250, 25.28),
    ],
)
def test_files_from_real_systems_are_read(real_data, name, n_channels, sfreq, seconds):
    source = open_source(real_data / "formats" / name, Stated(channel_names=tuple("abcdefgh")))
    assert source.read(0, source.n_times).shape == (n_channels, source.n_times)
    assert (source.sfreq, source.n_times / source.sfreq) == pytest.approx((sfreq, seconds), 0.005)
    assert "No_Name" not in repr(source)


def test_a_hypnogram_has_no_signals(real_data):
    with pytest.raises(BrainSyncError, match="no signals"):
        open_source(real_data / "formats/edf/SC4001EC-Hypnogram.edf", Stated())


def test_sheets_events_and_clutter_are_not_recordings(tmp_path):
    (tmp_path / "people.csv").write_text("Subject,age,score\n" + "1,20,3\n" * 500)
    (tmp_path / "log.tsv").write_text("onset\tduration\n" + "1\t2\n" * 500)
    (tmp_path / "notes.txt").write_text("Recorded in 2020\n" * 500)
    edf(tmp_path / "._a.edf")
    assert not any(map(is_recording, tmp_path.iterdir()))


def test_a_gap_in_edf_plus_d_is_a_break_and_moves_later_annotations(tmp_path):
    path = edf(tmp_path / "a.edf", annotations=[edfio.EdfAnnotation(8.5, 0.25, "BAD_move")])
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(1, 4):  # the first records move earlier, which leaves a gap after them
        assert f"+{second}\x14\x14".encode() in content
    for second in range(4):
        content = content.replace(f"+{second}\x14\x14".encode(), f"-{9 - second}\x14\x14".encode())
    path.write_bytes(content)
    source = open_source(path, Stated())
    assert (source.n_times, source.breaks, source.bad_spans) == (1280, (512,), ((8.5, 8.75),))


def test_boundaries_and_jumps_in_a_time_column_are_breaks(tmp_path):
    raw().set_annotations(mne.Annotations([3], [0], ["boundary"])).export(tmp_path / "a.set")
    table(time=TIMES + 5 * (TIMES >= 3)).to_csv(tmp_path / "a.csv", index=False)
    for name in ("a.set", "a.csv"):
        assert open_source(tmp_path / name, STATED).breaks == (384,)


def test_labels_are_standardised_and_give_the_reference(tmp_path):
    labels = ("EEG FP1-LE", "EEG T3-LE", "O1.", "ECG1", "EOG left", "Status")
    source = open_source(edf(tmp_path / "a.edf", labels), Stated())
    assert (source.ch_names, source.reference) == (("Fp1", "T7", "O1"), "LE")


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "a.set", "rows.mat", "v73.mat", "rows.npy"])
@pytest.mark.parametrize(("size", "cause"), [(0, "empty"), (90, "truncated"), (300, "truncated")])
def test_a_file_cut_short_says_so(name, size, cause, tmp_path):
    WRITERS[name][0](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(BrainSyncError, match=cause):
        open_source(path, STATED)


def test_half_an_edf_is_read_and_flagged(tmp_path):
    path = edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:10_000])
    assert "truncated: 5 of its 10" in open_source(path, Stated()).notes[0]


def test_mislabelled_and_incomplete_recordings_name_the_cause(tmp_path):
    export(tmp_path / "a.vhdr")
    (tmp_path / "a.eeg").unlink()
    edf(tmp_path / "b.mat")
    np.save(tmp_path / "c.npy", np.array([{}], object))
    causes = {"a.vhdr": r"companion file a\.eeg", "b.mat": r"end in \.edf", "c.npy": "objects"}
    for name, cause in causes.items():
        with pytest.raises(BrainSyncError, match=cause):
            open_source(tmp_path / name, STATED)


def test_an_error_quotes_nothing_from_the_header(tmp_path):
    path = edf(tmp_path / "a.edf")
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"Jane_Doe" + content[244:])
    with pytest.raises(BrainSyncError) as caught:
        open_source(path, Stated())
    assert "Doe" not in str(caught.value)


def test_limits_are_enforced_from_the_header_alone(tmp_path):
    path = edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:252] + b"9999")
    with h5py.File(tmp_path / "b.mat", "w") as file:
        file.create_dataset("x", (64, 10**9), float, chunks=(1, 1000))
    for name, cause in (("a.edf", "limit is 1,024"), ("b.mat", "512 GB")):
        with pytest.raises(BrainSyncError, match=cause):
            open_source(tmp_path / name, STATED)
