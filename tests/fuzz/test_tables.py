"""Sheets, positions and text signals: a known table, however it is spelt, or a clear refusal."""

import csv
import io

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from brainsync_core import BrainSyncError
from brainsync_core.study.event_tables import read_events
from brainsync_core.study.positions import read_positions
from brainsync_core.study.readers.formats import is_recording, open_source
from brainsync_core.study.readers.source import Stated
from brainsync_core.study.sheets import read_participants
from tests.fuzz.spoiling import damaged, encodings, examples, line_ends, or_refused

PLAIN = {
    "separator": ",",
    "mark": ".",
    "quoting": csv.QUOTE_MINIMAL,
    "space": False,
    "trailing": False,
    "above": [],
    "end": "\n",
    "encoding": "utf-8",
}
spellings = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t"),
        "mark": st.sampled_from(".,"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "space": st.booleans(),
        "trailing": st.booleans(),
        "above": st.sampled_from([[], [""], ["Étude 2024", ""], ["# exported by hand"]]),
        "end": line_ends,
        "encoding": encodings,
    }
)
labels = st.sampled_from(["ASD", "contrôle", "a, b", "x;y", 'say "go"', "#2", "5 mg", "O'Neil"])


def saved(path, rows, how):
    def spelt(cell):
        text = cell if isinstance(cell, str) else f"{cell:.10g}".replace(".", how["mark"])
        file = io.StringIO()
        csv.writer(file, delimiter=how["separator"], quoting=how["quoting"]).writerow([text])
        return file.getvalue().rstrip("\r\n") if text else ""

    between = how["separator"] + " " * how["space"]
    lines = [between.join(map(spelt, row)) + how["separator"] * how["trailing"] for row in rows]
    path.write_bytes(how["end"].join([*how["above"], *lines, ""]).encode(how["encoding"]))
    return path


def hundredths(low, high):
    return st.integers(100 * low, 100 * high).map(lambda n: n / 100)


@examples(40)
@given(
    st.lists(st.tuples(labels, st.none() | hundredths(-5, 2000)), min_size=1, max_size=5),
    st.permutations(range(3)),
    spellings,
)
@example([("#2", 1.0), ("ASD", 2.0)], [1, 0, 2], PLAIN)
def test_participants_come_back_as_written(tmp_path, people, order, how):
    names = [f"s{n}" for n in range(len(people))]
    rows = [(n, g, "" if x is None else x) for n, (g, x) in zip(names, people, strict=True)]
    rows = [[row[at] for at in order] for row in [("Subject", "Group", "Score"), *rows]]
    table, _ = read_participants(saved(tmp_path / "people.csv", rows, how), names)
    assert list(table.index) == names
    assert list(table["group"]) == [group for group, _ in people]
    np.testing.assert_array_equal(table["score"], np.array([x for _, x in people], float))


@examples(40)
@given(
    st.lists(st.tuples(labels, hundredths(0, 3000), hundredths(0, 9)), min_size=1, max_size=5),
    st.permutations(range(3)),
    spellings,
)
@example([("#2", 1.0, 0.0), ("ASD", 2.0, 0.0)], [0, 1, 2], PLAIN)
def test_events_come_back_as_written(tmp_path, events, order, how):
    rows = [[row[at] for at in order] for row in [("Label", "Onset (s)", "duration"), *events]]
    assert [row.event for row in read_events(saved(tmp_path / "e.csv", rows, how), [])] == events


CORNERS = {
    f"E{n}": np.array([(-1) ** (n >> bit) for bit in range(3)]) / np.sqrt(3) for n in range(8)
}


@examples(30)
@given(st.permutations(range(4)), st.sampled_from([0.09, 9, 90]), hundredths(-1, 1), spellings)
@example([0, 1, 2, 3], 0.09, 0, PLAIN | {"mark": ","})
def test_positions_come_back_as_directions(tmp_path, order, radius, shift, how):
    rows = [("Name", "X", "Y", "Z"), *((k, *(radius * (v + shift))) for k, v in CORNERS.items())]
    path = saved(tmp_path / "cap.csv", [[row[at] for at in order] for row in rows], how)
    found = read_positions(path)
    assert list(found) == list(CORNERS)
    np.testing.assert_allclose(list(found.values()), list(CORNERS.values()), atol=1e-6)


SITES = ("Fz", "Cz", "Pz", "Oz")


