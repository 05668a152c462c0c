import os
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import brainsync_core as bs
from brainsync_core.cli import main
from brainsync_core.work import files, store, upkeep

BANDS = ["delta", "theta", "alpha"]
ENTRY = {
    "labels": {"x": {"band": BANDS, "node": ["a", "b"]}, "y": {"band": BANDS}},
    "x": np.arange(6, dtype=np.float32).reshape(2, 3).T,
    "y": np.array([1j, 2j, np.nan]),
    "lone": np.array(2.5),
    "none": np.zeros((0, 4), bool),
}


@pytest.fixture
def path(empty_home):
    store.save(place := store.path_of(store.key_of("entry")), ENTRY)
    return place


def test_an_entry_comes_back_whole_or_by_the_slice(path):
    np.testing.assert_equal(store.load(path), ENTRY)
    theta = store.load(path, ["x", "y"], "theta")
    np.testing.assert_equal([theta["x"], theta["y"]], [[[1, 4]], [2j]])
    assert theta["labels"]["x"] == {"band": ["theta"], "node": ["a", "b"]}


def test_a_slice_is_read_without_the_others(path):
    alpha = ENTRY["x"][2].tobytes()
    path.write_bytes(path.read_bytes().replace(alpha, bytes(len(alpha))))
    assert store.load(path, ["x"], "theta") is not None
    assert store.load(path, ["x"], "alpha") is None


@given(st.data())
def test_no_changed_or_lost_byte_goes_unnoticed(tmp_path_factory, data):
    store.save(path := tmp_path_factory.getbasetemp() / "damaged", ENTRY)
    content = bytearray(path.read_bytes())
    at = data.draw(st.integers(0, len(content) - 1))
    if data.draw(st.booleans()):
        content[at] ^= data.draw(st.integers(1, 255))
    else:
        del content[at:]
    path.write_bytes(content)
    assert store.load(path) is None
    assert not path.exists()


def aged(number, hours):
    store.save(path := store.path_of(store.key_of(number)), {"x": np.zeros(125_000)})
    os.utime(path, (then := time.time() - 3600 * hours, then))
    return path


def test_the_longest_unused_go_first_and_reading_counts_as_use(empty_home, monkeypatch):
    paths = [aged(number, hours) for number, hours in enumerate((9, 8, 7, 0.2, 0.1))]
    store.load(paths[0])
    monkeypatch.setenv(upkeep.LIMIT, "0.0041")
    assert upkeep.trim().n_results == 1
    assert [path.exists() for path in paths] == [True, False, True, True, True]
    upkeep.trim(1, sparing=upkeep.IN_USE)
    assert [path.exists() for path in paths] == [True, False, False, True, True]


def test_clearing_removes_results_and_nothing_else(empty_home, tmp_path, capsys):
    result, name = aged(0, 1), "a" * 40 + store.SUFFIX
    (outside := tmp_path / "data").mkdir()
    kept = [
        empty_home / "studies" / "mine" / "findings.json",
        store.folder() / "s01.edf",
        result.with_name("notes.txt"),
        outside / name,
    ]
    for path in kept:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    (store.folder() / "00").symlink_to(outside)
    assert main(["store"]) == 0 and "1 result, 1.0 MB" in capsys.readouterr().out
    assert main(["store", "--clear"]) == 0 and "0 results" in capsys.readouterr().out
    assert not result.exists()
    assert all(path.read_text() == "mine" for path in kept)


def test_a_command_ends_within_the_limit_and_a_wrong_limit_is_named(
    tiny, empty_home, monkeypatch, capsys
):
    command = ["values", str(tiny.folder), "--measure", "absolute_power"]
    monkeypatch.setenv(upkeep.LIMIT, "0.0001")
    assert main(command) == 0 and "longest unused" in capsys.readouterr().err
    assert 0 < upkeep.usage().n_bytes <= 1e5
    monkeypatch.setenv(upkeep.LIMIT, "lots")
    assert main(command) == 2 and "BRAINSYNC_STORE_GB is 'lots'" in capsys.readouterr().err


def test_a_stored_digest_serves_until_the_file_changes(empty_home, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_SETTLED", -1e9)
    (path := tmp_path / "large.edf").write_bytes(bytes(3_000_000))
    first = files.digest_of(stamp := files.stamp_of(path))
    path.write_bytes(b"1" + bytes(3_000_000))
    files.digest_of.cache_clear()
    assert files.digest_of(stamp) == first
    assert files.digest_of(files.stamp_of(path)) != first


def test_the_dashboard_clears_the_store(tiny, empty_home, app_test):
    bs.measure(tiny, "absolute_power")
    app = app_test("open_study", {})
    app.session_state["store"] = True
    app.run()
    assert any("20 results" in each.value for each in app.markdown)
    app.session_state["store"] = True
    next(each for each in app.button if each.label == "Clear the stored results").click().run()
    assert not list(empty_home.rglob("*.result")) and not app.exception
