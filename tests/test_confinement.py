"""A shared dashboard reads nothing outside its folders, and says nothing of what is there."""

import shutil

import h5py
import mne
import pytest
from scipy.io import loadmat, savemat

from brainsync_core import confinement
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import adopt, draft, open_source
from brainsync_core.errors import BrainSyncError
from brainsync_core.report import findings
from brainsync_core.study import library, recent, uploads
from brainsync_core.study.loading import lone_recording
from brainsync_core.study.readers import formats
from brainsync_core.study.readers.source import Stated
from brainsync_core.work import jobs

REFUSED = "not inside the folders"


@pytest.fixture
def private(tiny, tmp_path, empty_home):
    """Its name starts like the shared folder's."""
    folder = shutil.copytree(tiny.folder, tmp_path / "study-private")
    (folder / "people.csv").write_text("subject,age\np0,9\n")
    return folder


@pytest.fixture
def share(tiny, monkeypatch):
    monkeypatch.setenv(confinement.VARIABLE, "[]")
    return lambda *more: confinement.confine([tiny.folder, *more])


@pytest.fixture
def raw(tiny):
    info = mne.create_info(list(tiny.channels), tiny.sfreq, "eeg")
    return mne.io.RawArray(tiny.signal(0) * 1e-6, info, verbose="error")


def outcome(source, *overrides):
    try:
        return " ".join(m.excluded for m in prepare(open_source(str(source), overrides)).members)
    except BrainSyncError as error:
        return str(error)


@pytest.mark.parametrize(
    ("source", "override"),
    [
        ("../study-private", None),
        ("link", None),
        ("link.toml", None),
        (".", "recordings.root=../study-private"),
        (".", "recordings.root=link"),
        (".", "recordings.pattern=link/{group}/{subject}.mat"),
        (".", "recordings.pattern={subject}.mat"),
        (".", "participants=../study-private/people.csv"),
        (".", "recordings.positions=../study-private/people.csv"),
        (".", 'recording=[{file="../study-private/patient/p0.mat", subject="x"}]'),
    ],
)
def test_a_refusal_is_the_same_whether_or_not_anything_is_there(
    tiny, private, share, source, override
):
    (tiny.folder / "link").symlink_to(private)
    (tiny.folder / "link.toml").symlink_to(private / "study.toml")
    (tiny.folder / "link.mat").symlink_to(private / "patient/p0.mat")
    asked = [tiny.folder / source, "recordings.pattern=patient/{subject}.mat"]
    asked += [override] if override else []
    assert REFUSED not in outcome(*asked)
    share()
    before = outcome(*asked)
    shutil.rmtree(private)
    assert REFUSED in before
    assert outcome(*asked) == before


def test_discovery_names_a_link_that_it_does_not_follow(tiny, private, share):
    (tiny.folder / "study.toml").unlink()
    (tiny.folder / "more").symlink_to(private / "patient")
    share()
    study = draft(tiny.folder)
    assert len(study.recordings) == 10
    assert "Left out, as links that lead out of the shared folders: more." in study.warnings


def test_private_studies_keep_their_findings_and_names_to_themselves(
    tiny, private, share, empty_home, saved_as_released
):
    hidden, shown = open_source(str(private)), open_source(str(tiny.folder))
    saved = [str(saved_as_released(s)) for s in (hidden, shown)]
    for source in (hidden.source, shown.source, *saved):
        recent.remember(open_source(source))
    share()
    assert set(recent.studies()) == {shown.source}
    assert [each.origin for each in library.everything()] == [str(tiny.folder)]
    assert len(open_source(saved[1]).recordings) == 10
    assert findings.load(saved[1]) == findings.load("demo-autism") == []
    for source in (hidden.source, saved[0], f"{empty_home}/studies", f"{empty_home}/studies/.."):
        for attempt in (findings.load, open_source):
            with pytest.raises(BrainSyncError, match=REFUSED):
                attempt(source)


def test_uploads_and_bare_folders_can_be_confirmed_when_shared(tiny, share, empty_home):
    (tiny.folder / "study.toml").unlink()
    share()
    upload = uploads.receive([(p.name, p.read_bytes()) for p in tiny.folder.glob("*/*.mat")])
    facts = {"sfreq": 128, "unit": "uV", "channel_names": list(tiny.channels)}
    for folder in (upload, tiny.folder):
        proposed = draft(folder)
        study = adopt(proposed, {**proposed.written, "recordings": facts})
        assert len(prepare(open_source(study.source)).included) == 10


def test_a_worker_refuses_the_fdt_that_a_header_names_until_it_is_shared(tiny, private, share, raw):
    file = tiny.folder / "a.set"
    raw.export(file, verbose="error")
    fields = {key: value for key, value in loadmat(file).items() if key[0] != "_"}
    fields["data"].astype("<f4").T.tofile(private / "a.fdt")
    savemat(file, fields | {"data": str(private / "a.fdt")})
    assert prepare(lone_recording(file)).included
    share()
    with jobs.working(jobs.Waiting(n_jobs=2)):
        assert REFUSED in prepare(lone_recording(file)).members[0].excluded
    share(private)
    assert prepare(lone_recording(file)).included


def test_brainvision_reads_only_the_shared_file_beside_it(tiny, private, share, raw):
    header = tiny.folder / "a.vhdr"
    raw.export(header, verbose="error")
    (private / "b.eeg").write_bytes(bytes(3200))
    text = header.read_text().replace("DataFile=a.eeg", f"datafile = {private}/b.eeg")
    header.write_text(text)
    share()
    assert formats.open_source(header, Stated()).n_times == raw.n_times
    header.with_suffix(".eeg").unlink()
    header.with_suffix(".eeg").symlink_to(private / "b.eeg")
    with pytest.raises(BrainSyncError, match=REFUSED):
        formats.open_source(header, Stated())


def test_a_split_fif_is_followed_only_inside(tiny, private, share, raw):
    raw.save(tiny.folder / "a_raw.fif", split_size=2**20 + 60_000, verbose="error")
    first = (tiny.folder / "a_raw.fif").rename(tiny.folder / "renamed_raw.fif")
    share()
    assert formats.open_source(first, Stated()).n_times == raw.n_times
    second = tiny.folder / "a_raw-1.fif"
    second.symlink_to(second.rename(private / second.name))
    with pytest.raises(BrainSyncError, match=REFUSED):
        formats.open_source(first, Stated())


def test_a_mat_file_that_keeps_its_data_elsewhere_is_refused(tiny, private, share):
    with h5py.File(tiny.folder / "a.mat", "w") as file:
        file.create_dataset("eeg", (8, 3000), "f4", external=str(private / "people.csv"))
    share()
    with pytest.raises(BrainSyncError, match="keeps data in other files"):
        formats.open_source(tiny.folder / "a.mat", Stated())


@pytest.mark.parametrize("link", ["sub-02", "sub-01/eeg/sub-01_task-rest_channels.tsv"])
def test_bids_follows_no_link_out(tiny, private, share, link):
    root = tiny.folder / "bids"
    (root / "sub-01/eeg").mkdir(parents=True)
    (root / "sub-01/eeg/sub-01_task-rest_eeg.edf").touch()
    share()
    assert len(open_source(str(root)).recordings) == 1
    (root / link).symlink_to(private)
    assert REFUSED in outcome(root)
