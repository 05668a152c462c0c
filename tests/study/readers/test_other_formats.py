"""Formats that no sample file covers, written here as their makers describe them."""

import struct
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from scipy.io import savemat

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.readers import annotations
from brainsync_core.study.readers.formats import is_recording, open_source
from brainsync_core.study.readers.source import MAX_FILE_BYTES, Stated
from tests.study.folders import cohort

NAMES = ("Fp1", "Fp2", "C3", "C4", "O1", "O2")
DATA = np.random.default_rng(0).integers(-90, 90, (6, 1280)).astype(float)


def ant(path):
    from antio.libeep import pyeep

    described = pyeep.create_channel_info()
    for name in NAMES:
        pyeep.add_channel(described, name, "CPz", "uV")
    file = pyeep.write_cnt(str(path), 128, described, 0)
    pyeep.add_samples(file, DATA.T.ravel().tolist(), len(NAMES))
    pyeep.close(file)


def neuroscan(path):
    header, samples = bytearray(900 + 75 * len(NAMES)), DATA.T.astype("<i2").tobytes()
    header[:11] = b"Version 3.0"
    struct.pack_into("<H4xH", header, 370, len(NAMES), 128)
    struct.pack_into("<i", header, 864, DATA.shape[1])
    struct.pack_into("<i", header, 886, len(header) + len(samples))
    for row, name in enumerate(NAMES):
        at = 900 + 75 * row
        struct.pack_into("<10s9xff", header, at, name.encode(), row % 2, row // 2)
        struct.pack_into("<f8xf", header, at + 59, 204.8, 1)
    path.write_bytes(header + samples + struct.pack("<Bii", 2, 0, 0))


def curry(path):
    def listed(name, rows):
        lines = "\n".join(rows)
        return f"\n{name} START\n{name} END\n{name} START_LIST\n{lines}\n{name} END_LIST\n"

    path.write_bytes(DATA.T.astype("<f4").tobytes())
    path.with_suffix(".cdt.dpa").write_text(
        "NumSamples = 1280\nNumChannels = 6\nNumTrials = 1\nSampleFreqHz = 128\n"
        "SampleTimeUsec = 7812.5\nDataFormat = 6\nDataSampOrder = 2\n"
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 6\nDEVICE_PARAMETERS END\n"
        + "".join(
            f"Start{x} = 1\n" for x in ["Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec"]
        )
        + "AmplifierInfo = simulated\nDataByteOrder = INTEL\n"
        + listed("LABELS", NAMES)
        + listed("SENSORS", [f"{10 * row}\t{row**2}\t50" for row in range(6)])
        + listed("IMPEDANCE_VALUES", ["\t".join(["5"] * 6)])
    )


def xdf(path, names=("amplifier",)):
    def chunk(tag, content):
        return b"\4" + struct.pack("<IH", len(content) + 2, tag) + content

    def stream(number, name, kind, rate, form, labels, samples):
        described = "".join(f"<channel><label>{x}</label><unit>uV</unit></channel>" for x in labels)
        about = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
            f"<channel_count>{len(labels)}</channel_count><channel_format>{form}</channel_format>"
            f"<desc><channels>{described}</channels></desc></info>"
        )
        stamped = b"".join(b"\10" + struct.pack("<d", 500 + at) + each for at, each in samples)
        own = struct.pack("<I", number)
        counted = b"\4" + struct.pack("<I", len(samples))
        return chunk(2, own + about.encode()) + chunk(3, own + counted + stamped)

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, name in enumerate(names, 1):
        rows = [(n / 128, row.astype("<f8").tobytes()) for n, row in enumerate(number * DATA.T)]
        content += stream(number, name, "EEG", 128, "double64", NAMES, rows)
    path.write_bytes(content + stream(9, "cues", "Markers", 0, "string", "m", [(2.5, b"\1\2go")]))


def stacked(path):
    np.savetxt(path, DATA.ravel())


@pytest.mark.parametrize(
    ("name", "write"),
    [("a.cnt", ant), ("a.cnt", neuroscan), ("a.cdt", curry), ("a.xdf", xdf), ("a.eea", stacked)],
)
def test_a_format_gives_back_its_samples(tmp_path, name, write):
    write(path := tmp_path / name)
    assert is_recording(path)
    source = open_source(path, Stated(128, NAMES, "uV") if write is stacked else Stated())
    assert (source.ch_names, source.sfreq) == (NAMES, 128)
    np.testing.assert_allclose(source.read(0, 1280), DATA, atol=0.01)


def test_an_mff_folder_gives_back_its_samples(tmp_path):
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    data = np.tile(DATA, (6, 1))[:33].astype("<f4")
    samples, writer = BinWriter(128), Writer(str(path := tmp_path / "a.mff"))
    samples.add_block(data)
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 1, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()
    source = open_source(path, Stated())
    np.testing.assert_allclose(source.read(0, 1280), data, atol=0.01)
    assert len(source.positions) == 33


def test_a_damaged_cnt_file_cannot_crash_the_process(tmp_path):
    ant(path := tmp_path / "a.cnt")
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(BrainSyncError, match="truncated, damaged"):
        open_source(path, Stated())


def test_of_two_data_sets_one_must_be_chosen(tmp_path):
    xdf(tmp_path / "a.xdf", ("first", "second"))
    savemat(tmp_path / "a.mat", {"first": DATA, "second": 2 * DATA})
    for path in (tmp_path / "a.xdf", tmp_path / "a.mat"):
        with pytest.raises(BrainSyncError, match="2 data sets: first and second"):
            open_source(path, Stated(128, NAMES, "uV"))
        chosen = open_source(path, Stated(128, NAMES, "uV", "second"))
        np.testing.assert_allclose(chosen.read(0, 1280), 2 * DATA)
    assert open_source(tmp_path / "a.xdf", Stated(variable="first")).events == [("go", 2.5, 0)]


def test_fieldtrip_s_rate_is_that_of_its_time_axis(tmp_path):
    data = {"trial": DATA, "label": np.array(NAMES, object), "time": np.arange(1280) / 128}
    savemat(path := tmp_path / "a.mat", {"data": data | {"fsample": 512.0}, "hdr": {"Fs": 512.0}})
    assert open_source(path, Stated(unit="uV")).sfreq == 128


@pytest.mark.parametrize(
    "name", ["edf/test_utf8_annotations.edf", "edf/MB0400FU.EDF", "bdf/test.bdf"]
)
def test_edf_samples_are_those_that_mne_reads(real_data, name):
    source = open_source(path := real_data / "formats" / name, Stated())
    theirs = mne.io.read_raw(path, verbose="error").get_data(stop=500) * 1e6
    gaps = np.abs(source.read(0, 500)[:3, None] - theirs).max(axis=2)
    assert gaps.min(axis=1).max() < 1e-6


@pytest.mark.parametrize(
    ("text", "is_event"),
    [
        *((text, False) for text in ("boundary", "-99", "BAD boundary", "EDGE boundary")),
        *((text, False) for text in ("BAD_blink", "bad", "Bad Interval/", "New Segment/")),
        *((text, True) for text in ("word boundary", "Badminton", "badge", "boundary tone")),
    ],
)
def test_only_a_toolbox_s_own_spelling_is_a_break_or_bad(text, is_event):
    assert annotations.is_event(text) == is_event


def test_an_oversize_file_is_refused_before_it_is_read(tmp_path, monkeypatch):
    with (tmp_path / "s1.edf").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    monkeypatch.setattr("brainsync_core.work.files.digest_of", pytest.fail)
    assert "the limit for its format is 20 GB" in cohort(tmp_path).members[0].excluded
