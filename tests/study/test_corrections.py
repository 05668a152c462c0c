"""A study has one identity and one set of corrections, and none is ever lost."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import brainsync_core as bs
from brainsync_core.cohort import opening
from brainsync_core.study import corrected, corrections, library, recent, reconnecting, uploads
from brainsync_core.study.corrections import Correction
from brainsync_core.study.roster import corrected as with_roster
from brainsync_core.study.roster import roster

pytestmark = pytest.mark.usefixtures("empty_home")


def exclude(study, *names):
    new = [Correction(file=f"patient/{name}.mat", key="exclude", value="asleep") for name in names]
    opening.correct(study, *new)


def excluded(source):
    return {each.subject for each in bs.open_study(source).recordings if each.entry.exclude}


def entry(source, subject):
    return next(each.entry for each in bs.open_study(source).recordings if each.subject == subject)


def asleep(name):
    return {"file": f"patient/{name}.mat", "exclude": "asleep"}


def confirm(tiny, draft, without=None):
    edited = roster(draft)
    edited.loc[edited["subject"] == without, "use"] = False
    table = with_roster(draft, edited)
    table["recordings"] |= {"sfreq": 128, "unit": "uV", "channel_names": list(tiny.channels)}
    return opening.adopt(draft, table)


def test_corrections_hold_however_the_study_is_opened(tiny, tmp_path):
    own, stale = tiny.folder / "study.toml", bs.open_study(tiny)
    written = own.read_bytes()
    exclude(stale, "p0", "p1")
    exclude(stale, "p2")
    (tmp_path / "link").symlink_to(tiny.folder)
    for source in (tiny.folder, own, tmp_path / "link", library.saved_file(str(own))):
        assert excluded(source) == {"p0", "p1", "p2"}
    assert bs.compare(tiny, "absolute_power", by="group").table.n_a[0] == 2
    assert own.read_bytes() == written


def test_the_lab_s_later_edits_show_through_and_undo_returns_to_them(tiny):
    own, study = tiny.folder / "study.toml", bs.open_study(tiny)
    opening.correct(study, Correction(file="patient/p0.mat", key="bad_channels", value="C3"))
    exclude(study, "p1")
    lab = '[[recording]]\nfile = "patient/p0.mat"\nbad_channels = ["O1"]\nexclude = "moved"\n'
    own.write_text(f"{own.read_text()}[signals]\nduration = 20\n{lab}")
    assert bs.open_study(tiny).settings.signals.duration == 20
    assert entry(tiny, "p0").bad_channels == ("O1", "C3")
    opening.correct(study, Correction(file="patient/p0.mat", key="exclude", removes=True))
    assert excluded(tiny) == {"p1"}
    for each, holds in corrected.listed(bs.open_study(tiny)):
        assert holds
        corrected.undo(study.source, each.id)
    assert excluded(tiny) == {"p0"} and entry(tiny, "p0").bad_channels == ("O1",)


def test_people_correcting_at_once_lose_nothing(tiny):
    study = bs.open_study(tiny)
    marks = [
        Correction(file="patient/p0.mat", key="bad_seconds", value=[n, n + 0.5]) for n in range(8)
    ]
    with ThreadPoolExecutor(4) as people:
        list(people.map(lambda each: opening.correct(study, each), marks))
    assert len(entry(tiny, "p0").bad_seconds) == 8


def test_two_people_confirming_a_fresh_folder_keep_each_other_s_work(tiny):
    (tiny.folder / "study.toml").unlink()
    first, second = opening.draft(tiny.folder), opening.draft(tiny.folder)
    exclude(confirm(tiny, first, without="c0"), "p0")
    confirm(tiny, second, without="c1")
    assert excluded(tiny) == {"c0", "c1", "p0"}


def test_a_correction_that_cannot_open_is_refused_and_one_without_a_file_is_kept(tiny, tmp_path):
    study = bs.open_study(tiny)
    exclude(study, "p0")
    with pytest.raises(bs.BrainSyncError, match=r"events\.step"):
        opening.correct(study, Correction(key="events.step", value=-1))
    (tiny.folder / "patient/p0.mat").rename(tmp_path / "away.mat")
    assert "patient/p0.mat (Excluded: asleep)" in bs.open_study(tiny).warnings[0]
    assert [holds for _, holds in corrected.listed(bs.open_study(tiny))] == [False]
    (tmp_path / "away.mat").rename(tiny.folder / "patient/p0.mat")
    assert excluded(tiny) == {"p0"} and not bs.open_study(tiny).warnings


@pytest.mark.parametrize("has_study_file", [True, False])
def test_a_renamed_folder_is_recognised_and_reconnected(tiny, tmp_path, has_study_file):
    if not has_study_file:
        (tiny.folder / "study.toml").unlink()
        confirm(tiny, opening.draft(tiny.folder))
    exclude(bs.open_study(tiny), "p0")
    copied = shutil.copytree(tiny.folder, tmp_path / "copy")
    assert reconnecting.earlier_self(bs.open_study(copied)) is None
    moved = tiny.folder.rename(tmp_path / "renamed")
    exclude(study := bs.open_study(moved), "p1")
    assert any("no longer at" in each and "1 correction" in each for each in study.warnings)
    earlier = reconnecting.earlier_self(study)
    reconnecting.decline(earlier, str(copied))
    assert not any("no longer at" in each for each in bs.open_study(copied).warnings)

    reconnecting.reconnect(earlier, study.source)
    for source in (moved, tiny.folder, earlier.folder / "study.toml"):
        assert excluded(source) == {"p0", "p1"}
        assert all(each.path.exists() for each in bs.open_study(source).recordings)
    assert not bs.open_study(moved).warnings
    copied.rename(tiny.folder)  # another study takes the old place
    assert excluded(tiny) == set() and excluded(moved) == {"p0", "p1"}


def test_other_recordings_under_the_same_names_are_not_taken_for_a_moved_study(tiny, tmp_path):
    exclude(bs.open_study(tiny), "p0")
    for number, path in enumerate(tiny.folder.glob("*/*.mat")):
        tiny.add(f"{path.parent.name}/{path.stem}", seed=500 + number)
    assert not bs.open_study(tiny.folder.rename(tmp_path / "other")).warnings


@pytest.mark.parametrize("first_opened", ["folder", "copy"])
def test_a_released_copy_and_its_dated_ones_are_brought_over(tiny, saved_as_released, first_opened):
    study = bs.open_study(tiny)
    dated = "study-20260101-120000-000000.toml"
    saved_as_released(study, asleep("p0"), asleep("p1"), name=dated)
    marked = {"file": "control/c0.mat", "bad_seconds": [[1.0, 2.0]], "start": 2.0}
    copy = saved_as_released(study, asleep("p2"), marked, signals={"duration": 20})
    before = {path: path.read_bytes() for path in copy.parent.glob("*.toml")}
    opened = bs.open_study(copy if first_opened == "copy" else tiny)
    assert opened.source == study.source and opened.settings.signals.duration == 20
    assert excluded(copy) == excluded(tiny) == {"p0", "p1", "p2"}
    assert (entry(tiny, "c0").bad_seconds, entry(tiny, "c0").start) == (((1, 2),), 2)
    assert "2 corrections that an earlier version" in opened.warnings[0]
    corrected.keep_recovered(study.source)
    assert not bs.open_study(tiny).warnings
    for each, _ in corrected.listed(opened):
        corrected.undo(study.source, each.id)
    assert excluded(tiny) == set()
    assert before == {path: path.read_bytes() for path in before}


def test_a_released_copy_does_not_undo_what_the_lab_wrote_after_it(tiny, saved_as_released):
    own = tiny.folder / "study.toml"
    copy = saved_as_released(bs.open_study(tiny), asleep("p0"))
    os.utime(copy, (1e9, 1e9))
    own.write_text(own.read_text().replace("surrogates = 3", "surrogates = 9"))
    assert excluded(tiny) == {"p0"}
    assert bs.open_study(tiny).settings.coherence.surrogates == 9


@pytest.mark.parametrize("is_moved", [False, True])
def test_a_released_study_of_a_bare_folder_lists_its_corrections(
    tiny, tmp_path, saved_as_released, is_moved
):
    facts = bs.open_study(tiny).written["recordings"] | {"root": tiny.folder.as_posix()}
    del facts["pattern"]
    (tiny.folder / "study.toml").unlink()
    copy = saved_as_released(opening.draft(tiny.folder), asleep("p0"), recordings=facts)
    written, folder = copy.read_bytes(), tiny.folder
    if is_moved:
        study = bs.open_study(folder := folder.rename(tmp_path / "renamed"))
        reconnecting.reconnect(reconnecting.earlier_self(study), study.source)
    assert excluded(copy) == excluded(folder) == {"p0"}
    ((only, _),) = corrected.listed(bs.open_study(folder))
    corrected.undo(str(folder), only.id)
    assert excluded(folder) == set() and bs.open_study(folder).settings.recordings.sfreq == 128
    assert written in [path.read_bytes() for path in copy.parent.glob("*.toml")]


def test_damaged_corrections_are_named_and_kept_and_later_ones_stop_the_study(tiny):
    exclude(study := bs.open_study(tiny), "p0")
    path = corrections.file_in(library.folder_for(study.source)).path
    path.write_bytes(half := path.read_bytes()[:40])
    assert str(path) in bs.open_study(tiny).warnings[0]
    exclude(study, "p1")
    (aside,) = path.parent.glob("corrections-damaged-*")
    assert aside.read_bytes() == half and aside.name in bs.open_study(tiny).warnings[0]
    path.write_text(later := '{"format": 2}')
    for attempt in (lambda: bs.open_study(tiny), lambda: exclude(study, "p2")):
        with pytest.raises(bs.BrainSyncError, match=r"corrections\.json has format 2"):
            attempt()
    assert path.read_text() == later


def test_every_study_and_upload_can_be_found_renamed_and_deleted(tiny, tmp_path):
    for number in range(recent.MOST + 2):
        study = bs.open_study(shutil.copytree(tiny.folder, tmp_path / f"study {number}"))
        recent.remember(study)
        library.register(study)
    abandoned = uploads.receive([("a.mat", (tiny.folder / "patient/p0.mat").read_bytes())])
    *own, upload = library.everything()
    assert [each.name for each in own] == [f"study {number}" for number in range(10)]
    assert upload.source == str(abandoned) and upload.n_bytes > 100_000

    library.rename(own[9].folder, "Pilot")
    assert bs.open_study(own[9].source).name == next(iter(recent.studies().values())) == "Pilot"
    for each in (own[9], upload):
        library.delete(each.folder)
    assert len(library.everything()) == 9 and "Pilot" not in recent.studies().values()
    assert not abandoned.exists() and len(bs.open_study(own[9].source).recordings) == 10