@examples(50)
@given(
    st.integers(2, 4),
    st.integers(0, 2),
    st.sampled_from(["bare", "named", "timed", "rows"]),
    spellings,
)
@example(2, 0, "bare", PLAIN | {"above": [""], "end": "\r"})
@example(2, 1, "rows", PLAIN | {"mark": ","})
@example(2, 0, "named", PLAIN | {"space": True})
def test_samples_come_back_as_written(tmp_path, n_channels, decimals, layout, how):
    truth = np.random.default_rng(0).normal(0, 30, (n_channels, 1100)).round(decimals)
    names = SITES[:n_channels]
    rows = {
        "bare": truth.T.tolist(),
        "named": [names, *truth.T.tolist()],
        "timed": [("Time (s)", *names), *np.c_[np.arange(1100) / 250, truth.T].tolist()],
        "rows": [(name, *row) for name, row in zip(names, truth.tolist(), strict=True)],
    }[layout]
    stated = Stated(None if layout == "timed" else 250, names if layout == "bare" else None, "uV")
    source = open_source(saved(tmp_path / "eeg.csv", rows, how), stated)
    assert (source.ch_names, source.sfreq, source.breaks) == (names, 250, ())
    np.testing.assert_allclose(source.read(0, source.n_times), truth, atol=1e-9)


@pytest.mark.parametrize(
    ("said", "sfreq"),
    [
        ("1000 Hz", 1000),
        ("1 000 Hz", 1000),
        ("1e3", 1000),
        ("0,5 kHz", 500),
        ("1.024 kHz", 1024),
        ("256,41 Hz", 256.41),
        ("500.000 Hz", 500),
        ("1,000 Hz", 1000),
        ("1.024 Hz", 1024),
    ],
)
def test_a_stated_rate_is_read_in_any_spelling(tmp_path, said, sfreq):
    rows = [SITES, *np.random.default_rng(0).normal(size=(300, 4)).tolist()]
    path = saved(tmp_path / "eeg.csv", rows, PLAIN | {"above": [f"# Sampling rate: {said}"]})
    assert open_source(path, Stated(unit="uV")).sfreq == pytest.approx(sfreq)


def test_samples_that_may_have_a_thousands_mark_are_refused(tmp_path):
    rows = np.random.default_rng(0).integers(-3000, 3000, (300, 4))
    path = saved(tmp_path / "eeg.csv", [SITES, *([f"{x:,}" for x in row] for row in rows)], PLAIN)
    with pytest.raises(BrainSyncError, match="thousands"):
        open_source(path, Stated(100, None, "uV"))


@examples(40)
@given(damaged(b'subject,group,age\ns1,ASD,9.5\ns2,"a, b",10\ns3,ASD,n/a\n'))
@example(b"subject,age\ns1," + b"9" * 400)
def test_a_damaged_sheet_is_read_or_refused(tmp_path, content):
    (path := tmp_path / "people.csv").write_bytes(content)
    with or_refused("people.csv"):
        table, _ = read_participants(path, ["s1", "s2", "s3"])
        assert table.index.is_unique and table.columns.is_unique
        assert not np.isinf(table.select_dtypes("number").to_numpy(float)).any()


@examples(40)
@given(damaged(b"subject;onset;duration;label\ns1;1,5;0;go\ns1;1.200,25;0,5;stop\n"))
@example(b"onset,label\n" + b"9" * 400 + b",go")
def test_damaged_events_are_read_or_refused(tmp_path, content):
    (path := tmp_path / "marks.csv").write_bytes(content)
    with or_refused("marks.csv"):
        for label, onset, duration in (row.event for row in read_events(path, [])):
            assert label and np.isfinite(onset) and 0 <= duration < np.inf


@examples(30)
@given(damaged(b"name,x,y,z\nE1,1,0,0\nE2,0,1,0\nE3,0,0,1\nE4,-1,0,0\n"))
def test_damaged_positions_are_read_or_refused(tmp_path, content):
    (path := tmp_path / "cap.csv").write_bytes(content)
    with or_refused("cap.csv"):
        found = read_positions(path)
        np.testing.assert_allclose(np.linalg.norm(list(found.values()), axis=1), 1)


def test_an_electrode_in_two_places_is_refused(tmp_path):
    (path := tmp_path / "cap.csv").write_text("name,x,y,z\nE1,1,0,0\nE2,0,1,0\nE1,0,0,1\n")
    with pytest.raises(BrainSyncError, match=r"cap\.csv.*E1"):
        read_positions(path)


ROWS = [f"{n / 100},{n % 7}.5,-{n % 5}.25\n".encode() for n in range(220)]


@examples(40)
@given(damaged(b"# fs = 100\ntime,Fz,Cz\n" + b"".join(ROWS[:3])), st.booleans())
def test_damaged_samples_are_read_or_refused(tmp_path, start, whole):
    (path := tmp_path / "eeg.csv").write_bytes(start + b"".join(ROWS[3:]) * whole)
    is_recording(path)
    with or_refused():
        source = open_source(path, Stated(100, None, "uV"))
        data = source.read(0, source.n_times)
        assert 0 < source.sfreq < np.inf and data.shape == (len(source.ch_names), source.n_times)
        if whole and source.ch_names == ("Fz", "Cz"):
            assert data[:, -1].tolist() == [2.5, -4.25]
